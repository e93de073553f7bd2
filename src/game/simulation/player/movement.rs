//! Player movement: walking, sprinting, jumping and falling, computed one input at a time.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::prelude::*;
use serde::{Deserialize, Serialize};

use super::body::{self, PLAYER_HEIGHT, PLAYER_RADIUS};
use crate::game::simulation::shared::{
    current_level::CurrentLevel,
    enemy_components::{AwakeEnemy, Hitbox},
    health::ActivePlayer,
    intent::{PlayerIntent, QueuedIntents},
    schedule::{STEP_SECONDS, SimulationSet},
};

/// The fraction of their usual acceleration that a player has while in the air.
const AIR_CONTROL: f32 = 0.4;
/// How long after walking off an edge a player can still jump.
const COYOTE_SECONDS: f32 = 0.08;
/// How far the ground can drop in one step, in metres, without the player becoming airborne.
const MAX_STEP_DOWN: f32 = 0.3;
/// The fastest that a player can fall, in metres per second.
const TERMINAL_SPEED: f32 = 30.0;
/// The fraction of walking speed that a player has while aiming down the sights.
const AIMING_SPEED_FACTOR: f32 = 0.55;
/// The fraction of walking speed at which a player can push into an enemy.
const PUSH_SPEED_FACTOR: f32 = 0.25;
/// The fraction of [`InterpolatedPlayerMovement::correction_offset`] that remains after each step.
const CORRECTION_DECAY: f32 = 0.85;

/// The state that a player's next move depends on. A guest replays its inputs from the host's copy of this
/// state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct MovementState {
    pub feet: Vec3,
    pub velocity: Vec3,
    pub grounded: bool,
    airborne_seconds: f32,
}

/// A player's movement state, with what is needed to draw them smoothly between steps. The player's
/// `Transform` is copied from this component.
#[derive(Component, Default, Deref, DerefMut)]
pub(crate) struct InterpolatedPlayerMovement {
    #[deref]
    pub state: MovementState,
    /// The position at which the player was drawn one step ago.
    previous_position: Vec3,
    /// The offset from the simulated position to the drawn one. It hides the jump when the host corrects a
    /// guest's prediction, and decays to zero.
    pub correction_offset: Vec3,
}

impl InterpolatedPlayerMovement {
    pub fn standing(feet: Vec3) -> Self {
        Self {
            state: MovementState { feet, grounded: true, ..default() },
            previous_position: feet,
            correction_offset: Vec3::ZERO,
        }
    }

    /// The player's drawn position at the previous step and at this one, for interpolation.
    pub fn drawn_positions(&self) -> [Vec3; 2] {
        [self.previous_position, self.feet + self.correction_offset]
    }
}

/// A system parameter that moves a player through the level's colliders and past enemies.
#[derive(SystemParam)]
pub(crate) struct PlayerController<'w, 's> {
    dungeon: Res<'w, CurrentLevel>,
    physics: ReadRapierContext<'w, 's>,
    enemies: Query<
        'w,
        's,
        (&'static Transform, &'static Hitbox),
        (With<AwakeEnemy>, Without<InterpolatedPlayerMovement>),
    >,
}

impl PlayerController<'_, '_> {
    /// Returns the movement state that results from applying one input to `state`.
    pub fn step(&self, mut state: MovementState, intent: &PlayerIntent) -> MovementState {
        let tuning = &self.dungeon.game().movement;
        let Ok(physics) = self.physics.single() else { return state };

        let wanted = self.wanted_velocity(state.feet, intent);
        let control = if state.grounded { 1.0 } else { AIR_CONTROL };
        let horizontal =
            state.velocity.xz().move_towards(wanted, tuning.acceleration * control * STEP_SECONDS);
        let mut vertical = (state.velocity.y - tuning.gravity * STEP_SECONDS).max(-TERMINAL_SPEED);
        if intent.jump && state.airborne_seconds < COYOTE_SECONDS {
            vertical = tuning.jump_speed() - tuning.gravity * STEP_SECONDS / 2.0;
            state.airborne_seconds = COYOTE_SECONDS;
        }

        let max_drop = if state.grounded && vertical <= 0.0 {
            MAX_STEP_DOWN
        } else {
            (-vertical * STEP_SECONDS).max(0.0)
        };
        let ground = body::ground_height(&physics, state.feet, max_drop);
        state.grounded = ground.is_some() && vertical <= 0.0;
        state.airborne_seconds = if state.grounded { 0.0 } else { state.airborne_seconds + STEP_SECONDS };
        state.velocity = Vec3::new(horizontal.x, if state.grounded { 0.0 } else { vertical }, horizontal.y);

        let lift =
            ground.unwrap_or(f32::MIN).max(if state.grounded { f32::MIN } else { vertical * STEP_SECONDS });
        let moved = body::move_and_slide(&physics, state.feet, (state.velocity * STEP_SECONDS).with_y(lift));
        let hit_ceiling = state.velocity.y > 0.0 && moved.y < lift / 2.0;
        if hit_ceiling {
            state.velocity.y = 0.0;
        }
        MovementState { feet: state.feet + moved, ..state }
    }

    /// The horizontal velocity that `intent` asks for, slowed in the direction of any enemy that the player is
    /// touching.
    fn wanted_velocity(&self, feet: Vec3, intent: &PlayerIntent) -> Vec2 {
        let tuning = &self.dungeon.game().movement;
        let speed = if intent.is_sprinting() {
            tuning.sprint_speed
        } else if intent.aim_down_sights {
            tuning.walk_speed * AIMING_SPEED_FACTOR
        } else {
            tuning.walk_speed
        };

        let mut velocity = intent.movement.clamp_length_max(1.0) * speed;
        for (enemy, hitbox) in &self.enemies {
            let offset = enemy.translation - feet;
            if offset.xz().length() < hitbox.radius + PLAYER_RADIUS
                && (-hitbox.height..PLAYER_HEIGHT).contains(&offset.y)
            {
                let toward = offset.xz().normalize_or_zero();
                velocity -= toward * (velocity.dot(toward) - tuning.walk_speed * PUSH_SPEED_FACTOR).max(0.0);
            }
        }
        velocity
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        (
            store_previous_positions.in_set(SimulationSet::QueueInput),
            (clear_inactive_input, move_players).chain().in_set(SimulationSet::MovePlayers),
        ),
    );
}

fn store_previous_positions(mut players: Query<&mut InterpolatedPlayerMovement>) {
    for mut motion in &mut players {
        motion.previous_position = motion.drawn_positions()[1];
        motion.correction_offset *= CORRECTION_DECAY;
    }
}

/// Cancels everything but the aim in the inputs of players who are downed or away in the editor.
fn clear_inactive_input(mut players: Query<&mut QueuedIntents, Without<ActivePlayer>>) {
    for mut intents in &mut players {
        for intent in intents.iter_mut() {
            *intent = intent.idle();
        }
    }
}

fn move_players(
    controller: PlayerController,
    mut players: Query<(&QueuedIntents, &mut InterpolatedPlayerMovement)>,
) {
    for (intents, mut motion) in &mut players {
        motion.state = intents.iter().fold(motion.state, |state, intent| controller.step(state, intent));
    }
}
