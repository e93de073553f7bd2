//! Finds the content files: those built in, then those in a user's folder.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use include_dir::{Dir, include_dir};

use super::folder::{ron_files, unread_files};
use crate::{
    input::{Definition, Problem, Problems, Source},
    limits,
    output::PendingFile,
};

static BUILT_IN: [(&str, Dir); 2] = [
    ("rules", include_dir!("$CARGO_MANIFEST_DIR/rules")),
    ("assets", include_dir!("$CARGO_MANIFEST_DIR/assets")),
];

/// What a content file holds, which its place decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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

/// Files apply in this order, so what a designer has written wins over what is built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    /// A built-in file, or an unchanged copy of one.
    BuiltIn,
    /// A changed copy of a built-in file.
    Edited,
    /// A file with a name of its own.
    Added,
}

impl Precedence {
    /// That of a file with this text at this place in a content folder.
    pub fn of(place: &Path, text: &str) -> Self {
        let built_in =
            BUILT_IN.iter().find_map(|(root, folder)| folder.get_file(place.strip_prefix(root).ok()?));
        match built_in.and_then(|file| file.contents_utf8()) {
            Some(original) if original.trim() == text.trim() => Self::BuiltIn,
            Some(_) => Self::Edited,
            None => Self::Added,
        }
    }
}

pub(super) struct File {
    part: Part,
    /// The path inside the content folder, in lower case.
    place: PathBuf,
    pub source: Source,
    pub precedence: Precedence,
    is_override: bool,
}

pub(super) struct Files {
    /// In the order that they apply: a later definition of a name replaces an earlier one.
    files: Vec<File>,
    /// The files in the content folder that look like content, but are not where it is read from.
    pub unread: Vec<PathBuf>,
    /// A warning for each file whose name differs from a later one's only in letter case.
    shadowed: Vec<Problem>,
}

impl Files {
    pub fn built_in() -> Self {
        let file = |(place, bytes): (PathBuf, &[u8])| {
            Some(File {
                part: part_at(&place)?,
                source: Source::decode(&place, bytes),
                place,
                precedence: Precedence::BuiltIn,
                is_override: false,
            })
        };
        let files = built_in_files().into_iter().filter_map(file).collect();
        Self { files, unread: Vec::new(), shadowed: Vec::new() }
    }

    pub fn from_folder(folder: &Path) -> Result<Self, Problems> {
        let paths = ron_files(folder)?;
        let unread = unread_files(folder, &paths);
        if paths.is_empty() {
            let stray =
                unread.first().map(|path| format!(", and {} is not where any is read", path.display()));
            let message = format!("there is no content in this folder{}", stray.unwrap_or_default());
            let problem = Problem::new(message).in_file(folder.display());
            return Err(problem.hint(format!("{}; `undercroft init DIR` makes one", layout())).into());
        }
        let read = |path: &PathBuf| Ok((place_in(folder, path), Source::read(path, limits::TEXT_BYTES)?));
        Ok(Self { unread, ..Self::with_overrides(paths.iter().map(read))? })
    }

    /// The built-in files, and over them these, each with its place. The result is in one order, whatever
    /// order they come in, so that a folder, a packed build and a co-op guest all read the same content.
    pub fn with_overrides(
        overrides: impl Iterator<Item = Result<(PathBuf, Source), Problem>>,
    ) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let mut all = Self::built_in();
        for read in overrides {
            let Some((place, source)) = problems.keep(read) else { continue };
            let Some(part) = part_at(&place) else {
                problems.push(source.problem("no content is read from this place").hint(layout()));
                continue;
            };
            // These built-in definitions stay, because other built-in files name them.
            let keeps_built_in =
                matches!(part, Part::Kinds | Part::Props | Part::Themes | Part::Enemies | Part::Items);
            let is_replaced = |file: &mut File| file.place == place && (file.is_override || !keeps_built_in);
            for replaced in all.files.extract_if(.., is_replaced).filter(|file| file.is_override) {
                let message =
                    format!("this file is not read, because {} has the same name", source.path.display());
                all.shadowed.push(replaced.source.problem(message).hint("rename one of the two"));
            }
            let precedence = Precedence::of(&place, &source.text);
            all.files.push(File { part, place, source, precedence, is_override: true });
        }
        all.files.sort_by(|one, other| (one.precedence, &one.place).cmp(&(other.precedence, &other.place)));
        problems.or(all)
    }

    /// Warnings for whatever the designer's files define twice, in one file or in two. They must have parsed.
    pub fn repeats(&self) -> Vec<Problem> {
        let mut warnings = self.shadowed.clone();
        let mut defined_in: BTreeMap<(Part, Definition), &File> = BTreeMap::new();
        for file in self.files.iter().filter(|file| file.precedence != Precedence::BuiltIn) {
            warnings.extend(file.source.repeated_entries());
            for definition in file.shared_definitions() {
                let name = definition.name.clone();
                if let Some(earlier) = defined_in.insert((file.part, definition), file) {
                    let message = format!(
                        "`{name}` is not read from here, because {} defines it too",
                        file.source.path.display()
                    );
                    warnings.push(earlier.source.problem(message).hint("remove or rename one of the two"));
                }
            }
        }
        warnings
    }

    /// A hash of the files, and of those that they have been found to name. A copy of a built-in file changes nothing.
    pub fn fingerprint(&self) -> blake3::Hash {
        let texts: std::collections::BTreeSet<_> = self
            .files
            .iter()
            .map(|file| (file.place.iter().collect::<Vec<_>>(), file.source.text.trim()))
            .collect();
        let mut hasher = blake3::Hasher::new();
        for (_, text) in texts {
            hasher.update(text.as_bytes());
        }
        let attached = self.files.iter().flat_map(|file| file.source.attachments().into_values());
        for bytes in attached.collect::<std::collections::BTreeSet<_>>() {
            hasher.update(&bytes);
        }
        hasher.finalize()
    }

    /// The files that are not built in, each with its place.
    pub fn overrides(&self) -> Vec<(PathBuf, Source)> {
        let own = self.files.iter().filter(|file| file.is_override);
        own.map(|file| (file.place.clone(), file.source.clone())).collect()
    }

    pub fn of(&self, part: Part) -> impl Iterator<Item = &Source> {
        self.files_of(part).map(|file| &file.source)
    }

    pub fn files_of(&self, part: Part) -> impl Iterator<Item = &File> {
        self.files.iter().filter(move |file| file.part == part)
    }
}

impl File {
    /// What it defines that another file could define too.
    fn shared_definitions(&self) -> Vec<Definition> {
        match self.part {
            Part::Recipes | Part::Presets => {
                vec![Definition { field: String::new(), name: self.source.name() }]
            }
            // The letters for markers belong to the file that they are in.
            _ => self.source.definitions().into_iter().filter(|it| it.field != "markers").collect(),
        }
    }
}

pub(super) fn unread_warning(path: &Path) -> Problem {
    let problem = Problem::new("this file is not read as content").in_file(path.display());
    problem.hint(
        "content is in `.ron` files under `rules/` and `assets/`, laid out as `undercroft init` writes them",
    )
}

fn layout() -> String {
    format!("a content folder holds {}", PLACES.map(|(place, _)| place).join(", "))
}

/// The place of a file in a content folder.
pub(crate) fn place_in(folder: &Path, path: &Path) -> PathBuf {
    path.strip_prefix(folder).unwrap_or(path).to_string_lossy().to_lowercase().into()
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
