//! `undercroft autoplay`.

use clap::Args;

use super::{
    Failure, batch,
    failure::{print, print_json},
    level_args::LevelArgs,
    note,
};
use crate::{
    analysis::rank_correlation,
    app::{Manner, Outcome, Report, autoplay},
};

/// Has a bot play levels, with no window
#[derive(Args)]
#[command(after_help = "Exits 1 if a bot got stuck or fell, which is a fault of the level. Dying is not.

Examples:
  undercroft autoplay --seed 42
  undercroft autoplay --seed 1 --count 100 --peaceful --json")]
pub(super) struct Autoplay {
    /// Levels to play, from the seed upward
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = batch::count_parser())]
    count: u64,
    /// No enemies come, and nothing does harm
    #[arg(long)]
    peaceful: bool,
    /// Plays in peace, running and jumping at every wall, edge and gate to find holes
    #[arg(long)]
    careless: bool,
    /// Prints a line of JSON for each run
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    level: LevelArgs,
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
        let take = |report: Result<Report, crate::Error>| {
            let report = report?;
            outcomes.push(report.outcome);
            visits.extend(report.visits.iter().map(|visit| [visit.threat, visit.damage]));
            if self.json { print_json(&report) } else { print(worded(&report)) }
        };
        batch::run_slow(
            &self.level.request(),
            self.count,
            |request| autoplay(&order, request, manner),
            take,
        )?;

        let count = |outcome| outcomes.iter().filter(|&&other| other == outcome).count();
        if self.count > 1 {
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

fn worded(Report { seed, outcome, seconds, rooms_visited, kills, score, fault, .. }: &Report) -> String {
    let fault = fault.as_ref().map(|fault| format!(": the bot {fault}")).unwrap_or_default();
    format!(
        "seed {seed}: {outcome} after {seconds} s (rooms {rooms_visited}, kills {kills}, score {score}){fault}"
    )
}
