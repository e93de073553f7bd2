//! Walking, sprinting, jumping and falling, one turn at a time.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    STEP, Tick,
    ballistics::Bulk,
    body::{self, HEIGHT, RADIUS},
    dungeon::Dungeon,
    neighbourhood::Nearby,
    player::{Intent, Turns},
    revival::Standing,
};

/// The share of its acceleration that a body has in the air.
const AIR_CONTROL: f32 = 0.4;
/// Seconds after walking off an edge in which a jump still counts.
const JUMP_GRACE: f32 = 0.08;
/// How far the ground may fall away in one step with the feet still on it.
const STEP_DOWN: f32 = 0.3;
const TERMINAL_SPEED: f32 = 30.0;
/// Shares of walking speed: while taking aim, and when shoving past an enemy.
const STEADY_PACE: f32 = 0.55;
const SHOVE: f32 = 0.25;
/// The share of a slip that is left after a step.
const SETTLING: f32 = 0.85;

/// All that a body's next move depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Gait {
    pub feet: Vec3,
    pub velocity: Vec3,
    pub grounded: bool,
    airborne_seconds: f32,
}

/// A player's gait. Their transform follows it.
#[derive(Component, Default, Deref, DerefMut)]
pub(in crate::app) struct Motion {
    #[deref]
    pub gait: Gait,
    /// Where the body was one step ago.
    previous: Vec3,
    /// From the body to where it is drawn, just after a host has corrected it.
    pub slip: Vec3,
}

impl Motion {
    pub fn standing(feet: Vec3) -> Self {
        Self { gait: Gait { feet, grounded: true, ..default() }, previous: feet, slip: Vec3::ZERO }
    }

    /// Where to draw the body at the last step and at this one.
    pub fn stride(&self) -> [Vec3; 2] {
        [self.previous, self.feet + self.slip]
    }
}

/// What a body moves among.
#[derive(SystemParam)]
pub(in crate::app) struct Surroundings<'w, 's> {
    dungeon: Res<'w, Dungeon>,
    physics: ReadRapierContext<'w, 's>,
    enemies: Query<'w, 's, (&'static Transform, &'static Bulk), (With<Nearby>, Without<Motion>)>,
}

impl Surroundings<'_, '_> {
    /// The gait after one turn.
    pub fn step(&self, mut gait: Gait, intent: &Intent) -> Gait {
        let (tuning, Ok(physics)) = (&self.dungeon.game().tuning, self.physics.single()) else { return gait };
        let speed = match (intent.is_sprinting(), intent.steady) {
            (true, _) => tuning.sprint_speed,
            (_, true) => tuning.walk_speed * STEADY_PACE,
            _ => tuning.walk_speed,
        };
        let mut wanted = intent.travel.clamp_length_max(1.0) * speed;
        for (enemy, bulk) in &self.enemies {
            let offset = enemy.translation - gait.feet;
            if offset.xz().length() < bulk.radius + RADIUS && (-bulk.height..HEIGHT).contains(&offset.y) {
                let toward = offset.xz().normalize_or_zero();
                wanted -= toward * (wanted.dot(toward) - tuning.walk_speed * SHOVE).max(0.0);
            }
        }
        let grip = if gait.grounded { 1.0 } else { AIR_CONTROL };
        let over_ground = gait.velocity.xz().move_towards(wanted, tuning.acceleration * grip * STEP);
        let mut rising = (gait.velocity.y - tuning.gravity * STEP).max(-TERMINAL_SPEED);
        if intent.jump && gait.airborne_seconds < JUMP_GRACE {
            rising = tuning.jump_speed() - tuning.gravity * STEP / 2.0;
            gait.airborne_seconds = JUMP_GRACE;
        }
        let reach = if gait.grounded && rising <= 0.0 { STEP_DOWN } else { (-rising * STEP).max(0.0) };
        let ground = body::ground_height(&physics, gait.feet, reach);
        gait.grounded = ground.is_some() && rising <= 0.0;
        gait.airborne_seconds = if gait.grounded { 0.0 } else { gait.airborne_seconds + STEP };
        gait.velocity = Vec3::new(over_ground.x, if gait.grounded { 0.0 } else { rising }, over_ground.y);
        let lift = ground.unwrap_or(f32::MIN).max(if gait.grounded { f32::MIN } else { rising * STEP });
        let moved = body::slide(&physics, gait.feet, (gait.velocity * STEP).with_y(lift));
        let hit_ceiling = gait.velocity.y > 0.0 && moved.y < lift / 2.0;
        if hit_ceiling {
            gait.velocity.y = 0.0;
        }
        Gait { feet: gait.feet + moved, ..gait }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        (remember.in_set(Tick::Declare), (restrain, walk).chain().in_set(Tick::Move)),
    );
}

fn remember(mut players: Query<&mut Motion>) {
    for mut motion in &mut players {
        (motion.previous, motion.slip) = (motion.stride()[1], motion.slip * SETTLING);
    }
}

fn restrain(mut players: Query<&mut Turns, Without<Standing>>) {
    for mut turns in &mut players {
        turns.iter_mut().for_each(|turn| *turn = turn.idle());
    }
}

fn walk(surroundings: Surroundings, mut players: Query<(&Turns, &mut Motion)>) {
    for (turns, mut motion) in &mut players {
        motion.gait = turns.iter().fold(motion.gait, |gait, turn| surroundings.step(gait, turn));
    }
}
