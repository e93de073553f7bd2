//! The command line: one file for each command.

#[cfg(feature = "game")]
mod autoplay;
mod batch;
mod check;
mod failure;
mod generate;
mod init;
mod level_args;
mod playtest;
#[cfg(feature = "service")]
mod prefill;
mod schema;
#[cfg(feature = "service")]
mod serve;
mod stats;
#[cfg(feature = "game")]
mod team_args;
#[cfg(any(feature = "game", feature = "service"))]
mod transfer;
#[cfg(feature = "game")]
mod window;
mod world;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use failure::{Failure, note};

/// Cyclic 3D dungeons from graph rules, proven free of softlocks.
///
/// With no command, opens the game at its menu, or the study of a playtest build.
#[derive(Parser)]
#[command(
    name = "undercroft",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "Exit status: 0 for success, 1 for a level that is unsound or cannot be built, 2 for bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Takes the game's levels from this level service
    #[cfg(feature = "game")]
    #[arg(long, value_name = "URL")]
    service: Option<crate::address::ServiceUrl>,
}

#[derive(Subcommand)]
enum Command {
    #[cfg(feature = "game")]
    Play(window::Play),
    #[cfg(feature = "game")]
    Design(window::Design),
    #[cfg(feature = "game")]
    Autoplay(autoplay::Autoplay),
    Generate(generate::Generate),
    Check(check::Check),
    Stats(stats::Stats),
    Init(init::Init),
    World(world::World),
    #[command(subcommand)]
    Playtest(playtest::Playtest),
    Schema(schema::Schema),
    #[cfg(feature = "service")]
    Serve(serve::Serve),
    #[cfg(feature = "service")]
    Prefill(prefill::Prefill),
}

/// Runs the `undercroft` program with this process's arguments.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let result = match cli.command {
        #[cfg(feature = "game")]
        None => window::unprompted(cli.service),
        #[cfg(not(feature = "game"))]
        None => Err(crate::input::Problem::new("this build has no game")
            .hint("see `undercroft --help` for its commands")
            .into()),
        #[cfg(feature = "game")]
        Some(Command::Play(command)) => command.run(),
        #[cfg(feature = "game")]
        Some(Command::Design(command)) => command.run(),
        #[cfg(feature = "game")]
        Some(Command::Autoplay(command)) => command.run(),
        Some(Command::Generate(command)) => command.run(),
        Some(Command::Check(command)) => command.run(),
        Some(Command::Stats(command)) => command.run(),
        Some(Command::Init(command)) => command.run(),
        Some(Command::World(command)) => command.run(),
        Some(Command::Playtest(command)) => command.run(),
        Some(Command::Schema(command)) => command.run(),
        #[cfg(feature = "service")]
        Some(Command::Serve(command)) => command.run(),
        #[cfg(feature = "service")]
        Some(Command::Prefill(command)) => command.run(),
    };
    result.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
