//! One interface to SQLite and PostgreSQL.
//!
//! All work is done in a transaction, with unnamed statements and no session settings. That is what a
//! pooler such as PgBouncer needs, because it may give each transaction a different connection. sqlx's own
//! `Any` driver is not used, because it sends a start-up setting that PgBouncer refuses.

use std::time::Duration;

use sqlx::{
    AssertSqlSafe, Connection, Encode, FromRow, PgPool, Postgres, Sqlite, SqlitePool, Type,
    pool::PoolOptions,
    postgres::PgRow,
    query::Query,
    sqlite::{SqliteRow, SqliteSynchronous},
};

use super::location::StoreConnectOptions;

/// A connection that has been idle for longer than this is tested before it is used.
const TRUSTED_IDLE: Duration = Duration::from_secs(1);
/// The time that a connection has to answer such a test.
const PING_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub(super) enum DatabaseCommitMode {
    /// Commits do not wait for the disk, so a power cut can lose the last few.
    Quick,
    Durable,
}

/// Connections, which are opened when they are first needed.
pub(super) enum ConnectionPool {
    Sqlite(SqlitePool),
    Postgres(PgPool, DatabaseCommitMode),
}

pub(super) enum DatabaseTransaction {
    Sqlite(sqlx::Transaction<'static, Sqlite>),
    Postgres(sqlx::Transaction<'static, Postgres>),
}

/// A value for `$1`, `$2`… in a statement. Text from a client is only ever passed as one of these.
#[derive(Clone, Copy)]
pub(super) enum SqlParameter<'a> {
    Integer(i64),
    Text(&'a str),
}

/// A row that can be read from either database.
pub(super) trait SqlRow: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> {}

impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow>> SqlRow for T {}

impl ConnectionPool {
    pub fn new(options: &StoreConnectOptions, commits: DatabaseCommitMode) -> Self {
        match options {
            // Writers queue more fairly for one connection than for SQLite's lock, which they would poll.
            StoreConnectOptions::Sqlite(options) => {
                let synchronous = match commits {
                    DatabaseCommitMode::Quick => SqliteSynchronous::Normal,
                    DatabaseCommitMode::Durable => SqliteSynchronous::Full,
                };
                Self::Sqlite(pool_options(1).connect_lazy_with(options.clone().synchronous(synchronous)))
            }
            StoreConnectOptions::Postgres(options) => {
                let connections = match commits {
                    DatabaseCommitMode::Quick => 4,
                    DatabaseCommitMode::Durable => 2,
                };
                Self::Postgres(pool_options(connections).connect_lazy_with(options.clone()), commits)
            }
        }
    }

    pub async fn begin(&self) -> sqlx::Result<DatabaseTransaction> {
        match self {
            Self::Sqlite(pool) => pool.begin().await.map(DatabaseTransaction::Sqlite),
            Self::Postgres(pool, commits) => {
                let begin = match commits {
                    DatabaseCommitMode::Quick => "BEGIN; SET LOCAL synchronous_commit = off",
                    // An instance that freezes while it holds a lock must not stop the others.
                    DatabaseCommitMode::Durable => {
                        "BEGIN; SET LOCAL synchronous_commit = on; \
                         SET LOCAL idle_in_transaction_session_timeout = '5s'"
                    }
                };
                pool.begin_with(begin).await.map(DatabaseTransaction::Postgres)
            }
        }
    }

    pub async fn close(&self) {
        match self {
            Self::Sqlite(pool) => pool.close().await,
            Self::Postgres(pool, _) => pool.close().await,
        }
    }
}

/// sqlx would wait for ever on a connection whose server has gone silent, and keep its place in the pool.
fn pool_options<D: sqlx::Database>(connections: u32) -> PoolOptions<D> {
    async fn ping_connection(connection: &mut impl Connection) -> sqlx::Result<bool> {
        let answer = tokio::time::timeout(PING_TIMEOUT, connection.ping()).await;
        answer.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map(|()| true)
    }
    PoolOptions::new()
        .max_connections(connections)
        .test_before_acquire(false)
        .before_acquire(|connection, state| {
            Box::pin(async move {
                if state.idle_for < TRUSTED_IDLE { Ok(true) } else { ping_connection(connection).await }
            })
        })
        .after_release(|connection, _| Box::pin(ping_connection(connection)))
}

fn bind_parameters<'q, D: sqlx::Database>(
    sql: &str,
    parameters: &[SqlParameter<'q>],
) -> Query<'q, D, D::Arguments>
where
    i64: Encode<'q, D> + Type<D>,
    &'q str: Encode<'q, D> + Type<D>,
{
    let mut query = sqlx::query(AssertSqlSafe(sql));
    for &parameter in parameters {
        query = match parameter {
            SqlParameter::Integer(number) => query.bind(number),
            SqlParameter::Text(text) => query.bind(text),
        };
    }
    query
}

impl DatabaseTransaction {
    pub async fn rows<T: SqlRow>(
        &mut self,
        sql: &str,
        parameters: &[SqlParameter<'_>],
    ) -> sqlx::Result<Vec<T>> {
        match self {
            Self::Sqlite(own) => bind_parameters(sql, parameters)
                .fetch_all(&mut **own)
                .await?
                .iter()
                .map(T::from_row)
                .collect(),
            Self::Postgres(own) => bind_parameters(sql, parameters)
                .fetch_all(&mut **own)
                .await?
                .iter()
                .map(T::from_row)
                .collect(),
        }
    }

    /// The row of a statement that always gives one.
    pub async fn row<T: SqlRow>(&mut self, sql: &str, parameters: &[SqlParameter<'_>]) -> sqlx::Result<T> {
        self.rows(sql, parameters).await?.pop().ok_or(sqlx::Error::RowNotFound)
    }

    /// Returns how many rows were changed.
    pub async fn execute(&mut self, sql: &str, parameters: &[SqlParameter<'_>]) -> sqlx::Result<u64> {
        Ok(match self {
            Self::Sqlite(own) => bind_parameters(sql, parameters).execute(&mut **own).await?.rows_affected(),
            // A statement with no parameters needs no preparing, which saves a round trip.
            Self::Postgres(own) if parameters.is_empty() => {
                sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut **own).await?.rows_affected()
            }
            Self::Postgres(own) => {
                bind_parameters(sql, parameters).execute(&mut **own).await?.rows_affected()
            }
        })
    }

    pub async fn commit(self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(own) => own.commit().await,
            Self::Postgres(own) => own.commit().await,
        }
    }

    /// Dropping a transaction also rolls it back, but in the background, which Lambda may freeze.
    pub async fn rollback(self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(own) => own.rollback().await,
            Self::Postgres(own) => own.rollback().await,
        }
    }
}
