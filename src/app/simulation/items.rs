//! Things to pick up, and the decoy that only looks like the goal.

use bevy::prelude::*;

use super::{
    Tick,
    arms::Arsenal,
    dungeon::Dungeon,
    expedition::Expedition,
    news::{Act, Happening, News},
    party::Seat,
    player::Player,
    run::Run,
    scene::{Markers, SpawnMarker},
    vitals::Medkits,
};
use crate::{
    content::game::{
        Game,
        items::{Item, Pickup},
    },
    names::MarkerKind,
};

const REACH: f32 = 1.6;
/// A decoy vanishes for a player this near.
const DECOY_REACH: f32 = 3.5;

/// An item that lies in the level.
#[derive(Component, Clone, Copy)]
pub(in crate::app) struct Loose(pub Item);

#[derive(Component)]
pub(in crate::app) struct Decoy;

impl Loose {
    /// Whether it is a weapon that this player does not have. It lies there until nobody lacks it.
    pub fn is_lacked_by(self, arsenal: &Arsenal) -> bool {
        matches!(self.0, Item::Weapon(weapon) if !arsenal.has(weapon))
    }

    /// Whether it is of any use to a player. If not, it is left lying.
    pub fn suits(self, arsenal: &Arsenal, medkits: Medkits, game: &Game) -> bool {
        match self.0 {
            Item::Weapon(weapon) if !arsenal.has(weapon) => true,
            Item::Weapon(_) | Item::Pickup(Pickup::Ammo) => arsenal.wants_ammo(&game.items.weapons),
            Item::Pickup(Pickup::Medkit) => medkits.0 < game.rules.player.most_medkits,
            Item::Pickup(Pickup::Coins(_) | Pickup::Treasure(_)) => true,
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn).add_systems(FixedUpdate, (pick_up, dispel).in_set(Tick::React));
}

fn spawn(
    added: On<Add, SpawnMarker>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    markers: Markers,
) -> Result {
    let (marker, _) = markers.get(added.entity)?;
    if marker.kind == *MarkerKind::DECOY {
        commands.entity(added.entity).insert(Decoy);
    } else if let Some(item) = dungeon.game().items.find(marker.kind.as_str()) {
        commands.entity(added.entity).insert(Loose(item));
    }
    Ok(())
}

fn pick_up(
    mut commands: Commands,
    (dungeon, expedition): (Res<Dungeon>, Res<Expedition>),
    mut run: ResMut<Run>,
    items: Query<(Entity, &Loose, &SpawnMarker, &Transform)>,
    mut players: Query<(&Seat, &Transform, &mut Arsenal, &mut Medkits)>,
    mut news: News,
) {
    let game = dungeon.game();
    for (entity, &loose, marker, at) in &items {
        let is_near =
            |player: &Transform| player.translation.distance_squared(at.translation) < REACH * REACH;
        if !players.iter().any(|(_, player, ..)| is_near(player)) {
            continue;
        }

        let lacking = players.iter().filter(|(_, _, arsenal, _)| loose.is_lacked_by(arsenal)).count();
        let taker = players.iter_mut().find(|(_, player, arsenal, medkits)| {
            is_near(player)
                && loose.suits(arsenal, **medkits, game)
                && (lacking == 0 || loose.is_lacked_by(arsenal))
        });
        let Some((&seat, _, mut arsenal, mut medkits)) = taker else { continue };
        news.tell_of(
            seat,
            match loose.0 {
                Item::Weapon(weapon) if !arsenal.has(weapon) => {
                    arsenal.take(weapon, &game.items.weapons);
                    Happening::TookWeapon(weapon)
                }
                Item::Weapon(_) | Item::Pickup(Pickup::Ammo) => {
                    arsenal.restock(&game.items.weapons);
                    Happening::TookAmmo
                }
                Item::Pickup(Pickup::Medkit) => {
                    medkits.0 += 1;
                    Happening::TookMedkit
                }
                Item::Pickup(Pickup::Coins(worth) | Pickup::Treasure(worth)) => {
                    let worth = (worth as f32 * expedition.scale(game.rules.descent.loot)).round() as u32;
                    run.loot = run.loot.saturating_add(worth);
                    Happening::TookLoot(worth)
                }
            },
        );
        let is_treasure = matches!(loose.0, Item::Pickup(Pickup::Treasure(_)));
        run.looted.extend(is_treasure.then_some(marker.room));
        news.cue(if is_treasure { Act::Chime } else { Act::Pickup }, at.translation);
        if lacking <= 1 {
            commands.entity(entity).despawn();
        }
    }
}

fn dispel(
    mut commands: Commands,
    mut run: ResMut<Run>,
    decoys: Query<(Entity, &SpawnMarker, &Transform), With<Decoy>>,
    players: Query<&Transform, With<Player>>,
    mut news: News,
) {
    for (entity, marker, at) in &decoys {
        if players.iter().any(|player| player.translation.distance(at.translation) < DECOY_REACH) {
            run.looted.insert(marker.room);
            news.tell(Happening::DecoyVanished);
            commands.entity(entity).despawn();
        }
    }
}
