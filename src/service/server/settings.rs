//! The service's settings. Each is a command-line flag and also an environment variable, because AWS Lambda
//! passes no flags.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::origins::CorsOriginRule;
use crate::service::api::policy::StoredLevelReusePolicy;

/// The settings of the level store, which `undercroft serve` and `undercroft prefill` share.
#[derive(Args)]
pub(crate) struct LevelStoreSettings {
    /// postgres://USER:PASSWORD@HOST/DATABASE, or an SQLite file [default: service.sqlite in your data folder]
    #[arg(long, value_name = "URL", env = "UNDERCROFT_STORE", hide_env_values = true)]
    pub store: Option<String>,
    /// The most levels to keep. The oldest are deleted first
    #[arg(long, value_name = "N", env = "UNDERCROFT_MAX_LEVELS", default_value_t = 10_000)]
    pub max_levels: u32,
    /// A folder of rules and assets that override the built-in ones
    #[arg(long, value_name = "DIR", env = "UNDERCROFT_CONTENT")]
    pub content: Option<PathBuf>,
}

/// The settings that `undercroft serve` and the Lambda function share.
#[derive(Args)]
pub(crate) struct ServiceSettings {
    #[command(flatten)]
    pub store: LevelStoreSettings,
    /// The policy of a request that names none: generate, mix or fetch, then -loose, -close or -exact
    #[arg(long, value_name = "NAME", env = "UNDERCROFT_POLICY", default_value = "mix-close")]
    pub policy: StoredLevelReusePolicy,
    /// The most requests to have queued or running. More are answered with 429
    #[arg(long, value_name = "N", env = "UNDERCROFT_QUEUE", default_value_t = 256, value_parser = value_parser!(u32).range(1..=100_000))]
    pub queue: u32,
    /// The most MiB of testers' results to keep. More are answered with 503
    #[arg(long, value_name = "MIB", env = "UNDERCROFT_RESULTS_MIB", default_value_t = 1024, value_parser = value_parser!(u64).range(..=1 << 30))]
    pub results_mib: u64,
    /// The secret needed to download results. Without one, uploads are refused. Other users can see a flag,
    /// so prefer the variable
    #[arg(long, value_name = "TEXT", env = "UNDERCROFT_TOKEN", hide_env_values = true)]
    pub token: Option<String>,
    /// Lets web pages from this origin use the service, such as https://example.org, or * for all. Give it
    /// several times, or with commas
    #[arg(
        long = "allow-origin",
        value_name = "ORIGIN",
        env = "UNDERCROFT_ALLOW_ORIGINS",
        value_delimiter = ','
    )]
    pub origins: Vec<CorsOriginRule>,
}
