//! The headless scenarios that `benches/game.rs` measures. They are not part of the crate's public API.

use bevy::prelude::*;

use super::{
    document::EditorDocument,
    panels::{EditorLevel, LevelRegenerator},
};
use crate::{
    Error, Request,
    base::seed::random_index,
    game::{
        bot::{self, careful::CarefulBot, town_walk::BotDestination},
        simulation::{
            enemies::{AssignedPlayerToHunt, Enemy},
            headless,
            player::{location::PlayerLocation, movement::InterpolatedPlayerMovement},
            shared::{
                current_level::CurrentLevel,
                enemy_components::AwakeEnemy,
                expedition::Expedition,
                health::Health,
                run_state::{GameRng, TeamProgress},
                scene::ObjectSpawnRequest,
            },
        },
    },
    generator::level_source::LevelSourcePaths,
    geometry::FloodDirection,
};

/// The combat benchmark spawns its extra enemies within this walking distance of the player.
const HUNTER_SPAWN_RANGE_METRES: f32 = 48.0;
/// The town walk is split into legs of this length, each of which gives the bot a new destination.
const WALK_LEG_METRES: f32 = 160.0;
/// The bot counts as stuck if one leg of the town walk takes more than this many simulated seconds.
const WALK_LEG_TIMEOUT_SECONDS: u32 = 90;

/// A fight that never ends, for timing the simulation: an unkillable bot is hunted by unkillable enemies, in
/// a level that also has all its usual enemies.
pub struct CombatBenchmark(App);

impl CombatBenchmark {
    /// Generates a level from the default recipe, and spawns `hunters` extra enemies that chase the player.
    pub fn new(request: &Request, hunters: usize) -> Result<Self, Error> {
        let source = LevelSourcePaths::default().load()?;
        let dungeon = CurrentLevel::generate(&source, request)?;
        let mut app = headless::build_app(dungeon.clone(), Expedition::default(), bot::systems::plugin);

        let world = app.world_mut();
        let players: Vec<_> = world
            .query::<(Entity, &PlayerLocation)>()
            .iter(world)
            .map(|(player, location)| (player, location.nav_node))
            .collect();
        for (player, player_node) in players {
            let progress = world.resource::<TeamProgress>();
            let nodes_in_range: Vec<_> = dungeon
                .navigation
                .flood_fill(player_node, HUNTER_SPAWN_RANGE_METRES, FloodDirection::TowardStart, progress)
                .collect();
            for _ in 0..hunters {
                let rng = &mut world.resource_mut::<GameRng>();
                let kind = dungeon.game().rules.extraction.horde.mix.draw(rng).unwrap_or_default();
                let node = nodes_in_range[random_index(rng, nodes_in_range.len())].node;
                let transform = Transform::from_translation(dungeon.navigation[node].ground_centre());

                let marker = ObjectSpawnRequest::new(kind, dungeon.level().start);
                let hunter = world.spawn((marker, AssignedPlayerToHunt(player), transform)).id();
                // Flushing finishes spawning the enemy, so that its usual health can then be replaced.
                world.flush();
                world.entity_mut(hunter).insert(Health::new(f32::MAX));
            }
            world.entity_mut(player).insert((CarefulBot::default(), Health::new(f32::MAX)));
        }
        Ok(Self(app))
    }

    /// Runs one frame that has exactly one simulation step and draws nothing.
    pub fn tick(&mut self) {
        headless::advance(&mut self.0, 1);
    }

    /// Counts the enemies that are awake and hunting.
    pub fn hunter_count(&mut self) -> usize {
        let world = self.0.world_mut();
        world
            .query_filtered::<&Enemy, With<AwakeEnemy>>()
            .iter(world)
            .filter(|enemy| enemy.is_hunting())
            .count()
    }
}

/// The editor with no window, for timing how long an edit to a recipe takes to become a spawned level.
pub struct EditLatencyBenchmark {
    app: App,
    document: EditorDocument,
    regenerator: LevelRegenerator,
}

impl EditLatencyBenchmark {
    /// Opens the default recipe in the editor, and spawns its level for seed 1.
    pub fn new() -> Result<Self, Error> {
        let paths = LevelSourcePaths::default();
        let request = Request::new(1);
        let document = EditorDocument::open(paths.clone(), request.clone())?;
        let source = paths.load()?;
        let dungeon = CurrentLevel::generate(&source, &request)?;

        let app = headless::build_app(dungeon.clone(), Expedition::default(), ());
        let regenerator = LevelRegenerator::new(EditorLevel::without_trace(dungeon, paths, source, request));
        Ok(Self { app, document, regenerator })
    }

    /// Sets the seed and the weight of the recipe's last rule, and returns once the new level is spawned.
    pub fn edit(&mut self, seed: u64, weight: u32) {
        if let Some(file) = self.document.parsed_files().recipe.clone() {
            let mut recipe = file.value.clone();
            if let Some((_, last_weight)) = recipe.steps.iter_mut().flat_map(|step| &mut step.rules.0).last()
            {
                *last_weight = weight;
            }
            self.document.set_file_value(&file, &recipe);
        }
        self.document.change(|state| state.request.seed = seed.into());
        self.document.end_gesture();

        self.regenerator.update(&self.document);
        while self.regenerator.is_busy() {
            std::thread::yield_now();
            self.regenerator.update(&self.document);
        }

        headless::load_level(&mut self.app, self.regenerator.current.dungeon.clone(), Expedition::default());
        headless::advance(&mut self.app, 1);
    }
}

/// A bot that walks east through the endless town, for measuring whether memory grows with distance.
pub struct TownWalkBenchmark(App);

impl TownWalkBenchmark {
    /// Places the bot in the middle of this seed's town. The bot ignores the dungeon entrances
    /// that it passes.
    pub fn new(seed: u64) -> Result<Self, Error> {
        let town = CurrentLevel::town(
            &LevelSourcePaths::default().load()?,
            &Request::new(seed),
            Default::default(),
        )?;
        let mut app = headless::build_app(town, Expedition::default(), bot::systems::plugin);

        let world = app.world_mut();
        let players: Vec<Entity> =
            world.query_filtered::<Entity, With<InterpolatedPlayerMovement>>().iter(world).collect();
        for player in players {
            world.entity_mut(player).insert(CarefulBot::default());
        }
        Ok(Self(app))
    }

    /// Walks the bot on until it is this many metres east of the town's centre, and returns how many entities
    /// then exist. Returns `None` if the bot gets stuck.
    pub fn walk_east_to(&mut self, metres: f32) -> Option<usize> {
        while self.player_x()? < metres {
            let leg_end_x = ((self.player_x()? / WALK_LEG_METRES).round() + 1.0) * WALK_LEG_METRES;
            let town = &self.0.world().resource::<CurrentLevel>().surface.as_ref()?.town;
            let destination = town.free_ground_in_front(crate::geometry::town::site_at(Vec3::X * leg_end_x));
            if !self.walk_leg(destination) {
                return None;
            }
        }
        Some(self.0.world_mut().query::<Entity>().iter(self.0.world()).count())
    }

    /// Sends the bot to a point further east, and returns whether it arrived before the timeout.
    fn walk_leg(&mut self, destination: Vec3) -> bool {
        self.0.insert_resource(BotDestination(destination));
        for _ in 0..WALK_LEG_TIMEOUT_SECONDS {
            headless::advance(&mut self.0, 60);
            if self.player_x().is_some_and(|x| x > destination.x - 2.0) {
                return true;
            }
        }
        false
    }

    /// Returns how many metres east of the town's centre the bot is.
    fn player_x(&mut self) -> Option<f32> {
        let mut players = self.0.world_mut().query::<&InterpolatedPlayerMovement>();
        Some(players.single(self.0.world()).ok()?.feet.x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_town_is_despawned_behind_a_player() {
        let mut walk = TownWalkBenchmark::new(1).unwrap();
        let near = walk.walk_east_to(300.0).unwrap();
        let far = walk.walk_east_to(1200.0).unwrap();
        // If no blocks were despawned, the second count would be about 600 entities higher.
        assert!(near.abs_diff(far) < 60, "{near} and {far}");
    }
}
