//! `undercroft check`, which proves whether a graph or a level is sound, or tests a recipe over many seeds.

use std::path::PathBuf;

use clap::Args;
use serde::{Deserialize, Serialize, de::IgnoredAny};

use super::{
    CommandError, batch,
    output::{print_json, print_stdout},
    print_warnings,
};
use crate::{
    Level, Request, Verdict,
    base::{
        ids::RoomName,
        limits,
        parsing::{Diagnostic, SourceFile, extension},
    },
    generator::{
        analysis::{GenerationRetryStats, GenerationStats, LintFinding, LintSeverity, lint_recipe},
        level_source::{LevelSourceInput, LevelSourcePaths},
    },
    level::mission::{
        Mission, check_size, import,
        solver::{self, SolverMove},
    },
};

/// Judges a graph, a level or a recipe
#[derive(Args)]
#[command(
    after_help = "Examples:\n  undercroft check dungeon.dot\n  undercroft check mine/rules/recipes/default.ron --content mine"
)]
pub(super) struct CheckCommand {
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

/// Records which top-level fields a JSON or RON file has, to tell whether it holds a graph, a level or a
/// recipe.
#[derive(Deserialize)]
#[serde(expecting = "a graph, a level or a recipe")]
struct FileKindProbe {
    nodes: Option<IgnoredAny>,
    goal: Option<IgnoredAny>,
    steps: Option<IgnoredAny>,
    start: Option<IgnoredAny>,
}

impl FileKindProbe {
    /// Whether a JSON file is to be read as a node-list graph and not as a level.
    fn is_node_list(&self) -> bool {
        self.nodes.is_some() || self.goal.or(self.start).is_none()
    }
}

/// Whether a RON file is a level and not a recipe.
fn holds_level(source: &SourceFile) -> Result<bool, Diagnostic> {
    let FileKindProbe { goal, steps, start, .. } = source.parse_ron()?;
    if [goal, steps, start].iter().all(Option::is_none) {
        let problem = source.diagnostic("this is neither a recipe nor a level");
        return Err(problem.with_hint(
            "to check a content folder's other files, run `undercroft check default --content DIR`",
        ));
    }
    Ok(goal.is_some())
}

/// The JSON that `undercroft check --json` prints for a graph or a level: the solver's verdict, and some
/// counts.
#[derive(Serialize)]
struct SoundnessJson<'a> {
    verdict: Verdict,
    reason: String,
    /// The moves of a solution, the moves that lead into a softlock, or what blocks the passage to the goal.
    details: Vec<String>,
    /// The rooms that the solver's moves pass through, beginning with the start room.
    route: Vec<&'a RoomName>,
    rooms: usize,
    passages: usize,
    cycles: usize,
    main_path: Option<u32>,
    branch_depth: Option<u32>,
}

/// The JSON that `undercroft check --json` prints for a recipe: its errors and warnings, and how many seeds
/// failed.
#[derive(Serialize)]
struct RecipeCheckJson<'a> {
    recipe: &'a str,
    passed: bool,
    findings: &'a [LintFinding],
    seeds: usize,
    failed: usize,
    retries: &'a GenerationRetryStats,
}

impl CheckCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let extension = extension(&self.file);
        let is_bare_name = self.file.components().count() == 1 && !extension.contains(char::is_alphabetic);
        if (extension.is_empty() || is_bare_name) && !self.file.is_file() {
            return self.check_recipe();
        }

        let may_be_level = matches!(&*extension, "json" | "jsonl" | "ron");
        let source = SourceFile::read(
            &self.file,
            if may_be_level { limits::MAX_LEVEL_FILE_BYTES } else { limits::MAX_TEXT_FILE_BYTES },
        )?;
        let passed = match &*extension {
            "ron" if !holds_level(&source)? => return self.check_recipe(),
            "json" if source.parse_json::<FileKindProbe>()?.is_node_list() => self.check_graph(&source)?,
            "json" | "ron" => self.check_mission(&Level::parse(&source)?.mission(), true)?,
            "jsonl" => self.check_json_lines(&source)?,
            _ => self.check_graph(&source)?,
        };
        if passed { Ok(()) } else { Err(CommandError::AlreadyReported) }
    }

    /// Imports a DOT or node-list graph, prints its verdict, and returns whether it is sound.
    fn check_graph(&self, source: &SourceFile) -> Result<bool, CommandError> {
        let mut imported = import::parse_unchecked(source)?;
        check_size(imported.mission.rooms.len(), imported.mission.passages.len())
            .map_err(|reason| source.diagnostic(reason))?;
        if let Err(reason) = imported.mission.check_buildable() {
            imported.warnings.push(format!("it cannot be built: {reason}"));
        }
        print_warnings(imported.warnings);
        self.check_mission(&imported.mission, true)
    }

    /// Prints a verdict for each level in a JSON Lines file, and returns whether all of them are sound.
    fn check_json_lines(&self, source: &SourceFile) -> Result<bool, CommandError> {
        let mut passed = None;
        for (number, line) in (1..).zip(source.text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
            let line =
                SourceFile::decode(format!("{} (line {number})", source.path.display()), line.as_bytes());
            let is_sound = self.check_mission(&Level::parse(&line)?.mission(), false)?;
            passed = Some(is_sound && passed != Some(false));
        }
        Ok(passed.ok_or_else(|| source.diagnostic("the file holds no level"))?)
    }

    /// Runs the solver on a mission, prints its verdict, and returns whether the mission is sound.
    /// `show_details` adds the numbered moves to the text output.
    fn check_mission(&self, mission: &Mission, show_details: bool) -> Result<bool, CommandError> {
        let proof = solver::prove(mission);
        let verdict = proof.verdict();
        let reason = proof.summary(mission);
        let details = proof.details(mission);

        if self.json {
            let entered = proof.moves().iter().filter_map(|&step| {
                if let SolverMove::Cross(passage) = step { Some(passage.to) } else { None }
            });
            let proportions = mission.proportions();
            print_json(&SoundnessJson {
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
            let heading = if verdict == Verdict::Sound && show_details && !details.is_empty() {
                "\nOne solution:"
            } else {
                ""
            };
            let lines = (1..)
                .zip(&details)
                .filter(|_| show_details)
                .map(|(number, detail)| format!("\n{number:>4}. {detail}"));
            print_stdout(format_args!("{verdict}: {reason}{heading}{}", lines.collect::<String>()))?;
        }
        Ok(verdict == Verdict::Sound)
    }

    /// Generates levels from a recipe, and prints the errors and warnings found in its files and its levels.
    fn check_recipe(&self) -> Result<(), CommandError> {
        let level_source = LevelSourcePaths {
            content: self.content.clone(),
            subject: LevelSourceInput::Recipe(self.file.clone()),
            pacing: None,
        }
        .load()?;
        let Some(recipe) = level_source.recipe() else { return Ok(()) };
        let samples = batch::sample_seeds(&level_source, &Request::new(1), self.count);
        let stats = GenerationStats::from_samples(&samples, Some(recipe));
        let file_warnings = level_source
            .warnings()
            .into_iter()
            .map(|message| LintFinding { severity: LintSeverity::Warning, message });
        let findings: Vec<LintFinding> =
            file_warnings.chain(lint_recipe(recipe, &level_source.content, &samples, &stats)).collect();
        let passed = findings.iter().all(|finding| finding.severity != LintSeverity::Error);

        let GenerationStats { seeds, failed, ref retries, .. } = stats;
        if self.json {
            print_json(&RecipeCheckJson {
                recipe: &recipe.name,
                passed,
                findings: &findings,
                seeds,
                failed,
                retries,
            })?;
        } else {
            for LintFinding { severity, message } in &findings {
                let label = if *severity == LintSeverity::Error { "error" } else { "warning" };
                print_stdout(format_args!("{label}: {message}"))?;
            }
            let outcome = if passed { "passes" } else { "fails" };
            print_stdout(format_args!(
                "recipe `{}` {outcome}: of {seeds} seeds, {failed} failed and {retries}",
                recipe.name
            ))?;
        }
        if passed { Ok(()) } else { Err(CommandError::AlreadyReported) }
    }
}
