//! The command line: one file for each command.

#[cfg(feature = "game")]
mod autoplay;
mod batch;
mod check;
mod completions;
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

use clap::{CommandFactory, Parser, Subcommand};
use failure::{Failure, note, warn};

/// Cyclic 3D dungeons from graph rules, proven free of softlocks.
///
/// With no command, opens the game at its menu, or the study of a playtest build.
#[derive(Parser)]
#[command(
    name = "undercroft",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "Examples:
  undercroft play --seed 42
  undercroft generate --seed 42 -o map.png
  undercroft help design

Exit status: 0 for success, 1 for a level that is unsound or cannot be built, 2 for bad input."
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
    Completions(completions::Completions),
}

/// Runs the `undercroft` program with this process's arguments.
pub fn run() -> ExitCode {
    let result = match Cli::try_parse() {
        Ok(cli) => obey(cli),
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => help.print().map_err(|error| Failure::writing(None, error)),
    };
    result.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn obey(cli: Cli) -> Result<(), Failure> {
    match cli.command {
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
        Some(Command::Completions(command)) => command.run(Cli::command()),
    }
}

#[cfg(test)]
mod tests {
    use clap::error::ErrorKind::MissingRequiredArgument;

    use super::*;

    #[test]
    fn every_command_explains_each_argument_and_has_examples_that_parse() {
        let mut pending = vec![Cli::command()];
        while let Some(command) = pending.pop() {
            let (name, help) = (command.get_name(), command.get_after_help().map(ToString::to_string));
            let unexplained = command.get_arguments().find(|argument| argument.get_help().is_none());
            assert!(command.get_about().is_some() && unexplained.is_none(), "{name}: {unexplained:?}");
            let help = help.unwrap_or_default();
            let examples: Vec<&str> =
                help.lines().filter_map(|line| Some(line.split_once(" undercroft ")?.1)).collect();
            assert!(!examples.is_empty(), "{name} has no example");
            for example in examples.into_iter().filter(|_| cfg!(all(feature = "game", feature = "service"))) {
                let words = example.split(' ').take_while(|word| !["&&", ">"].contains(word));
                let error = Cli::try_parse_from(["undercroft"].into_iter().chain(words)).err();
                let lacks_variable =
                    |error: &clap::Error| error.kind() == MissingRequiredArgument && help.contains(" set:");
                assert!(
                    error.as_ref().is_none_or(|error| !error.use_stderr() || lacks_variable(error)),
                    "{example}: {error:?}"
                );
            }
            pending.extend(command.get_subcommands().cloned());
        }
    }
}
