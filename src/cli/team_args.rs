//! The flags for hosting and joining a co-op game.

use clap::Args;

use super::{Failure, note};
use crate::{
    Request,
    app::{Link, Role, Venture},
    input::Problem,
    limits,
    order::Order,
    parcel::Parcel,
};

/// Other users of a machine can read a command line, but not this.
const PASSWORD_VARIABLE: &str = "UNDERCROFT_PASSWORD";

#[derive(Args)]
#[command(next_help_heading = "Co-op", group = clap::ArgGroup::new("side").args(["host", "join"]))]
pub(super) struct TeamArgs {
    /// Hosts a game on this UDP address, such as 0.0.0.0:7717
    #[arg(long, value_name = "ADDR:PORT")]
    host: Option<String>,
    /// Waits to start until there are this many players, the host included [default: 1]
    #[arg(long, value_name = "N", requires = "host", conflicts_with = "join", value_parser = clap::value_parser!(u8).range(1..=i64::from(limits::PLAYERS)))]
    players: Option<u8>,
    /// Joins the game at this address, and plays the host's levels
    #[arg(long, value_name = "ADDR:PORT", conflicts_with_all = ["LevelArgs", "peaceful"])]
    join: Option<String>,
    /// What the others see you as
    #[arg(long, requires = "side")]
    name: Option<String>,
    /// The game's password [default: $UNDERCROFT_PASSWORD, or none]
    #[arg(long, requires = "side")]
    password: Option<String>,
}

impl TeamArgs {
    pub fn joins(&self) -> bool {
        self.join.is_some()
    }

    /// Opens the socket, if one is asked for. A host is refused if its level could not be sent.
    pub fn open(
        self,
        (order, request): (&Order, &Request),
        speed: u8,
        usual_name: impl FnOnce() -> String,
    ) -> Result<Option<Link>, Failure> {
        let (role, address) = match (self.host, self.join) {
            (Some(address), _) => {
                Parcel::pack(order, request)?;
                (Role::Host { players: self.players.unwrap_or(1), speed }, address)
            }
            (_, Some(address)) => (Role::Guest, address),
            _ => return Ok(None),
        };
        let password = match self.password.map(Into::into).or_else(|| std::env::var_os(PASSWORD_VARIABLE)) {
            Some(password) => (password.into_string())
                .map_err(|_| Problem::new(format!("{PASSWORD_VARIABLE} is not Unicode")))?,
            None => String::new(),
        };
        let link = Venture { role, address, name: self.name.unwrap_or_else(usual_name), password }.open()?;
        if let Some(address) = link.address() {
            note(format_args!("hosting on {address}"));
            if address.ip().is_unspecified() {
                note(format_args!("friends can join at {}", crate::names::listed(link.join_addresses())));
            }
        }
        Ok(Some(link))
    }
}
