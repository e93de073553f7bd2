//! A player: what they want to do, and where they are. Whoever controls one writes an [`Intent`].

use bevy::prelude::*;

use super::{
    Tick,
    arms::Draw,
    dungeon::Dungeon,
    enemies::Noise,
    gait::Motion,
    guide::Guide,
    news::{Happening, News},
    party::{Elsewhere, Seat, Visiting},
    revival::Standing,
    run::Progress,
    scene::InLevel,
    vitals::Reeling,
};
use crate::{
    Cell,
    geometry::{Footing, SpotId, cell_at},
    level::Space,
};

/// The height that shots leave from and are aimed at.
pub(in crate::app) const CHEST: f32 = 1.4;
/// Higher than any jump, and lower than a ledge.
const WITHIN_A_JUMP: f32 = 1.5;
/// How far a sprint is heard.
const FOOTFALLS: f32 = 12.0;
/// In the town: metres from where the party came in, and the depth that only a fall through the ground reaches.
const LEFT_BEHIND: f32 = 8.0;
const BEDROCK: f32 = -30.0;
/// Where in a cell each seat's player is stood, clear of the corners that crates take.
const PLACES: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::NEG_X, Vec2::Y];

/// A player. Its transform is at its feet.
#[derive(Component)]
#[require(InLevel, Transform, Intent, Turns, Motion, Guide, Reeling, Standing)]
pub(in crate::app) struct Player;

/// What a player wants to do. The next step clears `jump`, `reload`, `heal` and `draw`.
#[derive(Component, Clone, Copy)]
pub(in crate::app) struct Intent {
    /// The way to go over the ground, as x and z, at most 1 long.
    pub travel: Vec2,
    /// It counts only while they neither fire nor take aim.
    pub sprint: bool,
    pub jump: bool,
    /// The way to shoot, from the chest.
    pub aim: Dir3,
    /// Takes aim, for less spread and less speed.
    pub steady: bool,
    pub fire: bool,
    pub reload: bool,
    pub heal: bool,
    pub draw: Option<Draw>,
}

impl Default for Intent {
    fn default() -> Self {
        Self {
            travel: Vec2::ZERO,
            sprint: false,
            jump: false,
            aim: Dir3::NEG_Z,
            steady: false,
            fire: false,
            reload: false,
            heal: false,
            draw: None,
        }
    }
}

impl Intent {
    /// Doing nothing, and facing the same way.
    pub fn idle(self) -> Self {
        Self { aim: self.aim, ..default() }
    }

    pub fn is_sprinting(&self) -> bool {
        self.sprint && !self.fire && !self.steady && self.travel != Vec2::ZERO
    }
}

/// The intents that a player acts out in this step. There is one, unless they come over a network,
/// which delivers them unevenly.
#[derive(Component, Default, Deref, DerefMut)]
pub(in crate::app) struct Turns(Vec<Intent>);

#[derive(Component)]
pub(in crate::app) struct Whereabouts {
    pub cell: Cell,
    pub space: Space,
    pub footing: Footing,
    /// The last cell of lasting ground that the player stood in.
    pub last_ground: Cell,
    /// The spot that they last stood on or beside.
    pub spot: SpotId,
}

/// Stands a player in a cell.
#[derive(EntityEvent)]
pub(in crate::app) struct Place {
    pub entity: Entity,
    pub cell: Cell,
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(place)
        .add_systems(FixedUpdate, (declare.in_set(Tick::Declare), locate.in_set(Tick::Locate)));
}

fn place(
    place: On<Place>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    seats: Query<&Seat>,
    placed: Query<&Motion, With<Whereabouts>>,
) -> Result {
    // A level file may put the player's marker anywhere in the start room.
    let start = || dungeon.navigation.at(dungeon.entrance());
    let Some(spot) = dungeon.navigation.at(place.cell).or_else(start) else { return Ok(()) };
    let tile = &dungeon.navigation[spot];
    let offset = PLACES[seats.get(place.entity)?.index()];
    let feet = dungeon.surface.as_ref().map_or(tile.ground(offset), |surface| {
        // Someone who joins late comes in where a friend has got to.
        let friend = placed
            .iter()
            .find(|friend| friend.grounded && friend.feet.distance(surface.arrival) > LEFT_BEHIND);
        friend.map_or(surface.arrival + Vec3::new(offset.x, 0.0, offset.y), |friend| friend.feet)
    });
    commands.entity(place.entity).insert((
        Transform::from_translation(feet),
        Motion::standing(feet),
        Whereabouts {
            cell: tile.cell,
            space: tile.space,
            footing: tile.footing,
            last_ground: tile.cell,
            spot,
        },
    ));
    Ok(())
}

fn declare(mut players: Query<(&mut Intent, &mut Turns), Without<Elsewhere>>) {
    for (mut intent, mut turns) in &mut players {
        turns.clear();
        turns.push(*intent);
        (intent.jump, intent.reload, intent.heal, intent.draw) = default();
    }
}

fn locate(
    mut commands: Commands,
    (dungeon, progress, visiting): (Res<Dungeon>, Res<Progress>, Option<Res<Visiting>>),
    mut players: Query<(Entity, &mut Transform, &Intent, &Motion, &mut Whereabouts)>,
    mut noises: MessageWriter<Noise>,
    mut news: News,
) {
    for (entity, mut transform, intent, motion, mut whereabouts) in &mut players {
        transform.translation = motion.feet;
        if dungeon.surface.is_some() && motion.feet.y > BEDROCK {
            continue;
        }
        let cell = cell_at(transform.translation);
        let Some(tile) = dungeon.tiles.at(cell).filter(|tile| !tile.is_rock()) else {
            if visiting.is_none() {
                news.tell(Happening::LeftLevel(transform.translation));
                commands.trigger(Place { entity, cell: whereabouts.last_ground });
            }
            continue;
        };
        let on_ground = motion.grounded && tile.footing == Footing::Floor;
        let last_ground = if on_ground { cell } else { whereabouts.last_ground };
        // Over a well, a ledge or a fallen bridge, they are nowhere new until they land.
        let is_underfoot = |&spot: &SpotId| {
            let spot = &dungeon.navigation[spot];
            transform.translation.y - spot.ground(spot.offset(transform.translation)).y < WITHIN_A_JUMP
                && spot.bridge.is_none_or(|bridge| !progress.collapsed.contains(&bridge))
        };
        let spot = dungeon
            .navigation
            .under(transform.translation, &dungeon.tiles)
            .filter(is_underfoot)
            .unwrap_or(whereabouts.spot);
        if spot != whereabouts.spot && intent.is_sprinting() {
            noises.write(Noise { spot, metres: FOOTFALLS });
        }
        *whereabouts = Whereabouts { cell, space: tile.space, footing: tile.footing, last_ground, spot };
    }
}
