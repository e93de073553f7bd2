//! Buffers each guest's inputs and feeds them to the simulation. The host applies each input exactly once, so
//! the player ends up where the guest predicted. It applies them no faster than real time allows, so a guest
//! cannot gain speed.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_replicon::prelude::*;

use super::{
    guests::{ConnectedGuest, KickGuest},
    session::{HostSession, HostSystems},
};
use crate::{
    base::rate_limit::TokenBucket,
    game::{
        net::{
            link::ProtocolViolation,
            lobby::Lobby,
            packed_input::PackedInput,
            protocol::{InputMessage, MAX_UNACKED_INPUTS},
        },
        simulation::shared::{
            intent::{PlayerIntent, QueuedIntents},
            multiplayer::RemotePlayer,
            schedule::{SimulationSet, TICK_RATE},
        },
    },
};

/// Limits the inputs that are applied for one guest. The rate is 3% above the tick rate, because no two
/// machines' clocks agree exactly.
const INPUT_RATE_LIMIT: TokenBucket = TokenBucket::new(MAX_UNACKED_INPUTS as f32, TICK_RATE as f32 * 1.03);
/// For every this many buffered inputs, one extra input is applied in a step. A smaller backlog is left to
/// absorb network jitter.
const BACKLOG_PER_EXTRA_INPUT: usize = 5;
const MAX_INPUTS_PER_STEP: usize = 4;
/// After this many steps with no input from its guest, a player is given idle inputs, so that it stops and
/// falls.
const MAX_STEPS_WITHOUT_INPUT: u32 = 30;

/// The inputs that the host has received for a guest's player and has not yet applied.
#[derive(Component)]
pub(super) struct GuestInputBuffer {
    /// How many of the guest's inputs have been applied so far.
    pub inputs_applied: u32,
    pending: VecDeque<BufferedInput>,
    rate_limit: TokenBucket,
    steps_without_input: u32,
}

/// One input from a guest that is waiting to be applied.
struct BufferedInput {
    input: PackedInput,
    /// The host's step that the guest was showing when it made the input.
    viewed_step: u32,
}

impl Default for GuestInputBuffer {
    fn default() -> Self {
        Self { inputs_applied: 0, pending: default(), rate_limit: INPUT_RATE_LIMIT, steps_without_input: 0 }
    }
}

impl GuestInputBuffer {
    /// Buffers those of the message's inputs that have not been received before.
    fn accept(&mut self, message: &InputMessage) -> Result<(), ProtocolViolation> {
        let inputs = &message.inputs;
        if inputs.len() > MAX_UNACKED_INPUTS {
            return Err(ProtocolViolation::Oversized);
        }

        // A guest omits only the inputs that the host has acknowledged, so a gap is a protocol violation.
        let already_applied =
            self.inputs_applied.checked_sub(message.first_index).ok_or(ProtocolViolation::Malformed)?
                as usize;
        let already_received = already_applied + self.pending.len();
        for (index, &input) in inputs.iter().enumerate().skip(already_received) {
            let steps_before_last = (inputs.len() - 1 - index) as u32;
            let viewed_step = message.viewed_step.saturating_sub(steps_before_last);
            self.pending.push_back(BufferedInput { input, viewed_step });
        }
        Ok(())
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, buffer_inputs.in_set(HostSystems::Read)).add_systems(
        FixedUpdate,
        queue_buffered_inputs.in_set(SimulationSet::RelayInput).run_if(resource_exists::<HostSession>),
    );
}

fn buffer_inputs(
    mut commands: Commands,
    time: Res<Time<Real>>,
    lobby: Res<Lobby>,
    session: Res<HostSession>,
    mut messages: MessageReader<FromClient<InputMessage>>,
    guests: Query<&ConnectedGuest>,
    mut buffers: Query<&mut GuestInputBuffer>,
) {
    for mut buffer in &mut buffers {
        buffer.rate_limit.refill(time.delta_secs() * f32::from(lobby.speed));
    }

    for FromClient { client_id, message } in messages.read() {
        if message.round == session.round
            && let Some(entity) = client_id.entity()
            && let Ok(guest) = guests.get(entity)
            && let Some(player) = guest.load_state.player()
            && let Ok(mut buffer) = buffers.get_mut(player)
            && let Err(violation) = buffer.accept(message)
        {
            commands.trigger(KickGuest::for_violation(entity, violation));
        }
    }
}

/// Moves the inputs for this step from each guest's buffer to its player's `QueuedIntents`.
fn queue_buffered_inputs(
    session: Res<HostSession>,
    mut players: Query<(&mut GuestInputBuffer, &mut QueuedIntents, &mut PlayerIntent, &mut RemotePlayer)>,
) {
    for (buffer, mut queued, mut intent, mut remote) in &mut players {
        let buffer = buffer.into_inner();
        queued.clear();
        for _ in 0..MAX_INPUTS_PER_STEP.min(1 + buffer.pending.len() / BACKLOG_PER_EXTRA_INPUT) {
            let Some(next) = buffer.pending.pop_front_if(|_| buffer.rate_limit.try_take()) else { break };
            queued.push(next.input.into());
            buffer.inputs_applied += 1;
            remote.lag_steps = session.steps.saturating_sub(next.viewed_step) as usize;
        }

        buffer.steps_without_input =
            if queued.is_empty() { buffer.steps_without_input.saturating_add(1) } else { 0 };
        if buffer.steps_without_input > MAX_STEPS_WITHOUT_INPUT && buffer.rate_limit.try_take() {
            queued.push(intent.idle());
        }
        *intent = queued.last().copied().unwrap_or(*intent);
    }
}
