//! `undercroft autoplay`.

use std::path::PathBuf;

use clap::Args;

use super::{
    Failure, batch,
    failure::{print, print_json},
    level_args::LevelArgs,
    note,
    team_args::TeamArgs,
};
use crate::{
    Request,
    analysis::rank_correlation,
    app::{
        Dungeon, Link, Logbook, Manner, Outcome, Outing, Report, SPEEDS, Together, autoplay, go_and_return,
        plain,
    },
    input::Problem,
    order::{Inputs, Order},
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
pub(super) struct Autoplay {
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
    team: TeamArgs,
    /// Runs a hosted game this many times as fast as real time, 1 to 20 [default: 1]
    #[arg(long, value_name = "N", requires = "host", conflicts_with = "join", help_heading = "Co-op", value_parser = clap::value_parser!(u8).range(i64::from(*SPEEDS.start())..=i64::from(*SPEEDS.end())))]
    speed: Option<u8>,
}

impl Autoplay {
    pub fn run(self) -> Result<(), Failure> {
        let order = self.level.order()?;
        let manner = match (self.careless, self.peaceful) {
            (true, _) => Manner::Careless,
            (_, true) => Manner::Peaceful,
            _ => Manner::Fighting,
        };
        let (mut outcomes, mut visits) = (Vec::new(), Vec::new());
        let mut take = |report: Result<Report, crate::Error>| {
            let report = report?;
            outcomes.push(report.outcome);
            visits.extend(report.visits.iter().map(|visit| [visit.threat, visit.damage]));
            if self.json { print_json(&report) } else { print(worded(&report)) }
        };
        let request = if self.team.joins() { Request::default() } else { self.level.request() };
        let condition = condition(&self.level.inputs(), &order, &request);
        let logbook = self.record.as_deref().map(|folder| Logbook { folder, condition: &condition });
        match self.team.open((&order, &request), self.speed.unwrap_or(1), || "Bot".to_owned())? {
            Some(_) if self.expedition && self.count > 1 => {
                return Err(Problem::new("a hosted expedition is one journey")
                    .hint("leave out --count")
                    .into());
            }
            Some(link) if self.expedition => {
                let mut game =
                    Together::new(link, Dungeon::town(&order, &request, Outing::default())?, manner);
                take(Ok(game.play(&|line| note(line)).map_err(Problem::new)?))?;
            }
            None if self.expedition => {
                batch::run_slow(&request, self.count, |request| go_and_return(&order, request, manner), take)?
            }
            Some(link) => together(link, (&order, &request), self.count, manner, |report| take(Ok(report)))?,
            None => batch::run_slow(
                &request,
                self.count,
                |request| autoplay(&order, request, manner, logbook),
                take,
            )?,
        }

        let count = |outcome| outcomes.iter().filter(|&&other| other == outcome).count();
        if outcomes.len() > 1 {
            let all = [Outcome::Extracted, Outcome::Died, Outcome::Stuck, Outcome::Fell];
            note(all.map(|outcome| format!("{} {outcome}", count(outcome))).join(", "));
            if let Some(correlation) = rank_correlation(&visits) {
                note(format_args!(
                    "threat and damage taken have a rank correlation of {correlation:.2} over {} rooms",
                    visits.len()
                ));
            }
        }
        if count(Outcome::Stuck) + count(Outcome::Fell) == 0 { Ok(()) } else { Err(Failure::Judged) }
    }
}

/// What a recorded run counts under: where its level came from, and whatever else was asked for.
fn condition(inputs: &Inputs, order: &Order, request: &Request) -> String {
    let Request { rooms, storeys, main_path, branch_depth, ref pacing, .. } = *request;
    let numbers =
        [("rooms", rooms), ("storeys", storeys), ("main path", main_path), ("branch depth", branch_depth)];
    let numbers = numbers.into_iter().filter_map(|(name, number)| Some(format!("{name} {}", number?)));
    [inputs.name()]
        .into_iter()
        .chain(pacing.iter().map(|name| format!("pacing {name}")))
        .chain(numbers)
        .chain(inputs.content.as_ref().map(|_| format!("content {}", order.content.short_hash())))
        .collect::<Vec<_>>()
        .join(", ")
}

/// A host plays `count` levels, and a guest as many as its host does.
fn together(
    link: Link,
    (order, request): (&Order, &Request),
    count: u64,
    manner: Manner,
    mut take: impl FnMut(Report) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let level =
        |offset| Dungeon::generate(order, &Request { seed: request.seed.plus(offset), ..request.clone() });
    let (is_host, tell) = (link.address().is_some(), |line: &str| note(line));
    let mut game = Together::new(link, level(0)?, manner);
    for next in 1.. {
        take(game.play(&tell).map_err(Problem::new)?)?;
        match is_host {
            true if next < count => game.load(level(next)?),
            false if game.follow(&tell).map_err(Problem::new)? => {}
            _ => break,
        }
    }
    Ok(())
}

fn worded(
    Report { seed, outcome, seconds, rooms_visited, kills, score, fault, journey, .. }: &Report,
) -> String {
    let fault = fault.as_ref().map(|fault| format!(": the bot {fault}")).unwrap_or_default();
    let walk = journey.as_ref().map_or(String::new(), |journey| {
        format!(
            ", from a walk of {} s{}",
            journey.walk_seconds,
            if journey.returned { ", and came back" } else { "" }
        )
    });
    // It may be another machine's.
    let seed = plain(&seed.to_string(), usize::MAX);
    format!(
        "seed {seed}: {outcome} after {seconds} s (rooms {rooms_visited}, kills {kills}, score {score}){walk}{fault}"
    )
}
