//! An order for levels, as the command line and the app both place it.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use crate::{
    Blueprint, Content, Error, Generated, Level, Request,
    content::grammar::Recipe,
    generator::{Observer, Origin, generate_observed},
    input::Source,
    limits,
};

/// The files and names that an order is read from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Inputs {
    pub content: Option<PathBuf>,
    pub subject: Subject,
    /// A file of pacing curves to add to the content.
    pub pacing: Option<PathBuf>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Subject {
    /// A recipe's name or path.
    Recipe(PathBuf),
    Graph(PathBuf),
    /// The name of a whole map.
    Map(PathBuf),
    Level(PathBuf),
}

impl Default for Subject {
    fn default() -> Self {
        Self::Recipe(Content::DEFAULT_RECIPE.into())
    }
}

/// Inputs that have been read.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub content: Arc<Content>,
    pub supply: Supply,
}

#[derive(Clone, Debug)]
pub(crate) enum Supply {
    Blueprint(Blueprint),
    /// A level from a file, which every request gets as it is.
    Stored(Arc<Level>),
}

impl Inputs {
    pub fn read(&self) -> Result<Order, Error> {
        let mut content = Content::load(self.content.as_deref())?;
        if let Some(path) = &self.pacing {
            content.add_pacing(&Source::read(path, limits::TEXT_BYTES)?)?;
        }
        self.subject.read(content)
    }

    /// The name of the recipe or file that the level comes from, after that of any content folder.
    pub fn name(&self) -> String {
        let paths = self.content.as_deref().into_iter().chain([self.subject.path()]);
        paths
            .map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
            .collect::<Vec<_>>()
            .join("/")
    }
}

impl Subject {
    pub fn read(&self, mut content: Content) -> Result<Order, Error> {
        content.mark_as_read(self.path());
        let supply = match self {
            Self::Recipe(recipe) => Supply::Blueprint(Blueprint::recipe(&content, recipe)?),
            Self::Graph(path) => Supply::Blueprint(Blueprint::graph(path)?),
            Self::Map(name) => Supply::Blueprint(Blueprint::map(&content, &name.to_string_lossy())?),
            Self::Level(path) => Supply::Stored(Arc::new(Level::read(path)?)),
        };
        Ok(Order { content: Arc::new(content), supply })
    }

    pub fn path(&self) -> &Path {
        let (Self::Recipe(path) | Self::Graph(path) | Self::Map(path) | Self::Level(path)) = self;
        path
    }
}

impl Order {
    pub fn fill(&self, request: &Request, observer: &mut dyn Observer) -> Result<Generated, Error> {
        match &self.supply {
            Supply::Blueprint(blueprint) => generate_observed(&self.content, blueprint, request, observer),
            Supply::Stored(level) => Ok(Generated::judged(Level::clone(level))),
        }
    }

    /// What is doubtful in its files, whatever the seed.
    pub fn warnings(&self) -> Vec<String> {
        match &self.supply {
            Supply::Blueprint(blueprint) => blueprint.warnings(&self.content),
            Supply::Stored(_) => self.content.warnings(),
        }
    }

    /// The name of its recipe, if that is one of the content's own.
    pub fn named_recipe(&self) -> Option<&str> {
        let recipe = self.recipe()?;
        std::ptr::eq(recipe, &**self.content.recipes.get(&recipe.name)?).then_some(&recipe.name)
    }

    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.supply {
            Supply::Blueprint(Blueprint(Origin::Recipe(recipe))) => Some(recipe),
            _ => None,
        }
    }
}
