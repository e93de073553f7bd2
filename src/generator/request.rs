//! What to generate.

use std::{ops::RangeInclusive, path::Path, sync::Arc};

use crate::{
    Content, Error, Seed,
    content::{grammar::Recipe, maps::Map, pacing::Presets},
    input::Problem,
    limits,
    mission::import::{self, Imported},
};

/// What a level's graph comes from: a recipe to run, or a graph to build as drawn.
#[derive(Clone, Debug)]
pub struct Blueprint(pub(crate) Origin);

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Recipe(Arc<Recipe>),
    Graph(Arc<Imported>),
    Map(Map),
}

impl Blueprint {
    /// One of the content's recipes by name, or else the recipe file at this path.
    pub fn recipe(content: &Content, name_or_path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(Origin::Recipe(content.recipe(name_or_path.as_ref())?)))
    }

    /// One of the content's whole maps, such as `bsp` or `cave`: a level of one procedural room.
    pub fn map(content: &Content, name: &str) -> Result<Self, Error> {
        Ok(Self(Origin::Map(content.map(name)?.clone())))
    }

    /// A DOT or node-list JSON graph file.
    pub fn graph(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(Origin::Graph(Arc::new(import::read(path.as_ref())?))))
    }

    /// What is doubtful in the content and in the blueprint's own file, whatever the seed.
    pub(crate) fn warnings(&self, content: &Content) -> Vec<String> {
        let mut warnings = content.warnings();
        match &self.0 {
            Origin::Recipe(recipe) => warnings.extend(recipe.warnings.clone()),
            Origin::Graph(graph) => {
                warnings.extend(graph.warnings.clone());
                warnings.extend(super::warnings::unknown_kinds(content, &graph.mission));
            }
            Origin::Map(_) => {}
        }
        warnings
    }
}

/// The seed and the dimensions of a level. Whatever is `None` is left to the recipe.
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
    pub(crate) steering: super::Steering,
}

impl Request {
    /// A request that sets only the seed.
    pub fn new(seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..Self::default() }
    }

    /// Refuses numbers that are out of range or that contradict each other.
    pub(crate) fn check(&self, blueprint: &Blueprint) -> Result<(), Problem> {
        let within = |what: &str, value: Option<u32>, range: RangeInclusive<u32>| match value {
            Some(value) if !range.contains(&value) => Err(Problem::new(format!(
                "{what} cannot be {value}: the limits are {} to {}",
                range.start(),
                range.end()
            ))),
            _ => Ok(()),
        };
        within("the number of rooms", self.rooms, 1..=limits::ROOMS as u32)?;
        within("the number of storeys", self.storeys, 1..=limits::STOREYS)?;
        within("the main path", self.main_path, limits::MAIN_PATH)?;
        within("the branch depth", self.branch_depth, limits::BRANCH_DEPTH)?;

        let most_rooms = match &blueprint.0 {
            Origin::Graph(_) if self.rooms.or(self.main_path).or(self.branch_depth).is_some() => {
                let problem = Problem::new("a graph is built as drawn, so its size and shape cannot be set");
                return Err(problem.hint("rooms, main path and branch depth go with a recipe"));
            }
            Origin::Map(_)
                if self.rooms.or(self.main_path).or(self.branch_depth).or(self.storeys).is_some() =>
            {
                let problem = Problem::new("a whole map is one room, so its rooms and storeys cannot be set");
                return Err(problem.hint("its size is in assets/maps.ron"));
            }
            Origin::Map(_)
                if self.pacing.as_ref().is_some_and(|name| !name.eq_ignore_ascii_case(Presets::NONE)) =>
            {
                return Err(Problem::new("a whole map is one room, so it has no progress to be paced by"));
            }
            Origin::Map(_) => None,
            Origin::Graph(graph) => Some(graph.mission.rooms.len() as u32),
            Origin::Recipe(_) => self.size_range().map(|range| *range.end()),
        };
        let for_shape = self.main_path.unwrap_or(0) + self.branch_depth.unwrap_or(0) + 1;
        for (needed, what) in
            [(for_shape, "this main path and branch depth"), (self.storeys.unwrap_or(1), "these storeys")]
        {
            if let Some(most) = most_rooms.filter(|&most| most < needed) {
                return Err(Problem::new(format!(
                    "{what} take at least {needed} rooms, and there can be only {most}"
                )));
            }
        }
        Ok(())
    }

    /// The room counts that are within 10% of `rooms`.
    pub(crate) fn size_range(&self) -> Option<RangeInclusive<u32>> {
        self.rooms.map(|rooms| rooms - rooms / 10..=(rooms + rooms / 10).min(limits::ROOMS as u32))
    }
}
