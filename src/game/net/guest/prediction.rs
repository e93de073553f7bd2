//! Client-side prediction with server reconciliation, for the guest's own player.
//!
//! The guest applies each input at once, and keeps it until the host acknowledges it. A snapshot says how
//! many inputs the host has applied, and where they left the player. If the guest had predicted something
//! else, it rewinds to the host's state and replays the remaining inputs. The jump is then smoothed out on
//! screen.
//!
//! The invariant is that the predicted state equals the host's latest state plus every unacknowledged input,
//! to within [`PREDICTION_TOLERANCE`]. Corrections are rare because both machines run the same movement code
//! on the same quantised inputs, and the host applies each input exactly once.
//!
//! Waiting for the host would delay every move by a round trip, and trusting the guest's position would let
//! it teleport. Rolling back the whole world would need every enemy simulated on each guest. So only the
//! player's movement and gunfire are predicted, and the host confirms hits.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_replicon::prelude::*;

use super::{interpolation::InterpolationClock, mirror_link::NetworkMirrorOf, session::GuestSession};
use crate::game::{
    net::{
        packed_input::PackedInput,
        protocol::{InputMessage, MAX_UNACKED_INPUTS},
        replicated::{ReplicatedMovement, ReplicatedPlayer},
    },
    simulation::{
        player::movement::{InterpolatedPlayerMovement, MovementState, PlayerController},
        shared::{
            current_level::CurrentLevel,
            intent::{PlayerIntent, QueuedIntents},
            inventory::WeaponInventory,
            schedule::SimulationSet,
        },
    },
};

/// How far the predicted position (in metres) and velocity (in metres a second) may be from the host's
/// without a correction.
const PREDICTION_TOLERANCE: f32 = 0.01;
/// The largest correction that is smoothed out on screen. A larger one is a teleport, and is shown at once.
const MAX_SMOOTHED_CORRECTION_METRES: f32 = 4.0;

/// The local player's inputs that the guest has applied and the host has not yet acknowledged.
#[derive(Component)]
pub(super) struct UnacknowledgedInputs {
    /// How many of the player's inputs the host has applied.
    inputs_acked: u32,
    unacked: VecDeque<PredictedInput>,
}

/// An input that the guest has applied ahead of the host, with the state that it was applied to.
struct PredictedInput {
    input: PackedInput,
    /// The player's predicted movement state just before this input.
    state_before: MovementState,
}

impl UnacknowledgedInputs {
    pub fn starting_from(movement: &ReplicatedMovement) -> Self {
        Self { inputs_acked: movement.inputs_applied, unacked: default() }
    }

    pub fn unacked_count(&self) -> usize {
        self.unacked.len()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        (reconcile_with_host, record_inputs)
            .chain()
            .in_set(SimulationSet::RelayInput)
            .run_if(resource_exists::<GuestSession>),
    )
    .add_systems(
        PostUpdate,
        send_inputs.before(ClientSystems::Send).run_if(resource_exists_and_changed::<InterpolationClock>),
    );
}

/// Compares a new snapshot with what was predicted, and replays the unacknowledged inputs from the host's
/// state.
fn reconcile_with_host(
    dungeon: Res<CurrentLevel>,
    mut session: ResMut<GuestSession>,
    surroundings: PlayerController,
    player: Single<(
        &NetworkMirrorOf,
        &mut UnacknowledgedInputs,
        &mut InterpolatedPlayerMovement,
        &mut WeaponInventory,
    )>,
    snapshots: Query<
        (&ReplicatedMovement, &ReplicatedPlayer),
        Or<(Changed<ReplicatedMovement>, Changed<ReplicatedPlayer>)>,
    >,
) {
    let (original, mut prediction, mut motion, mut arsenal) = player.into_inner();
    let Ok((host_movement, host_player)) = snapshots.get(original.0) else { return };

    // Forget the inputs that the host has now applied.
    let newly_acked = prediction
        .unacked
        .len()
        .min(host_movement.inputs_applied.saturating_sub(prediction.inputs_acked) as usize);
    prediction.unacked.drain(..newly_acked);
    prediction.inputs_acked = host_movement.inputs_applied;

    // The host ignores the controls of a player who is down, so the replay must too.
    let effective_intent = |input: PackedInput| {
        let intent = PlayerIntent::from(input);
        if host_player.is_standing { intent } else { intent.idle() }
    };

    // Weapons are replayed after every snapshot, and movement only after a wrong prediction.
    *arsenal = host_player.arsenal.clone();
    for predicted in &prediction.unacked {
        arsenal.apply_intent(&effective_intent(predicted.input), &dungeon.game().items.weapons);
    }

    let expected = prediction.unacked.front().map_or(motion.state, |predicted| predicted.state_before);
    if expected.feet.distance(host_movement.gait.feet) < PREDICTION_TOLERANCE
        && expected.velocity.distance(host_movement.gait.velocity) < PREDICTION_TOLERANCE
    {
        return;
    }

    session.stats.corrections += 1;
    let mut state = host_movement.gait;
    for predicted in &mut prediction.unacked {
        predicted.state_before = state;
        state = surroundings.step(state, &effective_intent(predicted.input));
    }

    // The player is still drawn where it was, and the offset then decays over the next steps.
    let drawn_offset = motion.feet + motion.correction_offset - state.feet;
    motion.state = state;
    motion.correction_offset =
        if drawn_offset.length() < MAX_SMOOTHED_CORRECTION_METRES { drawn_offset } else { Vec3::ZERO };
}

/// Records this step's input, and quantises it so that the guest applies exactly what the host will read. The
/// input is dropped if the guest is already [`MAX_UNACKED_INPUTS`] ahead of the host.
fn record_inputs(
    player: Single<(&mut UnacknowledgedInputs, &InterpolatedPlayerMovement, &mut QueuedIntents)>,
) {
    let (mut prediction, motion, mut queued) = player.into_inner();
    queued.truncate(MAX_UNACKED_INPUTS - prediction.unacked.len());
    for intent in queued.iter_mut() {
        let input = PackedInput::from(*intent);
        prediction.unacked.push_back(PredictedInput { input, state_before: motion.state });
        *intent = input.into();
    }
}

fn send_inputs(
    session: Res<GuestSession>,
    clock: Res<InterpolationClock>,
    prediction: Single<&UnacknowledgedInputs>,
    mut messages: MessageWriter<InputMessage>,
) {
    if let Some(round) = session.round
        && !prediction.unacked.is_empty()
    {
        let inputs = prediction.unacked.iter().map(|predicted| predicted.input).collect();
        messages.write(InputMessage {
            round,
            first_index: prediction.inputs_acked,
            viewed_step: clock.now as u32,
            inputs,
        });
    }
}
