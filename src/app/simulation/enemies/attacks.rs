//! Blows, slams and spit. Each is announced by a wind-up, so that it can be dodged.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{Enemy, Mind, senses::eyes};
use crate::{
    app::simulation::{
        ballistics::{Bulk, is_clear},
        body::RADIUS,
        dungeon::Dungeon,
        expedition::Expedition,
        gait::Motion,
        neighbourhood::Nearby,
        news::{Act, News},
        player::{CHEST, Whereabouts},
        revival::Standing,
        run::{Progress, Run},
        scene::InLevel,
        vitals::Hurt,
    },
    content::game::enemies::Style,
};

/// A blow lands on a player who is still within this many times its range.
const FOLLOW_THROUGH: f32 = 1.25;
const GLOB_RADIUS: f32 = 0.3;
/// A glob flies this many times the range of its attack.
const GLOB_CARRY: f32 = 1.6;

/// Times are by the run's clock.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::app) enum Stance {
    #[default]
    Ready,
    WindingUp {
        since: f32,
    },
    Resting {
        since: f32,
    },
}

/// Spit in flight.
#[derive(Component, Default)]
#[require(InLevel)]
pub(in crate::app) struct Glob {
    velocity: Vec3,
    damage: f32,
    metres_left: f32,
    /// How far it moved in the last step, to draw it between steps.
    pub last_step: Vec3,
}

pub(super) fn attack(
    mut commands: Commands,
    (dungeon, progress, run, expedition): (Res<Dungeon>, Res<Progress>, Res<Run>, Res<Expedition>),
    physics: ReadRapierContext,
    players: Query<(Entity, &Transform, &Motion, &Whereabouts), With<Standing>>,
    mut enemies: Query<(&Enemy, &Transform, &Bulk, &mut Stance), With<Nearby>>,
    mut hurts: MessageWriter<Hurt>,
    mut news: News,
) -> Result {
    let (physics, now, game) = (physics.single()?, run.seconds(), dungeon.game());
    for (enemy, at, bulk, mut stance) in &mut enemies {
        let (Mind::Hunting { quarry, .. }, attack) = (enemy.mind, game.enemies[enemy.breed].attack) else {
            stance.set_if_neq(Stance::Ready);
            continue;
        };
        let Ok((_, player, _, whereabouts)) = players.get(quarry) else { continue };
        let (from, chest) = (eyes(at, bulk), |player: &Transform| player.translation + Vec3::Y * CHEST);
        // A player who has squeezed in beside a prop is reached from the nearest ground.
        let distance = || {
            let (_, ground) = dungeon.navigation.slide(whereabouts.spot, player.translation, &progress);
            player
                .translation
                .distance(at.translation)
                .min(ground.with_y(player.translation.y).distance(at.translation))
        };
        match *stance {
            Stance::Ready if enemy.sees && distance() < attack.range => {
                *stance = Stance::WindingUp { since: now }
            }
            Stance::Resting { since } if now - since > attack.rest => *stance = Stance::Ready,
            Stance::WindingUp { since } if now - since > attack.wind_up => {
                *stance = Stance::Resting { since: now };
                let amount = attack.damage * expedition.scale(game.rules.descent.damage);
                let mut strike = |victim, player: &Transform| {
                    if is_clear(&physics, from, chest(player)) {
                        hurts.write(Hurt { victim, amount, from, by: None });
                    }
                };
                match attack.style {
                    Style::Strike => {
                        news.cue(Act::Swing, from);
                        if distance() < attack.range * FOLLOW_THROUGH {
                            strike(quarry, player);
                        }
                    }
                    Style::Slam { radius } => {
                        news.cue(Act::Slam, at.translation);
                        for (victim, player, motion, _) in &players {
                            if motion.grounded && player.translation.distance(at.translation) < radius {
                                strike(victim, player);
                            }
                        }
                    }
                    Style::Spit { speed } => {
                        news.cue(Act::Spit, from);
                        let velocity = (chest(player) - from).normalize_or(Vec3::NEG_Y) * speed;
                        let glob = Glob {
                            velocity,
                            damage: amount,
                            metres_left: attack.range * GLOB_CARRY,
                            last_step: Vec3::ZERO,
                        };
                        commands.spawn((glob, Transform::from_translation(from)));
                    }
                }
            }
            _ => {}
        }
    }
    Ok(())
}

pub(super) fn fly(
    mut commands: Commands,
    time: Res<Time>,
    physics: ReadRapierContext,
    players: Query<(Entity, &Transform), With<Standing>>,
    mut globs: Query<(Entity, &mut Glob, &mut Transform), Without<Standing>>,
    mut hurts: MessageWriter<Hurt>,
    mut news: News,
) -> Result {
    let physics = physics.single()?;
    for (entity, mut glob, mut at) in &mut globs {
        let (from, step) = (at.translation, glob.velocity * time.delta_secs());
        at.translation += step;
        glob.last_step = step;
        glob.metres_left -= step.length();
        let is_stopped = !is_clear(&physics, from, at.translation) || glob.metres_left < 0.0;
        let struck = players.iter().filter(|_| !is_stopped).find(|(_, player)| {
            let spine = player
                .translation
                .with_y(at.translation.y.clamp(player.translation.y + RADIUS, player.translation.y + CHEST));
            spine.distance(at.translation) < RADIUS + GLOB_RADIUS
        });
        if let Some((victim, _)) = struck {
            hurts.write(Hurt { victim, amount: glob.damage, from: from - glob.velocity, by: None });
        }
        if is_stopped || struck.is_some() {
            news.cue(Act::Splash, from);
            commands.entity(entity).despawn();
        }
    }
    Ok(())
}
