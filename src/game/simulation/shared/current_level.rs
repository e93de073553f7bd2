//! The level being played, the data that is precomputed from it, and the request for the next level.

use std::sync::Arc;

use bevy::prelude::*;

use super::town_state::{TownProgress, TownVisitState};
use crate::{
    Content, Error, Generated, Level, Request, Seed,
    base::{
        grid::{Cell, CellBounds},
        ids::RoomId,
    },
    content::{game::GameContent, themes::Theme},
    generator::level_source::LoadedLevelSource,
    geometry::{self, CollisionShapes, LevelTileMap, NavGraph, NavNodeId},
    level::{
        RoomOrPassage,
        mission::{Adjacency, DirectedPassage, DoorKeyStyles, Mission},
    },
};

/// The most recently generated level, which is the one being played. It is kept if a later request fails.
/// Clones share the level, and two values are equal only if they share it.
#[derive(Resource, Clone, Deref)]
pub(crate) struct CurrentLevel(Arc<BuiltLevel>);

impl PartialEq for CurrentLevel {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// A generated level, with the tiles, obstacles and navigation graph that are needed to play it.
pub(crate) struct BuiltLevel {
    pub generated: Generated,
    pub mission: Mission,
    pub content: Arc<Content>,
    pub tiles: LevelTileMap,
    pub bounds: CellBounds,
    /// The middle cell of each room, indexed by room ID.
    pub room_centres: Vec<Cell>,
    pub key_looks: DoorKeyStyles,
    /// The passages and windows that lead out of each room.
    adjacency: Adjacency,
    /// The collision shapes of each room and passage.
    pub(crate) obstacles: Vec<(RoomOrPassage, CollisionShapes)>,
    pub navigation: NavGraph,
    /// The request that reproduces this level. It is `None` for a preview, and for an attempt that the
    /// generator rejected.
    pub(crate) origin: Option<RequestedLevel>,
    /// The town, while the team is above ground. The generated level is then only a placeholder.
    pub surface: Option<TownVisitState>,
}

/// The level that the game should be showing. Changing this resource starts generating that level.
#[derive(Resource, Clone)]
pub(crate) struct RequestedLevel {
    pub source: LoadedLevelSource,
    pub request: Request,
}

impl BuiltLevel {
    pub fn level(&self) -> &Level {
        &self.generated.level
    }

    /// The game's rules, items, enemies and movement tuning.
    pub fn game(&self) -> &GameContent {
        &self.content.game
    }

    /// The navigation node of a room's marker of the given kind, such as `player`, `goal` or `key`.
    pub fn marker_node(&self, room: RoomId, kind: &str) -> Option<NavNodeId> {
        let level = self.level();
        let markers = level.room(room).all_markers(room == level.start, room == level.goal);
        let marker = markers.iter().find(|marker| marker.kind == *kind)?;
        self.navigation.node_at(marker.cell)
    }

    /// The middle cell of the start room.
    pub fn start_cell(&self) -> Cell {
        self.room_centres[self.level().start.index()]
    }

    /// Returns the room itself for a room, and the room that it leads from for a passage.
    pub fn room_of(&self, space: RoomOrPassage) -> RoomId {
        match space {
            RoomOrPassage::Room(room) => room,
            RoomOrPassage::Passage(id) => self.level().passage_or_window(id).from,
        }
    }

    /// The theme of a room or passage, tinted with the colours of its zone.
    pub fn theme(&self, space: RoomOrPassage) -> Theme {
        geometry::tinted_theme(self.level(), &self.content, space)
    }

    /// The passages out of a room, including those that are locked or lead only inward. Windows are left out.
    pub fn passages_from(&self, room: RoomId) -> impl Iterator<Item = DirectedPassage> {
        self.adjacency
            .edges_from(room)
            .iter()
            .copied()
            .filter(|way| way.passage.index() < self.mission.passages.len())
    }

    /// The rooms and passages that open onto `space`.
    pub fn neighbours(&self, space: RoomOrPassage) -> impl Iterator<Item = RoomOrPassage> {
        let (ways, ends) = match space {
            RoomOrPassage::Room(room) => (self.adjacency.edges_from(room), None),
            RoomOrPassage::Passage(id) => {
                let passage = self.level().passage_or_window(id);
                (&[][..], Some([passage.from, passage.to]))
            }
        };
        ways.iter()
            .map(|way| RoomOrPassage::Passage(way.passage))
            .chain(ends.into_iter().flatten().map(RoomOrPassage::Room))
    }
}

impl CurrentLevel {
    /// Generates the requested level and prepares it for play.
    pub fn generate(order: &LoadedLevelSource, request: &Request) -> Result<Self, Error> {
        Self::from_generated(order, request, order.generate(request, &mut ())?)
    }

    /// Prepares a level that was already generated for this request, and records the request as its origin.
    pub fn from_generated(
        order: &LoadedLevelSource,
        request: &Request,
        generated: Generated,
    ) -> Result<Self, Error> {
        let origin = RequestedLevel { source: order.clone(), request: request.clone() };
        Self::build(order.content.clone(), generated, Some(origin), None)
    }

    /// Prepares a level for play without recording where it came from.
    pub fn new(content: Arc<Content>, generated: Generated) -> Result<Self, Error> {
        Self::build(content, generated, None, None)
    }

    /// Builds the town for the request's seed.
    pub fn town(
        order: &LoadedLevelSource,
        request: &Request,
        town_progress: TownProgress,
    ) -> Result<Self, Error> {
        let surface = TownVisitState::new(order.content.clone(), request.seed.clone(), town_progress)?;
        let origin = RequestedLevel { source: order.clone(), request: request.clone() };
        let placeholder = Generated::from_level(surface.placeholder_level());
        Self::build(order.content.clone(), placeholder, Some(origin), Some(surface))
    }

    fn build(
        content: Arc<Content>,
        generated: Generated,
        origin: Option<RequestedLevel>,
        surface: Option<TownVisitState>,
    ) -> Result<Self, Error> {
        let level = &generated.level;

        level.check_walkable().map_err(Error::CannotBuild)?;

        let tiles = LevelTileMap::new(level);
        let mission = level.mission();
        Ok(Self(Arc::new(BuiltLevel {
            obstacles: tiles
                .spaces()
                .map(|space| (space, geometry::collision_shapes(level, &tiles, &content, space)))
                .collect(),
            navigation: NavGraph::new(level, &tiles),
            bounds: level.bounds(),
            room_centres: level.rooms.iter().map(|room| room.central_floor_cell()).collect(),
            adjacency: mission.with_windows_as_passages().adjacency(),
            key_looks: DoorKeyStyles::new(&mission),
            mission,
            content,
            tiles,
            generated,
            origin,
            surface,
        })))
    }
}

impl RequestedLevel {
    /// Sets the seed. A different seed clears the manual overrides, because they belong to one level.
    pub fn reseed(&mut self, seed: Seed) {
        if std::mem::replace(&mut self.request.seed, seed) != self.request.seed {
            self.request.overrides = default();
        }
    }
}
