//! The town that the team is in, and the record of which of its entrances they have used.

use std::sync::Arc;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Cell, Content, Level, Request, Room, RoomId, Seed, Zone, ZoneId,
    base::parsing::{Diagnostic, FormatVersion},
    geometry::town::{self, TownGeometry},
    world::{Grid, Site},
};

/// The team's progress through the town's dungeons. This resource exists only in an expedition that starts in
/// the town, and the seed of the `RequestedLevel` is then the town's seed.
#[derive(Resource, Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct TownProgress {
    /// The entrance that the team last went down.
    pub entrance: Option<Site>,
    /// Whether the team is in the dungeon beneath `entrance`.
    pub is_underground: bool,
    /// The entrances whose dungeons have been completed or failed to generate.
    pub closed_entrances: Vec<Site>,
    /// The depth of each completed dungeon.
    pub completed_depths: Vec<u32>,
    /// Whether the dungeon beneath the last entrance failed to generate.
    pub has_caved_in: bool,
}

impl TownProgress {
    /// Derives the request for the team's dungeon from the town's request. Returns `None` above ground.
    pub fn dungeon_request(&self, request: &Request) -> Option<Request> {
        let entrance = self.entrance.filter(|_| self.is_underground)?;
        Some(Request { seed: town::seed_at(&request.seed, entrance), ..request.clone() })
    }

    /// Closes the entrance that the team went down, and returns the depth of the deepest completed dungeon.
    pub fn return_to_surface(&mut self, has_caved_in: bool) -> u32 {
        self.closed_entrances.extend(self.entrance);
        if !has_caved_in {
            self.completed_depths.extend(self.entrance.map(town::depth_at));
        }
        self.is_underground = false;
        self.has_caved_in = has_caved_in;
        self.completed_depths.iter().copied().max().unwrap_or(0)
    }
}

/// The town above the dungeons, as it is for one visit by the team.
pub(crate) struct TownVisitState {
    pub town: TownGeometry,
    pub progress: TownProgress,
    /// The position at which players appear.
    pub spawn_point: Vec3,
    /// The position that players face when they appear: the nearest open entrance.
    pub look_target: Vec3,
}

impl TownVisitState {
    pub(crate) fn new(
        content: Arc<Content>,
        seed: Seed,
        town_progress: TownProgress,
    ) -> Result<Self, Diagnostic> {
        let town = TownGeometry::new(content, seed);
        if town.world.grid() != Grid::Square {
            return Err(Diagnostic::new("only a square grid can be played on").in_file("assets/town.ron"));
        }

        // The round trip through a position keeps a site that a host has sent within the town's limits.
        let site = town::site_at(town::block_centre(town_progress.entrance.unwrap_or_default()));
        let spawn_point = town.free_ground_in_front(site);
        let look_target = town
            .nearest_entrance(spawn_point, &town_progress.closed_entrances)
            .map_or(Vec3::ZERO, town::block_centre);
        Ok(Self { town, progress: town_progress, spawn_point, look_target })
    }

    /// A level of one room far below the town, which stands in as the current level while the team is above
    /// ground.
    pub(crate) fn placeholder_level(&self) -> Level {
        let cells = vec![Cell::new(0, -100, 0)];
        let only_room = RoomId::new(0);
        let room = Room { floor: cells.clone(), cells, zone: Some(ZoneId::new(0)), ..default() };
        let zone =
            Zone { name: "The Surface".to_owned(), theme: town::SKY_THEME.into(), shade: 0, landmark: None };
        Level {
            format: FormatVersion,
            seed: self.town.world.seed().clone(),
            start: only_room,
            goal: only_room,
            rooms: vec![room],
            passages: default(),
            windows: default(),
            zones: vec![zone],
            patrols: default(),
        }
    }

    /// The open entrance that is nearest to `point`.
    pub fn nearest_entrance(&self, point: Vec3) -> Option<Site> {
        self.town.nearest_entrance(point, &self.progress.closed_entrances)
    }
}
