//! The real simulation with no window, played through the player's intent alone.

use std::time::Duration;

use bevy::{ecs::schedule::SingleThreadedExecutor, prelude::*, time::TimeUpdateStrategy};

use super::super::{
    TICK_RATE,
    generation::{Commission, Dungeon},
    hazards::{Patroller, Trap},
    player::{Intent, Motion, Player, Whereabouts},
    run::{Happening, Run},
    scene::LevelReady,
};
use crate::{
    Blueprint, Cell, Request, RoomId,
    grid::Heading,
    level::{
        Space,
        geometry::{Footing, centre},
    },
    mission::{Direction, Way, solver::Move},
    names::MarkerKind,
    order::{Order, Supply},
    testing::content,
};

/// Steps allowed for getting from one cell to the next.
const PATIENCE: usize = 240;

#[derive(Resource, Default)]
struct Record {
    happenings: Vec<Happening>,
    levels_ready: usize,
}

pub struct Game {
    pub app: App,
    pub dungeon: Dungeon,
}

impl Game {
    pub fn new(blueprint: Blueprint, request: Request) -> Self {
        let mut app = App::new();
        let order = Order { content: content().clone(), supply: Supply::Blueprint(blueprint) };
        app.add_plugins((MinimalPlugins, TransformPlugin, AssetPlugin::default(), super::super::plugin))
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / TICK_RATE)))
            .insert_resource(Commission { order, request })
            .init_resource::<Record>()
            .add_observer(|_: On<LevelReady>, mut record: ResMut<Record>| record.levels_ready += 1)
            .add_systems(Last, |mut heard: MessageReader<Happening>, mut record: ResMut<Record>| {
                record.happenings.extend(heard.read().cloned());
            });
        app.finish();
        // Handing such small steps to other threads takes longer than the steps do.
        for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        Self::settle(&mut app);
        Self { dungeon: app.world().resource::<Dungeon>().clone(), app }
    }

    /// Steps until generation is over and the player has landed.
    pub fn settle(app: &mut App) {
        app.update();
        while app.world().resource::<super::super::generation::Generation>().is_busy() {
            std::thread::yield_now();
            app.update();
        }
        (0..15).for_each(|_| app.update());
    }

    /// Takes the traps and patrollers out, for a test of the level's shape.
    pub fn disarm(&mut self) {
        let world = self.app.world_mut();
        let threats: Vec<Entity> =
            world.query_filtered::<Entity, Or<(With<Trap>, With<Patroller>)>>().iter(world).collect();
        for threat in threats {
            world.despawn(threat);
        }
    }

    pub fn player<C: Component>(&mut self) -> &C {
        let world = self.app.world_mut();
        world.query_filtered::<&C, With<Player>>().single(world).unwrap()
    }

    pub fn position(&mut self) -> Vec3 {
        self.player::<Transform>().translation
    }

    pub fn space(&mut self) -> Space {
        self.player::<Whereabouts>().space
    }

    pub fn happenings(&self) -> &[Happening] {
        &self.app.world().resource::<Record>().happenings
    }

    pub fn levels_ready(&self) -> usize {
        self.app.world().resource::<Record>().levels_ready
    }

    pub fn is_finished(&self) -> bool {
        self.app.world().resource::<Run>().finished
    }

    pub fn step(&mut self, intent: Intent) {
        let world = self.app.world_mut();
        *world.query::<&mut Intent>().single_mut(world).unwrap() = intent;
        self.app.update();
    }

    /// Heads for a point, and returns whether it got there. `rush` sprints and jumps all the way.
    pub fn approach(&mut self, target: Vec3, rush: bool) -> bool {
        for _ in 0..PATIENCE {
            let offset = (target - self.position()).xz();
            if self.is_finished() || (offset.length() < 0.5 && self.player::<Motion>().grounded) {
                return true;
            }
            self.step(Intent { travel: offset, sprint: rush, jump: rush });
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
                assert!(self.is_finished() || self.space() == Space::Room(way.to));
            }
        }
    }

    /// Plays the solver's route, and walks up to the goal.
    pub fn solve(&mut self) {
        let dungeon = self.dungeon.clone();
        dungeon.generated.proof.moves().iter().for_each(|&choice| self.make(choice));
        if !self.is_finished() {
            self.visit_marker(dungeon.level().goal, MarkerKind::GOAL);
        }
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
