//! Gathers the content files in the order that they apply: the built-in files, then those in a user's folder.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use include_dir::{Dir, include_dir};

use super::folder::{ron_files, unread_files};
use crate::base::{
    atomic_file::AtomicFile,
    limits,
    parsing::{Diagnostic, NamedDefinition, Problems, SourceFile},
};

/// The content folders that are embedded in the program, each with its name.
static BUILT_IN_FOLDERS: [(&str, Dir); 2] = [
    ("rules", include_dir!("$CARGO_MANIFEST_DIR/rules")),
    ("assets", include_dir!("$CARGO_MANIFEST_DIR/assets")),
];

/// What a content file defines, which is decided by its path inside the content folder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ContentFileKind {
    Kinds,
    Patterns,
    Recipes,
    PacingPresets,
    PacingSettings,
    Rooms,
    Props,
    Themes,
    Maps,
    Stock,
    Movement,
    Enemies,
    Items,
    Run,
    Town,
}

/// The file or folder, inside a content folder, that each kind of content is read from.
const CONTENT_PATHS: [(&str, ContentFileKind); 15] = [
    ("rules/kinds.ron", ContentFileKind::Kinds),
    ("rules/patterns", ContentFileKind::Patterns),
    ("rules/recipes", ContentFileKind::Recipes),
    ("rules/pacing", ContentFileKind::PacingPresets),
    ("assets/pacing.ron", ContentFileKind::PacingSettings),
    ("assets/rooms", ContentFileKind::Rooms),
    ("assets/themes.ron", ContentFileKind::Themes),
    ("assets/props", ContentFileKind::Props),
    ("assets/maps.ron", ContentFileKind::Maps),
    ("assets/stock.ron", ContentFileKind::Stock),
    ("assets/game.ron", ContentFileKind::Movement),
    ("assets/enemies.ron", ContentFileKind::Enemies),
    ("assets/items.ron", ContentFileKind::Items),
    ("assets/run.ron", ContentFileKind::Run),
    ("assets/town.ron", ContentFileKind::Town),
];

/// The order in which content files apply. A later file wins, so a designer's files override built-in ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FilePrecedence {
    /// A built-in file, or an unchanged copy of one.
    BuiltIn,
    /// A changed copy of a built-in file.
    Edited,
    /// A file whose path matches no built-in file's.
    Added,
}

impl FilePrecedence {
    /// The precedence of a file that has this text and this path inside a content folder.
    pub fn of_file(place: &Path, text: &str) -> Self {
        let built_in = BUILT_IN_FOLDERS
            .iter()
            .find_map(|(root, folder)| folder.get_file(place.strip_prefix(root).ok()?));
        match built_in.and_then(|file| file.contents_utf8()) {
            Some(original) if original.trim() == text.trim() => Self::BuiltIn,
            Some(_) => Self::Edited,
            None => Self::Added,
        }
    }
}

/// One content file, either built in or supplied by the user.
pub(super) struct ContentFile {
    kind: ContentFileKind,
    /// The path inside the content folder, in lower case.
    relative_path: PathBuf,
    pub source: SourceFile,
    pub precedence: FilePrecedence,
    /// Whether the user supplied the file, even if it is an unchanged copy of a built-in one.
    is_override: bool,
}

/// All the files that one set of content is parsed from.
pub(super) struct ContentFiles {
    /// The files in the order that they apply. A later definition of a name replaces an earlier one.
    files: Vec<ContentFile>,
    /// The files in the content folder that look like content, but are at paths that are not read.
    pub unread: Vec<PathBuf>,
    /// A warning for each file whose name differs from a later one's only in letter case.
    shadowed: Vec<Diagnostic>,
}

impl ContentFiles {
    pub fn built_in() -> Self {
        let to_file = |(relative_path, bytes): (PathBuf, &[u8])| {
            Some(ContentFile {
                kind: file_kind_at(&relative_path)?,
                source: SourceFile::decode(&relative_path, bytes),
                relative_path,
                precedence: FilePrecedence::BuiltIn,
                is_override: false,
            })
        };
        let files = built_in_files().into_iter().filter_map(to_file).collect();
        Self { files, unread: Vec::new(), shadowed: Vec::new() }
    }

    /// Reads the files in a content folder, over the built-in files. Fails if the folder has no content.
    pub fn from_folder(folder: &Path) -> Result<Self, Problems> {
        let paths = ron_files(folder)?;
        let unread = unread_files(folder, &paths);
        if paths.is_empty() {
            let stray =
                unread.first().map(|path| format!(", and {} is not where any is read", path.display()));
            let message = format!("there is no content in this folder{}", stray.unwrap_or_default());
            let problem = Diagnostic::new(message).in_file(folder.display());
            return Err(problem
                .with_hint(format!("{}; `undercroft init DIR` makes one", layout_hint()))
                .into());
        }

        let read = |path: &PathBuf| {
            Ok((relative_content_path(folder, path), SourceFile::read(path, limits::MAX_TEXT_FILE_BYTES)?))
        };
        Ok(Self { unread, ..Self::with_overrides(paths.iter().map(read))? })
    }

    /// The built-in files with `overrides` over them, each given with its path inside a content folder. The
    /// files are then sorted, so that a folder, a packed build and a co-op guest all read the same content.
    pub fn with_overrides(
        overrides: impl Iterator<Item = Result<(PathBuf, SourceFile), Diagnostic>>,
    ) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let mut all = Self::built_in();
        for read in overrides {
            let Some((relative_path, source)) = problems.ok_or_record(read) else { continue };
            let Some(kind) = file_kind_at(&relative_path) else {
                problems
                    .push(source.diagnostic("no content is read from this place").with_hint(layout_hint()));
                continue;
            };

            // Built-in files of these kinds stay loaded, because other built-in files name their definitions.
            let keeps_built_in = matches!(
                kind,
                ContentFileKind::Kinds
                    | ContentFileKind::Props
                    | ContentFileKind::Themes
                    | ContentFileKind::Enemies
                    | ContentFileKind::Items
            );
            let is_replaced = |file: &mut ContentFile| {
                file.relative_path == relative_path && (file.is_override || !keeps_built_in)
            };
            for replaced in all.files.extract_if(.., is_replaced).filter(|file| file.is_override) {
                let message =
                    format!("this file is not read, because {} has the same name", source.path.display());
                all.shadowed.push(replaced.source.diagnostic(message).with_hint("rename one of the two"));
            }

            let precedence = FilePrecedence::of_file(&relative_path, &source.text);
            all.files.push(ContentFile { kind, relative_path, source, precedence, is_override: true });
        }

        all.files.sort_by(|one, other| {
            (one.precedence, &one.relative_path).cmp(&(other.precedence, &other.relative_path))
        });
        problems.into_result(all)
    }

    /// Warnings for every name that the designer's files define twice, in one file or across two. Call this
    /// only after the files have parsed.
    pub fn duplicate_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.shadowed.clone();
        let mut defined_in: BTreeMap<(ContentFileKind, NamedDefinition), &ContentFile> = BTreeMap::new();
        for file in self.files.iter().filter(|file| file.precedence != FilePrecedence::BuiltIn) {
            warnings.extend(file.source.repeated_entries());
            for definition in file.shared_definitions() {
                let name = definition.name.clone();
                if let Some(earlier) = defined_in.insert((file.kind, definition), file) {
                    let message = format!(
                        "`{name}` is not read from here, because {} defines it too",
                        file.source.path.display()
                    );
                    warnings.push(
                        earlier.source.diagnostic(message).with_hint("remove or rename one of the two"),
                    );
                }
            }
        }
        warnings
    }

    /// A hash of the content files, and of the files that parsing has found them to name, such as scenes. An
    /// unchanged copy of a built-in file does not alter the hash.
    pub fn fingerprint(&self) -> blake3::Hash {
        let mut hasher = blake3::Hasher::new();

        let texts: BTreeSet<_> = self
            .files
            .iter()
            .map(|file| (file.relative_path.iter().collect::<Vec<_>>(), file.source.text.trim()))
            .collect();
        for (_, text) in texts {
            hasher.update(text.as_bytes());
        }

        let attachments: BTreeSet<_> =
            self.files.iter().flat_map(|file| file.source.attachments().into_values()).collect();
        for bytes in attachments {
            hasher.update(&bytes);
        }
        hasher.finalize()
    }

    /// The files that the user supplied, each with its path inside a content folder.
    pub fn overrides(&self) -> Vec<(PathBuf, SourceFile)> {
        let supplied = self.files.iter().filter(|file| file.is_override);
        supplied.map(|file| (file.relative_path.clone(), file.source.clone())).collect()
    }

    /// The source text of each file of one kind, in the order that the files apply.
    pub fn sources_of(&self, kind: ContentFileKind) -> impl Iterator<Item = &SourceFile> {
        self.files_of(kind).map(|file| &file.source)
    }

    pub fn files_of(&self, kind: ContentFileKind) -> impl Iterator<Item = &ContentFile> {
        self.files.iter().filter(move |file| file.kind == kind)
    }
}

impl ContentFile {
    /// The names that this file defines and that another file could define too.
    fn shared_definitions(&self) -> Vec<NamedDefinition> {
        match self.kind {
            ContentFileKind::Recipes | ContentFileKind::PacingPresets => {
                vec![NamedDefinition { field: String::new(), name: self.source.name() }]
            }
            // Marker letters apply only within their own file, so two files cannot clash over one.
            _ => self
                .source
                .definitions()
                .into_iter()
                .filter(|definition| definition.field != "markers")
                .collect(),
        }
    }
}

/// The warning for a file in the content folder that looks like content but is not read.
pub(super) fn unread_warning(path: &Path) -> Diagnostic {
    let problem = Diagnostic::new("this file is not read as content").in_file(path.display());
    problem.with_hint(
        "content is in `.ron` files under `rules/` and `assets/`, laid out as `undercroft init` writes them",
    )
}

/// A hint that lists the paths that content is read from.
fn layout_hint() -> String {
    format!("a content folder holds {}", CONTENT_PATHS.map(|(place, _)| place).join(", "))
}

/// A file's path inside a content folder, in lower case.
pub(crate) fn relative_content_path(folder: &Path, path: &Path) -> PathBuf {
    path.strip_prefix(folder).unwrap_or(path).to_string_lossy().to_lowercase().into()
}

/// Writes every built-in file to a folder, and returns how many there are. Nothing is written if that would
/// overwrite a file with different contents.
pub(crate) fn write_built_in(folder: &Path) -> Result<usize, Diagnostic> {
    let files: Vec<_> =
        built_in_files().into_iter().map(|(place, bytes)| (folder.join(place), bytes)).collect();
    let differs =
        |path: &PathBuf, bytes: &[u8]| path.exists() && std::fs::read(path).ok().as_deref() != Some(bytes);
    if let Some((path, _)) = files.iter().find(|(path, bytes)| differs(path, bytes)) {
        let problem =
            Diagnostic::new("this file has been edited, so nothing was written").in_file(path.display());
        return Err(problem.with_hint("choose another folder"));
    }

    for (path, bytes) in &files {
        AtomicFile::save(path, bytes).map_err(|error| Diagnostic::cannot_write(path, &error))?;
    }
    Ok(files.len())
}

/// The kind of content that is read from this path inside a content folder, if any is.
fn file_kind_at(place: &Path) -> Option<ContentFileKind> {
    CONTENT_PATHS.iter().find(|(prefix, _)| place.starts_with(prefix)).map(|&(_, part)| part)
}

/// Every built-in file, with its path in a content folder.
pub(crate) fn built_in_files() -> Vec<(PathBuf, &'static [u8])> {
    let mut files = Vec::new();
    let mut folders: Vec<_> =
        BUILT_IN_FOLDERS.iter().map(|(root, folder)| (Path::new(root), folder)).collect();
    while let Some((root, folder)) = folders.pop() {
        files.extend(folder.files().map(|file| (root.join(file.path()), file.contents())));
        folders.extend(folder.dirs().map(|inner| (root, inner)));
    }
    files.sort();
    files
}
