//! The command line of the `undercroft` program. Each subcommand has a file of its own.

#[cfg(feature = "game")]
mod autoplay;
mod batch;
mod check;
mod completions;
#[cfg(feature = "game")]
mod coop_args;
mod generate;
mod init;
mod level_args;
mod output;
mod playtest;
#[cfg(feature = "service")]
mod prefill;
mod schema;
#[cfg(feature = "service")]
mod serve;
mod stats;
#[cfg(any(feature = "game", feature = "service"))]
mod transfer;
#[cfg(feature = "game")]
mod window;
mod world;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use output::{CommandError, print_stderr, print_warnings};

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
    command: Option<CliCommand>,
    /// Takes the game's levels from this level service
    #[cfg(feature = "game")]
    #[arg(long, value_name = "URL")]
    service: Option<crate::base::service_url::ServiceUrl>,
}

#[derive(Subcommand)]
enum CliCommand {
    #[cfg(feature = "game")]
    Play(window::PlayCommand),
    #[cfg(feature = "game")]
    Design(window::DesignCommand),
    #[cfg(feature = "game")]
    Autoplay(autoplay::AutoplayCommand),
    Generate(generate::GenerateCommand),
    Check(check::CheckCommand),
    Stats(stats::StatsCommand),
    Init(init::InitCommand),
    World(world::WorldCommand),
    #[command(subcommand)]
    Playtest(playtest::PlaytestCommand),
    Schema(schema::SchemaCommand),
    #[cfg(feature = "service")]
    Serve(serve::ServeCommand),
    #[cfg(feature = "service")]
    Prefill(prefill::PrefillCommand),
    Completions(completions::CompletionsCommand),
}

/// Runs the `undercroft` program with this process's arguments.
pub fn run() -> ExitCode {
    let result = match Cli::try_parse() {
        Ok(cli) => run_command(cli),
        Err(error) if error.use_stderr() => error.exit(),
        // clap reports `--help` and `--version` as errors whose text goes to standard output.
        Err(help) => help.print().map_err(|error| CommandError::from_write_error(None, error)),
    };
    result.map_or_else(CommandError::report, |()| ExitCode::SUCCESS)
}

fn run_command(cli: Cli) -> Result<(), CommandError> {
    match cli.command {
        #[cfg(feature = "game")]
        None => window::run_default(cli.service),
        #[cfg(not(feature = "game"))]
        None => Err(crate::base::parsing::Diagnostic::new("this build has no game")
            .with_hint("see `undercroft --help` for its commands")
            .into()),
        #[cfg(feature = "game")]
        Some(CliCommand::Play(command)) => command.run(),
        #[cfg(feature = "game")]
        Some(CliCommand::Design(command)) => command.run(),
        #[cfg(feature = "game")]
        Some(CliCommand::Autoplay(command)) => command.run(),
        Some(CliCommand::Generate(command)) => command.run(),
        Some(CliCommand::Check(command)) => command.run(),
        Some(CliCommand::Stats(command)) => command.run(),
        Some(CliCommand::Init(command)) => command.run(),
        Some(CliCommand::World(command)) => command.run(),
        Some(CliCommand::Playtest(command)) => command.run(),
        Some(CliCommand::Schema(command)) => command.run(),
        #[cfg(feature = "service")]
        Some(CliCommand::Serve(command)) => command.run(),
        #[cfg(feature = "service")]
        Some(CliCommand::Prefill(command)) => command.run(),
        Some(CliCommand::Completions(command)) => command.run(Cli::command()),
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
            let name = command.get_name();
            let help = command.get_after_help().map(ToString::to_string);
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
