//! Who is playing, on which machine, and how they come into a level.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    arms::Arsenal,
    dungeon::Dungeon,
    expedition::{Expedition, Kit},
    player::{Place, Player},
    regrouping::Team,
    run::Outset,
    scene::{Markers, SpawnMarker},
    vitals::{Health, Medkits},
};
use crate::{Cell, colour::Colour, geometry::cell_at, limits, names::MarkerKind};

/// Which player of a party someone is. Every machine agrees on it.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u8")]
pub(in crate::app) struct Seat(u8);

impl Seat {
    /// Also that of someone who plays alone.
    pub const HOST: Self = Self(0);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..limits::PLAYERS).map(Self)
    }

    /// The colour of its player's coat.
    pub fn colour(self) -> Colour {
        Colour([[0x2f, 0x7f, 0x8f], [0xb8, 0x48, 0x9a], [0x5c, 0xa0, 0x38], [0xd0, 0x70, 0x28]][self.index()])
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl TryFrom<u8> for Seat {
    type Error = &'static str;
    fn try_from(number: u8) -> Result<Self, Self::Error> {
        Self::all().nth(number.into()).ok_or("there is no such seat")
    }
}

/// The player that this machine shows and controls.
#[derive(Component)]
pub(in crate::app) struct Own;

/// A player who is controlled from another machine.
#[derive(Component, Default)]
pub(in crate::app) struct Elsewhere {
    /// Steps by which the enemies that they aim at are out of date.
    pub lag: usize,
}

/// While this exists, this machine is a guest: another one decides what happens.
#[derive(Resource)]
pub(in crate::app) struct Visiting;

/// Makes an entity a player.
#[derive(EntityEvent)]
pub(in crate::app) struct Enter {
    pub entity: Entity,
    pub seat: Seat,
    /// `None` for what the expedition has for the seat, or else what a run starts with.
    pub kit: Option<Kit>,
    /// `None` to stand with the team.
    pub cell: Option<Cell>,
}

/// This machine's own player has come into the level.
#[derive(Event)]
pub(in crate::app) struct Arrived;

pub(in crate::app) fn has_authority(visiting: Option<Res<Visiting>>) -> bool {
    visiting.is_none()
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn).add_observer(enter);
}

fn spawn(
    added: On<Add, SpawnMarker>,
    mut commands: Commands,
    (dungeon, outset): (Res<Dungeon>, Option<Res<Outset>>),
    markers: Markers,
) -> Result {
    let (marker, at) = markers.get(added.entity)?;
    if marker.kind == *MarkerKind::PLAYER {
        let cell = outset.map_or(cell_at(at.translation), |outset| dungeon.middles[outset.room.index()]);
        let entity = commands.spawn(Own).id();
        commands.trigger(Enter { entity, seat: Seat::HOST, kit: None, cell: Some(cell) });
    }
    Ok(())
}

fn enter(
    enter: On<Enter>,
    mut commands: Commands,
    team: Team,
    mut expedition: ResMut<Expedition>,
    own: Query<(), With<Own>>,
) -> Result {
    let (&Enter { entity, seat, .. }, dungeon) = (enter.event(), &team.terrain.dungeon);
    let (outfit, weapons) = (&dungeon.game().rules.player, &dungeon.game().items.weapons);
    let weapon = weapons.find(outfit.weapon.as_str()).ok_or("the content names a weapon that it lacks")?;
    let issued =
        || Kit { arsenal: Arsenal::new(weapon, weapons), medkits: Medkits(outfit.medkits), wounds: 0.0 };
    let Kit { arsenal, medkits, wounds } =
        enter.kit.as_ref().or(expedition.kits.get(&seat)).cloned().unwrap_or_else(issued);
    let health = Health { now: (outfit.health - wounds).max(0.0), full: outfit.health };
    expedition.is_shared |= seat != Seat::HOST;
    commands.entity(entity).insert((Player, seat, health, arsenal, medkits));
    let cell = enter.cell.or_else(|| team.refuge(entity)).unwrap_or(dungeon.entrance());
    commands.trigger(Place { entity, cell });
    if own.contains(entity) {
        commands.trigger(Arrived);
    }
    Ok(())
}
