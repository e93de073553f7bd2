//! `undercroft check`.

use std::path::PathBuf;

use clap::Args;
use serde::{Deserialize, Serialize, de::IgnoredAny};

use super::{
    Failure, batch,
    failure::{print, print_json},
    warn,
};
use crate::{
    Level, Request, Verdict,
    analysis::{Finding, Retries, Severity, Stats, lint},
    input::{Problem, Source, extension},
    limits,
    mission::{
        Mission, check_size, import,
        solver::{self, Move},
    },
    names::RoomName,
    order::{Inputs, Subject},
};

/// Judges a graph, a level or a recipe
#[derive(Args)]
#[command(
    after_help = "Examples:\n  undercroft check dungeon.dot\n  undercroft check mine/rules/recipes/default.ron --content mine"
)]
pub(super) struct Check {
    /// A graph (.dot, .json), levels (.json, .jsonl, .ron), or a recipe (.ron, or its name)
    file: PathBuf,
    /// Prints one line of JSON for each thing judged
    #[arg(long)]
    json: bool,
    /// A folder of rules and assets for a recipe to use
    #[arg(long, value_name = "DIR")]
    content: Option<PathBuf>,
    /// Seeds to try a recipe on
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = batch::count_parser())]
    count: u64,
}

/// The top-level fields that tell files with one extension apart.
#[derive(Deserialize)]
#[serde(expecting = "a graph, a level or a recipe")]
struct Fields {
    nodes: Option<IgnoredAny>,
    goal: Option<IgnoredAny>,
    steps: Option<IgnoredAny>,
    start: Option<IgnoredAny>,
}

impl Fields {
    fn are_of_node_list(&self) -> bool {
        self.nodes.is_some() || self.goal.or(self.start).is_none()
    }
}

/// Whether a RON file is a level and not a recipe.
fn holds_level(source: &Source) -> Result<bool, Problem> {
    let Fields { goal, steps, start, .. } = source.ron()?;
    if [goal, steps, start].iter().all(Option::is_none) {
        let problem = source.problem("this is neither a recipe nor a level");
        return Err(problem
            .hint("to check a content folder's other files, run `undercroft check default --content DIR`"));
    }
    Ok(goal.is_some())
}

#[derive(Serialize)]
struct Judgement<'a> {
    verdict: Verdict,
    reason: String,
    /// The moves of a solution or into a softlock, or what bars the way.
    details: Vec<String>,
    /// The rooms that those moves pass through.
    route: Vec<&'a RoomName>,
    rooms: usize,
    passages: usize,
    cycles: usize,
    main_path: Option<u32>,
    branch_depth: Option<u32>,
}

#[derive(Serialize)]
struct Review<'a> {
    recipe: &'a str,
    passed: bool,
    findings: &'a [Finding],
    seeds: usize,
    failed: usize,
    retries: &'a Retries,
}

impl Check {
    pub fn run(self) -> Result<(), Failure> {
        let extension = extension(&self.file);
        let is_bare_name = self.file.components().count() == 1 && !extension.contains(char::is_alphabetic);
        if (extension.is_empty() || is_bare_name) && !self.file.is_file() {
            return self.recipe();
        }
        let may_be_level = matches!(&*extension, "json" | "jsonl" | "ron");
        let source =
            Source::read(&self.file, if may_be_level { limits::LEVEL_BYTES } else { limits::TEXT_BYTES })?;
        let passed = match &*extension {
            "ron" if !holds_level(&source)? => return self.recipe(),
            "json" if source.json::<Fields>()?.are_of_node_list() => self.graph(&source)?,
            "json" | "ron" => self.judge(&Level::parse(&source)?.mission(), true)?,
            "jsonl" => self.lines(&source)?,
            _ => self.graph(&source)?,
        };
        if passed { Ok(()) } else { Err(Failure::Judged) }
    }

    fn graph(&self, source: &Source) -> Result<bool, Failure> {
        let mut imported = import::parse_any(source)?;
        check_size(imported.mission.rooms.len(), imported.mission.passages.len())
            .map_err(|reason| source.problem(reason))?;
        imported.warnings.extend(
            imported.mission.check_buildable().err().map(|reason| format!("it cannot be built: {reason}")),
        );
        warn(imported.warnings);
        self.judge(&imported.mission, true)
    }

    fn lines(&self, source: &Source) -> Result<bool, Failure> {
        let mut passed = None;
        for (number, line) in (1..).zip(source.text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
            let line = Source::decode(format!("{} (line {number})", source.path.display()), line.as_bytes());
            passed = Some(self.judge(&Level::parse(&line)?.mission(), false)? && passed != Some(false));
        }
        Ok(passed.ok_or_else(|| source.problem("the file holds no level"))?)
    }

    fn judge(&self, mission: &Mission, in_full: bool) -> Result<bool, Failure> {
        let proof = solver::prove(mission);
        let (verdict, reason, details) = (proof.verdict(), proof.summary(mission), proof.details(mission));
        if self.json {
            let entered = proof
                .moves()
                .iter()
                .filter_map(|&choice| if let Move::Cross(way) = choice { Some(way.to) } else { None });
            let proportions = mission.proportions();
            print_json(&Judgement {
                verdict,
                reason,
                details,
                route: [mission.start]
                    .into_iter()
                    .chain(entered)
                    .map(|room| &mission.room(room).name)
                    .collect(),
                rooms: mission.rooms.len(),
                passages: mission.passages.len(),
                cycles: mission.cycles(),
                main_path: proportions.map(|proportions| proportions.main_path),
                branch_depth: proportions.map(|proportions| proportions.branch_depth),
            })?;
        } else {
            let heading = if verdict == Verdict::Sound && in_full && !details.is_empty() {
                "\nOne solution:"
            } else {
                ""
            };
            let lines = (1..)
                .zip(&details)
                .filter(|_| in_full)
                .map(|(number, detail)| format!("\n{number:>4}. {detail}"));
            print(format_args!("{verdict}: {reason}{heading}{}", lines.collect::<String>()))?;
        }
        Ok(verdict == Verdict::Sound)
    }

    fn recipe(&self) -> Result<(), Failure> {
        let order = Inputs {
            content: self.content.clone(),
            subject: Subject::Recipe(self.file.clone()),
            pacing: None,
        }
        .read()?;
        let Some(recipe) = order.recipe() else { return Ok(()) };
        let samples = batch::sample(&order, &Request::new(1), self.count);
        let stats = Stats::of(&samples, Some(recipe));
        let of_files =
            order.warnings().into_iter().map(|message| Finding { severity: Severity::Warning, message });
        let findings: Vec<Finding> = of_files.chain(lint(recipe, &order.content, &samples, &stats)).collect();
        let passed = findings.iter().all(|finding| finding.severity != Severity::Error);
        let Stats { seeds, failed, ref retries, .. } = stats;
        if self.json {
            print_json(&Review {
                recipe: &recipe.name,
                passed,
                findings: &findings,
                seeds,
                failed,
                retries,
            })?;
        } else {
            for Finding { severity, message } in &findings {
                print(format_args!(
                    "{}: {message}",
                    if *severity == Severity::Error { "error" } else { "warning" }
                ))?;
            }
            let outcome = if passed { "passes" } else { "fails" };
            print(format_args!(
                "recipe `{}` {outcome}: of {seeds} seeds, {failed} failed and {retries}",
                recipe.name
            ))?;
        }
        if passed { Ok(()) } else { Err(Failure::Judged) }
    }
}
