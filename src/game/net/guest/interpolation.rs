//! Snapshot interpolation (also called entity interpolation), for other players, enemies and projectiles.
//!
//! The guest buffers each entity's snapshots, and shows the entity a little in the past, between the two
//! snapshots on either side of that moment. The invariant is that an entity is only ever shown at, or
//! between, positions that the host sent. When the buffer runs out, the entity stops at its last one.
//!
//! Showing the latest snapshot would make entities jump 20 times a second. Extrapolating (dead reckoning)
//! would overshoot whenever one turned. Interpolation costs a delay of [`SNAPSHOTS_BEHIND`] snapshots, and
//! the host makes up for it by judging each shot against the moment that the guest was showing.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_replicon::client::confirm_history::ConfirmHistory;

use super::{mirror_link::NetworkMirroredBy, session::GuestReceiveSet};
use crate::game::net::replicated::{
    ReplicatedClock, ReplicatedEnemy, ReplicatedMovement, ReplicatedProjectile,
};

/// The interpolation delay, in snapshots. It is long enough for one snapshot to be lost and the next to be
/// late.
const SNAPSHOTS_BEHIND: f64 = 2.5;
/// If the interpolation clock is further than this from its target, it jumps there. A smaller error is
/// corrected by running slightly fast or slow.
const MAX_CLOCK_ERROR_STEPS: f64 = 45.0;
/// The fraction by which the interpolation clock may run fast or slow.
const MAX_CLOCK_SLEW: f64 = 0.2;
/// An entity that moves this far between two snapshots has teleported, and is not interpolated.
const TELEPORT_METRES: f32 = 12.0;
const MAX_BUFFERED_SNAPSHOTS: usize = 64;

/// The moment of the host's simulation at which a guest shows remote entities. Every field is measured in the
/// host's steps.
#[derive(Resource, Default)]
pub(super) struct InterpolationClock {
    /// The moment that is being shown.
    pub now: f64,
    /// The step of the latest snapshot.
    latest_snapshot: u32,
    /// The step of the snapshot before the latest.
    previous_snapshot: u32,
    /// A moving average of the steps between snapshots.
    snapshot_interval: f64,
    /// The steps since the latest snapshot arrived.
    since_snapshot: f64,
}

/// A replicated component with a position that can be interpolated.
pub(super) trait HasPosition: Component + Clone {
    fn position(&self) -> Vec3;
}

impl HasPosition for ReplicatedEnemy {
    fn position(&self) -> Vec3 {
        self.at.into()
    }
}

impl HasPosition for ReplicatedProjectile {
    fn position(&self) -> Vec3 {
        self.0.into()
    }
}

impl HasPosition for ReplicatedMovement {
    fn position(&self) -> Vec3 {
        self.gait.feet
    }
}

/// The value of a replicated component at one of the host's steps.
struct ComponentSnapshot<T> {
    step: u32,
    value: T,
}

/// One entity's snapshots for interpolation: the latest that is not after the moment being shown, and all
/// later ones.
#[derive(Component)]
pub(super) struct SnapshotBuffer<T: HasPosition> {
    current: ComponentSnapshot<T>,
    upcoming: VecDeque<ComponentSnapshot<T>>,
}

impl<T: HasPosition> SnapshotBuffer<T> {
    pub fn new(value: &T, history: &ConfirmHistory) -> Self {
        Self {
            current: ComponentSnapshot { step: history.last_tick().get(), value: value.clone() },
            upcoming: default(),
        }
    }

    /// Buffers a snapshot. The host sends only changes, so the previous value is repeated at
    /// `unchanged_until`, the last step at which it is known to have held. An entity that was at rest then
    /// does not start to move early.
    fn push(&mut self, snapshot: ComponentSnapshot<T>, unchanged_until: u32) {
        let last = self.upcoming.back().unwrap_or(&self.current);
        if last.step < unchanged_until && unchanged_until < snapshot.step {
            self.upcoming.push_back(ComponentSnapshot { step: unchanged_until, value: last.value.clone() });
        }
        self.upcoming.push_back(snapshot);
        self.upcoming.drain(..self.upcoming.len().saturating_sub(MAX_BUFFERED_SNAPSHOTS));
    }

    /// Returns the interpolated position at the step `now`, and the latest snapshot that is not after it.
    /// Earlier snapshots are discarded, so `now` must not decrease between calls.
    pub fn sample(&mut self, now: f64) -> (Vec3, &T) {
        while let Some(next) = self.upcoming.pop_front_if(|next| f64::from(next.step) <= now) {
            self.current = next;
        }

        let from = self.current.value.position();
        let from_step = f64::from(self.current.step);
        let position = match self.upcoming.front() {
            Some(next) if next.value.position().distance(from) < TELEPORT_METRES => {
                let interval = (f64::from(next.step) - from_step).max(1.0);
                let fraction = ((now - from_step) / interval).clamp(0.0, 1.0);
                from.lerp(next.value.position(), fraction as f32)
            }
            _ => from,
        };
        (position, &self.current.value)
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        (
            record_snapshot_timing,
            (
                buffer_snapshots::<ReplicatedEnemy>,
                buffer_snapshots::<ReplicatedProjectile>,
                buffer_snapshots::<ReplicatedMovement>,
            ),
        )
            .chain()
            .in_set(GuestReceiveSet::Mirror),
    )
    .add_systems(FixedFirst, advance_interpolation_clock.run_if(resource_exists::<InterpolationClock>));
}

fn record_snapshot_timing(
    history: Single<&ConfirmHistory, Changed<ReplicatedClock>>,
    mut clock: ResMut<InterpolationClock>,
) {
    // Packets are sent whenever the clock is marked as changed, which must happen only in a simulation step.
    let clock = clock.bypass_change_detection();
    clock.previous_snapshot = clock.latest_snapshot;
    clock.latest_snapshot = history.last_tick().get();
    clock.since_snapshot = 0.0;

    let interval = f64::from(clock.latest_snapshot.saturating_sub(clock.previous_snapshot))
        .min(MAX_CLOCK_ERROR_STEPS / SNAPSHOTS_BEHIND);
    clock.snapshot_interval += (interval - clock.snapshot_interval) * 0.05;
}

fn buffer_snapshots<T: HasPosition>(
    clock: Res<InterpolationClock>,
    replicated: Query<(&T, &ConfirmHistory, &NetworkMirroredBy), Changed<T>>,
    mut buffers: Query<&mut SnapshotBuffer<T>>,
) {
    for (value, history, mirror) in &replicated {
        if let Ok(mut buffer) = buffers.get_mut(mirror.entity()) {
            buffer.push(
                ComponentSnapshot { step: history.last_tick().get(), value: value.clone() },
                clock.previous_snapshot,
            );
        }
    }
}

/// Advances the clock by one step, and steers it toward the host's estimated step less the interpolation
/// delay.
fn advance_interpolation_clock(mut clock: ResMut<InterpolationClock>) {
    let delay = clock.snapshot_interval * SNAPSHOTS_BEHIND;
    clock.since_snapshot += 1.0;
    let target = f64::from(clock.latest_snapshot) + clock.since_snapshot - delay;

    let error = target - clock.now - 1.0;
    let correction = if error.abs() > MAX_CLOCK_ERROR_STEPS {
        error
    } else {
        (error * 0.05).clamp(-MAX_CLOCK_SLEW, MAX_CLOCK_SLEW)
    };
    clock.now += 1.0 + correction;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_interpolates_between_snapshots_but_not_across_a_rest_or_a_teleport() {
        let snapshot =
            |step, x: f32| ComponentSnapshot { step, value: ReplicatedProjectile((Vec3::X * x).into()) };
        let mut buffer = SnapshotBuffer { current: snapshot(0, 0.0), upcoming: default() };
        buffer.push(snapshot(104, 2.0), 100);
        buffer.push(snapshot(108, 50.0), 104);
        assert_eq!(
            [50.0, 101.0, 104.0, 107.0, 200.0].map(|now| buffer.sample(now).0.x),
            [0.0, 0.5, 2.0, 2.0, 50.0]
        );
    }
}
