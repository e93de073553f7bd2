//! Item pickups, and the decoy, which looks like the goal but vanishes when a player approaches.

use bevy::prelude::*;

use crate::{
    base::ids::MarkerKind,
    content::game::{
        GameContent,
        items::{ItemKind, PickupEffect},
    },
    game::simulation::{
        player::location::Player,
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            health::Medkits,
            inventory::WeaponInventory,
            multiplayer::PlayerSlot,
            notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
            run_state::RunState,
            scene::{ObjectSpawnRequest, SpawnMarkerQuery},
            schedule::SimulationSet,
        },
    },
};

/// How near a player must come to an item to pick it up.
const PICKUP_RANGE_METRES: f32 = 1.6;
/// A decoy vanishes when a player comes within this distance.
const DECOY_RANGE_METRES: f32 = 3.5;

/// A weapon, ammunition box, medkit or piece of loot that lies in the level for a player to pick up.
#[derive(Component, Clone, Copy)]
pub(crate) struct ItemPickup(pub ItemKind);

/// Marks a false goal, which vanishes when a player comes near.
#[derive(Component)]
pub(crate) struct DecoyGoal;

impl ItemPickup {
    /// Whether the item is a weapon that is missing from this inventory. A weapon stays in the level until
    /// every player has one.
    pub fn is_new_weapon_for(self, arsenal: &WeaponInventory) -> bool {
        matches!(self.0, ItemKind::Weapon(weapon) if !arsenal.has(weapon))
    }

    /// Whether a player with this equipment would gain anything from the item. Players pick up only useful
    /// items.
    pub fn is_useful_to(self, arsenal: &WeaponInventory, medkits: Medkits, game: &GameContent) -> bool {
        match self.0 {
            ItemKind::Weapon(weapon) if !arsenal.has(weapon) => true,
            ItemKind::Weapon(_) | ItemKind::Pickup(PickupEffect::Ammo) => {
                arsenal.has_room_for_ammo(&game.items.weapons)
            }
            ItemKind::Pickup(PickupEffect::Medkit) => medkits.0 < game.rules.player.most_medkits,
            ItemKind::Pickup(PickupEffect::Coins(_) | PickupEffect::Treasure(_)) => true,
        }
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_item)
        .add_systems(FixedUpdate, (pick_up_items, remove_reached_decoys).in_set(SimulationSet::Interactions));
}

fn spawn_item(
    added: On<Add, ObjectSpawnRequest>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    markers: SpawnMarkerQuery,
) -> Result {
    let (marker, _) = markers.get(added.entity)?;
    if marker.kind == *MarkerKind::DECOY {
        commands.entity(added.entity).insert(DecoyGoal);
    } else if let Some(item) = dungeon.game().items.find(marker.kind.as_str()) {
        commands.entity(added.entity).insert(ItemPickup(item));
    }
    Ok(())
}

fn pick_up_items(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    expedition: Res<Expedition>,
    mut run: ResMut<RunState>,
    items: Query<(Entity, &ItemPickup, &ObjectSpawnRequest, &Transform)>,
    mut players: Query<(&PlayerSlot, &Transform, &mut WeaponInventory, &mut Medkits)>,
    mut events: NoticeAndEffectWriters,
) {
    let game = dungeon.game();
    for (entity, &pickup, marker, transform) in &items {
        let is_near = |player: &Transform| {
            player.translation.distance_squared(transform.translation)
                < PICKUP_RANGE_METRES * PICKUP_RANGE_METRES
        };
        if !players.iter().any(|(_, player, ..)| is_near(player)) {
            continue;
        }

        // While any player lacks this weapon, a player who already has it cannot take it for its ammunition.
        let players_lacking =
            players.iter().filter(|(_, _, arsenal, _)| pickup.is_new_weapon_for(arsenal)).count();
        let taker = players.iter_mut().find(|(_, player, arsenal, medkits)| {
            is_near(player)
                && pickup.is_useful_to(arsenal, **medkits, game)
                && (players_lacking == 0 || pickup.is_new_weapon_for(arsenal))
        });
        let Some((&slot, _, mut arsenal, mut medkits)) = taker else { continue };

        let notice = match pickup.0 {
            ItemKind::Weapon(weapon) if !arsenal.has(weapon) => {
                arsenal.add_weapon(weapon, &game.items.weapons);
                NoticeKind::TookWeapon(weapon)
            }
            ItemKind::Weapon(_) | ItemKind::Pickup(PickupEffect::Ammo) => {
                arsenal.add_ammo_box(&game.items.weapons);
                NoticeKind::TookAmmo
            }
            ItemKind::Pickup(PickupEffect::Medkit) => {
                medkits.0 += 1;
                NoticeKind::TookMedkit
            }
            ItemKind::Pickup(PickupEffect::Coins(worth) | PickupEffect::Treasure(worth)) => {
                let worth =
                    (worth as f32 * expedition.depth_multiplier(game.rules.descent.loot)).round() as u32;
                run.loot = run.loot.saturating_add(worth);
                NoticeKind::TookLoot(worth)
            }
        };
        events.notify_about(slot, notice);

        let is_treasure = matches!(pickup.0, ItemKind::Pickup(PickupEffect::Treasure(_)));
        if is_treasure {
            run.looted.insert(marker.room);
        }
        events.play_effect(
            if is_treasure { EffectKind::Chime } else { EffectKind::Pickup },
            transform.translation,
        );
        if players_lacking <= 1 {
            commands.entity(entity).despawn();
        }
    }
}

fn remove_reached_decoys(
    mut commands: Commands,
    mut run: ResMut<RunState>,
    decoys: Query<(Entity, &ObjectSpawnRequest, &Transform), With<DecoyGoal>>,
    players: Query<&Transform, With<Player>>,
    mut events: NoticeAndEffectWriters,
) {
    for (entity, marker, transform) in &decoys {
        if players
            .iter()
            .any(|player| player.translation.distance(transform.translation) < DECOY_RANGE_METRES)
        {
            run.looted.insert(marker.room);
            events.notify(NoticeKind::DecoyVanished);
            commands.entity(entity).despawn();
        }
    }
}
