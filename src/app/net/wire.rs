//! The components that replicon carries. On a host they sit on the game's own entities. On a guest
//! they arrive on entities of their own, and each is checked before it gets a double in the level.

use std::collections::{BTreeSet, HashMap};

use bevy::{
    ecs::component::{ComponentId, Mutable},
    prelude::*,
};
use bevy_replicon::prelude::*;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{bidding::Bidding, protocol::Round};
use crate::{
    MarkerKind, RoomId,
    app::simulation::{
        arms::Arsenal,
        cover::Alarm,
        extraction::Beacon,
        gait::Gait,
        party::Seat,
        revival::Downed,
        run::Ending,
        vitals::{Health, Medkits},
    },
    content::game::{Id, enemies::Breed},
    mission::Progress,
};

/// A point to the nearest 3 cm, which takes about five bytes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Point([i32; 3]);

const PARTS_OF_A_METRE: f32 = 32.0;

impl From<Vec3> for Point {
    fn from(point: Vec3) -> Self {
        Self((point * PARTS_OF_A_METRE).round().as_ivec3().into())
    }
}

impl From<Point> for Vec3 {
    fn from(point: Point) -> Self {
        IVec3::from(point.0).as_vec3() / PARTS_OF_A_METRE
    }
}

/// What the party has done in a run.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct Ledger {
    pub round: Round,
    pub progress: Progress,
    pub visited: BTreeSet<RoomId>,
    pub looted: BTreeSet<RoomId>,
    pub loot: u32,
    pub kills: u32,
    pub bounty: u32,
    pub ending: Option<Ending>,
}

/// What changes in every step of a run. It shares the ledger's entity.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct Clock {
    pub ticks: u32,
    pub is_held: bool,
    pub beacon: Beacon,
}

/// A player's movement.
#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Walker {
    /// How many of a guest's turns it comes after.
    pub taken: u32,
    pub gait: Gait,
    pub bidding: Bidding,
}

/// The rest of a player.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct Person {
    pub seat: Seat,
    pub health: Health,
    pub medkits: Medkits,
    pub arsenal: Arsenal,
    pub stands: bool,
    pub downed: Option<Downed>,
}

#[derive(Component, Serialize, Deserialize)]
pub(super) struct Creature(pub Id<Breed>);

#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Pose {
    pub at: Point,
    /// In 256ths of a turn.
    pub facing: u8,
    pub mood: Mood,
    /// In 255ths of its full health.
    pub health: u8,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Mood {
    Asleep,
    Idle,
    Hunting,
    WindingUp,
    Resting,
}

#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Spit(pub Point);

/// An item, a crate, a wreck or a decoy.
#[derive(Component, PartialEq, Serialize, Deserialize)]
pub(super) struct Thing {
    pub kind: MarkerKind,
    pub at: Point,
    pub alarm: Option<Alarm>,
}

/// For each component that is carried, what is left of some bytes after one of it.
#[derive(Resource, Default)]
pub(super) struct Forms(pub HashMap<ComponentId, fn(&[u8]) -> Option<&[u8]>>);

fn carry<C: Component<Mutability = Mutable> + Serialize + DeserializeOwned>(app: &mut App) {
    let world = app.replicate::<C>().world_mut();
    let id = world.register_component::<C>();
    world
        .get_resource_or_init::<Forms>()
        .0
        .insert(id, |bytes| Some(postcard::take_from_bytes::<C>(bytes).ok()?.1));
}

pub(super) fn plugin(app: &mut App) {
    carry::<Ledger>(app);
    carry::<Clock>(app);
    carry::<Walker>(app);
    carry::<Person>(app);
    carry::<Creature>(app);
    carry::<Pose>(app);
    carry::<Spit>(app);
    carry::<Thing>(app);
}
