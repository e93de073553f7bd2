//! Spawns players into a level, with their equipment and at their starting position.

use bevy::prelude::*;

use super::regrouping::SafeCellNearTeamFinder;
use crate::{
    Cell,
    base::ids::MarkerKind,
    game::simulation::{
        player::location::{Player, TeleportPlayer},
        shared::{
            current_level::CurrentLevel,
            expedition::{Expedition, Loadout},
            health::{Health, Medkits},
            inventory::WeaponInventory,
            multiplayer::{LocalPlayer, PlayerSlot},
            run_state::MidLevelStart,
            scene::{ObjectSpawnRequest, SpawnMarkerQuery},
        },
    },
    geometry::cell_at,
};

/// Triggered for the local player when a level starts, and by the host for each guest. `spawn_player` gives
/// the entity a player's components and places it in the level.
#[derive(EntityEvent)]
pub(crate) struct SpawnPlayer {
    pub entity: Entity,
    pub slot: PlayerSlot,
    /// The player's equipment. With `None`, they get the loadout that the expedition has stored for their
    /// slot, or else the starting loadout.
    pub loadout: Option<Loadout>,
    /// The cell to start in, or `None` to start beside a teammate.
    pub cell: Option<Cell>,
}

/// Triggered once the local player has been placed in the level. The camera and the bots observe it to attach
/// to the player.
#[derive(Event)]
pub(crate) struct LocalPlayerSpawned;

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_local_player).add_observer(spawn_player);
}

/// Spawns the local player at the level's player marker, or in the [`MidLevelStart`]'s room if there is one.
fn spawn_local_player(
    added: On<Add, ObjectSpawnRequest>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    start_point: Option<Res<MidLevelStart>>,
    markers: SpawnMarkerQuery,
) -> Result {
    let (marker, transform) = markers.get(added.entity)?;
    if marker.kind == *MarkerKind::PLAYER {
        let cell = start_point.map_or(cell_at(transform.translation), |start_point| {
            dungeon.room_centres[start_point.room.index()]
        });
        let entity = commands.spawn(LocalPlayer).id();
        commands.trigger(SpawnPlayer { entity, slot: PlayerSlot::HOST, loadout: None, cell: Some(cell) });
    }
    Ok(())
}

fn spawn_player(
    event: On<SpawnPlayer>,
    mut commands: Commands,
    team: SafeCellNearTeamFinder,
    mut expedition: ResMut<Expedition>,
    local_players: Query<(), With<LocalPlayer>>,
) -> Result {
    let &SpawnPlayer { entity, slot, .. } = event.event();
    let dungeon = &team.planner.dungeon;
    let rules = &dungeon.game().rules.player;
    let weapons = &dungeon.game().items.weapons;

    let weapon = weapons.find(rules.weapon.as_str()).ok_or("the content names a weapon that it lacks")?;
    let starting_loadout = || Loadout {
        arsenal: WeaponInventory::new(weapon, weapons),
        medkits: Medkits(rules.medkits),
        missing_health: 0.0,
    };
    let loadout =
        event.loadout.as_ref().or(expedition.loadouts.get(&slot)).cloned().unwrap_or_else(starting_loadout);
    let health = Health { current: (rules.health - loadout.missing_health).max(0.0), max: rules.health };
    expedition.is_coop |= slot != PlayerSlot::HOST;
    commands.entity(entity).insert((Player, slot, health, loadout.arsenal, loadout.medkits));

    let cell = event.cell.or_else(|| team.safe_cell_by_teammate(entity)).unwrap_or(dungeon.start_cell());
    commands.trigger(TeleportPlayer { entity, cell });
    if local_players.contains(entity) {
        commands.trigger(LocalPlayerSpawned);
    }
    Ok(())
}
