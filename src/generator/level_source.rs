//! Where levels come from. The command line and the app both name some files, load them, and generate from
//! the result.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{BlueprintData, GenerationObserver, generate_observed};
use crate::{
    Blueprint, Content, Error, Generated, Level, Request,
    base::{limits, parsing::SourceFile},
    content::grammar::Recipe,
};

/// The paths and names that a [`LoadedLevelSource`] is loaded from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LevelSourcePaths {
    /// A content folder whose files override the built-in content.
    pub content: Option<PathBuf>,
    pub subject: LevelSourceInput,
    /// A file of pacing curves to add to the content.
    pub pacing: Option<PathBuf>,
}

/// The recipe, graph, whole map or level file that a level is to be made from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LevelSourceInput {
    /// A recipe's name or path.
    Recipe(PathBuf),
    /// The path of a graph file.
    Graph(PathBuf),
    /// The name of a whole map.
    Map(PathBuf),
    /// The path of a saved level.
    Level(PathBuf),
}

impl Default for LevelSourceInput {
    fn default() -> Self {
        Self::Recipe(Content::DEFAULT_RECIPE.into())
    }
}

/// Loaded content with a blueprint or a stored level: everything needed to make a level but the request.
#[derive(Clone, Debug)]
pub(crate) struct LoadedLevelSource {
    pub content: Arc<Content>,
    pub blueprint_or_level: BlueprintOrLevel,
}

/// A blueprint to generate levels from, or one finished level.
#[derive(Clone, Debug)]
pub(crate) enum BlueprintOrLevel {
    Blueprint(Blueprint),
    /// A level from a file, which is returned unchanged for every request.
    Stored(Arc<Level>),
}

impl LevelSourcePaths {
    /// Loads the content, any extra pacing curves, and the subject.
    pub fn load(&self) -> Result<LoadedLevelSource, Error> {
        let mut content = Content::load(self.content.as_deref())?;
        if let Some(path) = &self.pacing {
            content.add_pacing(&SourceFile::read(path, limits::MAX_TEXT_FILE_BYTES)?)?;
        }
        self.subject.load(content)
    }

    /// The file name of the subject, prefixed with that of the content folder if there is one, as in
    /// `mine/keep`.
    #[cfg(feature = "game")]
    pub fn name(&self) -> String {
        let paths = self.content.as_deref().into_iter().chain([self.subject.path()]);
        paths
            .map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
            .collect::<Vec<_>>()
            .join("/")
    }
}

impl LevelSourceInput {
    /// Loads the subject, and pairs it with content that is already loaded.
    pub fn load(&self, mut content: Content) -> Result<LoadedLevelSource, Error> {
        content.mark_as_read(self.path());
        let blueprint_or_level = match self {
            Self::Recipe(recipe) => BlueprintOrLevel::Blueprint(Blueprint::recipe(&content, recipe)?),
            Self::Graph(path) => BlueprintOrLevel::Blueprint(Blueprint::graph(path)?),
            Self::Map(name) => {
                BlueprintOrLevel::Blueprint(Blueprint::map(&content, &name.to_string_lossy())?)
            }
            Self::Level(path) => BlueprintOrLevel::Stored(Arc::new(Level::read(path)?)),
        };
        Ok(LoadedLevelSource { content: Arc::new(content), blueprint_or_level })
    }

    pub fn path(&self) -> &Path {
        let (Self::Recipe(path) | Self::Graph(path) | Self::Map(path) | Self::Level(path)) = self;
        path
    }
}

impl LoadedLevelSource {
    /// Generates a level for the request, or returns the stored level with its proof.
    pub fn generate(
        &self,
        request: &Request,
        observer: &mut dyn GenerationObserver,
    ) -> Result<Generated, Error> {
        match &self.blueprint_or_level {
            BlueprintOrLevel::Blueprint(blueprint) => {
                generate_observed(&self.content, blueprint, request, observer)
            }
            BlueprintOrLevel::Stored(level) => Ok(Generated::from_level(Level::clone(level))),
        }
    }

    /// The warnings about the source's files, which do not depend on the seed.
    pub fn warnings(&self) -> Vec<String> {
        match &self.blueprint_or_level {
            BlueprintOrLevel::Blueprint(blueprint) => blueprint.warnings(&self.content),
            BlueprintOrLevel::Stored(_) => self.content.warnings(),
        }
    }

    /// The name of the recipe, if it is one of the content's recipes and not a separate file.
    #[cfg(feature = "game")]
    pub fn content_recipe_name(&self) -> Option<&str> {
        let recipe = self.recipe()?;
        std::ptr::eq(recipe, &**self.content.recipes.get(&recipe.name)?).then_some(&recipe.name)
    }

    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.blueprint_or_level {
            BlueprintOrLevel::Blueprint(Blueprint(BlueprintData::Recipe(recipe))) => Some(recipe),
            _ => None,
        }
    }
}
