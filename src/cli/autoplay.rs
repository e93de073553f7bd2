//! `undercroft autoplay`, in which a bot plays levels without a window, alone or in a co-op game.

use std::path::PathBuf;

use clap::Args;

use super::{
    CommandError, batch,
    coop_args::CoopArgs,
    level_args::LevelArgs,
    output::{print_json, print_stdout},
    print_stderr,
};
use crate::{
    Request,
    base::parsing::Diagnostic,
    game::{
        bot::{
            BotOutcome, CoopBot,
            autoplay::{BotPlayStyle, BotRecordingOptions, autoplay},
            play_town_trip,
            report::BotReport,
        },
        net::{CoopTransport, lobby::SPEED_RANGE, sanitise_text},
        simulation::shared::{current_level::CurrentLevel, town_state::TownProgress},
    },
    generator::{
        analysis::rank_correlation,
        level_source::{LevelSourcePaths, LoadedLevelSource},
    },
};

/// Has a bot play levels, with no window
#[derive(Args)]
#[command(after_help = "Exits 1 if a bot got stuck or fell, which is a fault of the level. Dying is not.
In co-op it exits 2 if the game cannot be joined or is cut short.

Examples:
  undercroft autoplay --seed 42
  undercroft autoplay --seed 1 --count 100 --peaceful --json
  undercroft autoplay --host 127.0.0.1:7717 --players 2 --speed 4
  undercroft autoplay --join 127.0.0.1:7717")]
pub(super) struct AutoplayCommand {
    /// Levels to play, from the seed upward
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = batch::count_parser(), conflicts_with = "join")]
    count: u64,
    /// No enemies come, and nothing does harm
    #[arg(long)]
    peaceful: bool,
    /// Plays in peace, running and jumping at every wall, edge and gate to find holes
    #[arg(long)]
    careless: bool,
    /// Starts in the town, walks to an entrance, plays its dungeon and comes back
    #[arg(long, conflicts_with_all = ["careless", "record", "join"])]
    expedition: bool,
    /// Prints a line of JSON for each run
    #[arg(long)]
    json: bool,
    /// Writes a results file for each run to this folder, for `playtest report`
    #[arg(long, value_name = "DIR", conflicts_with = "side")]
    record: Option<PathBuf>,
    #[command(flatten)]
    level: LevelArgs,
    #[command(flatten)]
    team: CoopArgs,
    /// Runs a hosted game this many times as fast as real time, 1 to 20 [default: 1]
    #[arg(long, value_name = "N", requires = "host", conflicts_with = "join", help_heading = "Co-op", value_parser = clap::value_parser!(u8).range(i64::from(*SPEED_RANGE.start())..=i64::from(*SPEED_RANGE.end())))]
    speed: Option<u8>,
}

impl AutoplayCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let source = self.level.load_source()?;
        let style = if self.careless {
            BotPlayStyle::Careless
        } else if self.peaceful {
            BotPlayStyle::Peaceful
        } else {
            BotPlayStyle::Fighting
        };

        let mut outcomes = Vec::new();
        let mut visits = Vec::new();
        let mut on_report = |report: Result<BotReport, crate::Error>| {
            let report = report?;
            outcomes.push(report.outcome);
            visits.extend(report.visits.iter().map(|visit| [visit.threat, visit.damage]));
            if self.json { print_json(&report) } else { print_stdout(format_report(&report)) }
        };

        let request = if self.team.is_joining() { Request::default() } else { self.level.request() };
        let condition = condition_name(&self.level.source_paths(), &source, &request);
        let logbook =
            self.record.as_deref().map(|folder| BotRecordingOptions { folder, condition: &condition });

        match self.team.open_connection((&source, &request), self.speed.unwrap_or(1), || "Bot".to_owned())? {
            Some(_) if self.expedition && self.count > 1 => {
                return Err(Diagnostic::new("a hosted expedition is one journey")
                    .with_hint("leave out --count")
                    .into());
            }
            Some(link) if self.expedition => {
                let mut game = CoopBot::new(
                    link,
                    CurrentLevel::town(&source, &request, TownProgress::default())?,
                    style,
                );
                on_report(Ok(game.play(&|line| print_stderr(line)).map_err(Diagnostic::new)?))?;
            }
            None if self.expedition => {
                batch::for_each_seed_slow(
                    &request,
                    self.count,
                    |request| play_town_trip(&source, request, style),
                    on_report,
                )?;
            }
            Some(link) => {
                play_coop(link, &source, &request, self.count, style, |report| on_report(Ok(report)))?;
            }
            None => batch::for_each_seed_slow(
                &request,
                self.count,
                |request| autoplay(&source, request, style, logbook),
                on_report,
            )?,
        }

        let count = |outcome| outcomes.iter().filter(|&&other| other == outcome).count();
        if outcomes.len() > 1 {
            let all = [BotOutcome::Extracted, BotOutcome::Died, BotOutcome::Stuck, BotOutcome::Fell];
            print_stderr(all.map(|outcome| format!("{} {outcome}", count(outcome))).join(", "));
            if let Some(correlation) = rank_correlation(&visits) {
                print_stderr(format_args!(
                    "threat and damage taken have a rank correlation of {correlation:.2} over {} rooms",
                    visits.len()
                ));
            }
        }
        if count(BotOutcome::Stuck) + count(BotOutcome::Fell) == 0 {
            Ok(())
        } else {
            Err(CommandError::AlreadyReported)
        }
    }
}

/// Names the playtest condition that recorded runs are grouped under in a report. The name has the level's
/// recipe or file, followed by any other settings that were given.
fn condition_name(inputs: &LevelSourcePaths, source: &LoadedLevelSource, request: &Request) -> String {
    let Request { rooms, storeys, main_path, branch_depth, ref pacing, .. } = *request;
    let numbers =
        [("rooms", rooms), ("storeys", storeys), ("main path", main_path), ("branch depth", branch_depth)];
    let numbers = numbers.into_iter().filter_map(|(name, number)| Some(format!("{name} {}", number?)));
    [inputs.name()]
        .into_iter()
        .chain(pacing.iter().map(|name| format!("pacing {name}")))
        .chain(numbers)
        .chain(inputs.content.as_ref().map(|_| format!("content {}", source.content.short_hash())))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Has the bot play in a co-op game. A host plays `count` levels, and a guest plays as many as its host does.
fn play_coop(
    link: CoopTransport,
    source: &LoadedLevelSource,
    request: &Request,
    count: u64,
    style: BotPlayStyle,
    mut on_report: impl FnMut(BotReport) -> Result<(), CommandError>,
) -> Result<(), CommandError> {
    let generate_level = |offset| {
        CurrentLevel::generate(source, &Request { seed: request.seed.plus(offset), ..request.clone() })
    };
    let is_host = link.address().is_some();
    let log = |line: &str| print_stderr(line);

    let mut game = CoopBot::new(link, generate_level(0)?, style);
    for next in 1.. {
        on_report(game.play(&log).map_err(Diagnostic::new)?)?;
        if is_host {
            if next >= count {
                break;
            }
            game.load_level(generate_level(next)?);
        } else if !game.wait_for_next_level(&log).map_err(Diagnostic::new)? {
            break;
        }
    }
    Ok(())
}

/// Describes a bot's run in one line of text.
fn format_report(report: &BotReport) -> String {
    let BotReport { seed, outcome, seconds, rooms_visited, kills, score, fault, journey, .. } = report;
    let fault = fault.as_ref().map(|fault| format!(": the bot {fault}")).unwrap_or_default();
    let walk = journey.as_ref().map_or(String::new(), |journey| {
        let returned = if journey.returned { ", and came back" } else { "" };
        format!(", from a walk of {} s{returned}", journey.walk_seconds)
    });
    // The seed is sanitised before it is printed, because it may have come from a host on another machine.
    let seed = sanitise_text(&seed.to_string(), usize::MAX);
    format!(
        "seed {seed}: {outcome} after {seconds} s (rooms {rooms_visited}, kills {kills}, score {score}){walk}{fault}"
    )
}
