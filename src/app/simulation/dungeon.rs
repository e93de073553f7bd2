//! The level being played, with all that is worked out from it once.

use std::sync::Arc;

use bevy::prelude::*;

use super::{
    generation::Commission,
    surface::{Outing, Surface},
};
use crate::{
    Content, Error, Generated, Level, Request,
    content::{game::Game, themes::Theme},
    geometry::{self, Navigation, Obstacles, SpotId, Tiles},
    grid::{Bounds, Cell},
    level::Space,
    mission::{KeyLooks, Mission, Way, Ways},
    names::RoomId,
    order::Order,
};

/// The last level that was generated. It stays when a later commission fails.
#[derive(Resource, Clone, Deref)]
pub(crate) struct Dungeon(Arc<Built>);

impl PartialEq for Dungeon {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// A level with all that spawning it takes.
pub(crate) struct Built {
    pub generated: Generated,
    pub mission: Mission,
    pub content: Arc<Content>,
    pub tiles: Tiles,
    pub bounds: Bounds,
    /// The middle of each room.
    pub middles: Vec<Cell>,
    pub key_looks: KeyLooks,
    ways: Ways,
    pub(super) obstacles: Vec<(Space, Obstacles)>,
    pub navigation: Navigation,
    /// What gives this level again. A preview has none, nor has a level that its seed threw away.
    pub(in crate::app) origin: Option<Commission>,
    /// The town, if the party is there and not in this level.
    pub surface: Option<Surface>,
}

impl Built {
    pub fn level(&self) -> &Level {
        &self.generated.level
    }

    pub fn game(&self) -> &Game {
        &self.content.game
    }

    /// The spot of a room's `player`, `goal` or `key` marker.
    pub fn spot_of(&self, room: RoomId, kind: &str) -> Option<SpotId> {
        let markers =
            self.level().room(room).all_markers(room == self.level().start, room == self.level().goal);
        self.navigation.at(markers.iter().find(|marker| marker.kind == *kind)?.cell)
    }

    /// The middle of the start room.
    pub fn entrance(&self) -> Cell {
        self.middles[self.level().start.index()]
    }

    /// The room that a space is, or that it leads from.
    pub fn room_near(&self, space: Space) -> RoomId {
        match space {
            Space::Room(room) => room,
            Space::Passage(id) => self.level().opening(id).from,
        }
    }

    /// The theme of a space, with the colours of its own zone.
    pub fn theme(&self, space: Space) -> Theme {
        geometry::tinted_theme(self.level(), &self.content, space)
    }

    /// The ways out of a room, whether or not they can be taken.
    pub fn ways_from(&self, room: RoomId) -> impl Iterator<Item = Way> {
        self.ways.from(room).iter().copied().filter(|way| way.passage.index() < self.mission.passages.len())
    }

    /// The spaces that open onto this one.
    pub fn beside(&self, space: Space) -> impl Iterator<Item = Space> {
        let (ways, ends) = match space {
            Space::Room(room) => (self.ways.from(room), None),
            Space::Passage(id) => {
                (&[][..], Some([self.level().opening(id).from, self.level().opening(id).to]))
            }
        };
        ways.iter().map(|way| Space::Passage(way.passage)).chain(ends.into_iter().flatten().map(Space::Room))
    }
}

impl Dungeon {
    pub fn generate(order: &Order, request: &Request) -> Result<Self, Error> {
        Self::ordered(order, request, order.fill(request, &mut ())?)
    }

    /// From what the order gave for the request.
    pub fn ordered(order: &Order, request: &Request, generated: Generated) -> Result<Self, Error> {
        let origin = Commission { order: order.clone(), request: request.clone() };
        Self::build(order.content.clone(), generated, Some(origin), None)
    }

    pub fn new(content: Arc<Content>, generated: Generated) -> Result<Self, Error> {
        Self::build(content, generated, None, None)
    }

    /// The town of the request's seed.
    pub fn town(order: &Order, request: &Request, outing: Outing) -> Result<Self, Error> {
        let surface = Surface::new(order.content.clone(), request.seed.clone(), outing)?;
        let origin = Commission { order: order.clone(), request: request.clone() };
        Self::build(
            order.content.clone(),
            Generated::judged(surface.buried_room()),
            Some(origin),
            Some(surface),
        )
    }

    fn build(
        content: Arc<Content>,
        generated: Generated,
        origin: Option<Commission>,
        surface: Option<Surface>,
    ) -> Result<Self, Error> {
        let level = &generated.level;
        level.check_walkable().map_err(Error::CannotBuild)?;
        let (tiles, mission) = (Tiles::new(level), level.mission());
        Ok(Self(Arc::new(Built {
            obstacles: tiles
                .spaces()
                .map(|space| (space, geometry::obstacles(level, &tiles, &content, space)))
                .collect(),
            navigation: Navigation::new(level, &tiles),
            bounds: level.bounds(),
            middles: level.rooms.iter().map(|room| room.middle()).collect(),
            ways: mission.with_windows_as_passages().ways(),
            key_looks: KeyLooks::new(&mission),
            mission,
            content,
            tiles,
            generated,
            origin,
            surface,
        })))
    }
}
