//! The inputs of the generator: a blueprint to build from, and a request with the seed and dimensions.

use std::{ops::RangeInclusive, path::Path, sync::Arc};

use crate::{
    Content, Error, Seed,
    base::{limits, parsing::Diagnostic},
    content::{grammar::Recipe, maps::CarvedLevelDefinition, pacing::PacingPresets},
    level::mission::import::{self, ImportedGraph},
};

/// What a level's graph comes from: a recipe to run, or a graph to build as drawn.
#[derive(Clone, Debug)]
pub struct Blueprint(pub(crate) BlueprintData);

/// The data inside a [`Blueprint`].
#[derive(Clone, Debug)]
pub(crate) enum BlueprintData {
    /// A recipe, whose rules grow a different graph for each seed.
    Recipe(Arc<Recipe>),
    /// A graph from a file, which is built as drawn.
    Graph(Arc<ImportedGraph>),
    /// A whole map, which is a level of one procedural room.
    Map(CarvedLevelDefinition),
}

impl Blueprint {
    /// Finds one of the content's recipes by name, or else reads the recipe file at this path.
    pub fn recipe(content: &Content, name_or_path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(BlueprintData::Recipe(content.find_recipe(name_or_path.as_ref())?)))
    }

    /// Finds one of the content's whole maps, such as `bsp` or `cave`. A map is a level of one procedural
    /// room.
    pub fn map(content: &Content, name: &str) -> Result<Self, Error> {
        Ok(Self(BlueprintData::Map(content.find_map(name)?.clone())))
    }

    /// Reads a graph from a DOT or node-list JSON file.
    pub fn graph(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(BlueprintData::Graph(Arc::new(import::read(path.as_ref())?))))
    }

    /// The warnings about the content and the blueprint's own file, which do not depend on the seed.
    pub(crate) fn warnings(&self, content: &Content) -> Vec<String> {
        let mut warnings = content.warnings();
        match &self.0 {
            BlueprintData::Recipe(recipe) => warnings.extend(recipe.warnings.clone()),
            BlueprintData::Graph(graph) => {
                warnings.extend(graph.warnings.clone());
                warnings.extend(super::warnings::unknown_kind_warnings(content, &graph.mission));
            }
            BlueprintData::Map(_) => {}
        }
        warnings
    }
}

/// The seed and the dimensions of a level to generate. The recipe decides any field that is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// The same seed, blueprint and content give the same level on every machine.
    pub seed: Seed,
    /// The number of rooms, met to within 10%.
    pub rooms: Option<u32>,
    /// The storeys that rooms are stacked on, 1 to 5.
    pub storeys: Option<u32>,
    /// The fewest passages from start to goal, 2 to 20, met exactly.
    pub main_path: Option<u32>,
    /// The most passages from a room to the main path, 0 to 5, met exactly.
    pub branch_depth: Option<u32>,
    /// The name of the content's pacing curves to fill the rooms to, or `none`.
    pub pacing: Option<String>,
    /// The designer's manual changes to the level.
    pub(crate) overrides: super::ManualLevelOverrides,
}

impl Request {
    /// A request that sets only the seed.
    pub fn new(seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..Self::default() }
    }

    /// Returns an error if a number is out of range, contradicts another, or does not apply to the blueprint.
    pub(crate) fn validate(&self, blueprint: &Blueprint) -> Result<(), Diagnostic> {
        let check_range = |what: &str, value: Option<u32>, range: RangeInclusive<u32>| match value {
            Some(value) if !range.contains(&value) => Err(Diagnostic::new(format!(
                "{what} cannot be {value}: the limits are {} to {}",
                range.start(),
                range.end()
            ))),
            _ => Ok(()),
        };
        check_range("the number of rooms", self.rooms, 1..=limits::MAX_ROOMS as u32)?;
        check_range("the number of storeys", self.storeys, 1..=limits::MAX_STOREYS)?;
        check_range("the main path", self.main_path, limits::MAIN_PATH_RANGE)?;
        check_range("the branch depth", self.branch_depth, limits::BRANCH_DEPTH_RANGE)?;

        let max_rooms = match &blueprint.0 {
            BlueprintData::Graph(_) if self.rooms.or(self.main_path).or(self.branch_depth).is_some() => {
                let problem =
                    Diagnostic::new("a graph is built as drawn, so its size and shape cannot be set");
                return Err(problem.with_hint("rooms, main path and branch depth go with a recipe"));
            }
            BlueprintData::Map(_)
                if self.rooms.or(self.main_path).or(self.branch_depth).or(self.storeys).is_some() =>
            {
                let problem =
                    Diagnostic::new("a whole map is one room, so its rooms and storeys cannot be set");
                return Err(problem.with_hint("its size is in assets/maps.ron"));
            }
            BlueprintData::Map(_)
                if self
                    .pacing
                    .as_ref()
                    .is_some_and(|name| !name.eq_ignore_ascii_case(PacingPresets::NONE)) =>
            {
                return Err(Diagnostic::new("a whole map is one room, so it has no progress to be paced by"));
            }
            BlueprintData::Map(_) => None,
            BlueprintData::Graph(graph) => Some(graph.mission.rooms.len() as u32),
            BlueprintData::Recipe(_) => self.size_range().map(|range| *range.end()),
        };

        let rooms_for_proportions = self.main_path.unwrap_or(0) + self.branch_depth.unwrap_or(0) + 1;
        for (needed, what) in [
            (rooms_for_proportions, "this main path and branch depth"),
            (self.storeys.unwrap_or(1), "these storeys"),
        ] {
            if let Some(max) = max_rooms.filter(|&max| max < needed) {
                return Err(Diagnostic::new(format!(
                    "{what} take at least {needed} rooms, and there can be only {max}"
                )));
            }
        }
        Ok(())
    }

    /// The room counts that are within 10% of the requested number, if one was requested.
    pub(crate) fn size_range(&self) -> Option<RangeInclusive<u32>> {
        self.rooms.map(|rooms| rooms - rooms / 10..=(rooms + rooms / 10).min(limits::MAX_ROOMS as u32))
    }
}
