//! Rules, recipes, room templates and tuning: built in, or overridden from a folder.

mod files;
mod folder;
pub(crate) mod game;
pub(crate) mod grammar;
mod kinds;
pub(crate) mod maps;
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

use files::{Files, Part};
pub(crate) use files::{Precedence, built_in_files, place_in, write_built_in};
pub(crate) use folder::ron_files;
use game::Game;
use grammar::{Library, Recipe};
pub(crate) use kinds::Kinds;
use maps::Map;
use pacing::{Presets, Scales};
use props::Props;
use rooms::Template;
use stock::Stock;
use themes::Themes;
use town::Town;

use crate::{
    Error, TemplateName,
    constraints::Separations,
    input::{Problem, Problems, Source, extension, suggest},
    limits,
    names::folded,
};

/// Everything that levels are made from. Load it once and share it.
#[derive(Debug)]
pub struct Content {
    pub(crate) kinds: Kinds,
    /// In the order of their names.
    pub(crate) templates: Vec<Template>,
    /// Between the templates, by their positions.
    pub(crate) separations: Separations,
    pub(crate) themes: Themes,
    pub(crate) props: Props,
    pub(crate) maps: BTreeMap<String, Map>,
    pub(crate) stock: Vec<Stock>,
    pub(crate) game: Game,
    pub(crate) town: Town,
    pub(crate) presets: Presets,
    pub(crate) scales: Scales,
    pub(crate) fingerprint: blake3::Hash,
    /// What it was read from besides the built-in files: those at a place, and pacing curves from elsewhere.
    pub(crate) overrides: Vec<(PathBuf, Source)>,
    pub(crate) added_pacing: Vec<Source>,
    /// What its files define twice, and what is lost from its scenes.
    warnings: Vec<Problem>,
    /// The files in its folder that look like content but were not read.
    unread_files: Vec<PathBuf>,
    library: Library,
    pub(crate) recipes: BTreeMap<String, Arc<Recipe>>,
}

impl Content {
    /// The recipe used when none is named.
    pub(crate) const DEFAULT_RECIPE: &str = "default";

    /// The name of the world in `assets/town.ron`.
    pub(crate) const TOWN: &str = "town";

    /// The content that ships inside the program.
    pub fn built_in() -> Self {
        Self::parse(&Files::built_in())
            .unwrap_or_else(|problems| panic!("tests load this content: {problems}"))
    }

    /// The built-in content, with the files in `folder` added or taking the place of their namesakes.
    pub fn from_folder(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::parse(&Files::from_folder(folder.as_ref())?)?)
    }

    /// The built-in content with these texts over it, each at its place in a content folder.
    pub(crate) fn with_overrides(overrides: Vec<(PathBuf, Source)>) -> Result<Self, Error> {
        Ok(Self::parse(&Files::with_overrides(overrides.into_iter().map(Ok))?)?)
    }

    /// The content of `folder`, or the built-in content if there is none.
    pub(crate) fn load(folder: Option<&Path>) -> Result<Self, Error> {
        folder.map_or_else(|| Ok(Self::built_in()), Self::from_folder)
    }

    /// What the designer should know about the files, such as a name that is defined twice or a file that is
    /// not read. The [`Generated::warnings`](crate::Generated::warnings) of each level start with these.
    pub fn warnings(&self) -> Vec<String> {
        let unread = self.unread_files.iter().map(|path| files::unread_warning(path));
        let all: Vec<Problem> = self.warnings.iter().cloned().chain(unread).collect();
        let mut shown: Vec<String> = all.iter().take(Problems::SHOWN).map(Problem::to_warning).collect();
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
        self.presets.names()
    }

    /// The world above the dungeons, as an expedition with this seed has it.
    pub fn town(&self, seed: impl Into<crate::Seed>) -> crate::world::World {
        self.town.world.with_seed(seed)
    }

    /// The start of its fingerprint, as results give it.
    pub(crate) fn short_hash(&self) -> String {
        self.fingerprint.to_hex()[..8].to_owned()
    }

    /// Adds pacing curves from a file outside the content, under the file's name.
    pub(crate) fn add_pacing(&mut self, source: &Source) -> Result<(), Problem> {
        self.fingerprint = blake3::keyed_hash(self.fingerprint.as_bytes(), source.text.trim().as_bytes());
        self.added_pacing.push(source.clone());
        self.mark_as_read(&source.path);
        self.presets.add(source)
    }

    /// The recipe of this name, or else the recipe file at this path.
    pub(crate) fn recipe(&self, name_or_path: &Path) -> Result<Arc<Recipe>, Problems> {
        let name = folded(&name_or_path.to_string_lossy());
        if let Some(recipe) = self.recipes.get(&name) {
            return Ok(recipe.clone());
        }
        if extension(name_or_path).is_empty() && !name_or_path.is_file() {
            let problem = Problem::new(format!("there is no recipe called `{name}`"));
            return Err(problem.hint(suggest(&name, self.recipe_names())).into());
        }
        self.parse_recipe(&Source::read(name_or_path, limits::TEXT_BYTES)?)
    }

    #[cfg(test)]
    pub(crate) fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.library.rules.keys().map(String::as_str)
    }

    pub(crate) fn template(&self, name: &TemplateName) -> Option<&Template> {
        Some(&self.templates[self.templates.binary_search_by_key(&name, |template| &template.name).ok()?])
    }

    pub(crate) fn map(&self, name: &str) -> Result<&Map, Problem> {
        let unknown = || {
            Problem::new(format!("there is no map called `{name}`"))
                .hint(suggest(name, self.maps.keys().map(String::as_str)))
        };
        self.maps.get(&folded(name)).ok_or_else(unknown)
    }

    pub(crate) fn parse_recipe(&self, source: &Source) -> Result<Arc<Recipe>, Problems> {
        let recipe = Recipe::parse(source, &self.library, &self.kinds, &self.themes, &self.presets)?;
        let warnings = source.repeated_entries().iter().map(Problem::to_warning).collect();
        Ok(Arc::new(Recipe { warnings, ..recipe }))
    }

    fn parse(files: &Files) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let kinds = Kinds::parse(files.of(Part::Kinds), &mut problems);
        let props = Props::parse(files.of(Part::Props), &mut problems);
        let themes = Themes::parse(files.of(Part::Themes), &props, &mut problems);
        let library = Library::parse(files.of(Part::Patterns), &kinds, &mut problems);
        let presets = Presets::parse(files.of(Part::Presets), &mut problems);
        let recipes = (files.of(Part::Recipes))
            .filter_map(|source| problems.keep(Recipe::parse(source, &library, &kinds, &themes, &presets)))
            .map(|recipe| (recipe.name.clone(), Arc::new(recipe)))
            .collect();
        let templates = rooms::parse(files.files_of(Part::Rooms), &kinds, &themes, &mut problems);
        let separations = Separations::new(&templates.iter().map(Template::candidate).collect::<Vec<_>>());
        let maps =
            files.of(Part::Maps).flat_map(|source| maps::parse(source, &themes, &mut problems)).collect();
        let stock =
            files.of(Part::Stock).filter_map(|source| problems.keep(stock::parse(source, &kinds))).last();
        let town = files.of(Part::Town).last().and_then(|it| problems.keep(Town::parse(it, &props, &themes)));
        let Some(game) = Game::parse(files, &mut problems) else { return Err(problems) };
        let scales =
            files.of(Part::Scales).filter_map(|source| problems.keep(Scales::parse(source, &game))).last();
        let Some((scales, town)) = scales.zip(town) else { return Err(problems) };
        problems.or(())?;

        let mut warnings = files.repeats();
        let scenes = templates.iter().filter_map(|template| template.scene.as_ref());
        warnings.extend(scenes.flat_map(|scene| scene.warnings.clone()));
        Ok(Self {
            warnings,
            unread_files: files.unread.clone(),
            presets,
            scales,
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
            library,
            recipes,
        })
    }
}
