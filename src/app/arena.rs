//! A fight set up for the simulation's benchmark. It is no part of the public interface.

use std::sync::Arc;

use bevy::prelude::*;

use super::{
    bot::{self, Careful},
    simulation::{
        dungeon::Dungeon,
        enemies::{Enemy, Sent},
        expedition::Expedition,
        headless,
        neighbourhood::Nearby,
        player::Whereabouts,
        run::{Dice, Progress},
        scene::SpawnMarker,
        vitals::Health,
    },
};
use crate::{
    Blueprint, Content, Error, Request,
    level::geometry::Flow,
    order::{Order, Supply},
    seed::pick,
};

/// Metres along the floor within which the enemies start.
const SPREAD: f32 = 48.0;

/// A bot that cannot die, fighting hunters that cannot either, in a level with all its own enemies.
pub struct Arena(App);

impl Arena {
    /// Builds the default recipe's level, and sends this many enemies at the player.
    pub fn new(request: &Request, hunters: usize) -> Result<Self, Error> {
        let content = Arc::new(Content::built_in());
        let order = Order {
            supply: Supply::Blueprint(Blueprint::recipe(&content, Content::DEFAULT_RECIPE)?),
            content,
        };
        let dungeon = Dungeon::generate(&order, request)?;
        let mut app = headless::app(dungeon.clone(), Expedition::default(), bot::plugin);
        let world = app.world_mut();
        let players: Vec<_> = world
            .query::<(Entity, &Whereabouts)>()
            .iter(world)
            .map(|(player, at)| (player, at.spot))
            .collect();
        for (player, spot) in players {
            let places: Vec<_> =
                dungeon.navigation.spread(spot, SPREAD, Flow::Inward, world.resource::<Progress>()).collect();
            for _ in 0..hunters {
                let dice = &mut world.resource_mut::<Dice>();
                let kind = dungeon.game().rules.extraction.horde.mix.draw(dice).unwrap_or_default();
                let at = Transform::from_translation(
                    dungeon.navigation[places[pick(dice, places.len())].spot].middle(),
                );
                let hunter =
                    world.spawn((SpawnMarker::new(kind, dungeon.level().start), Sent(player), at)).id();
                world.flush();
                world.entity_mut(hunter).insert(Health::new(f32::MAX));
            }
            world.entity_mut(player).insert((Careful::default(), Health::new(f32::MAX)));
        }
        Ok(Self(app))
    }

    /// Runs one step of the simulation, and the rest of a frame with nothing to draw.
    pub fn tick(&mut self) {
        headless::advance(&mut self.0, 1);
    }

    /// The enemies that are awake and hunting.
    pub fn hunters(&mut self) -> usize {
        let world = self.0.world_mut();
        world.query_filtered::<&Enemy, With<Nearby>>().iter(world).filter(|enemy| enemy.is_hunting()).count()
    }
}
