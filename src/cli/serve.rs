//! `undercroft serve`.

use std::{
    collections::BTreeSet,
    net::{SocketAddr, ToSocketAddrs},
    path::PathBuf,
    time::Duration,
};

use clap::Args;

use super::Failure;
use crate::{
    Content,
    input::{Problem, name_of},
    live::Host,
    service::{self, Settings},
    world::World,
};

/// Hands out levels over HTTP and worlds over WebSocket, and takes testers' results
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft serve
  curl -d '{\"main_path\": 8}' http://127.0.0.1:7718/v1/levels
  undercroft serve --listen 0.0.0.0:7718 --store postgres://undercroft@db/undercroft")]
pub(super) struct Serve {
    /// Port 0 takes any free one, which the log names
    #[arg(long, value_name = "ADDR:PORT", default_value = "127.0.0.1:7718", value_parser = address)]
    listen: SocketAddr,
    /// A world to serve beside `town`, under its file's name. It may be given many times
    #[arg(long = "world", value_name = "FILE")]
    worlds: Vec<PathBuf>,
    /// The length of the worlds' epochs, in which lifespans are counted
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    epoch_seconds: u32,
    #[command(flatten)]
    settings: Settings,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    text.to_socket_addrs().ok().and_then(|mut all| all.next()).ok_or("write it as 127.0.0.1:7718")
}

impl Serve {
    pub fn run(self) -> Result<(), Failure> {
        let worlds = |content: &Content| {
            let host = Host::default().epoch_length(Duration::from_secs(self.epoch_seconds.into()));
            let mut names = BTreeSet::new();
            self.worlds.iter().try_fold(
                host.world(Content::TOWN, content.town.world.clone()),
                |host, path| match names.insert(name_of(path)) {
                    true => Ok(host.world(name_of(path), World::read(path)?)),
                    false => Err(Problem::new("another world has this name").in_file(path.display()).into()),
                },
            )
        };
        Ok(service::serve(self.listen, self.settings, worlds)?)
    }
}
