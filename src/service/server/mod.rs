//! The level service's HTTP server. An instance keeps levels and results only in the store, so any number of
//! instances can share one database.

mod fitness;
mod http_error;
#[cfg(feature = "lambda")]
mod lambda;
mod level_job;
mod levels;
mod listener;
mod metrics;
mod openapi;
mod origins;
mod prefill;
mod results;
mod router;
mod settings;
mod store;
mod workers;
pub(crate) mod worlds;

#[cfg(feature = "lambda")]
pub use lambda::run as run_lambda;
pub(crate) use listener::serve;
pub(crate) use prefill::{PrefillSummary, prefill};
pub(crate) use settings::{LevelStoreSettings, ServiceSettings};

use metrics::ServiceMetrics;
use origins::AllowedOrigins;
use results::AccessToken;
use store::ServiceDatabase;
use workers::WorkerPool;

use super::api::policy::StoredLevelReusePolicy;
use crate::{Content, Error, base::parsing::Diagnostic};

/// The state that all of the server's request handlers share.
struct ServiceState {
    content: Content,
    store: ServiceDatabase,
    workers: WorkerPool,
    metrics: ServiceMetrics,
    /// The fetch policy for requests that do not give their own.
    default_policy: StoredLevelReusePolicy,
    /// The secret that a client needs to read playtest results. If none is set, uploads are refused too.
    token: Option<AccessToken>,
    /// The maximum total size of the playtest results in the store.
    max_results_bytes: u64,
    origins: AllowedOrigins,
}

impl ServiceState {
    /// Loads the content and opens the store. A database that is only down for now is not an error, but one
    /// that can never work, such as one that refuses the password, is.
    async fn start(settings: ServiceSettings) -> Result<Self, Error> {
        let ServiceSettings { store, policy: default_policy, queue, results_mib, token, origins } = settings;
        let token = token.as_deref().filter(|token| !token.is_empty()).map(AccessToken::new).transpose()?;

        let content = Content::load(store.content.as_deref())?;
        for warning in content.warnings() {
            tracing::warn!(warning, "the content may be wrong");
        }

        let store = ServiceDatabase::open(&store).await?;
        let workers = WorkerPool::new(queue as usize);
        let metrics = ServiceMetrics::new();
        Ok(Self {
            content,
            store,
            workers,
            metrics,
            default_policy,
            token,
            max_results_bytes: results_mib << 20,
            origins: AllowedOrigins::new(origins),
        })
    }
}

fn build_runtime() -> Result<tokio::runtime::Runtime, Diagnostic> {
    tokio::runtime::Runtime::new().map_err(|error| Diagnostic::new(format!("cannot start threads: {error}")))
}

/// Starts logging to standard error, as one JSON object a line. `RUST_LOG` filters the entries.
fn start_logging() {
    use tracing_subscriber::EnvFilter;
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info,sqlx=error"));
    let subscriber = tracing_subscriber::fmt().json().flatten_event(true).with_target(false);
    subscriber.with_env_filter(filter).log_internal_errors(false).with_writer(std::io::stderr).init();
}
