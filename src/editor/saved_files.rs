//! The saved versions of the editor's files, which are the built-in content and the designer's files on disk.
//! The editor compares its edited texts with these, and writes through them when it saves.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};

use serde::{Deserialize, Serialize};

use crate::{
    base::{
        atomic_file::AtomicFile,
        limits,
        parsing::{Diagnostic, SourceFile},
    },
    content::{built_in_files, relative_content_path, ron_files},
};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Identifies one of the editor's files, either inside the content folder or outside it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum EditorFileLocation {
    /// A path relative to the content folder, in lower case.
    Content(PathBuf),
    /// A recipe or a file of pacing curves that was opened by its own path, rather than as part
    /// of the content.
    Outside(PathBuf),
}

impl EditorFileLocation {
    pub fn path(&self) -> &Path {
        let (Self::Content(path) | Self::Outside(path)) = self;
        path
    }
}

/// The text of each of the editor's files, with every line ending normalised to `\n`.
pub(crate) type TextsByFile = BTreeMap<EditorFileLocation, Arc<str>>;

/// A file as it was when it was last read from disk or written to it.
#[derive(Clone)]
struct DiskFileSnapshot {
    path: PathBuf,
    text: Arc<str>,
    stamp: FileChangeStamp,
    /// Whether the file has Windows line endings, which saving keeps.
    has_crlf: bool,
    /// Whether the file is to be saved with a byte order mark, because it had one or was in UTF-16.
    has_byte_order_mark: bool,
}

/// A file's modification time and size, which show that it has changed without reading it. `None` if the file
/// is missing or its metadata cannot be read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct FileChangeStamp(Option<(SystemTime, u64)>);

impl FileChangeStamp {
    pub fn of(path: &Path) -> Self {
        Self(path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len()))))
    }
}

impl DiskFileSnapshot {
    fn read(path: &Path) -> Result<Self, Diagnostic> {
        // The stamp is taken first, so that a change made during the read is noticed at the next check.
        let stamp = FileChangeStamp::of(path);
        let bytes = SourceFile::read_bytes(path, limits::MAX_TEXT_FILE_BYTES)?;
        Ok(Self {
            path: path.to_owned(),
            text: SourceFile::decode(path, &bytes).text.into(),
            stamp,
            has_crlf: bytes.contains(&b'\r'),
            has_byte_order_mark: bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) || bytes.contains(&0),
        })
    }
}

/// The saved text of every file that the editor has open. A file on disk takes the place of the built-in file
/// at the same location.
pub(crate) struct SavedContentFiles {
    /// The designer's content folder, if they have one.
    pub folder: Option<PathBuf>,
    /// The paths of any recipe and pacing curves that were opened from outside the content folder.
    pub external_files: Vec<PathBuf>,
    built_in: TextsByFile,
    on_disk: BTreeMap<EditorFileLocation, DiskFileSnapshot>,
}

impl SavedContentFiles {
    pub fn open(folder: Option<PathBuf>, external_files: Vec<PathBuf>) -> Result<Self, Diagnostic> {
        let mut built_in = TextsByFile::new();
        for (path, bytes) in built_in_files() {
            built_in.insert(
                EditorFileLocation::Content(path.clone()),
                SourceFile::decode(path, bytes).text.into(),
            );
        }

        let mut files = Self { folder, external_files, built_in, on_disk: BTreeMap::new() };
        files.reload(true)?;
        Ok(files)
    }

    /// Reads the files whose size or modification time has changed, or every file if `read_all` is set.
    /// Returns the files whose text has changed, including any that were added or deleted.
    pub fn reload(&mut self, read_all: bool) -> Result<Vec<EditorFileLocation>, Diagnostic> {
        let mut on_disk = BTreeMap::new();
        for (location, path) in self.list_files_on_disk()? {
            let file = match self.on_disk.get(&location) {
                Some(known)
                    if !read_all && known.path == path && known.stamp == FileChangeStamp::of(&path) =>
                {
                    known.clone()
                }
                _ => DiskFileSnapshot::read(&path)?,
            };
            on_disk.insert(location, file);
        }

        let before = self.texts();
        self.on_disk = on_disk;
        let after = self.texts();
        let locations: BTreeSet<&EditorFileLocation> = before.keys().chain(after.keys()).collect();
        Ok(locations
            .into_iter()
            .filter(|location| before.get(location) != after.get(location))
            .cloned()
            .collect())
    }

    /// Lists the external files and the RON files in the content folder, each with its path on disk.
    fn list_files_on_disk(&self) -> Result<Vec<(EditorFileLocation, PathBuf)>, Diagnostic> {
        let mut files: Vec<(EditorFileLocation, PathBuf)> = self
            .external_files
            .iter()
            .map(|path| (EditorFileLocation::Outside(path.clone()), path.clone()))
            .collect();
        if let Some(folder) = &self.folder {
            for path in ron_files(folder)? {
                files.push((EditorFileLocation::Content(relative_content_path(folder, &path)), path));
            }
        }
        Ok(files)
    }

    /// Returns a file's text on disk, or else its built-in text.
    pub fn text(&self, location: &EditorFileLocation) -> Option<&Arc<str>> {
        self.on_disk.get(location).map(|file| &file.text).or(self.built_in.get(location))
    }

    /// Returns the saved text of every file.
    pub fn texts(&self) -> TextsByFile {
        let on_disk = self.on_disk.iter().map(|(location, file)| (location.clone(), file.text.clone()));
        self.built_in.clone().into_iter().chain(on_disk).collect()
    }

    /// Returns the path that a file has on disk, or would be saved to. Returns `None` for a content file if
    /// there is no content folder.
    pub fn disk_path(&self, location: &EditorFileLocation) -> Option<PathBuf> {
        if let Some(file) = self.on_disk.get(location) {
            return Some(file.path.clone());
        }
        match location {
            EditorFileLocation::Content(relative) => Some(self.folder.as_ref()?.join(relative)),
            EditorFileLocation::Outside(path) => Some(path.clone()),
        }
    }

    /// Whether a file with this text replaces or adds to the built-in content, rather than being an unedited
    /// built-in file.
    pub fn overrides_built_in(&self, location: &EditorFileLocation, text: &Arc<str>) -> bool {
        self.on_disk.contains_key(location) || self.built_in.get(location) != Some(text)
    }

    /// Writes a file atomically as UTF-8, with the line endings and byte order mark that it had before.
    pub fn write(&mut self, location: &EditorFileLocation, text: &str) -> Result<(), Diagnostic> {
        let path = self
            .disk_path(location)
            .ok_or_else(|| Diagnostic::new("there is no content folder to save to"))?;
        let existing = self.on_disk.get(location);
        let has_crlf = existing.is_some_and(|file| file.has_crlf);
        let has_byte_order_mark = existing.is_some_and(|file| file.has_byte_order_mark);

        let prefix = if has_byte_order_mark { BYTE_ORDER_MARK } else { "" };
        let line_ending = if has_crlf { "\r\n" } else { "\n" };
        let encoded = prefix.to_owned() + &text.replace('\n', line_ending);
        AtomicFile::save(&path, encoded.as_bytes())
            .map_err(|error| Diagnostic::cannot_write(&path, &error))?;

        let file = DiskFileSnapshot {
            stamp: FileChangeStamp::of(&path),
            path,
            text: text.into(),
            has_crlf,
            has_byte_order_mark,
        };
        self.on_disk.insert(location.clone(), file);
        Ok(())
    }
}
