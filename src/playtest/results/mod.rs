//! Reads every playtest run in a folder of results files, and removes duplicates.

mod file;
mod run;

use std::{
    collections::{BTreeMap, btree_map::Entry},
    path::{Path, PathBuf},
    sync::Arc,
};

use rayon::prelude::*;

use super::record::PlaytestSessionHeader;
use crate::base::parsing::Diagnostic;

pub(crate) use file::PlaytestResultsFile;
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) use file::SESSION_LINE_PREFIX;
#[cfg(feature = "game")]
pub(crate) use run::PlayerPositionSample;
pub(crate) use run::{RecordedRoomVisit, RecordedRun};

/// A recorded run, with the session of the tester who played it and the file that it came from.
pub(crate) struct TesterRun {
    pub session: Arc<PlaytestSessionHeader>,
    pub path: PathBuf,
    /// The run's position among the readable runs of its file, counted from 1.
    pub number_in_file: usize,
    pub run: RecordedRun,
}

/// A warning that some or all of a results file was not used, with the reason.
#[derive(Debug, PartialEq)]
pub(crate) struct ResultsFileWarning {
    pub path: PathBuf,
    pub text: String,
}

/// Every distinct run in a folder of results files, with warnings about the files that were not fully used.
pub(crate) struct CollectedPlaytestResults {
    pub runs: Vec<TesterRun>,
    pub warnings: Vec<ResultsFileWarning>,
}

impl CollectedPlaytestResults {
    /// Reads one results file, or every file under a folder whatever its extension. Files for which
    /// `should_skip` returns true are left out.
    pub fn read_all(root: &Path, should_skip: impl Fn(&Path) -> bool) -> Result<Self, Diagnostic> {
        let paths: Vec<PathBuf> = files_under(root)?.into_iter().filter(|path| !should_skip(path)).collect();
        let files: Vec<_> =
            paths.into_par_iter().map(|path| (PlaytestResultsFile::read(&path), path)).collect();

        let mut kept = BTreeMap::new();
        let mut warnings = Vec::new();
        let mut repeats = BTreeMap::<PathBuf, PathBuf>::new();
        for (results, path) in files {
            let PlaytestResultsFile { runs, warning, .. } = match results {
                Ok(results) => results,
                Err(problem) => {
                    warnings
                        .push(ResultsFileWarning { path, text: format!("not used: {}", problem.message) });
                    continue;
                }
            };
            let warning = warning.or(runs.is_empty().then(|| "it holds no run".to_owned()));
            if let Some(text) = warning {
                warnings.push(ResultsFileWarning { path, text });
            }

            for mut runs in runs {
                let TesterRun { session, run, .. } = &runs;
                let key = (session.bot.clone(), session.tester.clone(), run.number, run.level_hash.clone());
                match kept.entry(key) {
                    Entry::Vacant(entry) => {
                        entry.insert(runs);
                    }
                    // A tester may send their file again with more in it, so the longest copy of a run is
                    // kept.
                    Entry::Occupied(mut entry) => {
                        if runs.run.line_count > entry.get().run.line_count {
                            std::mem::swap(entry.get_mut(), &mut runs);
                        }
                        repeats.insert(runs.path, entry.get().path.clone());
                    }
                }
            }
        }

        let repeat_warning = |(path, other): (PathBuf, PathBuf)| ResultsFileWarning {
            path,
            text: format!(
                "it repeats runs of {}, which count once",
                other.file_name().unwrap_or_default().to_string_lossy()
            ),
        };
        warnings.extend(repeats.into_iter().map(repeat_warning));
        warnings.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(Self { runs: kept.into_values().collect(), warnings })
    }
}

/// Lists the files under a folder in sorted order, leaving out hidden ones. If `root` is a file, it is the
/// only result.
pub(crate) fn files_under(root: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    /// The deepest nesting of folders that is searched. The limit allows a folder for each tester, and stops
    /// at folders that link to themselves.
    const MAX_FOLDER_DEPTH: usize = 6;
    if root.is_file() {
        return Ok(vec![root.to_owned()]);
    }

    let mut files = Vec::new();
    let mut folders = vec![(root.to_owned(), 0)];
    while let Some((folder, depth)) = folders.pop() {
        let unreadable =
            |error| Diagnostic::new(format!("cannot read the folder: {error}")).in_file(folder.display());
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let path = entry.path();
            if path.is_dir() && depth < MAX_FOLDER_DEPTH {
                folders.push((path, depth + 1));
            } else if path.is_file() || path.is_dir() {
                // A folder that is too deep is listed as a file, so that it is reported as unreadable.
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
