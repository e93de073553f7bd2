//! The flags for hosting and joining a co-op game.

use clap::Args;

use super::{CommandError, print_stderr};
use crate::{
    Request,
    base::{limits, parsing::Diagnostic},
    game::net::{ConnectionSettings, CoopTransport, NetworkRole},
    generator::{bundle::ContentBundle, level_source::LoadedLevelSource},
};

/// The environment variable for the co-op password. It is safer than `--password`, because other users of a
/// machine can read a command line.
const PASSWORD_VARIABLE: &str = "UNDERCROFT_PASSWORD";

/// The command-line flags for hosting or joining a co-op game.
#[derive(Args)]
#[command(next_help_heading = "Co-op", group = clap::ArgGroup::new("side").args(["host", "join"]))]
pub(super) struct CoopArgs {
    /// Hosts a game on this UDP address, such as 0.0.0.0:7717
    #[arg(long, value_name = "ADDR:PORT")]
    host: Option<String>,
    /// Waits to start until there are this many players, the host included [default: 1]
    #[arg(long, value_name = "N", requires = "host", conflicts_with = "join", value_parser = clap::value_parser!(u8).range(1..=i64::from(limits::MAX_PLAYERS)))]
    players: Option<u8>,
    /// Joins the game at this address, and plays the host's levels
    #[arg(long, value_name = "ADDR:PORT", conflicts_with_all = ["LevelArgs", "peaceful"])]
    join: Option<String>,
    /// Your name, as the other players see it
    #[arg(long, requires = "side")]
    name: Option<String>,
    /// The game's password [default: $UNDERCROFT_PASSWORD, or none]
    #[arg(long, requires = "side")]
    password: Option<String>,
}

impl CoopArgs {
    pub fn is_joining(&self) -> bool {
        self.join.is_some()
    }

    /// Opens the socket for `--host` or `--join`, and returns `None` if neither was given. Hosting fails if
    /// the level's content cannot be packed for sending to guests.
    pub fn open_connection(
        self,
        (source, request): (&LoadedLevelSource, &Request),
        speed: u8,
        default_name: impl FnOnce() -> String,
    ) -> Result<Option<CoopTransport>, CommandError> {
        let (role, address) = match (self.host, self.join) {
            (Some(address), _) => {
                ContentBundle::pack(source, request)?;
                (NetworkRole::Host { players: self.players.unwrap_or(1), speed }, address)
            }
            (_, Some(address)) => (NetworkRole::Guest, address),
            _ => return Ok(None),
        };

        let password = match self.password.map(Into::into).or_else(|| std::env::var_os(PASSWORD_VARIABLE)) {
            Some(password) => (password.into_string())
                .map_err(|_| Diagnostic::new(format!("{PASSWORD_VARIABLE} is not Unicode")))?,
            None => String::new(),
        };

        let link =
            ConnectionSettings { role, address, name: self.name.unwrap_or_else(default_name), password }
                .open()?;
        if let Some(address) = link.address() {
            print_stderr(format_args!("hosting on {address}"));
            if address.ip().is_unspecified() {
                print_stderr(format_args!(
                    "friends can join at {}",
                    crate::base::prose::format_list(link.join_addresses())
                ));
            }
        }
        Ok(Some(link))
    }
}
