//! Lists the files in a user's content folder.

use std::path::{Path, PathBuf};

use crate::base::parsing::{Diagnostic, extension};

/// The folders of a content folder that are read.
const CONTENT_ROOTS: [&str; 2] = ["rules", "assets"];
/// How many folders deep content is searched for. The limit also stops a folder that links to itself.
const MAX_FOLDER_DEPTH: usize = 6;
/// How many directory entries, besides the content files, are examined in the search for unread files. A
/// content folder may be the root of a large project.
const MAX_OTHER_ENTRIES: usize = 2000;

/// The RON files under a folder's `rules` and `assets`.
pub(crate) fn ron_files(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut files = Vec::new();
    let mut folders = vec![(folder.to_owned(), 0)];
    while let Some((folder, depth)) = folders.pop() {
        for path in visible_entries(&folder)?.into_iter().filter(|path| depth > 0 || is_content_root(path)) {
            if path.is_dir() && depth < MAX_FOLDER_DEPTH {
                folders.push((path, depth + 1));
            } else if extension(&path) == "ron" {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// The files in a folder that look like content but are not among those that were `read`, which are sorted.
/// That includes a `rooms.ron.txt`, as Notepad saves one.
pub(super) fn unread_files(folder: &Path, read: &[PathBuf]) -> Vec<PathBuf> {
    let mut unread = Vec::new();
    let mut entries_left = MAX_OTHER_ENTRIES + read.len();
    let mut folders = std::collections::VecDeque::from([folder.to_owned()]);
    while let Some(folder) = folders.pop_front().filter(|_| entries_left > 0) {
        for path in visible_entries(&folder).unwrap_or_default().into_iter().take(entries_left) {
            entries_left -= 1;
            let name = lower_case_name(&path);
            if path.is_dir() {
                if !path.is_symlink() {
                    folders.push_back(path);
                }
            } else if (name.ends_with(".ron") || name.ends_with(".ron.txt"))
                && read.binary_search(&path).is_err()
            {
                unread.push(path);
            }
        }
    }
    unread
}

/// A folder's entries in order, without the hidden files that editors leave.
fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let unreadable =
        |error| Diagnostic::new(format!("cannot read the folder: {error}")).in_file(folder.display());
    let mut paths = Vec::new();
    for entry in folder.read_dir().map_err(unreadable)? {
        paths.push(entry.map_err(unreadable)?.path());
    }
    paths.retain(|path| !lower_case_name(path).starts_with('.'));
    paths.sort();
    Ok(paths)
}

fn is_content_root(path: &Path) -> bool {
    CONTENT_ROOTS.contains(&lower_case_name(path).as_str())
}

fn lower_case_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
