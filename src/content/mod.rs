//! Loads the content that levels are made from: rules, recipes, room templates and game settings. The files
//! are built in, and a user's folder may add to them or override them.

mod files;
mod folder;
pub(crate) mod game;
pub(crate) mod grammar;
pub(crate) mod interior;
mod kinds;
pub(crate) mod maps;
pub(crate) mod model;
pub(crate) mod pacing;
pub(crate) mod props;
pub(crate) mod rooms;
pub(crate) mod scene;
pub(crate) mod stock;
#[cfg(test)]
mod tests;
pub(crate) mod themes;
pub(crate) mod town;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use files::{ContentFileKind, ContentFiles};
use game::GameContent;
use grammar::{Recipe, RuleLibrary};
use maps::CarvedLevelDefinition;
use pacing::{PacingPresets, PacingSettings};
use props::PropLibrary;
use rooms::RoomTemplate;
use stock::MarkerPlacementRule;
use themes::ThemeLibrary;
use town::TownDefinition;

use crate::{
    Error, TemplateName,
    base::{
        constraints::MinPlacementDistances,
        ids::normalise_name,
        limits,
        parsing::{Diagnostic, Problems, SourceFile, extension, suggestion_hint},
    },
};

pub(crate) use files::{FilePrecedence, write_built_in};
#[cfg(feature = "game")]
pub(crate) use files::{built_in_files, relative_content_path};
#[cfg(feature = "game")]
pub(crate) use folder::ron_files;
pub(crate) use kinds::RoomKinds;

/// The rules, recipes, room templates, themes and game settings that levels are made from. Load the content
/// once and share it.
#[derive(Debug)]
pub struct Content {
    pub(crate) kinds: RoomKinds,
    /// The room templates, sorted by name.
    pub(crate) templates: Vec<RoomTemplate>,
    /// The minimum distances between room templates, by the templates' indices.
    pub(crate) separations: MinPlacementDistances,
    pub(crate) themes: ThemeLibrary,
    pub(crate) props: PropLibrary,
    pub(crate) maps: BTreeMap<String, CarvedLevelDefinition>,
    pub(crate) stock: Vec<MarkerPlacementRule>,
    pub(crate) game: GameContent,
    pub(crate) town: TownDefinition,
    pub(crate) pacing_presets: PacingPresets,
    pub(crate) pacing_settings: PacingSettings,
    /// A hash of every content file, and of the files that those name.
    pub(crate) fingerprint: blake3::Hash,
    /// The files that were read over the built-in ones, each with its path inside a content folder.
    pub(crate) overrides: Vec<(PathBuf, SourceFile)>,
    /// The pacing presets that were added from files outside the content folder.
    pub(crate) added_pacing: Vec<SourceFile>,
    /// Warnings about names that are defined twice, and about scenes that lose parts or do not fit their
    /// rooms.
    warnings: Vec<Diagnostic>,
    /// The files in the content folder that look like content but were not read.
    unread_files: Vec<PathBuf>,
    rule_library: RuleLibrary,
    pub(crate) recipes: BTreeMap<String, Arc<Recipe>>,
}

impl Content {
    /// The recipe used when none is named.
    pub(crate) const DEFAULT_RECIPE: &str = "default";

    /// The name of the world in `assets/town.ron`.
    pub(crate) const TOWN: &str = "town";

    /// The content that ships inside the program.
    pub fn built_in() -> Self {
        Self::parse(&ContentFiles::built_in())
            .unwrap_or_else(|problems| panic!("tests load this content: {problems}"))
    }

    /// Loads the built-in content together with the files in `folder`. A file or definition in the folder
    /// replaces the built-in one of the same name.
    pub fn from_folder(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::parse(&ContentFiles::from_folder(folder.as_ref())?)?)
    }

    /// Loads the built-in content with these files over it. Each file comes with its path inside a content
    /// folder.
    #[cfg(feature = "game")]
    pub(crate) fn with_overrides(overrides: Vec<(PathBuf, SourceFile)>) -> Result<Self, Error> {
        Ok(Self::parse(&ContentFiles::with_overrides(overrides.into_iter().map(Ok))?)?)
    }

    /// The content of `folder`, or the built-in content if there is none.
    pub(crate) fn load(folder: Option<&Path>) -> Result<Self, Error> {
        folder.map_or_else(|| Ok(Self::built_in()), Self::from_folder)
    }

    /// What the designer should know about the files, such as a name that is defined twice or a file that is
    /// not read. The [`Generated::warnings`](crate::Generated::warnings) of each level start with these.
    pub fn warnings(&self) -> Vec<String> {
        let unread = self.unread_files.iter().map(|path| files::unread_warning(path));
        let all: Vec<Diagnostic> = self.warnings.iter().cloned().chain(unread).collect();
        let mut shown: Vec<String> =
            all.iter().take(Problems::MAX_SHOWN).map(Diagnostic::to_warning).collect();
        if all.len() > shown.len() {
            shown.push(format!("there are {} more warnings about the content", all.len() - shown.len()));
        }
        shown
    }

    /// Stops warning that a file in the content folder is not read, because it is used in another way.
    pub(crate) fn mark_as_read(&mut self, path: &Path) {
        if let Ok(used) = path.canonicalize() {
            self.unread_files.retain(|unread| unread.canonicalize().ok().as_ref() != Some(&used));
        }
    }

    /// The names of the recipes, in alphabetical order.
    pub fn recipe_names(&self) -> impl Iterator<Item = &str> {
        self.recipes.keys().map(String::as_str)
    }

    /// The names that [`Request::pacing`](crate::Request::pacing) may have besides `none`, in alphabetical order.
    pub fn pacing_names(&self) -> impl Iterator<Item = &str> {
        self.pacing_presets.names()
    }

    /// The town above the dungeons, as an expedition with this seed generates it.
    pub fn town(&self, seed: impl Into<crate::Seed>) -> crate::world::World {
        self.town.world.with_seed(seed)
    }

    /// The first eight hex digits of the content's fingerprint, as recorded in results.
    #[cfg(any(feature = "game", feature = "service"))]
    pub(crate) fn short_hash(&self) -> String {
        self.fingerprint.to_hex()[..8].to_owned()
    }

    /// Adds pacing curves from a file outside the content, under the file's name.
    pub(crate) fn add_pacing(&mut self, source: &SourceFile) -> Result<(), Diagnostic> {
        self.fingerprint = blake3::keyed_hash(self.fingerprint.as_bytes(), source.text.trim().as_bytes());
        self.added_pacing.push(source.clone());
        self.mark_as_read(&source.path);
        self.pacing_presets.add(source)
    }

    /// Finds the recipe with this name or, if there is none, reads the recipe file at this path.
    pub(crate) fn find_recipe(&self, name_or_path: &Path) -> Result<Arc<Recipe>, Problems> {
        let name = normalise_name(&name_or_path.to_string_lossy());
        if let Some(recipe) = self.recipes.get(&name) {
            return Ok(recipe.clone());
        }
        if extension(name_or_path).is_empty() && !name_or_path.is_file() {
            let problem = Diagnostic::new(format!("there is no recipe called `{name}`"));
            return Err(problem.with_hint(suggestion_hint(&name, self.recipe_names())).into());
        }
        self.parse_recipe(&SourceFile::read(name_or_path, limits::MAX_TEXT_FILE_BYTES)?)
    }

    #[cfg(all(feature = "game", test))]
    pub(crate) fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.rule_library.rules.keys().map(String::as_str)
    }

    pub(crate) fn template(&self, name: &TemplateName) -> Option<&RoomTemplate> {
        let index = self.templates.binary_search_by_key(&name, |template| &template.name).ok()?;
        Some(&self.templates[index])
    }

    /// Finds a whole map by name, in any letter case.
    pub(crate) fn find_map(&self, name: &str) -> Result<&CarvedLevelDefinition, Diagnostic> {
        let unknown = || {
            Diagnostic::new(format!("there is no map called `{name}`"))
                .with_hint(suggestion_hint(name, self.maps.keys().map(String::as_str)))
        };
        self.maps.get(&normalise_name(name)).ok_or_else(unknown)
    }

    /// Compiles a recipe file from outside the content against this content's rules, kinds and themes.
    pub(crate) fn parse_recipe(&self, source: &SourceFile) -> Result<Arc<Recipe>, Problems> {
        let recipe =
            Recipe::parse(source, &self.rule_library, &self.kinds, &self.themes, &self.pacing_presets)?;
        let warnings = source.repeated_entries().iter().map(Diagnostic::to_warning).collect();
        Ok(Arc::new(Recipe { warnings, ..recipe }))
    }

    /// Parses every file, and reports as many errors as possible at once.
    fn parse(files: &ContentFiles) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let kinds = RoomKinds::parse(files.sources_of(ContentFileKind::Kinds), &mut problems);
        let props = PropLibrary::parse(files.sources_of(ContentFileKind::Props), &mut problems);
        let themes = ThemeLibrary::parse(files.sources_of(ContentFileKind::Themes), &props, &mut problems);
        let rule_library =
            RuleLibrary::parse(files.sources_of(ContentFileKind::Patterns), &kinds, &mut problems);
        let pacing_presets =
            PacingPresets::parse(files.sources_of(ContentFileKind::PacingPresets), &mut problems);
        let recipes = files
            .sources_of(ContentFileKind::Recipes)
            .filter_map(|source| {
                problems.ok_or_record(Recipe::parse(source, &rule_library, &kinds, &themes, &pacing_presets))
            })
            .map(|recipe| (recipe.name.clone(), Arc::new(recipe)))
            .collect();

        let templates = rooms::parse(files.files_of(ContentFileKind::Rooms), &kinds, &themes, &mut problems);
        let separations =
            MinPlacementDistances::new(&templates.iter().map(RoomTemplate::as_candidate).collect::<Vec<_>>());
        let maps = files
            .sources_of(ContentFileKind::Maps)
            .flat_map(|source| maps::parse(source, &themes, &mut problems))
            .collect();
        let stock = files
            .sources_of(ContentFileKind::Stock)
            .filter_map(|source| problems.ok_or_record(stock::parse(source, &kinds)))
            .last();
        let town = files
            .sources_of(ContentFileKind::Town)
            .last()
            .and_then(|source| problems.ok_or_record(TownDefinition::parse(source, &props, &themes)));

        // These parts are missing only if an error has been recorded.
        let Some(game) = GameContent::parse(files, &mut problems) else { return Err(problems) };
        let pacing_settings = files
            .sources_of(ContentFileKind::PacingSettings)
            .filter_map(|source| problems.ok_or_record(PacingSettings::parse(source, &game)))
            .last();
        let Some((pacing_settings, town)) = pacing_settings.zip(town) else { return Err(problems) };
        problems.into_result(())?;

        let mut warnings = files.duplicate_warnings();
        let scenes = templates.iter().filter_map(|template| template.scene.as_ref());
        warnings.extend(scenes.flat_map(|scene| scene.warnings.clone()));

        Ok(Self {
            warnings,
            unread_files: files.unread.clone(),
            pacing_presets,
            pacing_settings,
            kinds,
            templates,
            separations,
            themes,
            props,
            maps,
            stock: stock.unwrap_or_default(),
            game,
            town,
            fingerprint: files.fingerprint(),
            overrides: files.overrides(),
            added_pacing: Vec::new(),
            rule_library,
            recipes,
        })
    }
}
