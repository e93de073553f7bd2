//! Where a store is, and how it is connected to.

use std::path::PathBuf;

use directories::ProjectDirs;
use sqlx::{ConnectOptions, postgres::PgConnectOptions, sqlite::SqliteConnectOptions};

use crate::base::parsing::Diagnostic;

#[derive(Clone)]
pub(super) enum StoreConnectOptions {
    Sqlite(SqliteConnectOptions),
    Postgres(PgConnectOptions),
}

pub(super) struct DatabaseLocation {
    pub options: StoreConnectOptions,
    /// The store's name in logs and errors, which leaves out the password.
    pub name: String,
}

impl DatabaseLocation {
    /// A PostgreSQL URL, `sqlite:` and a path, or a path alone. With none, a file in the user's data folder.
    pub fn new(given: Option<&str>) -> Result<Self, Diagnostic> {
        let Some(given) = given.map(str::trim) else {
            let no_data_folder = || {
                Diagnostic::new("there is no data folder for a store").with_hint("name a file with --store")
            };
            let folders = ProjectDirs::from("", "", "Undercroft").ok_or_else(no_data_folder)?;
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
                Err(Diagnostic::new(format!("a store cannot be `{scheme}`"))
                    .with_hint("use postgres://, or a file's path"))
            }
            Some((_, rest)) if rest.contains('@') && !rest.starts_with('\\') => {
                Err(Diagnostic::new("the store looks like a URL with no scheme")
                    .with_hint("start it with postgres://"))
            }
            _ => Self::sqlite(given.into()),
        }
    }

    fn postgres(url: &str) -> Result<Self, Diagnostic> {
        let malformed = |_| {
            Diagnostic::new("the store's URL is malformed").with_hint(
                "write postgres://USER:PASSWORD@HOST:PORT/DATABASE, with the password percent-encoded",
            )
        };
        let options: PgConnectOptions = url.parse().map_err(malformed)?;
        let database = options.get_database().unwrap_or_default();
        let name = format!("postgres://{}:{}/{database}", options.get_host(), options.get_port());
        // PgBouncer refuses `extra_float_digits`, and cannot keep prepared statements between transactions.
        let options =
            options.extra_float_digits(None).statement_cache_capacity(0).disable_statement_logging();
        Ok(Self { options: StoreConnectOptions::Postgres(options), name })
    }

    fn sqlite(path: PathBuf) -> Result<Self, Diagnostic> {
        if path.as_os_str().is_empty() || path.ends_with(":memory:") {
            return Err(Diagnostic::new("an SQLite store is a file").with_hint("give its path"));
        }
        let unwritable = |error| Diagnostic::cannot_write(&path, &error);
        let whole = std::path::absolute(&path).map_err(unwritable)?;
        whole.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(unwritable)?;
        let name = whole.to_string_lossy().into_owned();
        let options = SqliteConnectOptions::new().filename(whole).create_if_missing(true);
        Ok(Self { options: StoreConnectOptions::Sqlite(options.disable_statement_logging()), name })
    }
}
