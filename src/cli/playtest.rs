//! `undercroft playtest`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::{Failure, note};
use crate::{
    Content,
    input::{Problem, extension},
    names::counted,
    output::PendingFile,
    playtest::{
        pack::pack,
        report::{self, Report},
        results::Harvest,
        study::Plan,
    },
};

/// Builds a study for testers, and reports on their results
#[derive(Subcommand)]
#[command(after_help = "Examples:
  undercroft playtest pack cycles -o for-testers
  undercroft playtest report results -o report.html")]
pub(super) enum Playtest {
    /// Writes the built-in study to a file, for editing
    #[command(after_help = "Example:\n  undercroft playtest new study.ron")]
    New {
        /// It is not overwritten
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
    Upload(super::transfer::Upload),
    #[cfg(any(feature = "game", feature = "service"))]
    Fetch(super::transfer::Fetch),
    /// Writes a page and spreadsheets from results files
    #[command(after_help = "Example:\n  undercroft playtest report results -o report.html")]
    Report {
        /// A folder of results files, or one of them
        #[arg(value_name = "DIR")]
        results: PathBuf,
        /// The page. The .csv files go beside it
        #[arg(short, long, value_name = "FILE", default_value = "report.html")]
        output: PathBuf,
        /// The study's content, for the maps' colours and the commands
        #[arg(long, value_name = "DIR")]
        content: Option<PathBuf>,
    },
}

#[derive(Args)]
pub(super) struct StudyArgs {
    /// A study's file, or `cycles` for the built-in one
    study: PathBuf,
    /// A folder of rules and assets [default: `content` beside the study's file, if there is one]
    #[arg(long, value_name = "DIR")]
    content: Option<PathBuf>,
}

impl StudyArgs {
    fn plan(&self) -> Result<Plan, Failure> {
        let plan = Plan::read(&self.study, self.content.as_deref())?;
        super::warn(plan.content.warnings());
        Ok(plan)
    }
}

impl Playtest {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Self::New { file } if file.exists() => {
                Err(Problem::new("this file exists already").in_file(file.display()).into())
            }
            Self::New { file } => save(&file, &Plan::built_in(Content::DEFAULT_RECIPE).text),
            #[cfg(feature = "game")]
            Self::Run { study, output } => super::window::take_study(study.plan()?, output),
            Self::Pack { study, output, executable } => {
                let archive = pack(&study.plan()?, &executable.map_or_else(own_executable, Ok)?, &output)?;
                note(format_args!("packed {}; hand out {}", output.display(), archive.display()));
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

fn own_executable() -> Result<PathBuf, Problem> {
    if !cfg!(feature = "game") {
        return Err(
            Problem::new("this build has no game to pack").hint("name one that has, with --executable")
        );
    }
    crate::playtest::pack::this_executable()
}

fn save(path: &Path, text: &str) -> Result<(), Failure> {
    PendingFile::save(path, text.as_bytes()).map_err(|error| Failure::writing(Some(path), error))
}

fn write_report(results: &Path, page: &Path, content_folder: Option<&Path>) -> Result<(), Failure> {
    if !["html", "htm"].contains(&extension(page).as_str()) {
        let problem = Problem::new("a report is written as an .html file").in_file(page.display());
        return Err(problem.hint("its .csv files go beside it").into());
    }
    let content = Content::load(content_folder)?;
    let earlier: Vec<_> = report::outputs(page).iter().filter_map(|path| path.canonicalize().ok()).collect();
    let harvest =
        Harvest::gather(results, |path| path.canonicalize().is_ok_and(|path| earlier.contains(&path)))?;
    for remark in &harvest.remarks {
        note(format_args!("warning: {:?}: {}", remark.path, remark.text.escape_debug()));
    }
    if harvest.played.is_empty() {
        return Err(Problem::new("there are no recorded runs here").in_file(results.display()).into());
    }
    let report = Report::new(&harvest, page, &content, content_folder);
    save(page, &report.page)?;
    report.sheets.iter().try_for_each(|sheet| save(&sheet.path, &sheet.text))?;
    // An earlier report's spreadsheets must not pass for this one's.
    let is_stale = |path: &PathBuf| {
        path != page && path.exists() && report.sheets.iter().all(|sheet| sheet.path != *path)
    };
    for path in report::outputs(page).into_iter().filter(is_stale) {
        std::fs::remove_file(&path).map_err(|error| Problem::unwritable(&path, &error))?;
    }
    note(format_args!(
        "wrote {} and {} from {}",
        page.display(),
        counted(report.sheets.len(), "CSV file"),
        counted(harvest.played.len(), "run")
    ));
    Ok(())
}
