//! A test harness with a host and its guests in one process. They talk over loopback, and the test steps each
//! app.

use std::time::Duration;

use bevy::{prelude::*, state::app::StatesPlugin, time::TimeUpdateStrategy};

use crate::{
    Blueprint, Request,
    game::{
        net::{
            ConnectionSettings, HostSession, NetworkRole,
            lobby::{CoopDisconnectReason, Lobby},
            protocol::version,
        },
        simulation::{
            headless,
            player::movement::InterpolatedPlayerMovement,
            shared::{
                current_level::CurrentLevel,
                expedition::Expedition,
                intent::PlayerIntent,
                multiplayer::{LocalPlayer, PlayerSlot},
                schedule::TICK_RATE,
            },
            tests::harness::{TestGame, unstocked_source},
        },
    },
    testing::dot_blueprint,
};

/// A host's app and its guests' apps, connected over loopback.
pub struct CoopHarness {
    pub host: TestGame,
    pub guests: Vec<App>,
}

fn add_network_plugins(app: &mut App) {
    app.add_plugins((StatesPlugin, crate::game::net::plugin, super::corruption::plugin));
}

/// Starts hosting or joining, and makes each of the app's frames last exactly one simulation step.
fn connect(app: &mut App, settings: ConnectionSettings, version: String) {
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / TICK_RATE)));
    settings.open_with_version(version).unwrap_or_else(|problem| panic!("{problem}")).apply(app.world_mut());
}

impl CoopHarness {
    pub fn new(blueprint: Blueprint, peaceful: bool) -> Self {
        let mut host = TestGame::with_plugins(blueprint, Request::new(1), peaceful, add_network_plugins);
        let role = NetworkRole::Host { players: 1, speed: 1 };
        let address = "127.0.0.1:0".to_owned();
        connect(
            &mut host.app,
            ConnectionSettings { role, address, name: "Host".to_owned(), password: String::new() },
            version(),
        );
        Self { host, guests: Vec::new() }
    }

    /// Adds a guest that claims this version, without waiting for it to connect. Returns the guest's index.
    pub fn add_guest(&mut self, name: &str, version: String) -> usize {
        let dungeon =
            CurrentLevel::generate(&unstocked_source(dot_blueprint("x -- y")), &Request::new(0)).unwrap();
        let mut app = headless::build_app(dungeon, Expedition::default(), add_network_plugins);
        let address = self.host.app.world().resource::<HostSession>().addresses[0].to_string();
        connect(
            &mut app,
            ConnectionSettings {
                role: NetworkRole::Guest,
                address,
                name: name.to_owned(),
                password: String::new(),
            },
            version,
        );
        app.update();
        self.guests.push(app);
        self.guests.len() - 1
    }

    /// Adds a guest, waits until it is in the level, and returns its index.
    pub fn join(&mut self, name: &str) -> usize {
        let guest = self.add_guest(name, version());
        self.run_until(|coop| count::<LocalPlayer>(&mut coop.guests[guest]) == 1);
        self.run(10);
        guest
    }

    pub fn run(&mut self, frames: u32) {
        for _ in 0..frames {
            self.host.app.update();
            for guest in &mut self.guests {
                guest.update();
            }
        }
    }

    /// Runs frames until the condition holds. If it never does, panics with each guest's reason for leaving.
    #[track_caller]
    pub fn run_until(&mut self, condition: impl Fn(&mut Self) -> bool) {
        for _ in 0..3000 {
            // A guest generates its level on another thread, which needs real time to pass.
            std::thread::sleep(Duration::from_millis(1));
            self.run(1);
            if condition(self) {
                return;
            }
        }
        let reasons: Vec<_> =
            self.guests.iter().map(|guest| guest.world().get_resource::<CoopDisconnectReason>()).collect();
        panic!("{reasons:?}");
    }

    /// Waits until a guest has left the game, removes its app, and returns its reason for leaving.
    #[track_caller]
    pub fn wait_for_leave_reason(&mut self, guest: usize) -> String {
        self.run_until(|coop| coop.guests[guest].world().contains_resource::<CoopDisconnectReason>());
        self.guests.remove(guest).world().resource::<CoopDisconnectReason>().0.clone()
    }

    pub fn names(&self) -> Vec<&str> {
        self.host.app.world().resource::<Lobby>().names.values().map(String::as_str).collect()
    }

    /// Returns the entity of a guest's player in the host's world.
    pub fn player_on_host(&mut self, guest: usize) -> Entity {
        player_in_slot(&mut self.host.app, self.guests[guest].world().resource::<Lobby>().local_slot)
    }
}

pub fn count<C: Component>(app: &mut App) -> usize {
    let world = app.world_mut();
    world.query::<&C>().iter(world).count()
}

pub fn player_in_slot(app: &mut App, slot: PlayerSlot) -> Entity {
    let world = app.world_mut();
    world.query::<(Entity, &PlayerSlot)>().iter(world).find(|(_, other)| **other == slot).unwrap().0
}

/// Returns a component of the app's local player.
pub fn local_player<C: Component>(app: &mut App) -> &C {
    let world = app.world_mut();
    world.query_filtered::<&C, With<LocalPlayer>>().single(world).unwrap()
}

pub fn feet(app: &App, player: Entity) -> Vec3 {
    app.world().get::<InterpolatedPlayerMovement>(player).unwrap().feet
}

pub fn set_intent(app: &mut App, intent: PlayerIntent) {
    let world = app.world_mut();
    *world.query_filtered::<&mut PlayerIntent, With<LocalPlayer>>().single_mut(world).unwrap() = intent;
}
