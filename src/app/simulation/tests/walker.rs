//! Walks a test's player about, by intent alone and apart from how the bots do it.

use bevy::prelude::*;

use super::{
    super::{
        TICK_RATE,
        gait::Motion,
        headless,
        player::{Intent, Whereabouts},
    },
    harness::Game,
};
use crate::{
    Cell, RoomId,
    geometry::{Footing, centre},
    grid::Heading,
    level::Space,
    mission::{Direction, Way, solver::Move},
    names::MarkerKind,
};

/// Steps allowed for getting from one cell to the next.
const PATIENCE: usize = 240;

impl Game {
    /// Heads for a point, and returns whether it got there. `rush` sprints and jumps all the way.
    pub fn approach(&mut self, target: Vec3, rush: bool) -> bool {
        for _ in 0..PATIENCE {
            let offset = (target - self.position()).xz();
            if offset.length() < 0.5 && self.player::<Motion>().grounded {
                return true;
            }
            self.step(Intent { travel: offset, sprint: rush, jump: rush, ..default() });
        }
        false
    }

    pub fn walk(&mut self, cells: impl IntoIterator<Item = Cell>) {
        for cell in cells {
            let arrived = self.approach(centre(cell), false);
            let at = self.position();
            assert!(arrived, "seed {}: stuck at {at} on the way to {cell}", self.dungeon.level().seed);
        }
    }

    /// Walks over the floor of the room that the player is in.
    pub fn walk_in_room(&mut self, room: RoomId, to: Cell) {
        let (dungeon, from) = (self.dungeon.clone(), self.player::<Whereabouts>().cell);
        let room = dungeon.level().room(room);
        let footing = |cell: Cell| dungeon.tiles.at(cell).map(|tile| tile.footing);
        let steps = |&cell: &Cell| {
            let mechanism_allows = move |next: &Cell| match (footing(cell), footing(*next)) {
                (_, Some(Footing::Ledge(heading))) => cell.step(heading) == *next,
                (Some(Footing::Ledge(heading)), _) => next.step(heading) == cell,
                _ => true,
            };
            let well = Heading::ALL
                .map(|side| cell.step(side).below())
                .into_iter()
                .filter(move |&bottom| bottom == to && to.y < room.storey());
            crate::level::floor_links(cell, &room.stairs)
                .chain(well)
                .filter(|next| room.floor.contains(next))
                .filter(mechanism_allows)
        };
        let path = pathfinding::prelude::bfs(&from, steps, |&cell| cell == to);
        let path =
            path.unwrap_or_else(|| panic!("seed {}: no floor from {from} to {to}", dungeon.level().seed));
        self.walk(path.into_iter().filter(|cell| room.floor.contains(cell)));
    }

    /// The cells of a way, in the order that they are walked.
    pub fn cells(&self, way: Way) -> Vec<Cell> {
        let mut cells = self.dungeon.level().passages[way.passage.index()].cells.clone();
        if way.direction == Direction::Back {
            cells.reverse();
        }
        cells
    }

    pub fn visit_marker(&mut self, room: RoomId, kind: &str) {
        let markers = &self.dungeon.level().room(room).markers;
        self.walk_in_room(room, markers.iter().find(|marker| marker.kind == *kind).unwrap().cell);
    }

    pub fn make(&mut self, choice: Move) {
        match choice {
            Move::Take(room) => self.visit_marker(room, MarkerKind::KEY),
            Move::Cross(way) => {
                let cells = self.cells(way);
                self.walk_in_room(way.from, cells[0]);
                self.walk(cells);
                assert_eq!(self.space(), Space::Room(way.to));
            }
        }
    }

    /// Plays the solver's route, walks up to the beacon and waits there.
    pub fn solve(&mut self) {
        let dungeon = self.dungeon.clone();
        dungeon.generated.proof.moves().iter().for_each(|&choice| self.make(choice));
        self.visit_marker(dungeon.level().goal, MarkerKind::GOAL);
        self.hold(Intent::default(), 0.1);
        headless::advance(&mut self.app, (dungeon.game().rules.extraction.seconds * TICK_RATE as f32) as u32);
    }

    pub fn cross(&mut self, rooms: &[&str]) {
        rooms.windows(2).for_each(|pair| self.make(Move::Cross(self.way(pair[0], pair[1]))));
    }

    /// The way from one room to another, by their names.
    pub fn way(&self, from: &str, to: &str) -> Way {
        let mission = &self.dungeon.mission;
        *mission
            .ways()
            .all()
            .iter()
            .find(|way| mission.room(way.from).name == *from && mission.room(way.to).name == *to)
            .unwrap()
    }

    /// Runs and jumps at a way from its first door, and returns whether that reached the room beyond.
    pub fn can_force(&mut self, way: Way) -> bool {
        let cells = self.cells(way);
        self.walk_in_room(way.from, cells[0]);
        for cell in cells.into_iter().chain([self.dungeon.middles[way.to.index()]]) {
            self.approach(centre(cell), true);
        }
        (0..60).for_each(|_| self.step(Intent::default()));
        let here = self.player::<Whereabouts>().last_ground;
        self.dungeon.level().room(way.to).floor.contains(&here)
            && here.y >= self.dungeon.level().room(way.to).storey()
    }
}
