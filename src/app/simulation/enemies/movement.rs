//! Moves enemies over the ground, and down drops.

use bevy::prelude::*;
use bevy_landmass::prelude::*;
use rand::RngExt;

use super::{Enemy, Mind, Round, Stance};
use crate::{
    app::simulation::{
        ballistics::Bulk,
        body::RADIUS,
        dungeon::Dungeon,
        neighbourhood::Nearby,
        player::Player,
        run::{Dice, Progress, Run},
        vitals::Hurt,
    },
    geometry::{Navigation, SpotId},
};

/// Metres a second gained in a second.
const ACCELERATION: f32 = 30.0;
/// Radians a second.
const TURN: f32 = 8.0;
/// Shares of its speed: idling, on patrol, after a hit and while it winds up a blow.
const SHUFFLE: f32 = 0.15;
const PATROL: f32 = 0.7;
const FLINCH: f32 = 0.35;
const WINDING_UP: f32 = 0.55;
/// The chance in each step that an idler picks another point of its cell.
const RESTLESSNESS: f64 = 0.004;
const LEAP_SECONDS: f32 = 0.6;
/// landmass's answer differs in its last bits from one process to the next. Rounding it to this
/// many parts of a metre a second lets a seed play out the same way again.
const GRAIN: f32 = 4.0;

/// On its way down a drop.
#[derive(Component)]
pub(super) struct Leap {
    from: Vec3,
    to: SpotId,
    since: f32,
}

impl Round {
    /// Where to head for from a spot; `None` if that is not on the round.
    fn ahead(&mut self, spot: SpotId, at: Vec3, navigation: &Navigation) -> Option<Vec3> {
        let before = (self.next + self.spots.len() - 1) % self.spots.len();
        if spot != self.spots[self.next] && spot != self.spots[before] {
            self.next = self.spots.iter().position(|&other| other == spot)?;
        }
        if navigation[self.spots[self.next]].offset(at).length() < 0.8 {
            self.next = (self.next + 1) % self.spots.len();
        }
        Some(navigation[self.spots[self.next]].middle())
    }
}

pub(super) fn walk(
    mut commands: Commands,
    (time, dungeon, progress, run): (Res<Time>, Res<Dungeon>, Res<Progress>, Res<Run>),
    mut dice: ResMut<Dice>,
    players: Query<&Transform, (With<Player>, Without<Enemy>)>,
    mut enemies: Query<
        (
            Entity,
            &mut Enemy,
            &mut Transform,
            &Bulk,
            &Stance,
            Option<&mut Round>,
            Option<(&AgentDesiredVelocity3d, &AgentState)>,
        ),
        (Or<(With<Nearby>, With<Round>)>, Without<Leap>),
    >,
) {
    let (navigation, seconds) = (&dungeon.navigation, time.delta_secs());
    for (entity, mut enemy, mut at, bulk, stance, round, agent) in &mut enemies {
        let (breed, spot) = (&dungeon.game().enemies[enemy.breed], &navigation[enemy.spot]);
        let post = round.and_then(|mut round| round.ahead(enemy.spot, at.translation, navigation));
        let mut wanted = match (&mut enemy.mind, post) {
            (Mind::Idle { .. }, Some(post)) => {
                (post - at.translation).xz().normalize_or_zero() * breed.speed * PATROL
            }
            (Mind::Idle { toward }, None) => {
                if dice.random_bool(RESTLESSNESS) {
                    *toward = Vec2::new(dice.random_range(-1.0..1.0), dice.random_range(-1.0..1.0));
                }
                ((*toward - spot.offset(at.translation)) * 4.0).clamp_length_max(breed.speed * SHUFFLE)
            }
            _ => agent.map_or(Vec2::ZERO, |(desired, _)| (desired.velocity().xz() * GRAIN).round() / GRAIN),
        };
        if run.seconds() < enemy.flinching_until {
            wanted *= FLINCH;
        }
        if let Stance::WindingUp { .. } = stance {
            wanted *= if breed.attack.style == crate::content::game::enemies::Style::Strike {
                WINDING_UP
            } else {
                0.0
            };
        }
        enemy.velocity = enemy.velocity.move_towards(wanted, ACCELERATION * seconds);

        let mut looking = enemy.velocity;
        if let Mind::Hunting { quarry, .. } = enemy.mind
            && let Ok(player) = players.get(quarry)
        {
            let offset = player.translation - at.translation;
            let toward = offset.xz().normalize_or_zero();
            if offset.length() < bulk.radius + RADIUS {
                let closing = enemy.velocity.dot(toward).max(0.0);
                enemy.velocity -= toward * closing;
            }
            if enemy.sees && offset.length() < breed.attack.range * 1.5 {
                looking = toward;
            }
        }
        if looking.length_squared() > 0.01 {
            enemy.facing = enemy.facing.rotate_towards(looking, TURN * seconds).normalize();
        }

        enemy.previous = at.translation;
        let moved = at.translation + Vec3::new(enemy.velocity.x, 0.0, enemy.velocity.y) * seconds;
        (enemy.spot, at.translation) = navigation.slide(enemy.spot, moved, &progress);
        let drop = spot.exits().find(|step| step.fall.is_some() && navigation.is_open(step, &progress));
        if let Some(step) =
            drop.filter(|_| agent.is_some_and(|(_, state)| *state == AgentState::ReachedAnimationLink))
        {
            commands.entity(entity).insert(Leap { from: at.translation, to: step.to, since: run.seconds() });
        }
    }
}

/// Carries those who leap to the ground. Those on a bridge that has collapsed fall with it.
pub(super) fn leap(
    mut commands: Commands,
    (dungeon, progress, run): (Res<Dungeon>, Res<Progress>, Res<Run>),
    mut enemies: ParamSet<(Query<(Entity, &mut Enemy, &mut Transform, &Leap)>, Query<(Entity, &Enemy)>)>,
    mut hurts: MessageWriter<Hurt>,
) {
    for (entity, mut enemy, mut at, leap) in &mut enemies.p0() {
        let (share, to) =
            (((run.seconds() - leap.since) / LEAP_SECONDS).min(1.0), dungeon.navigation[leap.to].middle());
        enemy.previous = at.translation;
        // It is clear of the brink before it has dropped far.
        at.translation = leap.from.lerp(to, share).with_y(leap.from.y.lerp(to.y, share.powi(4)));
        if share == 1.0 {
            enemy.spot = leap.to;
            commands.entity(entity).remove::<Leap>();
        }
    }
    if progress.is_changed() {
        for (victim, enemy) in &enemies.p1() {
            if dungeon.navigation[enemy.spot]
                .bridge
                .is_some_and(|bridge| progress.collapsed.contains(&bridge))
            {
                hurts.write(Hurt { victim, amount: f32::MAX, from: enemy.previous, by: None });
            }
        }
    }
}
