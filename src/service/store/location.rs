//! Where a store is, and how it is connected to.

use std::{path::PathBuf, time::Duration};

use directories::ProjectDirs;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sqlx::{
    AnyPool, ConnectOptions, Connection,
    any::{AnyConnectOptions, AnyPoolOptions},
};

use crate::input::Problem;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Engine {
    Sqlite,
    Postgres,
}

#[derive(Clone, Copy)]
pub(super) enum Commits {
    /// They do not wait for the disk, so a power cut can lose the last few.
    Quick,
    Durable,
}

pub(super) struct Location {
    pub engine: Engine,
    pub options: AnyConnectOptions,
    /// For logs and errors, so it has no password in it.
    pub name: String,
}

impl Location {
    /// A PostgreSQL URL, `sqlite:` and a path, or a path alone. With none, a file in the user's data folder.
    pub fn new(given: Option<&str>) -> Result<Self, Problem> {
        let Some(given) = given.map(str::trim) else {
            let homeless =
                || Problem::new("there is no data folder for a store").hint("name a file with --store");
            let folders = ProjectDirs::from("", "", "Undercroft").ok_or_else(homeless)?;
            return Self::sqlite(folders.data_dir().join("service.sqlite"));
        };
        match given.split_once(':').map(|(scheme, rest)| (scheme.to_lowercase(), rest)) {
            Some((scheme, _)) if ["postgres", "postgresql"].contains(&scheme.as_str()) => {
                Self::postgres(given)
            }
            Some((scheme, rest)) if scheme == "sqlite" => {
                let path = rest.strip_prefix("//").unwrap_or(rest);
                Self::sqlite(path.split_once('?').map_or(path, |(path, _)| path).into())
            }
            Some((scheme, rest)) if rest.starts_with("//") => {
                Err(Problem::new(format!("a store cannot be `{scheme}`"))
                    .hint("use postgres://, or a file's path"))
            }
            Some((_, rest)) if rest.contains('@') && !rest.starts_with('\\') => {
                Err(Problem::new("the store looks like a URL with no scheme")
                    .hint("start it with postgres://"))
            }
            _ => Self::sqlite(given.into()),
        }
    }

    /// It connects when it is first used.
    pub fn pool(&self, commits: Commits) -> AnyPool {
        let (connections, settings) = match (self.engine, commits) {
            // Writers queue more fairly for one connection than for SQLite's lock, which they would poll.
            (Engine::Sqlite, Commits::Quick) => (1, "PRAGMA synchronous = NORMAL"),
            (Engine::Sqlite, Commits::Durable) => (1, "PRAGMA synchronous = FULL"),
            (Engine::Postgres, Commits::Quick) => (4, "SET synchronous_commit = off"),
            // An instance that freezes while it holds a lock must not stop the others.
            (Engine::Postgres, Commits::Durable) => {
                (2, "SET synchronous_commit = on; SET idle_in_transaction_session_timeout = '5s'")
            }
        };
        let pool = AnyPoolOptions::new().max_connections(connections).after_connect(move |connection, _| {
            Box::pin(async move { sqlx::raw_sql(settings).execute(connection).await.map(drop) })
        });
        // sqlx would wait for ever on a connection whose server has gone silent, and keep its place in the pool.
        let pool = pool.after_release(|connection, _| {
            Box::pin(async move {
                let answer = tokio::time::timeout(Duration::from_secs(2), connection.ping()).await;
                answer.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map(|()| true)
            })
        });
        pool.connect_lazy_with(self.options.clone())
    }

    fn postgres(url: &str) -> Result<Self, Problem> {
        let malformed = |_| {
            Problem::new("the store's URL is malformed")
                .hint("write postgres://USER:PASSWORD@HOST:PORT/DATABASE, with the password percent-encoded")
        };
        let options: AnyConnectOptions = url.parse().map_err(malformed)?;
        let parsed = sqlx::postgres::PgConnectOptions::from_url(&options.database_url).map_err(malformed)?;
        let (host, port) = (parsed.get_host(), parsed.get_port());
        let name = format!("postgres://{host}:{port}/{}", parsed.get_database().unwrap_or_default());
        Ok(Self { engine: Engine::Postgres, options: options.disable_statement_logging(), name })
    }

    fn sqlite(path: PathBuf) -> Result<Self, Problem> {
        if path.as_os_str().is_empty() || path.ends_with(":memory:") {
            return Err(Problem::new("an SQLite store is a file").hint("give its path"));
        }
        let unwritable = |error| Problem::unwritable(&path, &error);
        let whole = std::path::absolute(&path).map_err(unwritable)?;
        whole.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(unwritable)?;
        let name = whole.to_string_lossy().into_owned();
        let url = format!("sqlite:{}?mode=rwc", utf8_percent_encode(&name, NON_ALPHANUMERIC));
        let options: AnyConnectOptions =
            url.parse().map_err(|error| unwritable(std::io::Error::other::<sqlx::Error>(error)))?;
        Ok(Self { engine: Engine::Sqlite, options: options.disable_statement_logging(), name })
    }
}
