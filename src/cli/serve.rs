//! `undercroft serve`, which runs the level service.

use std::{
    collections::BTreeSet,
    net::{SocketAddr, ToSocketAddrs},
    path::PathBuf,
    time::Duration,
};

use clap::Args;

use super::CommandError;
use crate::{
    Content, Error,
    base::parsing::{Diagnostic, name_from_path},
    service::server::worlds::Host,
    service::server::{self, ServiceSettings},
    world::World,
};

/// Hands out levels over HTTP and worlds over WebSocket, and takes testers' results
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft serve
  curl -d '{\"main_path\": 8}' http://127.0.0.1:7718/v1/levels
  undercroft serve --listen 0.0.0.0:7718 --store postgres://undercroft@db/undercroft")]
pub(super) struct ServeCommand {
    /// The address to listen on. Port 0 takes any free port, which the log names
    #[arg(long, value_name = "ADDR:PORT", default_value = "127.0.0.1:7718", value_parser = parse_address)]
    listen: SocketAddr,
    /// A world to serve beside `town`, under its file's name. It may be given many times
    #[arg(long = "world", value_name = "FILE")]
    worlds: Vec<PathBuf>,
    /// The length of the worlds' epochs, in which lifespans are counted
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    epoch_seconds: u32,
    #[command(flatten)]
    settings: ServiceSettings,
}

fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    text.to_socket_addrs().ok().and_then(|mut all| all.next()).ok_or("write it as 127.0.0.1:7718")
}

impl ServeCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let load_worlds = |content: &Content| -> Result<Host, Error> {
            let mut host = Host::default()
                .epoch_length(Duration::from_secs(self.epoch_seconds.into()))
                .world(Content::TOWN, content.town.world.clone());
            let mut names = BTreeSet::new();
            for path in &self.worlds {
                if !names.insert(name_from_path(path)) {
                    return Err(Diagnostic::new("another world has this name")
                        .in_file(path.display())
                        .into());
                }
                host = host.world(name_from_path(path), World::read(path)?);
            }
            Ok(host)
        };
        Ok(server::serve(self.listen, self.settings, load_worlds)?)
    }
}
