//! The store of levels and results, in SQLite or PostgreSQL. Both take the same queries.

mod database;
mod levels;
mod location;
mod migrate;
mod results;

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use database::{ConnectionPool, DatabaseCommitMode};
use location::{DatabaseLocation, StoreConnectOptions};
use migrate::DatabaseOpenError;
use tokio::{sync::OnceCell, time::timeout};

use super::LevelStoreSettings;
use crate::base::parsing::Diagnostic;

pub(super) use levels::{InterchangeableLevelGroup, SerialisedLevel, StoredLevelQuery};
pub(super) use results::ResultsAppendOutcome;

/// The timeout for queries on levels. It is short, because a level can be generated instead.
const LEVEL_TIMEOUT: Duration = Duration::from_secs(1);
const RESULTS_TIMEOUT: Duration = Duration::from_secs(10);
/// Each timeout is longer by this many round trips, which is enough to connect and run a transaction.
const TIMEOUT_ROUND_TRIPS: u32 = 20;
/// After a failure, levels are served without the store for this long.
const RETRY_DELAY: Duration = Duration::from_secs(3);

/// The service's database of levels and playtest results, and whether it is currently reachable.
pub(super) struct ServiceDatabase {
    location: DatabaseLocation,
    levels: ConnectionPool,
    results: ConnectionPool,
    max_levels: u32,
    /// The time of a round trip to the database. It is set once the store has been opened and migrated.
    round_trip: Arc<OnceCell<Duration>>,
    outage: Mutex<Option<DatabaseOutage>>,
}

/// A period in which the database is failing: the latest error, and when to try it again.
struct DatabaseOutage {
    cause: StoreError,
    next_try: Instant,
}

/// Why the store could not be used.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct StoreError(String);

impl StoreError {
    fn timed_out() -> Self {
        Self("it did not answer in time".to_owned())
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::Database(error) => Self(error.message().to_owned()),
            error => Self(error.to_string()),
        }
    }
}

impl ServiceDatabase {
    /// Opens and migrates the store. A PostgreSQL server that is down for now is not an error, but a store
    /// that can never work is.
    pub async fn open(settings: &LevelStoreSettings) -> Result<Self, Diagnostic> {
        let location = DatabaseLocation::new(settings.store.as_deref())?;
        let store = Self {
            levels: ConnectionPool::new(&location.options, DatabaseCommitMode::Quick),
            results: ConnectionPool::new(&location.options, DatabaseCommitMode::Durable),
            location,
            max_levels: settings.max_levels,
            round_trip: Arc::default(),
            outage: Mutex::default(),
        };

        /// SQLite has no lock for migrations, so of two instances that start together one may fail at first.
        const SQLITE_TRIES: u32 = 8;
        let is_sqlite = matches!(store.location.options, StoreConnectOptions::Sqlite(_));
        let mut opened = store.ensure_open().await;
        for tries in (1..SQLITE_TRIES).filter(|_| is_sqlite) {
            if let Err(DatabaseOpenError::Temporary(_)) = opened {
                tokio::time::sleep(Duration::from_millis(20) * tries).await;
                opened = store.ensure_open().await;
            }
        }
        match opened {
            Ok(()) => {}
            Err(DatabaseOpenError::Temporary(cause)) if !is_sqlite => store.update_outage(Some(cause)),
            Err(DatabaseOpenError::Temporary(cause) | DatabaseOpenError::Permanent(cause)) => {
                return Err(store.open_failure(&cause));
            }
        }
        Ok(store)
    }

    fn open_failure(&self, cause: &StoreError) -> Diagnostic {
        let problem = Diagnostic::new(format!("cannot open the store: {cause}")).in_file(self.name());
        if cause.0.contains("permission denied") || cause.0.contains("no schema") {
            problem.with_hint("make this user the database's owner, or grant it USAGE and CREATE on the schema and all rights to its tables and sequences")
        } else {
            problem
        }
    }

    pub fn name(&self) -> &str {
        &self.location.name
    }

    /// Whether the last use of the database succeeded.
    pub fn is_up(&self) -> bool {
        self.outage().is_none()
    }

    pub async fn ping(&self) -> Result<(), StoreError> {
        self.run_level_query(async {
            let mut transaction = self.levels.begin().await?;
            transaction.execute("SELECT 1 FROM levels LIMIT 1", &[]).await?;
            transaction.commit().await
        })
        .await
    }

    pub async fn close(&self) {
        _ = timeout(LEVEL_TIMEOUT, async { tokio::join!(self.levels.close(), self.results.close()) }).await;
    }

    /// Opens the store if that has not worked yet. A task does it, so that it goes on if the caller gives up.
    async fn ensure_open(&self) -> Result<(), DatabaseOpenError> {
        /// Tasks queue for their turn to try, and one that has waited this long is not needed.
        const MAX_WAIT: Duration = Duration::from_secs(60);
        if self.round_trip.initialized() {
            return Ok(());
        }
        let round_trip = self.round_trip.clone();
        let options = self.location.options.clone();
        let task = async move { round_trip.get_or_try_init(|| migrate::open(&options)).await.map(drop) };
        match tokio::spawn(timeout(MAX_WAIT, task)).await {
            Ok(Ok(opened)) => opened,
            _ => Err(DatabaseOpenError::Temporary(StoreError::timed_out())),
        }
    }

    /// Does work on levels. During an outage it fails at once, except for one caller now and then, who
    /// finds out whether the outage is over.
    async fn run_level_query<T>(&self, work: impl Future<Output = sqlx::Result<T>>) -> Result<T, StoreError> {
        if let Some(outage) = &mut *self.outage() {
            if Instant::now() < outage.next_try {
                return Err(outage.cause.clone());
            }
            outage.next_try = Instant::now() + RETRY_DELAY;
        }
        self.run_with_timeout(LEVEL_TIMEOUT, work).await
    }

    /// Does work that has no substitute, such as storing results.
    async fn run_essential_query<T>(
        &self,
        work: impl Future<Output = sqlx::Result<T>>,
    ) -> Result<T, StoreError> {
        self.run_with_timeout(RESULTS_TIMEOUT, work).await
    }

    async fn run_with_timeout<T>(
        &self,
        limit: Duration,
        work: impl Future<Output = sqlx::Result<T>>,
    ) -> Result<T, StoreError> {
        let work = async {
            match self.ensure_open().await {
                Ok(()) => Ok(work.await?),
                Err(DatabaseOpenError::Permanent(cause) | DatabaseOpenError::Temporary(cause)) => Err(cause),
            }
        };
        let on_network = self.round_trip.get().copied().unwrap_or_default() * TIMEOUT_ROUND_TRIPS;
        let result = timeout(limit + on_network, work).await.unwrap_or_else(|_| Err(StoreError::timed_out()));
        self.update_outage(result.as_ref().err().cloned());
        result
    }

    /// Starts or ends an outage, and logs the change.
    fn update_outage(&self, failure: Option<StoreError>) {
        let mut outage = self.outage();
        match (&*outage, &failure) {
            (Some(earlier), Some(cause)) if earlier.cause.0 == cause.0 => {}
            (_, Some(cause)) => tracing::warn!(%cause, "the store is down; generating goes on"),
            (Some(_), None) => tracing::info!("the store is up"),
            (None, None) => {}
        }
        *outage = failure.map(|cause| DatabaseOutage { cause, next_try: Instant::now() + RETRY_DELAY });
    }

    fn outage(&self) -> MutexGuard<'_, Option<DatabaseOutage>> {
        self.outage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
