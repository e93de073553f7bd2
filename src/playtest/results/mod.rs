//! Reading results: whatever can be used of a file, and of a folder of them.

mod run;

use std::{
    collections::{BTreeMap, btree_map::Entry},
    path::{Path, PathBuf},
    sync::Arc,
};

use rayon::prelude::*;
pub(crate) use run::{Run, Sighting, Stay};
use serde::Deserialize;

use super::record::{Line, Session};
use crate::{
    input::{Format, Problem, Source, extension},
    limits,
    names::counted,
};

/// What could be read of one file.
pub(crate) struct Results {
    pub session: Session,
    pub runs: Vec<Run>,
    /// What was left out, if anything was.
    pub fault: Option<String>,
}

impl Results {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        Self::parse(&Source::read(path, limits::RESULTS_BYTES)?)
    }

    pub fn parse(source: &Source) -> Result<Self, Problem> {
        let mut lines = (1usize..)
            .zip(source.text.lines().map(str::trim))
            .filter(|(_, line)| !line.is_empty())
            .peekable();
        let session = session(lines.next().map_or("", |(_, line)| line), &source.path)
            .map_err(|reason| source.problem(reason))?;
        let (mut runs, mut unread, mut is_cut_off) = (Vec::<Run>::new(), Vec::new(), false);
        // What follows a run's line that cannot be read must not be taken for the run before.
        let mut is_in_run = false;
        while let Some((number, text)) = lines.next() {
            let taken = match serde_json::from_str(text) {
                Ok(Line::Run { number, condition, level_hash, level }) => {
                    let level = level.checked().ok().filter(|level| level.short_hash() == level_hash);
                    is_in_run = level.is_some();
                    level.map(|level| runs.push(Run::new(number, condition, level_hash, Box::new(level))))
                }
                // Another file has been pasted on. It is another tester's, or the same lines again.
                Ok(Line::Session(_)) => {
                    unread.extend([number].into_iter().chain(lines.by_ref().map(|(number, _)| number)));
                    break;
                }
                Ok(line) => runs
                    .last_mut()
                    .filter(|_| is_in_run)
                    .and_then(|run| run.add(line, session.study.as_ref())),
                Err(error) => {
                    is_in_run &= !text.trim_start_matches(['{', ' ']).starts_with("\"run");
                    is_cut_off = error.is_eof() && lines.peek().is_none();
                    None
                }
            };
            unread.extend(taken.is_none().then_some(number));
        }
        let fault = unread.first().map(|first| match unread.len() {
            1 if is_cut_off => format!("it is cut off at line {first}; the lines before are used"),
            count => format!(
                "{} could not be used, the first at line {first}; the rest are",
                counted(count, "line")
            ),
        });
        Ok(Self { session, runs, fault })
    }
}

fn session(line: &str, path: &Path) -> Result<Session, String> {
    /// Just enough of a first line to tell a later format from a foreign file.
    #[derive(Deserialize)]
    struct Head {
        session: Versioned,
    }
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let Ok(head) = serde_json::from_str::<Head>(line) else {
        return Err(match extension(path).as_str() {
            "zip" => "it is an archive; unpack it first",
            _ if line.starts_with("{\"session") => "it is cut off in its first line",
            _ => "it is not a results file",
        }
        .to_owned());
    };
    Format::try_from(head.session.format)?;
    match serde_json::from_str(line) {
        Ok(Line::Session(session)) if session.study.as_ref().is_none_or(|study| study.is_coherent()) => {
            Ok(*session)
        }
        _ => Err("its first line is damaged".to_owned()),
    }
}

/// A run, with whose it is and where it was found.
pub(crate) struct Played {
    pub session: Arc<Session>,
    pub path: PathBuf,
    pub run: Run,
}

/// A file that was not used whole.
#[derive(Debug, PartialEq)]
pub(crate) struct Remark {
    pub path: PathBuf,
    pub text: String,
}

/// Every run in a folder, each once.
pub(crate) struct Harvest {
    pub played: Vec<Played>,
    pub remarks: Vec<Remark>,
}

impl Harvest {
    /// Reads a file, or every file under a folder but those that `skips`, whatever they are called.
    pub fn gather(root: &Path, skips: impl Fn(&Path) -> bool) -> Result<Self, Problem> {
        let paths: Vec<PathBuf> = files_under(root)?.into_iter().filter(|path| !skips(path)).collect();
        let files: Vec<_> = paths.into_par_iter().map(|path| (Results::read(&path), path)).collect();
        let (mut kept, mut remarks, mut repeats) =
            (BTreeMap::new(), Vec::new(), BTreeMap::<PathBuf, PathBuf>::new());
        for (results, path) in files {
            let Results { session, runs, fault } = match results {
                Ok(results) => results,
                Err(problem) => {
                    remarks.push(Remark { path, text: format!("not used: {}", problem.message) });
                    continue;
                }
            };
            let fault = fault.or(runs.is_empty().then(|| "it holds no run".to_owned()));
            remarks.extend(fault.map(|text| Remark { path: path.clone(), text }));
            let session = Arc::new(session);
            for run in runs {
                let key = (session.bot.clone(), session.tester.clone(), run.number, run.level_hash.clone());
                let mut played = Played { session: session.clone(), path: path.clone(), run };
                match kept.entry(key) {
                    Entry::Vacant(place) => _ = place.insert(played),
                    // A tester may send their file again once there is more in it.
                    Entry::Occupied(mut place) => {
                        if played.run.lines > place.get().run.lines {
                            std::mem::swap(place.get_mut(), &mut played);
                        }
                        repeats.insert(played.path, place.get().path.clone());
                    }
                }
            }
        }
        let repeated = |(path, other): (PathBuf, PathBuf)| Remark {
            path,
            text: format!(
                "it repeats runs of {}, which count once",
                other.file_name().unwrap_or_default().to_string_lossy()
            ),
        };
        remarks.extend(repeats.into_iter().map(repeated));
        remarks.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(Self { played: kept.into_values().collect(), remarks })
    }
}

fn files_under(root: &Path) -> Result<Vec<PathBuf>, Problem> {
    /// Deep enough for a folder for each tester, and a stop for folders that link to themselves.
    const DEPTH: usize = 4;
    if root.is_file() {
        return Ok(vec![root.to_owned()]);
    }
    let (mut files, mut folders) = (Vec::new(), vec![(root.to_owned(), 0)]);
    while let Some((folder, depth)) = folders.pop() {
        let unreadable =
            |error| Problem::new(format!("cannot read the folder: {error}")).in_file(folder.display());
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            match entry.path() {
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if path.is_dir() && depth < DEPTH => folders.push((path, depth + 1)),
                path => files.extend(path.is_file().then_some(path)),
            }
        }
    }
    files.sort();
    Ok(files)
}
