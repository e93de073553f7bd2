//! The [`Player`] component, and the systems that queue a player's input, teleport them and track where in
//! the level they are.

use bevy::prelude::*;

use super::movement::InterpolatedPlayerMovement;
use crate::{
    Cell,
    game::simulation::shared::{
        current_level::CurrentLevel,
        enemy_components::AudibleNoise,
        health::{ActivePlayer, LastDamageTime},
        intent::{PlayerIntent, QueuedIntents},
        multiplayer::{PlayerSlot, RemotePlayer, RunningAsGuest},
        notices::{NoticeAndEffectWriters, NoticeKind},
        run_state::TeamProgress,
        scene::DespawnWithLevel,
        schedule::SimulationSet,
    },
    geometry::{FloorKind, NavNodeId, cell_at},
    level::RoomOrPassage,
};

/// The height above a player's feet that their shots leave from and that enemies aim at, in metres.
pub(crate) const CHEST_HEIGHT: f32 = 1.4;
/// A player counts as being on a navigation node only within this many metres above its ground. The value is
/// higher than any jump and lower than a ledge.
const MAX_HEIGHT_ABOVE_NODE: f32 = 1.5;
/// How far along the floor enemies can hear a player sprinting.
const SPRINT_NOISE_METRES: f32 = 12.0;
/// In the town, a joining player appears beside a teammate who is further than this from the spawn point.
const JOIN_TEAMMATE_METRES: f32 = 8.0;
/// In the town, a player below this height in metres has fallen through the ground.
const TOWN_MIN_Y: f32 = -30.0;
/// Where each player slot is placed within a cell, in metres from its middle. The offsets avoid the corners,
/// where crates stand.
const SLOT_OFFSETS: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::NEG_X, Vec2::Y];

/// Marks a player's character. Its `Transform` is at the character's feet.
#[derive(Component)]
#[require(
    DespawnWithLevel,
    Transform,
    PlayerIntent,
    QueuedIntents,
    InterpolatedPlayerMovement,
    LastDamageTime,
    ActivePlayer
)]
pub(crate) struct Player;

/// The cell, the room or passage, and the navigation node that a player is in, updated every step.
#[derive(Component)]
pub(crate) struct PlayerLocation {
    pub cell: Cell,
    pub space: RoomOrPassage,
    pub footing: FloorKind,
    /// The last cell of plain floor that the player stood on. They are returned there after a fall.
    pub last_ground: Cell,
    /// The navigation node that the player last stood on or beside.
    pub nav_node: NavNodeId,
}

/// Triggered when a player spawns, falls or is brought back to the team. `teleport_player` stands them in the
/// cell and resets their motion.
#[derive(EntityEvent)]
pub(crate) struct TeleportPlayer {
    pub entity: Entity,
    pub cell: Cell,
}

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(teleport_player).add_systems(
        FixedUpdate,
        (
            queue_local_intents.in_set(SimulationSet::QueueInput),
            update_locations.in_set(SimulationSet::LocatePlayers),
        ),
    );
}

fn teleport_player(
    teleport: On<TeleportPlayer>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    slots: Query<&PlayerSlot>,
    placed_players: Query<&InterpolatedPlayerMovement, With<PlayerLocation>>,
) -> Result {
    // A level file may put the player's marker on a cell that cannot be stood on, so fall back to the middle
    // of the start room.
    let start_node = || dungeon.navigation.node_at(dungeon.start_cell());
    let Some(node) = dungeon.navigation.node_at(teleport.cell).or_else(start_node) else { return Ok(()) };
    let tile = &dungeon.navigation[node];
    let offset = SLOT_OFFSETS[slots.get(teleport.entity)?.index()];

    let feet = if let Some(surface) = &dungeon.surface {
        // A player who joins late appears beside a teammate who has walked away from the spawn point.
        let teammate = placed_players.iter().find(|motion| {
            motion.grounded && motion.feet.distance(surface.spawn_point) > JOIN_TEAMMATE_METRES
        });
        teammate.map_or(surface.spawn_point + Vec3::new(offset.x, 0.0, offset.y), |teammate| teammate.feet)
    } else {
        tile.ground_point(offset)
    };

    commands.entity(teleport.entity).insert((
        Transform::from_translation(feet),
        InterpolatedPlayerMovement::standing(feet),
        PlayerLocation {
            cell: tile.cell,
            space: tile.space,
            footing: tile.footing,
            last_ground: tile.cell,
            nav_node: node,
        },
    ));
    Ok(())
}

/// Queues each local player's intent as their only input for this step, and resets its one-shot actions.
fn queue_local_intents(mut players: Query<(&mut PlayerIntent, &mut QueuedIntents), Without<RemotePlayer>>) {
    for (mut intent, mut intents) in &mut players {
        intents.clear();
        intents.push(*intent);

        intent.jump = false;
        intent.reload = false;
        intent.heal = false;
        intent.switch_weapon = None;
    }
}

/// Updates each player's `Transform` and [`PlayerLocation`] after they have moved. A player who has got
/// outside the level is teleported back.
fn update_locations(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    as_guest: Option<Res<RunningAsGuest>>,
    mut players: Query<(
        Entity,
        &mut Transform,
        &PlayerIntent,
        &InterpolatedPlayerMovement,
        &mut PlayerLocation,
    )>,
    mut noises: MessageWriter<AudibleNoise>,
    mut events: NoticeAndEffectWriters,
) {
    for (entity, mut transform, intent, motion, mut location) in &mut players {
        transform.translation = motion.feet;
        if dungeon.surface.is_some() && motion.feet.y > TOWN_MIN_Y {
            continue;
        }

        let cell = cell_at(transform.translation);
        let Some(tile) = dungeon.tiles.at(cell).filter(|tile| !tile.is_rock()) else {
            if as_guest.is_none() {
                events.notify(NoticeKind::LeftLevel(transform.translation));
                commands.trigger(TeleportPlayer { entity, cell: location.last_ground });
            }
            continue;
        };

        let on_ground = motion.grounded && tile.footing == FloorKind::Floor;
        let last_ground = if on_ground { cell } else { location.last_ground };
        // A player in the air above a well, a ledge or a collapsed bridge keeps their previous navigation
        // node until they land.
        let is_underfoot = |&id: &NavNodeId| {
            let node = &dungeon.navigation[id];
            let height = transform.translation.y - node.ground_point(node.offset_to(transform.translation)).y;
            height < MAX_HEIGHT_ABOVE_NODE
                && node.bridge.is_none_or(|bridge| !progress.collapsed.contains(&bridge))
        };
        let node = dungeon
            .navigation
            .node_under(transform.translation, &dungeon.tiles)
            .filter(is_underfoot)
            .unwrap_or(location.nav_node);

        if node != location.nav_node && intent.is_sprinting() {
            noises.write(AudibleNoise { nav_node: node, range_metres: SPRINT_NOISE_METRES });
        }
        *location =
            PlayerLocation { cell, space: tile.space, footing: tile.footing, last_ground, nav_node: node };
    }
}
