//! Reading results: every run in a folder, each once.

mod file;
mod run;

use std::{
    collections::{BTreeMap, btree_map::Entry},
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use file::{OPENING, Results};
use rayon::prelude::*;
pub(crate) use run::{Run, Sighting, Stay};

use super::record::Session;
use crate::input::Problem;

/// A run, with whose it is and where it was found.
pub(crate) struct Played {
    pub session: Arc<Session>,
    pub path: PathBuf,
    /// Among the runs that could be read of its file, counted from 1.
    pub place: usize,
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
            let Results { played, fault, .. } = match results {
                Ok(results) => results,
                Err(problem) => {
                    remarks.push(Remark { path, text: format!("not used: {}", problem.message) });
                    continue;
                }
            };
            let fault = fault.or(played.is_empty().then(|| "it holds no run".to_owned()));
            remarks.extend(fault.map(|text| Remark { path: path.clone(), text }));
            for mut played in played {
                let Played { session, run, .. } = &played;
                let key = (session.bot.clone(), session.tester.clone(), run.number, run.level_hash.clone());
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

pub(crate) fn files_under(root: &Path) -> Result<Vec<PathBuf>, Problem> {
    /// Deep enough for a folder for each tester, and a stop for folders that link to themselves.
    const DEPTH: usize = 6;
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
                // One that is too deep is named as unreadable.
                path => files.extend((path.is_file() || path.is_dir()).then_some(path)),
            }
        }
    }
    files.sort();
    Ok(files)
}
