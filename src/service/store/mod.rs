//! The store of levels and results, in SQLite or PostgreSQL. Both take the same queries.

mod levels;
mod location;
mod migrate;
mod results;

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

pub(super) use levels::{Family, Item, Search};
pub(super) use results::Appended;
use sqlx::{AnyPool, migrate::MigrateError};
use tokio::{sync::OnceCell, time::timeout};

use self::location::{Commits, Engine, Location};
use super::StoreSettings;
use crate::input::Problem;

/// A level can be generated instead, so it is not waited for long.
const LEVEL_PATIENCE: Duration = Duration::from_secs(1);
const RESULTS_PATIENCE: Duration = Duration::from_secs(10);
const OPENING_PATIENCE: Duration = Duration::from_secs(5);
/// After a failure, levels are served without the store for this long.
const REST: Duration = Duration::from_secs(3);

pub(super) struct Store {
    location: Location,
    levels: AnyPool,
    results: AnyPool,
    max_levels: u32,
    migrated: OnceCell<()>,
    outage: Mutex<Option<Outage>>,
}

struct Outage {
    cause: Down,
    next_try: Instant,
}

/// Why the store could not be used.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Down(String);

impl Store {
    pub async fn open(settings: &StoreSettings) -> Result<Self, Problem> {
        sqlx::any::install_default_drivers();
        let location = Location::new(settings.store.as_deref())?;
        let (levels, results) = (location.pool(Commits::Quick), location.pool(Commits::Durable));
        let (max_levels, (migrated, outage)) = (settings.max_levels, Default::default());
        let store = Self { location, levels, results, max_levels, migrated, outage };
        store.first_contact().await.map(|()| store)
    }

    async fn first_contact(&self) -> Result<(), Problem> {
        /// SQLite has no lock for migrations, so of two instances that start together one may fail at first.
        const TRIES: u32 = 8;
        let refusal = |message: String| Err(Problem::new(message).in_file(self.name()));
        let mut tries = 1;
        let cause = loop {
            match timeout(OPENING_PATIENCE, self.ready()).await {
                Ok(Ok(())) => return Ok(()),
                Ok(Err(MigrateError::VersionMissing(version))) => {
                    return refusal(format!(
                        "the store is at version {version}, from a later release of Undercroft"
                    ));
                }
                Ok(Err(_)) if self.location.engine == Engine::Sqlite && tries < TRIES => {
                    tokio::time::sleep(Duration::from_millis(20) * tries).await;
                    tries += 1;
                }
                Ok(Err(error)) if is_lasting(&error) => {
                    return refusal(format!("cannot open the store: {}", cause_of(error)));
                }
                Ok(Err(error)) => break cause_of(error),
                Err(_) => break no_answer(),
            }
        };
        if self.location.engine == Engine::Sqlite {
            return refusal(format!("cannot open the store: {cause}"));
        }
        self.note(Some(cause));
        Ok(())
    }

    pub fn name(&self) -> &str {
        &self.location.name
    }

    /// Whether its last use worked.
    pub fn is_up(&self) -> bool {
        self.outage().is_none()
    }

    pub async fn ping(&self) -> Result<(), Down> {
        self.briefly(sqlx::query("SELECT 1 FROM levels LIMIT 1").execute(&self.levels)).await.map(drop)
    }

    pub async fn close(&self) {
        _ = timeout(LEVEL_PATIENCE, async { tokio::join!(self.levels.close(), self.results.close()) }).await;
    }

    async fn ready(&self) -> Result<(), MigrateError> {
        self.migrated.get_or_try_init(|| migrate::bring_up_to_date(&self.location)).await.map(drop)
    }

    /// During an outage this fails at once, but for one caller now and then who looks whether it is over.
    async fn briefly<T>(&self, work: impl Future<Output = sqlx::Result<T>>) -> Result<T, Down> {
        if let Some(outage) = &mut *self.outage() {
            if Instant::now() < outage.next_try {
                return Err(outage.cause.clone());
            }
            outage.next_try = Instant::now() + REST;
        }
        self.within(LEVEL_PATIENCE, work).await
    }

    async fn patiently<T>(&self, work: impl Future<Output = sqlx::Result<T>>) -> Result<T, Down> {
        self.within(RESULTS_PATIENCE, work).await
    }

    async fn within<T>(
        &self,
        patience: Duration,
        work: impl Future<Output = sqlx::Result<T>>,
    ) -> Result<T, Down> {
        let work = async {
            self.ready().await.map_err(cause_of)?;
            work.await.map_err(|error| Down(error.to_string()))
        };
        let result = timeout(patience, work).await.unwrap_or_else(|_| Err(no_answer()));
        self.note(result.as_ref().err().cloned());
        result
    }

    fn note(&self, failure: Option<Down>) {
        let mut outage = self.outage();
        match (&*outage, &failure) {
            (None, Some(cause)) => tracing::warn!(%cause, "the store is down; generating goes on"),
            (Some(_), None) => tracing::info!("the store is up"),
            _ => {}
        }
        *outage = failure.map(|cause| Outage { cause, next_try: Instant::now() + REST });
    }

    fn outage(&self) -> MutexGuard<'_, Option<Outage>> {
        self.outage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A wrong password, a database that does not exist, or tables that are not this program's.
fn is_lasting(error: &MigrateError) -> bool {
    match error {
        MigrateError::Execute(sqlx::Error::Database(error)) => {
            error.code().is_some_and(|code| code.starts_with("28") || code == "3D000")
        }
        error => matches!(error, MigrateError::VersionMismatch(_)),
    }
}

fn cause_of(error: MigrateError) -> Down {
    match error {
        MigrateError::Execute(sqlx::Error::Database(error)) => Down(error.message().to_owned()),
        MigrateError::Execute(error) => Down(error.to_string()),
        error => Down(error.to_string()),
    }
}

fn no_answer() -> Down {
    Down("it did not answer in time".to_owned())
}
