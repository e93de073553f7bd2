AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Undercroft's level service - an HTTP API, a function, and PostgreSQL in a private network.

Parameters:
  Token:
    Type: String
    NoEcho: true
    Default: ""
    AllowedPattern: "^([!-~]{16,})?$"
    Description: The secret that reads testers' results back. Without one, no results are taken.
  DatabaseClass:
    Type: String
    Default: db.t4g.micro
  Instances:
    Type: Number
    Default: 20
    MinValue: 1
    Description: The most copies of the function at once. Each keeps up to two connections to the database.
  RequestsPerSecond:
    Type: Number
    Default: 200
    MinValue: 1
    Description: Past this, API Gateway answers 429.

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
      ReservedConcurrentExecutions: !Ref Instances
      VpcConfig:
        SecurityGroupIds: [!Ref FunctionGroup]
        SubnetIds: [!Ref FirstSubnet, !Ref SecondSubnet]
      Environment:
        Variables:
          UNDERCROFT_TOKEN: !Ref Token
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
      BackupRetentionPeriod: 7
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
