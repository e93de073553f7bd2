//! The versions of a store's tables. A released migration is never edited: its checksum is in users' stores.

use sqlx::{
    AnyConnection, Connection, SqlSafeStr,
    migrate::{MigrateError, Migration, MigrationType, Migrator},
};

use super::location::{Engine, Location};

fn migrations(engine: Engine) -> Vec<Migration> {
    let levels = match engine {
        Engine::Sqlite => include_str!("migrations/1-levels-sqlite.sql"),
        Engine::Postgres => include_str!("migrations/1-levels-postgres.sql"),
    };
    let steps = [("levels", levels), ("results", include_str!("migrations/2-results.sql"))];
    let migration = |(version, (name, sql)): (i64, (&'static str, &'static str))| {
        Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    };
    (1..).zip(steps).map(migration).collect()
}

/// It has a connection of its own, so that giving up on it also lets go of PostgreSQL's migration lock.
pub(super) async fn bring_up_to_date(location: &Location) -> Result<(), MigrateError> {
    let mut connection = AnyConnection::connect_with(&location.options).await?;
    Migrator::with_migrations(migrations(location.engine)).run_direct(None, &mut connection, false).await?;
    if location.engine == Engine::Sqlite {
        sqlx::raw_sql("PRAGMA journal_mode = WAL").execute(&mut connection).await?;
    }
    Ok(connection.close().await?)
}
