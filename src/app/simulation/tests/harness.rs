//! The real simulation with no window, and ways to set it up and look into it.

use std::sync::{Arc, LazyLock};

use bevy::prelude::*;

use super::super::{
    TICK_RATE,
    dungeon::Dungeon,
    enemies::Enemy,
    expedition::Expedition,
    headless,
    news::{Act, Cue, Happening, Headline},
    party::Own,
    player::{CHEST, Intent, Place, Whereabouts},
    run::{Ending, Run},
    scene::SpawnMarker,
    vitals::Health,
};
use crate::{
    Blueprint, Cell, Content, Request, RoomId,
    geometry::centre,
    level::Space,
    order::{Order, Supply},
    testing::content_with,
};

#[derive(Resource, Default)]
struct Record {
    happenings: Vec<Happening>,
    acts: Vec<Act>,
}

pub struct Game {
    pub app: App,
    pub dungeon: Dungeon,
}

/// An order whose levels hold only what their own graph calls for.
pub fn unstocked(blueprint: Blueprint) -> Order {
    static CONTENT: LazyLock<Arc<Content>> =
        LazyLock::new(|| Arc::new(content_with(&[("assets/stock.ron", "(stock: [])")]).unwrap()));
    Order { content: CONTENT.clone(), supply: Supply::Blueprint(blueprint) }
}

impl Game {
    /// A game in which nothing does harm.
    pub fn new(blueprint: Blueprint, request: Request) -> Self {
        Self::with(blueprint, request, true, ())
    }

    pub fn hostile(blueprint: Blueprint, request: Request) -> Self {
        Self::with(blueprint, request, false, ())
    }

    pub fn with<M>(
        blueprint: Blueprint,
        request: Request,
        peaceful: bool,
        plugins: impl bevy::app::Plugins<M>,
    ) -> Self {
        let dungeon = Dungeon::generate(&unstocked(blueprint), &request).unwrap();
        let mut app = headless::app(dungeon.clone(), Expedition::new(peaceful), plugins);
        app.init_resource::<Record>().add_systems(
            Last,
            |mut headlines: MessageReader<Headline>,
             mut cues: MessageReader<Cue>,
             mut record: ResMut<Record>| {
                record.happenings.extend(headlines.read().map(|headline| headline.what.clone()));
                record.acts.extend(cues.read().map(|cue| cue.act));
            },
        );

        headless::advance(&mut app, 5);
        Self { app, dungeon }
    }

    pub fn player_entity(&mut self) -> Entity {
        let world = self.app.world_mut();
        world.query_filtered::<Entity, With<Own>>().single(world).unwrap()
    }

    pub fn health(&mut self) -> f32 {
        self.player::<Health>().now
    }

    pub fn set_health(&mut self, now: f32, full: f32) {
        let player = self.player_entity();
        self.app.world_mut().entity_mut(player).insert(Health { now, full });
    }

    pub fn place(&mut self, cell: Cell) {
        let entity = self.player_entity();
        self.app.world_mut().trigger(Place { entity, cell });
        self.app.world_mut().flush();
        self.wait(0.05);
    }

    /// Spawns a marker in a cell, with more components.
    pub fn spawn(&mut self, kind: &str, cell: Cell, more: impl Bundle) -> Entity {
        let marker =
            SpawnMarker::new(kind, self.dungeon.room_near(self.dungeon.tiles.at(cell).unwrap().space));
        let entity =
            self.app.world_mut().spawn((marker, Transform::from_translation(centre(cell)), more)).id();
        self.app.world_mut().flush();
        entity
    }

    pub fn get<C: Component>(&self, entity: Entity) -> Option<&C> {
        self.app.world().get(entity)
    }

    pub fn count<C: Component>(&mut self) -> usize {
        let world = self.app.world_mut();
        world.query::<&C>().iter(world).count()
    }

    pub fn space_of(&self, enemy: Entity) -> Space {
        self.dungeon.navigation[self.get::<Enemy>(enemy).unwrap().spot].space
    }

    pub fn room(&self, name: &str) -> RoomId {
        self.dungeon.mission.room_ids().find(|&room| self.dungeon.mission.room(room).name == *name).unwrap()
    }

    pub fn middle(&self, name: &str) -> Cell {
        self.dungeon.middles[self.room(name).index()]
    }

    pub fn hold(&mut self, intent: Intent, seconds: f32) {
        (0..(seconds * TICK_RATE as f32).round() as u32).for_each(|_| self.step(intent));
    }

    pub fn wait(&mut self, seconds: f32) {
        self.hold(Intent::default(), seconds);
    }

    /// Waits up to some seconds for something to hold, and returns whether it did.
    pub fn soon(&mut self, seconds: f32, holds: impl Fn(&mut Self) -> bool) -> bool {
        (0..(seconds * 10.0) as u32).any(|_| {
            self.wait(0.1);
            holds(self)
        })
    }

    /// The intent to fire at a point this high on something.
    pub fn firing_at(&mut self, target: Entity, height: f32) -> Intent {
        let point = self.get::<Transform>(target).unwrap().translation + Vec3::Y * height;
        Intent { fire: true, aim: Dir3::new(point - self.position() - Vec3::Y * CHEST).unwrap(), ..default() }
    }

    pub fn acts(&self, wanted: impl Fn(Act) -> bool) -> usize {
        self.app.world().resource::<Record>().acts.iter().filter(|&&act| wanted(act)).count()
    }

    pub fn run(&self) -> &Run {
        self.app.world().resource()
    }

    pub fn player<C: Component>(&mut self) -> &C {
        let world = self.app.world_mut();
        world.query_filtered::<&C, With<Own>>().single(world).unwrap()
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

    pub fn is_finished(&self) -> bool {
        self.run().ending == Some(Ending::Extracted)
    }

    pub fn step(&mut self, intent: Intent) {
        let world = self.app.world_mut();
        *world.query_filtered::<&mut Intent, With<Own>>().single_mut(world).unwrap() = intent;
        headless::advance(&mut self.app, 1);
    }
}
