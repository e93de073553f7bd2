//! A host and its guests in one process. They talk over loopback, and each is stepped by hand.

use std::time::Duration;

use bevy::{prelude::*, state::app::StatesPlugin, time::TimeUpdateStrategy};

use super::super::{Company, Hosting, Parted, Role, Venture, protocol::version};
use crate::{
    Blueprint, Request,
    app::simulation::{
        TICK_RATE,
        dungeon::Dungeon,
        expedition::Expedition,
        gait::Motion,
        headless,
        party::{Own, Seat},
        player::Intent,
        tests::harness::{Game, unstocked},
    },
    testing::graph,
};

pub struct Table {
    pub host: Game,
    pub guests: Vec<App>,
}

fn networked(app: &mut App) {
    app.add_plugins((StatesPlugin, super::super::plugin, super::mutation::plugin));
}

/// Each frame is then one step.
fn start(app: &mut App, venture: Venture, version: String) {
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / TICK_RATE)));
    venture.open_as(version).unwrap_or_else(|problem| panic!("{problem}")).apply(app.world_mut());
}

impl Table {
    pub fn new(blueprint: Blueprint, peaceful: bool) -> Self {
        let mut host = Game::with(blueprint, Request::new(1), peaceful, networked);
        let (role, address) = (Role::Host { players: 1, speed: 1 }, "127.0.0.1:0".to_owned());
        start(
            &mut host.app,
            Venture { role, address, name: "Host".to_owned(), password: String::new() },
            version(),
        );
        Self { host, guests: Vec::new() }
    }

    /// Adds a guest that has yet to ask.
    pub fn add(&mut self, name: &str, version: String) -> usize {
        let dungeon = Dungeon::generate(&unstocked(graph("x -- y")), &Request::new(0)).unwrap();
        let mut app = headless::app(dungeon, Expedition::default(), networked);
        let address = self.host.app.world().resource::<Hosting>().addresses[0].to_string();
        start(
            &mut app,
            Venture { role: Role::Guest, address, name: name.to_owned(), password: String::new() },
            version,
        );
        app.update();
        self.guests.push(app);
        self.guests.len() - 1
    }

    /// Adds a guest, and waits until it is in the level.
    pub fn join(&mut self, name: &str) -> usize {
        let guest = self.add(name, version());
        self.until(|table| count::<Own>(&mut table.guests[guest]) == 1);
        self.run(10);
        guest
    }

    pub fn run(&mut self, frames: u32) {
        for _ in 0..frames {
            self.host.app.update();
            self.guests.iter_mut().for_each(App::update);
        }
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&mut Self) -> bool) {
        let held = (0..3000).any(|_| {
            // A guest makes its level on another thread.
            std::thread::sleep(Duration::from_millis(1));
            self.run(1);
            holds(self)
        });
        assert!(
            held,
            "{:?}",
            self.guests.iter().map(|guest| guest.world().get_resource::<Parted>()).collect::<Vec<_>>()
        );
    }

    /// Waits for a guest to be out of the game, and returns the reason that it gives.
    #[track_caller]
    pub fn parting(&mut self, guest: usize) -> String {
        self.until(|table| table.guests[guest].world().contains_resource::<Parted>());
        self.guests.remove(guest).world().resource::<Parted>().0.clone()
    }

    pub fn names(&self) -> Vec<&str> {
        self.host.app.world().resource::<Company>().names.values().map(String::as_str).collect()
    }

    /// A guest's player on the host.
    pub fn avatar(&mut self, guest: usize) -> Entity {
        player_in(&mut self.host.app, self.guests[guest].world().resource::<Company>().own)
    }
}

pub fn count<C: Component>(app: &mut App) -> usize {
    let world = app.world_mut();
    world.query::<&C>().iter(world).count()
}

pub fn player_in(app: &mut App, seat: Seat) -> Entity {
    let world = app.world_mut();
    world.query::<(Entity, &Seat)>().iter(world).find(|(_, other)| **other == seat).unwrap().0
}

pub fn own<C: Component>(app: &mut App) -> &C {
    let world = app.world_mut();
    world.query_filtered::<&C, With<Own>>().single(world).unwrap()
}

pub fn feet(app: &App, player: Entity) -> Vec3 {
    app.world().get::<Motion>(player).unwrap().feet
}

pub fn intend(app: &mut App, intent: Intent) {
    let world = app.world_mut();
    *world.query_filtered::<&mut Intent, With<Own>>().single_mut(world).unwrap() = intent;
}
