//! The components that replicon sends from the host to its guests. On the host they sit on the game's own
//! entities. On a guest they arrive on separate entities, and each is validated before a mirror entity is
//! spawned for it in the level.

use std::collections::{BTreeSet, HashMap};

use bevy::{
    ecs::component::{ComponentId, Mutable},
    prelude::*,
};
use bevy_replicon::prelude::*;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::packed_input::PackedInput;
use crate::{
    MarkerKind, RoomId,
    content::game::{DefinitionId, enemies::EnemyType},
    game::simulation::{
        mechanisms::cover::CarAlarm,
        player::movement::MovementState,
        run::{extraction::ExtractionBeacon, revival::DownedPlayer},
        shared::{
            health::{Health, Medkits},
            inventory::WeaponInventory,
            multiplayer::PlayerSlot,
            run_state::RunEnding,
        },
    },
    level::mission::MissionProgress,
};

/// Identifies a round, which is one spawning of a level on the host. The number rises with each new or
/// restarted level, so that messages about an earlier one can be ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct RoundId(pub u32);

/// A position rounded to the nearest 3 cm, which takes about five bytes to send.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct QuantisedPosition([i32; 3]);

/// The resolution of a [`QuantisedPosition`].
const UNITS_PER_METRE: f32 = 32.0;

impl From<Vec3> for QuantisedPosition {
    fn from(point: Vec3) -> Self {
        Self((point * UNITS_PER_METRE).round().as_ivec3().into())
    }
}

impl From<QuantisedPosition> for Vec3 {
    fn from(point: QuantisedPosition) -> Self {
        IVec3::from(point.0).as_vec3() / UNITS_PER_METRE
    }
}

/// The team's progress and score in the current run, as sent to guests.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct ReplicatedRun {
    pub round: RoundId,
    pub progress: MissionProgress,
    pub visited: BTreeSet<RoomId>,
    pub looted: BTreeSet<RoomId>,
    pub loot: u32,
    pub kills: u32,
    pub bounty: u32,
    pub ending: Option<RunEnding>,
}

/// The parts of the run's state that change in every step. They share an entity with [`ReplicatedRun`], and
/// are a separate component so that the rest is not sent again.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct ReplicatedClock {
    pub ticks: u32,
    /// Whether the host has suspended the run, or is holding it for a guest.
    pub is_paused: bool,
    pub beacon: ExtractionBeacon,
}

/// A player's position, velocity and latest input, as sent to guests.
#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ReplicatedMovement {
    /// How many of this player's inputs the host had applied to reach this state. Zero for the host's own
    /// player.
    pub inputs_applied: u32,
    pub gait: MovementState,
    pub input: PackedInput,
}

/// A player's slot, health and equipment, as sent to guests.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct ReplicatedPlayer {
    pub slot: PlayerSlot,
    pub health: Health,
    pub medkits: Medkits,
    pub arsenal: WeaponInventory,
    pub is_standing: bool,
    pub downed: Option<DownedPlayer>,
}

/// An enemy's type, which is sent to guests once.
#[derive(Component, Serialize, Deserialize)]
pub(super) struct ReplicatedEnemyType(pub DefinitionId<EnemyType>);

/// An enemy's position, activity and health, as sent to guests.
#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ReplicatedEnemy {
    pub at: QuantisedPosition,
    /// The direction that the enemy faces, in 256ths of a full circle.
    pub facing: u8,
    pub activity: EnemyActivity,
    /// The enemy's health, in 255ths of its full health.
    pub health: u8,
}

/// What an enemy is doing, in as much detail as a guest needs to animate it.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum EnemyActivity {
    Asleep,
    Idle,
    Hunting,
    WindingUp,
    Resting,
}

/// The position of an enemy's projectile, as sent to guests.
#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ReplicatedProjectile(pub QuantisedPosition);

/// An item, a crate, a wreck or a decoy, as sent to guests.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct ReplicatedObject {
    pub kind: MarkerKind,
    pub at: QuantisedPosition,
    pub alarm: Option<CarAlarm>,
}

/// A parser for each replicated component, with which a guest validates the host's messages. A parser reads
/// one value and returns the remaining bytes, or `None` if the value is malformed.
#[derive(Resource, Default)]
pub(super) struct ComponentParsers(pub HashMap<ComponentId, fn(&[u8]) -> Option<&[u8]>>);

/// Registers a component with replicon, and adds its parser to [`ComponentParsers`].
fn replicate_component<C: Component<Mutability = Mutable> + Serialize + DeserializeOwned>(app: &mut App) {
    let world = app.replicate::<C>().world_mut();
    let id = world.register_component::<C>();
    world
        .get_resource_or_init::<ComponentParsers>()
        .0
        .insert(id, |bytes| Some(postcard::take_from_bytes::<C>(bytes).ok()?.1));
}

pub(super) fn plugin(app: &mut App) {
    replicate_component::<ReplicatedRun>(app);
    replicate_component::<ReplicatedClock>(app);
    replicate_component::<ReplicatedMovement>(app);
    replicate_component::<ReplicatedPlayer>(app);
    replicate_component::<ReplicatedEnemyType>(app);
    replicate_component::<ReplicatedEnemy>(app);
    replicate_component::<ReplicatedProjectile>(app);
    replicate_component::<ReplicatedObject>(app);
}
