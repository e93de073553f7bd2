//! Finds the content files: those built in, then those in a user's folder.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use crate::{
    input::{Problem, Problems, Source, extension},
    limits,
    output::PendingFile,
};

static BUILT_IN: [(&str, Dir); 2] = [
    ("rules", include_dir!("$CARGO_MANIFEST_DIR/rules")),
    ("assets", include_dir!("$CARGO_MANIFEST_DIR/assets")),
];

/// What a content file holds, which its place decides.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Kinds,
    Patterns,
    Recipes,
    Presets,
    Scales,
    Rooms,
    Props,
    Themes,
    Maps,
    Stock,
    Tuning,
    Enemies,
    Items,
    Run,
    Town,
}

/// A file, or a folder of files, for each part.
const PLACES: [(&str, Part); 15] = [
    ("rules/kinds.ron", Part::Kinds),
    ("rules/patterns", Part::Patterns),
    ("rules/recipes", Part::Recipes),
    ("rules/pacing", Part::Presets),
    ("assets/pacing.ron", Part::Scales),
    ("assets/rooms", Part::Rooms),
    ("assets/themes.ron", Part::Themes),
    ("assets/props", Part::Props),
    ("assets/maps.ron", Part::Maps),
    ("assets/stock.ron", Part::Stock),
    ("assets/game.ron", Part::Tuning),
    ("assets/enemies.ron", Part::Enemies),
    ("assets/items.ron", Part::Items),
    ("assets/run.ron", Part::Run),
    ("assets/town.ron", Part::Town),
];

struct File {
    part: Part,
    /// The path inside the content folder, in lower case.
    place: PathBuf,
    source: Source,
    is_override: bool,
}

/// Content files in the order that they apply: a later definition of a name replaces an earlier one.
pub(super) struct Files(Vec<File>);

impl Files {
    pub fn built_in() -> Self {
        let file = |(place, bytes): (PathBuf, &[u8])| {
            Some(File {
                part: part_at(&place)?,
                source: Source::decode(&place, bytes),
                place,
                is_override: false,
            })
        };
        Self(built_in_files().into_iter().filter_map(file).collect())
    }

    pub fn from_folder(folder: &Path) -> Result<Self, Problems> {
        let paths = ron_files(folder)?;
        if paths.is_empty() {
            let problem = Problem::new("there is no content in this folder").in_file(folder.display());
            return Err(problem.hint(format!("{}; `undercroft init DIR` makes one", layout())).into());
        }
        Self::with_overrides(
            paths.iter().map(|path| Ok((place_in(folder, path), Source::read(path, limits::TEXT_BYTES)?))),
        )
    }

    /// The built-in files, and over them these, each with its place.
    pub fn with_overrides(
        overrides: impl Iterator<Item = Result<(PathBuf, Source), Problem>>,
    ) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let mut files = Self::built_in();
        for read in overrides {
            let Some((place, source)) = problems.keep(read) else { continue };
            let Some(part) = part_at(&place) else {
                problems.push(source.problem("no content is read from this place").hint(layout()));
                continue;
            };
            // These built-in definitions stay, because other built-in files name them.
            files.0.retain(|file| {
                file.place != place
                    || matches!(part, Part::Kinds | Part::Props | Part::Themes | Part::Enemies | Part::Items)
            });
            files.0.push(File { part, place, source, is_override: true });
        }
        problems.or(files)
    }

    /// A hash of the files, and of those that they have been found to name. A copy of a built-in file changes nothing.
    pub fn fingerprint(&self) -> blake3::Hash {
        let texts: std::collections::BTreeSet<_> = self
            .0
            .iter()
            .map(|file| (file.place.iter().collect::<Vec<_>>(), file.source.text.trim()))
            .collect();
        let mut hasher = blake3::Hasher::new();
        for (_, text) in texts {
            hasher.update(text.as_bytes());
        }
        let attached = self.0.iter().flat_map(|file| file.source.attachments().into_values());
        for bytes in attached.collect::<std::collections::BTreeSet<_>>() {
            hasher.update(&bytes);
        }
        hasher.finalize()
    }

    /// The files that are not built in, each with its place.
    pub fn overrides(&self) -> Vec<(PathBuf, Source)> {
        let own = self.0.iter().filter(|file| file.is_override);
        own.map(|file| (file.place.clone(), file.source.clone())).collect()
    }

    pub fn of(&self, part: Part) -> impl Iterator<Item = &Source> {
        self.0.iter().filter(move |file| file.part == part).map(|file| &file.source)
    }
}

fn layout() -> String {
    format!("a content folder holds {}", PLACES.map(|(place, _)| place).join(", "))
}

/// The place of a file in a content folder.
pub(crate) fn place_in(folder: &Path, path: &Path) -> PathBuf {
    path.strip_prefix(folder).unwrap_or(path).to_string_lossy().to_lowercase().into()
}

/// Whether this is the text of the built-in file at this place.
pub(crate) fn is_built_in(place: &Path, text: &str) -> bool {
    let file = BUILT_IN.iter().find_map(|(root, folder)| folder.get_file(place.strip_prefix(root).ok()?));
    file.is_some_and(|file| file.contents() == text.as_bytes())
}

/// Writes every built-in file to a folder, and returns how many. None is written if one would be overwritten.
pub(crate) fn write_built_in(folder: &Path) -> Result<usize, Problem> {
    let files: Vec<_> =
        built_in_files().into_iter().map(|(place, bytes)| (folder.join(place), bytes)).collect();
    let differs =
        |path: &PathBuf, bytes: &[u8]| path.exists() && std::fs::read(path).ok().as_deref() != Some(bytes);
    if let Some((path, _)) = files.iter().find(|(path, bytes)| differs(path, bytes)) {
        let problem =
            Problem::new("this file has been edited, so nothing was written").in_file(path.display());
        return Err(problem.hint("choose another folder"));
    }
    for (path, bytes) in &files {
        PendingFile::save(path, bytes).map_err(|error| Problem::unwritable(path, &error))?;
    }
    Ok(files.len())
}

fn part_at(place: &Path) -> Option<Part> {
    PLACES.iter().find(|(prefix, _)| place.starts_with(prefix)).map(|&(_, part)| part)
}

/// Every built-in file, with its path in a content folder.
pub(crate) fn built_in_files() -> Vec<(PathBuf, &'static [u8])> {
    let mut files = Vec::new();
    let mut folders: Vec<_> = BUILT_IN.iter().map(|(root, folder)| (Path::new(root), folder)).collect();
    while let Some((root, folder)) = folders.pop() {
        files.extend(folder.files().map(|file| (root.join(file.path()), file.contents())));
        folders.extend(folder.dirs().map(|inner| (root, inner)));
    }
    files.sort();
    files
}

/// The RON files under a folder's `rules` and `assets`, without editors' hidden files.
pub(crate) fn ron_files(folder: &Path) -> Result<Vec<PathBuf>, Problem> {
    /// Deep enough for any real layout, and a stop for folders that link to themselves.
    const DEPTH: usize = 6;
    let mut files = Vec::new();
    let mut folders = vec![(folder.to_owned(), 0)];
    while let Some((folder, depth)) = folders.pop() {
        let unreadable =
            |error| Problem::new(format!("cannot read the folder: {error}")).in_file(folder.display());
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let (name, path) = (entry.file_name().to_string_lossy().to_lowercase(), entry.path());
            if name.starts_with('.') || (depth == 0 && BUILT_IN.iter().all(|(root, _)| *root != name)) {
                continue;
            }
            if path.is_dir() && depth < DEPTH {
                folders.push((path, depth + 1));
            } else if extension(&path) == "ron" {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
