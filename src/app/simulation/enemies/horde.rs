//! Waves of enemies that come for the players from somewhere out of sight.

use bevy::prelude::*;

use super::Sent;
use crate::{
    app::simulation::{
        dungeon::Dungeon,
        expedition::Expedition,
        player::{CHEST, Whereabouts},
        revival::Standing,
        run::{Dice, Progress},
        scene::{InLevel, SpawnMarker},
    },
    content::game::run::Wave,
    geometry::{Flow, Footing, Reached},
    seed::pick,
};

/// Metres along the floor from a player between which they appear, if there is that much floor.
const NEAREST: f32 = 20.0;
const FARTHEST: f32 = 40.0;

/// A wave that is under way.
#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct Horde {
    wave: Wave,
    seconds: f32,
    arrived: u32,
}

impl Horde {
    pub fn new(wave: Wave) -> Self {
        Self { wave, seconds: 0.0, arrived: 0 }
    }
}

pub(super) fn muster(
    mut commands: Commands,
    (time, dungeon, progress, expedition): (Res<Time>, Res<Dungeon>, Res<Progress>, Res<Expedition>),
    mut dice: ResMut<Dice>,
    mut hordes: Query<(Entity, &mut Horde)>,
    players: Query<(Entity, &Transform, &Whereabouts), With<Standing>>,
) {
    let (navigation, rules) = (&dungeon.navigation, &dungeon.game().rules);
    let for_the_team = 1.0 + rules.team.numbers * players.iter().len().saturating_sub(1) as f32;
    for (entity, mut horde) in &mut hordes {
        let count =
            (horde.wave.count as f32 * expedition.scale(rules.descent.numbers) * for_the_team).round();
        horde.seconds += time.delta_secs();
        if horde.arrived >= count as u32 {
            commands.entity(entity).despawn();
            continue;
        }
        if horde.seconds * count < horde.arrived as f32 * horde.wave.seconds {
            continue;
        }
        horde.arrived += 1;
        let Some((quarry, player, whereabouts)) = players.iter().cycle().nth(horde.arrived as usize) else {
            continue;
        };
        let mut places: Vec<Reached> =
            (navigation.spread(whereabouts.spot, FARTHEST, Flow::Inward, &progress))
                .filter(|place| navigation[place.spot].footing == Footing::Floor)
                .collect();
        let least = places.last().map_or(0.0, |farthest| NEAREST.min(farthest.metres * 0.7));
        places.retain(|place| place.metres >= least);
        let is_hidden = |place: &Reached| {
            let [from, to] =
                [player.translation, navigation[place.spot].middle()].map(|feet| feet + Vec3::Y * CHEST);
            !dungeon.tiles.line_is_clear(from, to)
        };
        if places.iter().any(is_hidden) {
            places.retain(is_hidden);
        }
        if let Some(kind) = horde.wave.mix.draw(&mut dice).filter(|_| !places.is_empty()) {
            let spot = &navigation[places[pick(&mut dice, places.len())].spot];
            let marker = SpawnMarker::new(kind, dungeon.room_near(spot.space));
            commands.spawn((marker, Sent(quarry), Transform::from_translation(spot.middle())));
        }
    }
}
