//! What `benches/game.rs` times. It is no part of the public interface.

use bevy::prelude::*;

use super::{
    bot::{self, Careful, wayfarer::Destination},
    simulation::{
        dungeon::Dungeon,
        enemies::{Enemy, Sent},
        expedition::Expedition,
        gait::Motion,
        headless,
        neighbourhood::Nearby,
        player::Whereabouts,
        run::{Dice, Progress},
        scene::SpawnMarker,
        vitals::Health,
    },
    ui::{Builder, Made},
};
use crate::{Error, Request, design::document::Document, geometry::Flow, order::Inputs, seed::pick};

/// Metres along the floor within which the enemies start.
const SPREAD: f32 = 48.0;

/// A bot that cannot die, fighting hunters that cannot either, in a level with all its own enemies.
pub struct Arena(App);

impl Arena {
    /// Builds the default recipe's level, and sends this many enemies at the player.
    pub fn new(request: &Request, hunters: usize) -> Result<Self, Error> {
        let order = Inputs::default().read()?;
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

/// The sandbox's way from an edit to a spawned level, with nothing drawn.
pub struct Workbench {
    app: App,
    document: Document,
    builder: Builder,
}

impl Workbench {
    /// Opens the default recipe.
    pub fn new() -> Result<Self, Error> {
        let (inputs, request) = (Inputs::default(), Request::new(1));
        let (document, order) = (Document::open(inputs.clone(), request.clone())?, inputs.read()?);
        let dungeon = Dungeon::generate(&order, &request)?;
        let app = headless::app(dungeon.clone(), Expedition::default(), ());
        Ok(Self { app, document, builder: Builder::new(Made::unwatched(dungeon, inputs, order, request)) })
    }

    /// Sets the seed and the weight of the recipe's last rule, and returns once the new level is spawned.
    pub fn edit(&mut self, seed: u64, weight: u32) {
        if let Some(sheet) = self.document.outline().recipe.clone() {
            let mut recipe = sheet.value.clone();
            recipe
                .steps
                .iter_mut()
                .flat_map(|step| &mut step.rules.0)
                .last()
                .into_iter()
                .for_each(|rule| rule.1 = weight);
            self.document.write(&sheet, &recipe);
        }
        self.document.change(|edition| edition.request.seed = seed.into());
        self.document.settle();
        self.builder.follow(&self.document);
        while self.builder.is_busy() {
            std::thread::yield_now();
            self.builder.follow(&self.document);
        }
        headless::load(&mut self.app, self.builder.made.dungeon.clone(), Expedition::default());
        headless::advance(&mut self.app, 1);
    }
}

/// A bot that walks east through the town for as long as it is asked to.
pub struct Hike(App);

impl Hike {
    /// Starts in the middle of the town of this seed, with every entrance on the way ignored.
    pub fn new(seed: u64) -> Result<Self, Error> {
        let town = Dungeon::town(&Inputs::default().read()?, &Request::new(seed), Default::default())?;
        let mut app = headless::app(town, Expedition::default(), bot::plugin);
        let world = app.world_mut();
        let players: Vec<Entity> = world.query_filtered::<Entity, With<Motion>>().iter(world).collect();
        players.into_iter().for_each(|player| _ = world.entity_mut(player).insert(Careful::default()));
        Ok(Self(app))
    }

    /// Walks on until it is this many metres east, and returns the number of entities; `None` if it gets stuck.
    pub fn reach(&mut self, metres: f32) -> Option<usize> {
        /// It takes the way in legs of these metres, each within these seconds.
        const LEG: f32 = 160.0;
        const PATIENCE: u32 = 90;
        let east = |app: &mut App| Some(app.world_mut().query::<&Motion>().single(app.world()).ok()?.feet.x);
        while east(&mut self.0)? < metres {
            let goal = ((east(&mut self.0)? / LEG).round() + 1.0) * LEG;
            let town = &self.0.world().resource::<Dungeon>().surface.as_ref()?.town;
            let end = town.forecourt(crate::town::site_at(Vec3::X * goal));
            self.0.insert_resource(Destination(end));
            (0..PATIENCE).find(|_| {
                headless::advance(&mut self.0, 60);
                east(&mut self.0).is_some_and(|x| x > end.x - 2.0)
            })?;
        }
        Some(self.0.world_mut().query::<Entity>().iter(self.0.world()).count())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_town_is_dropped_behind_a_player() {
        let mut hike = Hike::new(1).unwrap();
        let [near, far] = [300.0, 1200.0].map(|metres| hike.reach(metres).unwrap());
        // Keeping all of it would take 600 more.
        assert!(near.abs_diff(far) < 60, "{near} and {far}");
    }
}
