//! How enemies notice players: by sight, by sound, and by being hit.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use rustc_hash::FxHashMap;

use super::{Enemy, Mind, Round};
use crate::{
    app::simulation::{
        ballistics::{Bulk, is_clear},
        dungeon::Dungeon,
        neighbourhood::{Nearby, Neighbourhood},
        news::{Act, News},
        player::{CHEST, Whereabouts},
        revival::Standing,
        run::{Progress, Run},
        vitals::Hurt,
    },
    geometry::{Flow, SpotId},
    level::Space,
};

/// Steps between one look and the next. Enemies take turns.
const GLANCE: u32 = 12;
/// The cosine of half its field of view.
const VIEW: f32 = -0.1;
/// It notices a player this near whichever way it faces.
const AT_ITS_BACK: f32 = 3.5;
/// Seconds for which it keeps after a player that it cannot see, or a sound.
const MEMORY: f32 = 10.0;
/// When it sees a player, it calls those who are this near to them.
const CRY: f32 = 12.0;

/// A sound that draws enemies to a spot. It goes along the floor, and a shut door stops it.
#[derive(Message, Clone, Copy)]
pub(in crate::app::simulation) struct Noise {
    pub spot: SpotId,
    pub metres: f32,
}

/// The height of an enemy's eyes.
pub(super) fn eyes(at: &Transform, bulk: &Bulk) -> Vec3 {
    at.translation + Vec3::Y * bulk.height * 0.85
}

impl Enemy {
    fn hunt(&mut self, quarry: Entity, now: f32) {
        let until = if let Mind::Hunting { until, .. } = self.mind { until } else { 0.0 };
        self.mind = Mind::Hunting { quarry, until: until.max(now + MEMORY) };
    }
}

/// Those in the neighbourhood wake, and the rest stand still, except on patrol.
pub(super) fn wake(
    mut commands: Commands,
    run: Res<Run>,
    neighbourhood: Res<Neighbourhood>,
    mut enemies: Query<(Entity, &mut Enemy, &Transform, Has<Nearby>)>,
) {
    if !neighbourhood.is_changed() && !run.ticks.is_multiple_of(GLANCE) {
        return;
    }
    for (entity, mut enemy, at, was_nearby) in &mut enemies {
        match (was_nearby, neighbourhood.contains(enemy.spot)) {
            (false, true) => drop(commands.entity(entity).insert(Nearby)),
            (true, false) => {
                commands.entity(entity).remove::<Nearby>().insert(super::Stance::Ready);
                (enemy.mind, enemy.sees, enemy.velocity, enemy.previous) =
                    (Mind::IDLE, false, Vec2::ZERO, at.translation);
            }
            _ => {}
        }
    }
}

/// One whose quarry is down or gone goes for the nearest player who is left.
pub(super) fn turn_on_another(
    players: Query<(Entity, &Transform), With<Standing>>,
    mut enemies: Query<(&mut Enemy, &Transform), With<Nearby>>,
) {
    for (mut enemy, at) in &mut enemies {
        if let Mind::Hunting { quarry, until } = enemy.mind
            && !players.contains(quarry)
        {
            let distance = |player: &Transform| player.translation.distance(at.translation);
            let nearest = players.iter().min_by(|(_, a), (_, b)| distance(a).total_cmp(&distance(b)));
            enemy.mind = nearest.map_or(Mind::IDLE, |(quarry, _)| Mind::Hunting { quarry, until });
            enemy.sees = false;
        }
    }
}

pub(super) fn feel(
    dungeon: Res<Dungeon>,
    run: Res<Run>,
    mut hurts: MessageReader<Hurt>,
    mut enemies: Query<&mut Enemy, With<Nearby>>,
) {
    for hurt in hurts.read() {
        let Ok(mut enemy) = enemies.get_mut(hurt.victim) else { continue };
        enemy.flinching_until = run.seconds() + dungeon.game().enemies[enemy.breed].flinch;
        if let Some(shooter) = hurt.by {
            enemy.hunt(shooter, run.seconds());
        }
    }
}

pub(super) fn listen(
    (dungeon, progress, run): (Res<Dungeon>, Res<Progress>, Res<Run>),
    mut noises: MessageReader<Noise>,
    mut enemies: Query<&mut Enemy, With<Nearby>>,
) {
    let mut heard: Vec<Noise> = noises.read().copied().collect();
    heard.sort_by(|a, b| a.spot.cmp(&b.spot).then(b.metres.total_cmp(&a.metres)));
    heard.dedup_by_key(|noise| noise.spot);
    for noise in heard {
        let carried = dungeon.navigation.spread(noise.spot, noise.metres, Flow::Inward, &progress);
        let metres: FxHashMap<SpotId, f32> = carried.map(|reached| (reached.spot, reached.metres)).collect();
        for mut enemy in enemies.iter_mut().filter(|enemy| !enemy.is_hunting()) {
            if metres
                .get(&enemy.spot)
                .is_some_and(|&metres| metres <= dungeon.game().enemies[enemy.breed].hearing)
            {
                enemy.mind = Mind::Investigating { spot: noise.spot, until: run.seconds() + MEMORY };
            }
        }
    }
}

pub(super) fn look(
    (dungeon, run): (Res<Dungeon>, Res<Run>),
    physics: ReadRapierContext,
    players: Query<(Entity, &Transform, &Whereabouts), With<Standing>>,
    mut enemies: Query<(&mut Enemy, &Transform, &Bulk, Option<&Round>), With<Nearby>>,
    mut noises: MessageWriter<Noise>,
    mut news: News,
) -> Result {
    let (physics, now) = (physics.single()?, run.seconds());
    for (nth, (mut enemy, at, bulk, round)) in (run.ticks..).zip(&mut enemies) {
        if !nth.is_multiple_of(GLANCE) {
            continue;
        }
        let breed = &dungeon.game().enemies[enemy.breed];
        let distance = |player: &Transform| player.translation.distance(at.translation);
        let in_view = |player: &Transform| {
            let ahead =
                (player.translation - at.translation).xz().normalize_or_zero().dot(enemy.facing) > VIEW;
            distance(player) < breed.sight
                && (ahead || enemy.is_hunting() || distance(player) < AT_ITS_BACK)
                && is_clear(&physics, eyes(at, bulk), player.translation + Vec3::Y * CHEST)
        };
        // Until they first leave the start room, players can get their bearings unseen from outside it.
        let start = Space::Room(dungeon.level().start);
        let overlooks =
            run.visited.len() <= 1 && !enemy.is_hunting() && dungeon.navigation[enemy.spot].space != start;
        let seen = players
            .iter()
            .filter(|(_, player, whereabouts)| !(overlooks && whereabouts.space == start) && in_view(player));
        let seen = seen.min_by(|(_, a, _), (_, b, _)| distance(a).total_cmp(&distance(b)));
        enemy.sees = seen.is_some();
        if let Some((quarry, _, whereabouts)) = seen {
            if !enemy.is_hunting() {
                news.cue(Act::Growl(breed.body), eyes(at, bulk));
                noises.write(Noise { spot: whereabouts.spot, metres: CRY });
            }
            enemy.hunt(quarry, now);
            continue;
        }
        let is_over = match enemy.mind {
            Mind::Idle { .. } => false,
            Mind::Investigating { spot, until } => spot == enemy.spot || now > until,
            Mind::Hunting { until, .. } => now > until,
        };
        if is_over {
            enemy.mind = Mind::IDLE;
        }
        // A patroller goes back to its round.
        if let (Mind::Idle { .. }, Some(round)) =
            (enemy.mind, round.filter(|round| !round.spots.contains(&enemy.spot)))
        {
            let nearest = round
                .spots
                .iter()
                .min_by_key(|&&spot| dungeon.navigation[spot].middle().distance(at.translation) as u32);
            enemy.mind =
                nearest.map_or(enemy.mind, |&spot| Mind::Investigating { spot, until: now + MEMORY });
        }
    }
    Ok(())
}
