//! Opens a store: brings its tables up to date, and checks that they may be written.
//!
//! A released migration is never edited, because its checksum is in users' stores.

use std::time::{Duration, Instant};

use sqlx::{
    Connection, PgConnection, SqlSafeStr, SqliteConnection,
    migrate::{Migrate, MigrateError, Migration, MigrationType, Migrator},
    postgres::PgConnectOptions,
    sqlite::SqliteConnectOptions,
};
use tokio::time::timeout;

use super::{StoreError, location::StoreConnectOptions};

/// The time to connect, and then the time to migrate besides that spent on the network.
const OPENING_TIMEOUT: Duration = Duration::from_secs(5);
/// More round trips than migrating an empty database takes.
const MIGRATION_ROUND_TRIPS: u32 = 60;
/// A slower answer is taken as a busy server, and not as the distance to it.
const MAX_ROUND_TRIP: Duration = Duration::from_millis(500);
const MIGRATIONS_TABLE: &str = "_sqlx_migrations";

/// Instances that start together take turns. The lock ends with the transaction, so it works through a pooler.
const BEGIN_LOCKED: &str = "BEGIN; SELECT pg_advisory_xact_lock(7718)";
/// Statements that change no rows, but that fail if the PostgreSQL user may not write to the tables.
const TRY_WRITING: &str = "
    INSERT INTO levels SELECT * FROM levels WHERE false;
    DELETE FROM levels WHERE false;
    INSERT INTO result_pieces SELECT * FROM result_pieces WHERE false;
    DELETE FROM result_pieces WHERE false;
    UPDATE result_totals SET files = files WHERE false";
const CHECK_SEQUENCE_PRIVILEGE: &str =
    "SELECT has_sequence_privilege(pg_get_serial_sequence('levels', 'age'), 'USAGE, UPDATE')";

pub(super) enum DatabaseOpenError {
    /// An error that retrying will not cure, such as a wrong password or a missing privilege.
    Permanent(StoreError),
    Temporary(StoreError),
}

impl From<MigrateError> for DatabaseOpenError {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
            MigrateError::VersionMissing(version) => Self::Permanent(StoreError(format!(
                "it is at version {version}, from a later release of Undercroft"
            ))),
            error => Self::Permanent(StoreError(error.to_string())),
        }
    }
}

impl From<sqlx::Error> for DatabaseOpenError {
    fn from(error: sqlx::Error) -> Self {
        /// The starts of PostgreSQL's codes for a refused login, a missing database, a missing schema,
        /// a missing right or a clashing table, and a read-only server.
        const PERMANENT_CODES: [&str; 5] = ["28", "3D", "3F", "42", "25006"];
        /// PgBouncer gives all of its errors one code, so these are told by their words.
        const PERMANENT_IN_PGBOUNCER: [&str; 3] =
            ["authentication failed", "no such database", "no such user"];

        let is_permanent = match &error {
            sqlx::Error::Database(error) => {
                let code = error.code().unwrap_or_default();
                code.len() == 5 && PERMANENT_CODES.iter().any(|start| code.starts_with(start))
                    || PERMANENT_IN_PGBOUNCER.iter().any(|words| error.message().contains(words))
            }
            // rustls reports a certificate that is not trusted as invalid data.
            sqlx::Error::Io(error) => error.kind() == std::io::ErrorKind::InvalidData,
            error => matches!(error, sqlx::Error::Tls(_) | sqlx::Error::Configuration(_)),
        };
        if is_permanent { Self::Permanent(error.into()) } else { Self::Temporary(error.into()) }
    }
}

fn migrator(levels_sql: &'static str) -> Migrator {
    let steps = [("levels", levels_sql), ("results", include_str!("migrations/2-results.sql"))];
    let migration = |(version, (name, sql)): (i64, (&'static str, &'static str))| {
        Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    };
    Migrator::with_migrations((1..).zip(steps).map(migration).collect())
}

/// Returns the time of a round trip to the database.
pub(super) async fn open(options: &StoreConnectOptions) -> Result<Duration, DatabaseOpenError> {
    match options {
        StoreConnectOptions::Sqlite(options) => {
            with_timeout(OPENING_TIMEOUT, open_sqlite(options)).await.map(|()| Duration::ZERO)
        }
        StoreConnectOptions::Postgres(options) => open_postgres(options).await,
    }
}

async fn with_timeout<T>(
    limit: Duration,
    work: impl Future<Output = Result<T, DatabaseOpenError>>,
) -> Result<T, DatabaseOpenError> {
    timeout(limit, work).await.unwrap_or_else(|_| Err(DatabaseOpenError::Temporary(StoreError::timed_out())))
}

async fn open_sqlite(options: &SqliteConnectOptions) -> Result<(), DatabaseOpenError> {
    let mut connection = SqliteConnection::connect_with(options).await?;
    migrator(include_str!("migrations/1-levels-sqlite.sql")).run_direct(None, &mut connection, false).await?;
    sqlx::raw_sql("PRAGMA journal_mode = WAL").execute(&mut connection).await?;
    Ok(connection.close().await?)
}

/// Migrates a PostgreSQL store on a connection of its own, so that a timeout also releases the migration
/// lock.
async fn open_postgres(options: &PgConnectOptions) -> Result<Duration, DatabaseOpenError> {
    let connect = async {
        let mut connection = PgConnection::connect_with(options).await?;
        let began = Instant::now();
        connection.ping().await?;
        Ok((connection, began.elapsed().min(MAX_ROUND_TRIP)))
    };
    let (connection, round_trip) = with_timeout(OPENING_TIMEOUT, connect).await?;
    with_timeout(OPENING_TIMEOUT + round_trip * MIGRATION_ROUND_TRIPS, migrate_postgres(connection)).await?;
    Ok(round_trip)
}

async fn migrate_postgres(mut connection: PgConnection) -> Result<(), DatabaseOpenError> {
    let mut migrator = migrator(include_str!("migrations/1-levels-postgres.sql"));
    migrator.set_locking(false);
    let mut transaction = connection.begin_with(BEGIN_LOCKED).await?;

    // The migrator needs the right to create tables even if they exist, which a user may have been denied.
    if !is_up_to_date(&mut transaction, &migrator).await? {
        migrator.run_direct(None, &mut *transaction, false).await?;
    }
    sqlx::raw_sql(TRY_WRITING).execute(&mut *transaction).await?;
    if !sqlx::query_scalar::<_, bool>(CHECK_SEQUENCE_PRIVILEGE).fetch_one(&mut *transaction).await? {
        return Err(DatabaseOpenError::Permanent(StoreError(
            "permission denied for sequence levels_age_seq".to_owned(),
        )));
    }

    transaction.commit().await?;
    Ok(connection.close().await?)
}

async fn is_up_to_date(
    connection: &mut PgConnection,
    migrator: &Migrator,
) -> Result<bool, DatabaseOpenError> {
    let has_table =
        sqlx::query_scalar::<_, bool>("SELECT to_regclass($1) IS NOT NULL").bind(MIGRATIONS_TABLE);
    if !has_table.fetch_one(&mut *connection).await? {
        return Ok(false);
    }
    let applied = connection.list_applied_migrations(MIGRATIONS_TABLE).await?;
    let wanted = migrator.iter().map(|migration| (migration.version, &migration.checksum));
    Ok(applied.iter().map(|migration| (migration.version, &migration.checksum)).eq(wanted))
}
