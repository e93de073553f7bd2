//! The files that a designer has open: their texts as edited, and as they are on disk.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};

use serde::{Deserialize, Serialize};

use crate::{
    content::{built_in_files, place_in, ron_files},
    input::{Problem, Source},
    limits,
    output::PendingFile,
};

/// Which file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Place {
    /// A path inside the content folder, in lower case.
    Content(PathBuf),
    /// A recipe or pacing curves that were opened by their own path.
    Outside(PathBuf),
}

impl Place {
    pub fn path(&self) -> &Path {
        let (Self::Content(path) | Self::Outside(path)) = self;
        path
    }
}

/// Texts with `\n` for every line ending.
pub(crate) type Texts = BTreeMap<Place, Arc<str>>;

/// A file as it was last read from disk.
#[derive(Clone)]
struct OnDisk {
    path: PathBuf,
    text: Arc<str>,
    stamp: Stamp,
    has_crlf: bool,
    has_mark: bool,
}

/// Enough about a file to notice an edit without reading it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Stamp(Option<(SystemTime, u64)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len()))))
    }
}

impl OnDisk {
    fn read(path: &Path) -> Result<Self, Problem> {
        let (stamp, bytes) = (Stamp::of(path), Source::read_bytes(path, limits::TEXT_BYTES)?);
        Ok(Self {
            path: path.to_owned(),
            text: Source::decode(path, &bytes).text.into(),
            stamp,
            has_crlf: bytes.contains(&b'\r'),
            has_mark: bytes.starts_with("\u{feff}".as_bytes()) || bytes.contains(&0),
        })
    }
}

/// What the designer's edits are made against: the built-in files, and over them those on disk.
pub(crate) struct Shelf {
    pub folder: Option<PathBuf>,
    /// A recipe and pacing curves outside the folder.
    pub loose: Vec<PathBuf>,
    built_in: Texts,
    on_disk: BTreeMap<Place, OnDisk>,
}

impl Shelf {
    pub fn open(folder: Option<PathBuf>, loose: Vec<PathBuf>) -> Result<Self, Problem> {
        let text = |(place, bytes): (PathBuf, &[u8])| {
            (Place::Content(place.clone()), Source::decode(place, bytes).text.into())
        };
        let mut shelf = Self {
            folder,
            loose,
            built_in: built_in_files().into_iter().map(text).collect(),
            on_disk: BTreeMap::new(),
        };
        shelf.reread(true)?;
        Ok(shelf)
    }

    /// Reads the files that look changed, or `all`. Returns the places whose text is now another.
    pub fn reread(&mut self, all: bool) -> Result<Vec<Place>, Problem> {
        let mut paths: Vec<(Place, PathBuf)> =
            self.loose.iter().map(|path| (Place::Outside(path.clone()), path.clone())).collect();
        if let Some(folder) = &self.folder {
            paths.extend(
                ron_files(folder)?.into_iter().map(|path| (Place::Content(place_in(folder, &path)), path)),
            );
        }
        let read = |(place, path): (Place, PathBuf)| match self.on_disk.get(&place) {
            Some(known) if !all && known.path == path && known.stamp == Stamp::of(&path) => {
                Ok((place, known.clone()))
            }
            _ => Ok((place, OnDisk::read(&path)?)),
        };
        let now: BTreeMap<Place, OnDisk> = paths.into_iter().map(read).collect::<Result<_, Problem>>()?;
        let before = self.texts();
        self.on_disk = now;
        let after = self.texts();
        let places: std::collections::BTreeSet<&Place> = before.keys().chain(after.keys()).collect();
        Ok(places.into_iter().filter(|place| before.get(place) != after.get(place)).cloned().collect())
    }

    pub fn text(&self, place: &Place) -> Option<&Arc<str>> {
        self.on_disk.get(place).map(|file| &file.text).or(self.built_in.get(place))
    }

    pub fn texts(&self) -> Texts {
        let on_disk = self.on_disk.iter().map(|(place, file)| (place.clone(), file.text.clone()));
        self.built_in.clone().into_iter().chain(on_disk).collect()
    }

    /// Where a file is or would be saved; `None` if that takes a folder and there is none.
    pub fn path(&self, place: &Place) -> Option<PathBuf> {
        self.on_disk.get(place).map(|file| file.path.clone()).or_else(|| match place {
            Place::Content(inside) => Some(self.folder.as_ref()?.join(inside)),
            Place::Outside(path) => Some(path.clone()),
        })
    }

    /// Whether a text takes the place of a built-in file, or adds to them.
    pub fn overrides(&self, place: &Place, text: &Arc<str>) -> bool {
        self.on_disk.contains_key(place) || self.built_in.get(place) != Some(text)
    }

    /// Writes a file whole or not at all, as UTF-8, with the line endings and byte-order mark that it had.
    pub fn write(&mut self, place: &Place, text: &str) -> Result<(), Problem> {
        let path = self.path(place).ok_or_else(|| Problem::new("there is no content folder to save to"))?;
        let (has_crlf, has_mark) =
            self.on_disk.get(place).map_or((false, false), |file| (file.has_crlf, file.has_mark));
        let bytes = [
            if has_mark { "\u{feff}" } else { "" },
            &text.replace('\n', if has_crlf { "\r\n" } else { "\n" }),
        ]
        .concat();
        PendingFile::save(&path, bytes.as_bytes()).map_err(|error| Problem::unwritable(&path, &error))?;
        self.on_disk.insert(
            place.clone(),
            OnDisk { stamp: Stamp::of(&path), path, text: text.into(), has_crlf, has_mark },
        );
        Ok(())
    }
}
