AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Undercroft's level service - an HTTP API, a function, and PostgreSQL in a private network.

Parameters:
  Token:
    Type: String
    NoEcho: true
    Default: none
    AllowedPattern: "^(none|[!-~]{16,})?$"
    Description: The secret that reads testers' results back, of 16 characters or more. With `none`, no results are taken.
  AllowedOrigins:
    Type: String
    Default: none
    Description: The web pages that may use the service, such as https://example.org, parted by commas. `*` is all of them.
  DatabaseClass:
    Type: String
    Default: db.t4g.micro
  BackupDays:
    Type: Number
    Default: 1
    MinValue: 0
    MaxValue: 35
    Description: The days that database backups are kept. An account on the free plan may keep only 1.
  Instances:
    Type: Number
    Default: 0
    MinValue: 0
    Description: >-
      The most copies of the function at once, each with up to two connections to the database. With 0 none are
      reserved, and the account's own limit holds. A new account's limit is too low to reserve any.
  RequestsPerSecond:
    Type: Number
    Default: 200
    MinValue: 1
    Description: Past this, API Gateway answers 429.

Conditions:
  HasToken: !Not [!Or [!Equals [!Ref Token, none], !Equals [!Ref Token, ""]]]
  HasOrigins: !Not [!Equals [!Ref AllowedOrigins, none]]
  ReservesInstances: !Not [!Equals [!Ref Instances, 0]]

Resources:
  Api:
    Type: AWS::Serverless::HttpApi
    Properties:
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref RequestsPerSecond
        ThrottlingBurstLimit: !Ref RequestsPerSecond

  Function:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: ../target/lambda/undercroft-lambda/
      Handler: bootstrap
      Runtime: provided.al2023
      Architectures: [x86_64]
      # Lambda gives a function one whole core at this size.
      MemorySize: 1769
      Timeout: 29
      ReservedConcurrentExecutions: !If [ReservesInstances, !Ref Instances, !Ref AWS::NoValue]
      VpcConfig:
        SecurityGroupIds: [!Ref FunctionGroup]
        SubnetIds: [!Ref FirstSubnet, !Ref SecondSubnet]
      Environment:
        Variables:
          UNDERCROFT_TOKEN: !If [HasToken, !Ref Token, !Ref AWS::NoValue]
          UNDERCROFT_ALLOW_ORIGINS: !If [HasOrigins, !Ref AllowedOrigins, !Ref AWS::NoValue]
          UNDERCROFT_STORE: !Sub "postgres://undercroft:{{resolve:secretsmanager:${DatabaseSecret}:SecretString:password}}@${Database.Endpoint.Address}:${Database.Endpoint.Port}/undercroft?sslmode=require"
      Events:
        Everything:
          Type: HttpApi
          Properties:
            ApiId: !Ref Api

  DatabaseSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      GenerateSecretString:
        SecretStringTemplate: "{}"
        GenerateStringKey: password
        PasswordLength: 40
        # It goes into a URL as it is.
        ExcludePunctuation: true

  Database:
    Type: AWS::RDS::DBInstance
    DeletionPolicy: Snapshot
    UpdateReplacePolicy: Snapshot
    Properties:
      Engine: postgres
      DBInstanceClass: !Ref DatabaseClass
      DBName: undercroft
      MasterUsername: undercroft
      MasterUserPassword: !Sub "{{resolve:secretsmanager:${DatabaseSecret}:SecretString:password}}"
      AllocatedStorage: "20"
      StorageType: gp3
      StorageEncrypted: true
      BackupRetentionPeriod: !Ref BackupDays
      PubliclyAccessible: false
      DBSubnetGroupName: !Ref DatabaseSubnets
      VPCSecurityGroups: [!Ref DatabaseGroup]

  # It has no way to the internet, which the function does not need.
  Network:
    Type: AWS::EC2::VPC
    Properties:
      CidrBlock: 10.77.0.0/16
      EnableDnsSupport: true
      EnableDnsHostnames: true

  FirstSubnet:
    Type: AWS::EC2::Subnet
    Properties:
      VpcId: !Ref Network
      CidrBlock: 10.77.1.0/24
      AvailabilityZone: !Select [0, !GetAZs ""]

  SecondSubnet:
    Type: AWS::EC2::Subnet
    Properties:
      VpcId: !Ref Network
      CidrBlock: 10.77.2.0/24
      AvailabilityZone: !Select [1, !GetAZs ""]

  DatabaseSubnets:
    Type: AWS::RDS::DBSubnetGroup
    Properties:
      DBSubnetGroupDescription: Undercroft's database
      SubnetIds: [!Ref FirstSubnet, !Ref SecondSubnet]

  FunctionGroup:
    Type: AWS::EC2::SecurityGroup
    Properties:
      GroupDescription: The level function
      VpcId: !Ref Network

  DatabaseGroup:
    Type: AWS::EC2::SecurityGroup
    Properties:
      GroupDescription: PostgreSQL, for the level function alone
      VpcId: !Ref Network
      SecurityGroupIngress:
        - IpProtocol: tcp
          FromPort: 5432
          ToPort: 5432
          SourceSecurityGroupId: !Ref FunctionGroup

Outputs:
  Url:
    Description: The address for --service, and for a study's upload field.
    Value: !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}"
