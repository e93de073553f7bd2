//! `undercroft playtest` and its subcommands, which create, run and pack studies and report on their results.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::{CommandError, print_stderr};
use crate::{
    Content,
    base::{
        atomic_file::AtomicFile,
        parsing::{Diagnostic, extension},
        prose::format_count,
    },
    playtest::{
        pack::pack_build,
        report::{self, PlaytestReport},
        results::CollectedPlaytestResults,
        study::LoadedStudy,
    },
};

/// Builds a study for testers, and reports on their results
#[derive(Subcommand)]
#[command(after_help = "Examples:
  undercroft playtest pack cycles -o for-testers
  undercroft playtest report results -o report.html")]
pub(super) enum PlaytestCommand {
    /// Writes the built-in study to a file, for editing
    #[command(after_help = "Example:\n  undercroft playtest new study.ron")]
    New {
        /// The file to write, which must not exist yet
        file: PathBuf,
    },
    /// Takes a study here, as a tester would
    #[cfg(feature = "game")]
    #[command(after_help = "Example:\n  undercroft playtest run study.ron -o results")]
    Run {
        #[command(flatten)]
        study: StudyArgs,
        /// The folder for the results file
        #[arg(short, long, value_name = "DIR", default_value = crate::playtest::pack::RESULTS_FOLDER)]
        output: PathBuf,
    },
    /// Makes a folder and a zip with the game, a study and its content
    #[command(after_help = "Example:\n  undercroft playtest pack cycles -o for-testers")]
    Pack {
        #[command(flatten)]
        study: StudyArgs,
        /// A new folder. The zip goes beside it
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        /// The game to pack, such as a build for another system [default: this one]
        #[arg(long, value_name = "FILE")]
        executable: Option<PathBuf>,
    },
    #[cfg(any(feature = "game", feature = "service"))]
    Upload(super::transfer::UploadResultsCommand),
    #[cfg(any(feature = "game", feature = "service"))]
    Fetch(super::transfer::DownloadResultsCommand),
    /// Writes a page and spreadsheets from results files
    #[command(after_help = "Example:\n  undercroft playtest report results -o report.html")]
    Report {
        /// A folder of results files, or one of them
        #[arg(value_name = "DIR")]
        results: PathBuf,
        /// The HTML page to write. The .csv files go beside it
        #[arg(short, long, value_name = "FILE", default_value = "report.html")]
        output: PathBuf,
        /// The study's content, for the maps' colours and the commands
        #[arg(long, value_name = "DIR")]
        content: Option<PathBuf>,
    },
}

/// The arguments that name a playtest study and its content folder.
#[derive(Args)]
pub(super) struct StudyArgs {
    /// A study's file, or `cycles` for the built-in one
    study: PathBuf,
    /// A folder of rules and assets [default: `content` beside the study's file, if there is one]
    #[arg(long, value_name = "DIR")]
    content: Option<PathBuf>,
}

impl StudyArgs {
    /// Reads the study and its content, and prints the content's warnings.
    fn load_study(&self) -> Result<LoadedStudy, CommandError> {
        let plan = LoadedStudy::read(&self.study, self.content.as_deref())?;
        super::print_warnings(plan.content.warnings());
        Ok(plan)
    }
}

impl PlaytestCommand {
    pub fn run(self) -> Result<(), CommandError> {
        match self {
            Self::New { file } if file.exists() => {
                Err(Diagnostic::new("this file exists already").in_file(file.display()).into())
            }
            Self::New { file } => {
                save_text(&file, &LoadedStudy::built_in_source(Content::DEFAULT_RECIPE).text)
            }
            #[cfg(feature = "game")]
            Self::Run { study, output } => super::window::run_study(study.load_study()?, output),
            Self::Pack { study, output, executable } => {
                let plan = study.load_study()?;
                let executable = executable.map_or_else(default_executable, Ok)?;
                let archive = pack_build(&plan, &executable, &output)?;
                print_stderr(format_args!("packed {}; hand out {}", output.display(), archive.display()));
                Ok(())
            }
            #[cfg(any(feature = "game", feature = "service"))]
            Self::Upload(command) => command.run(),
            #[cfg(any(feature = "game", feature = "service"))]
            Self::Fetch(command) => command.run(),
            Self::Report { results, output, content } => write_report(&results, &output, content.as_deref()),
        }
    }
}

/// Returns the path of this program for packing, or an error if it was built without the game.
fn default_executable() -> Result<PathBuf, Diagnostic> {
    if !cfg!(feature = "game") {
        return Err(Diagnostic::new("this build has no game to pack")
            .with_hint("name one that has, with --executable"));
    }
    crate::playtest::pack::current_executable()
}

fn save_text(path: &Path, text: &str) -> Result<(), CommandError> {
    AtomicFile::save(path, text.as_bytes()).map_err(|error| CommandError::from_write_error(Some(path), error))
}

/// Reads the results files at `results`, and writes the HTML report to `page` with its CSV files beside it.
fn write_report(results: &Path, page: &Path, content_folder: Option<&Path>) -> Result<(), CommandError> {
    if !["html", "htm"].contains(&extension(page).as_str()) {
        let problem = Diagnostic::new("a report is written as an .html file").in_file(page.display());
        return Err(problem.with_hint("its .csv files go beside it").into());
    }

    let content = Content::load(content_folder)?;
    // The files of an earlier report may be in the results folder, and must not be read as results.
    let earlier: Vec<_> =
        report::output_paths(page).iter().filter_map(|path| path.canonicalize().ok()).collect();
    let gathered = CollectedPlaytestResults::read_all(results, |path| {
        path.canonicalize().is_ok_and(|path| earlier.contains(&path))
    })?;
    for remark in &gathered.warnings {
        print_stderr(format_args!("warning: {:?}: {}", remark.path, remark.text.escape_debug()));
    }
    if gathered.runs.is_empty() {
        return Err(Diagnostic::new("there are no recorded runs here").in_file(results.display()).into());
    }

    let report = PlaytestReport::new(&gathered, page, &content, content_folder);
    save_text(page, &report.html)?;
    for sheet in &report.sheets {
        save_text(&sheet.path, &sheet.text)?;
    }

    // CSV files that only an earlier report wrote are deleted, so that nobody takes them for part of this
    // one.
    let is_stale = |path: &PathBuf| {
        path != page && path.exists() && report.sheets.iter().all(|sheet| sheet.path != *path)
    };
    for path in report::output_paths(page).into_iter().filter(is_stale) {
        std::fs::remove_file(&path).map_err(|error| Diagnostic::cannot_write(&path, &error))?;
    }

    print_stderr(format_args!(
        "wrote {} and {} from {}",
        page.display(),
        format_count(report.sheets.len(), "CSV file"),
        format_count(gathered.runs.len(), "run")
    ));
    Ok(())
}
