//! Walks a test's player through a level using only intents. It shares no code with the bots, so that each
//! checks the other.

use bevy::prelude::*;

use super::harness::TestGame;
use crate::{
    Cell, RoomId,
    base::{grid::Heading, ids::MarkerKind},
    game::simulation::{
        headless,
        player::{location::PlayerLocation, movement::InterpolatedPlayerMovement},
        shared::{intent::PlayerIntent, schedule::TICK_RATE},
    },
    geometry::{FloorKind, cell_centre},
    level::{
        RoomOrPassage,
        mission::{DirectedPassage, PassageDirection, solver::SolverMove},
    },
};

/// The number of steps that the player is given to get from one cell to the next.
const MAX_STEPS_PER_CELL: usize = 240;

impl TestGame {
    /// Moves the player straight towards `target`, and returns whether they reached it. With `rush`, the
    /// player sprints and jumps all the way.
    pub fn approach(&mut self, target: Vec3, rush: bool) -> bool {
        for _ in 0..MAX_STEPS_PER_CELL {
            let offset = (target - self.position()).xz();
            if offset.length() < 0.5 && self.player::<InterpolatedPlayerMovement>().grounded {
                return true;
            }
            self.step(PlayerIntent { movement: offset, sprint: rush, jump: rush, ..default() });
        }
        false
    }

    /// Walks through the cells in order, and panics if the player gets stuck.
    pub fn walk(&mut self, cells: impl IntoIterator<Item = Cell>) {
        for cell in cells {
            let arrived = self.approach(cell_centre(cell), false);
            let at = self.position();
            assert!(arrived, "seed {}: stuck at {at} on the way to {cell}", self.dungeon.level().seed);
        }
    }

    /// Walks to a cell over the floor of `room`, which must be the room that the player is in.
    pub fn walk_in_room(&mut self, room: RoomId, to: Cell) {
        let dungeon = self.dungeon.clone();
        let from = self.player::<PlayerLocation>().cell;
        let room = dungeon.level().room(room);
        let footing = |cell: Cell| dungeon.tiles.at(cell).map(|tile| tile.footing);
        let neighbours = |&cell: &Cell| {
            let mechanism_allows = move |next: &Cell| match (footing(cell), footing(*next)) {
                (_, Some(FloorKind::Ledge(heading))) => cell.step(heading) == *next,
                (Some(FloorKind::Ledge(heading)), _) => next.step(heading) == cell,
                _ => true,
            };
            let well = Heading::ALL
                .map(|side| cell.step(side).below())
                .into_iter()
                .filter(move |&bottom| bottom == to && to.y < room.storey());
            crate::level::step_neighbours(cell, &room.stairs)
                .chain(well)
                .filter(|next| room.floor.contains(next))
                .filter(mechanism_allows)
        };

        let path = pathfinding::prelude::bfs(&from, neighbours, |&cell| cell == to);
        let path =
            path.unwrap_or_else(|| panic!("seed {}: no floor from {from} to {to}", dungeon.level().seed));
        self.walk(path.into_iter().filter(|cell| room.floor.contains(cell)));
    }

    /// The cells of a directed passage, in the order that they are walked.
    pub fn passage_cells(&self, way: DirectedPassage) -> Vec<Cell> {
        let mut cells = self.dungeon.level().passages[way.passage.index()].cells.clone();
        if way.direction == PassageDirection::Back {
            cells.reverse();
        }
        cells
    }

    pub fn visit_marker(&mut self, room: RoomId, kind: &str) {
        let markers = &self.dungeon.level().room(room).markers;
        self.walk_in_room(room, markers.iter().find(|marker| marker.kind == *kind).unwrap().cell);
    }

    /// Carries out one of the solver's moves.
    pub fn perform_move(&mut self, solver_move: SolverMove) {
        match solver_move {
            SolverMove::TakeKeys(room) => self.visit_marker(room, MarkerKind::KEY),
            SolverMove::Cross(way) => {
                let cells = self.passage_cells(way);
                self.walk_in_room(way.from, cells[0]);
                self.walk(cells);
                assert_eq!(self.space(), RoomOrPassage::Room(way.to));
            }
        }
    }

    /// Follows the solver's route, walks up to the beacon, and waits there until the countdown ends.
    pub fn solve(&mut self) {
        let dungeon = self.dungeon.clone();
        for &solver_move in dungeon.generated.proof.moves() {
            self.perform_move(solver_move);
        }
        self.visit_marker(dungeon.level().goal, MarkerKind::GOAL);
        self.hold_intent(PlayerIntent::default(), 0.1);
        headless::advance(&mut self.app, (dungeon.game().rules.extraction.seconds * TICK_RATE as f32) as u32);
    }

    /// Walks through the named rooms in order, starting from the first.
    pub fn walk_through_rooms(&mut self, rooms: &[&str]) {
        for pair in rooms.windows(2) {
            self.perform_move(SolverMove::Cross(self.passage_between(pair[0], pair[1])));
        }
    }

    /// The directed passage between two rooms, which are given by name.
    pub fn passage_between(&self, from: &str, to: &str) -> DirectedPassage {
        let mission = &self.dungeon.mission;
        *mission
            .adjacency()
            .all()
            .iter()
            .find(|way| mission.room(way.from).name == *from && mission.room(way.to).name == *to)
            .unwrap()
    }

    /// Sprints and jumps along a passage from its first door, and returns whether the player reached the room
    /// beyond.
    pub fn can_force(&mut self, way: DirectedPassage) -> bool {
        let cells = self.passage_cells(way);
        self.walk_in_room(way.from, cells[0]);
        for cell in cells.into_iter().chain([self.dungeon.room_centres[way.to.index()]]) {
            self.approach(cell_centre(cell), true);
        }
        for _ in 0..60 {
            self.step(PlayerIntent::default());
        }

        let here = self.player::<PlayerLocation>().last_ground;
        self.dungeon.level().room(way.to).floor.contains(&here)
            && here.y >= self.dungeon.level().room(way.to).storey()
    }
}
