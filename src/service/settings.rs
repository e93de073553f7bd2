//! How a service is set up: by flags, or by environment variables, which are all that Lambda has.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::origins::OriginRule;
use crate::remote::policy::Policy;

#[derive(Args)]
pub(crate) struct StoreSettings {
    /// postgres://USER:PASSWORD@HOST/DATABASE, or an SQLite file [default: service.sqlite in your data folder]
    #[arg(long, value_name = "URL", env = "UNDERCROFT_STORE", hide_env_values = true)]
    pub store: Option<String>,
    /// The most levels to keep. The oldest make way
    #[arg(long, value_name = "N", env = "UNDERCROFT_MAX_LEVELS", default_value_t = 10_000)]
    pub max_levels: u32,
    /// A folder of rules and assets that override the built-in ones
    #[arg(long, value_name = "DIR", env = "UNDERCROFT_CONTENT")]
    pub content: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Settings {
    #[command(flatten)]
    pub store: StoreSettings,
    /// The policy of a request that names none: generate, mix or fetch, then -loose, -close or -exact
    #[arg(long, value_name = "NAME", env = "UNDERCROFT_POLICY", default_value = "mix-close")]
    pub policy: Policy,
    /// The most requests to have in hand. More are answered with 429
    #[arg(long, value_name = "N", env = "UNDERCROFT_QUEUE", default_value_t = 256, value_parser = value_parser!(u32).range(1..=100_000))]
    pub queue: u32,
    /// The most MiB of testers' results to keep. More are answered with 503
    #[arg(long, value_name = "MIB", env = "UNDERCROFT_RESULTS_MIB", default_value_t = 1024, value_parser = value_parser!(u64).range(..=1 << 30))]
    pub results_mib: u64,
    /// The secret that reads results back. Without one, none are taken. Other users can see a flag, so prefer the variable
    #[arg(long, value_name = "TEXT", env = "UNDERCROFT_TOKEN", hide_env_values = true)]
    pub token: Option<String>,
    /// Lets web pages from this origin use the service, such as https://example.org, or * for all. Give it several times, or with commas
    #[arg(
        long = "allow-origin",
        value_name = "ORIGIN",
        env = "UNDERCROFT_ALLOW_ORIGINS",
        value_delimiter = ','
    )]
    pub origins: Vec<OriginRule>,
}
