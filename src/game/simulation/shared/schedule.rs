//! The fixed timestep, and the order of the work within one step.

use bevy::prelude::*;

/// The number of simulation steps per second.
pub(crate) const TICK_RATE: f64 = 60.0;

/// The duration of one simulation step.
pub(crate) const STEP_SECONDS: f32 = 1.0 / TICK_RATE as f32;

/// The system sets of one simulation step, in the order that they run. A guest skips `Interactions`,
/// `Enemies` and `ResolveDamage`, which only the host runs.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SimulationSet {
    /// Bots write their players' intents.
    BotInput,
    /// Each local player's intent is queued as their input for this step.
    QueueInput,
    /// Guests send their inputs, and the host queues the inputs that it has received.
    RelayInput,
    /// The character controller moves players according to their queued inputs.
    MovePlayers,
    /// A guest moves the other players and the enemies to the positions that the host last sent.
    ApplySnapshots,
    /// Each player's cell, room and navigation node are updated from their new position.
    LocatePlayers,
    /// Weapons and traps update. Guests run this set too, so that they need not wait for the host to see the
    /// effects.
    Predicted,
    /// Keys, items, doors, bridges and the beacon respond to the players' new positions.
    Interactions,
    /// Enemies notice players, move and attack.
    Enemies,
    /// Damage is applied, and the run may end.
    ResolveDamage,
    /// The level's entities and the route guide are updated to match the team's progress. This set runs even
    /// while the simulation is paused.
    SyncLevel,
}
