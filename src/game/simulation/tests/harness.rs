//! A test harness that runs the real simulation with no window, with helpers to set up and inspect its state.

use std::sync::{Arc, LazyLock};

use bevy::prelude::*;

use crate::{
    Blueprint, Cell, Content, Request, RoomId,
    game::simulation::{
        enemies::Enemy,
        headless,
        player::location::{CHEST_HEIGHT, PlayerLocation, TeleportPlayer},
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            health::Health,
            intent::PlayerIntent,
            multiplayer::LocalPlayer,
            notices::{EffectCue, EffectKind, GameNotice, NoticeKind},
            run_state::{RunEnding, RunState},
            scene::ObjectSpawnRequest,
            schedule::TICK_RATE,
        },
    },
    generator::level_source::{BlueprintOrLevel, LoadedLevelSource},
    geometry::cell_centre,
    level::RoomOrPassage,
    testing::content_with,
};

/// Every notice and effect that the simulation has sent during a test.
#[derive(Resource, Default)]
struct NoticeAndEffectLog {
    notices: Vec<NoticeKind>,
    effects: Vec<EffectKind>,
}

/// A headless game with one local player, which a test drives step by step.
pub struct TestGame {
    pub app: App,
    pub dungeon: CurrentLevel,
}

/// A level source whose levels contain only what their own graph calls for, with no extra enemies or items.
pub fn unstocked_source(blueprint: Blueprint) -> LoadedLevelSource {
    static CONTENT: LazyLock<Arc<Content>> =
        LazyLock::new(|| Arc::new(content_with(&[("assets/stock.ron", "(stock: [])")]).unwrap()));
    LoadedLevelSource { content: CONTENT.clone(), blueprint_or_level: BlueprintOrLevel::Blueprint(blueprint) }
}

impl TestGame {
    /// Starts a peaceful game, which has no enemies and no damage.
    pub fn new(blueprint: Blueprint, request: Request) -> Self {
        Self::with_plugins(blueprint, request, true, ())
    }

    /// Starts a game in which enemies spawn and players take damage.
    pub fn hostile(blueprint: Blueprint, request: Request) -> Self {
        Self::with_plugins(blueprint, request, false, ())
    }

    pub fn with_plugins<M>(
        blueprint: Blueprint,
        request: Request,
        peaceful: bool,
        plugins: impl bevy::app::Plugins<M>,
    ) -> Self {
        let dungeon = CurrentLevel::generate(&unstocked_source(blueprint), &request).unwrap();
        let mut app = headless::build_app(dungeon.clone(), Expedition::new(peaceful), plugins);
        app.init_resource::<NoticeAndEffectLog>().add_systems(
            Last,
            |mut notices: MessageReader<GameNotice>,
             mut cues: MessageReader<EffectCue>,
             mut record: ResMut<NoticeAndEffectLog>| {
                record.notices.extend(notices.read().map(|notice| notice.kind.clone()));
                record.effects.extend(cues.read().map(|cue| cue.kind));
            },
        );

        headless::advance(&mut app, 5);
        Self { app, dungeon }
    }

    pub fn player_entity(&mut self) -> Entity {
        let world = self.app.world_mut();
        world.query_filtered::<Entity, With<LocalPlayer>>().single(world).unwrap()
    }

    pub fn health(&mut self) -> f32 {
        self.player::<Health>().current
    }

    pub fn set_health(&mut self, current: f32, max: f32) {
        let player = self.player_entity();
        self.app.world_mut().entity_mut(player).insert(Health { current, max });
    }

    /// Teleports the local player to a cell, and lets a few steps pass.
    pub fn teleport(&mut self, cell: Cell) {
        let entity = self.player_entity();
        self.app.world_mut().trigger(TeleportPlayer { entity, cell });
        self.app.world_mut().flush();
        self.wait(0.05);
    }

    /// Spawns a marker of the given kind in a cell, together with the `extra` components.
    pub fn spawn(&mut self, kind: &str, cell: Cell, extra: impl Bundle) -> Entity {
        let marker =
            ObjectSpawnRequest::new(kind, self.dungeon.room_of(self.dungeon.tiles.at(cell).unwrap().space));
        let entity =
            self.app.world_mut().spawn((marker, Transform::from_translation(cell_centre(cell)), extra)).id();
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

    pub fn space_of(&self, enemy: Entity) -> RoomOrPassage {
        self.dungeon.navigation[self.get::<Enemy>(enemy).unwrap().nav_node].space
    }

    pub fn room(&self, name: &str) -> RoomId {
        self.dungeon.mission.room_ids().find(|&room| self.dungeon.mission.room(room).name == *name).unwrap()
    }

    pub fn room_centre(&self, name: &str) -> Cell {
        self.dungeon.room_centres[self.room(name).index()]
    }

    /// Gives the local player the same intent in every step for `seconds`.
    pub fn hold_intent(&mut self, intent: PlayerIntent, seconds: f32) {
        let steps = (seconds * TICK_RATE as f32).round() as u32;
        for _ in 0..steps {
            self.step(intent);
        }
    }

    pub fn wait(&mut self, seconds: f32) {
        self.hold_intent(PlayerIntent::default(), seconds);
    }

    /// Waits up to `seconds` for `condition` to become true, and returns whether it did.
    pub fn wait_until(&mut self, seconds: f32, condition: impl Fn(&mut Self) -> bool) -> bool {
        (0..(seconds * 10.0) as u32).any(|_| {
            self.wait(0.1);
            condition(self)
        })
    }

    /// An intent that fires at the point `height` metres above the position of `target`.
    pub fn firing_at(&mut self, target: Entity, height: f32) -> PlayerIntent {
        let point = self.get::<Transform>(target).unwrap().translation + Vec3::Y * height;
        PlayerIntent {
            fire: true,
            aim: Dir3::new(point - self.position() - Vec3::Y * CHEST_HEIGHT).unwrap(),
            ..default()
        }
    }

    /// The number of effects sent so far that match `predicate`.
    pub fn count_effects(&self, predicate: impl Fn(EffectKind) -> bool) -> usize {
        self.app
            .world()
            .resource::<NoticeAndEffectLog>()
            .effects
            .iter()
            .filter(|&&effect| predicate(effect))
            .count()
    }

    pub fn run(&self) -> &RunState {
        self.app.world().resource()
    }

    pub fn player<C: Component>(&mut self) -> &C {
        let world = self.app.world_mut();
        world.query_filtered::<&C, With<LocalPlayer>>().single(world).unwrap()
    }

    pub fn position(&mut self) -> Vec3 {
        self.player::<Transform>().translation
    }

    pub fn space(&mut self) -> RoomOrPassage {
        self.player::<PlayerLocation>().space
    }

    pub fn notices(&self) -> &[NoticeKind] {
        &self.app.world().resource::<NoticeAndEffectLog>().notices
    }

    pub fn is_finished(&self) -> bool {
        self.run().ending == Some(RunEnding::Extracted)
    }

    /// Runs one simulation step in which the local player has this intent.
    pub fn step(&mut self, intent: PlayerIntent) {
        let world = self.app.world_mut();
        *world.query_filtered::<&mut PlayerIntent, With<LocalPlayer>>().single_mut(world).unwrap() = intent;
        headless::advance(&mut self.app, 1);
    }
}
