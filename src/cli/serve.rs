//! `undercroft serve`.

use std::net::{SocketAddr, ToSocketAddrs};

use clap::Args;

use super::Failure;
use crate::service::{self, Settings};

/// Hands out levels over HTTP, and takes testers' results
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft serve
  curl -d '{\"main_path\": 8}' http://127.0.0.1:7718/v1/levels
  undercroft serve --listen 0.0.0.0:7718 --store postgres://undercroft@db/undercroft")]
pub(super) struct Serve {
    /// Port 0 takes any free one, which the log names
    #[arg(long, value_name = "ADDR:PORT", default_value = "127.0.0.1:7718", value_parser = address)]
    listen: SocketAddr,
    #[command(flatten)]
    settings: Settings,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    text.to_socket_addrs().ok().and_then(|mut all| all.next()).ok_or("write it as 127.0.0.1:7718")
}

impl Serve {
    pub fn run(self) -> Result<(), Failure> {
        Ok(service::serve(self.listen, self.settings)?)
    }
}
