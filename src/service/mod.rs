//! The level service. An instance keeps nothing of its own, so any number can share one store.

mod catalogue;
mod fitness;
#[cfg(feature = "lambda")]
mod lambda;
mod levels;
mod metrics;
mod openapi;
mod origins;
mod prefill;
mod refusal;
mod results;
mod router;
mod server;
mod settings;
mod store;
mod workers;
pub(crate) mod worlds;

#[cfg(feature = "lambda")]
pub use lambda::run as run_lambda;
pub(crate) use prefill::{Stocktake, prefill};
pub(crate) use server::serve;
pub(crate) use settings::{Settings, StoreSettings};

use self::{metrics::Metrics, origins::AllowedOrigins, results::Token, store::Store, workers::Workers};
use crate::{Content, Error, input::Problem, remote::policy::Policy};

/// What every request shares.
struct Service {
    content: Content,
    store: Store,
    workers: Workers,
    metrics: Metrics,
    /// For a request that names none.
    policy: Policy,
    /// Without one, no results are taken.
    token: Option<Token>,
    results_bytes: u64,
    origins: AllowedOrigins,
}

impl Service {
    /// A store that is down is no error. One that can never work is.
    async fn start(settings: Settings) -> Result<Self, Error> {
        let Settings { store, policy, queue, results_mib, token, origins } = settings;
        let token = token.as_deref().filter(|token| !token.is_empty()).map(Token::new).transpose()?;
        let content = Content::load(store.content.as_deref())?;
        for warning in content.warnings() {
            tracing::warn!(warning, "the content may be wrong");
        }
        let store = Store::open(&store).await?;
        let (workers, metrics) = (Workers::new(queue as usize), Metrics::new());
        Ok(Self {
            content,
            store,
            workers,
            metrics,
            policy,
            token,
            results_bytes: results_mib << 20,
            origins: AllowedOrigins::new(origins),
        })
    }
}

fn runtime() -> Result<tokio::runtime::Runtime, Problem> {
    tokio::runtime::Runtime::new().map_err(|error| Problem::new(format!("cannot start threads: {error}")))
}

/// One JSON object a line, on standard error. `RUST_LOG` filters them.
fn start_logging() {
    use tracing_subscriber::EnvFilter;
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info,sqlx=error"));
    let lines = tracing_subscriber::fmt().json().flatten_event(true).with_target(false);
    lines.with_env_filter(filter).log_internal_errors(false).with_writer(std::io::stderr).init();
}
