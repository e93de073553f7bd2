//! Shows others a moment in the past, between two of the host's reports.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_replicon::client::confirm_history::ConfirmHistory;

use super::{Chore, doubles::Double};
use crate::app::net::wire::{Clock, Pose, Spit, Walker};

/// Reports that it keeps behind by, so that one can be lost and another late.
const REPORTS_BEHIND: f64 = 2.5;
/// Steps that it may be off by before it jumps. Short of that it runs a little fast or slow.
const FAR_OFF: f64 = 45.0;
const MOST_DRIFT: f64 = 0.2;
/// Metres between two reports that nobody walks.
const LEAP: f32 = 12.0;
const REPORTS_KEPT: usize = 64;

/// All in the host's steps.
#[derive(Resource, Default)]
pub(super) struct Playback {
    /// The moment that is shown.
    pub now: f64,
    /// The last two reports.
    latest: u32,
    before: u32,
    /// The usual time between reports, and the time since the last.
    gap: f64,
    silence: f64,
}

/// A report that places something.
pub(super) trait Placed: Component + Clone {
    fn place(&self) -> Vec3;
}

impl Placed for Pose {
    fn place(&self) -> Vec3 {
        self.at.into()
    }
}

impl Placed for Spit {
    fn place(&self) -> Vec3 {
        self.0.into()
    }
}

impl Placed for Walker {
    fn place(&self) -> Vec3 {
        self.gait.feet
    }
}

struct Report<T> {
    step: u32,
    value: T,
}

/// The reports on one thing that have yet to be played: the one in force, and those after it.
#[derive(Component)]
pub(super) struct Track<T: Placed> {
    current: Report<T>,
    coming: VecDeque<Report<T>>,
}

impl<T: Placed> Track<T> {
    pub fn new(value: &T, history: &ConfirmHistory) -> Self {
        Self { current: Report { step: history.last_tick().get(), value: value.clone() }, coming: default() }
    }

    /// `quiet_until` is a step up to which it would have been reported if it had changed.
    fn add(&mut self, report: Report<T>, quiet_until: u32) {
        let last = self.coming.back().unwrap_or(&self.current);
        if last.step < quiet_until && quiet_until < report.step {
            self.coming.push_back(Report { step: quiet_until, value: last.value.clone() });
        }
        self.coming.push_back(report);
        self.coming.drain(..self.coming.len().saturating_sub(REPORTS_KEPT));
    }

    /// Where it is at a moment no earlier than the last one asked for, and the report in force then.
    pub fn play(&mut self, now: f64) -> (Vec3, &T) {
        while let Some(next) = self.coming.pop_front_if(|next| f64::from(next.step) <= now) {
            self.current = next;
        }
        let (from, since) = (self.current.value.place(), f64::from(self.current.step));
        let next = self.coming.front().filter(|next| next.value.place().distance(from) < LEAP);
        let share = |next: &Report<T>| {
            ((now - since) / (f64::from(next.step) - since).max(1.0)).clamp(0.0, 1.0) as f32
        };
        (next.map_or(from, |next| from.lerp(next.value.place(), share(next))), &self.current.value)
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        (hear, (record::<Pose>, record::<Spit>, record::<Walker>)).chain().in_set(Chore::Mirror),
    )
    .add_systems(FixedFirst, advance.run_if(resource_exists::<Playback>));
}

fn hear(history: Single<&ConfirmHistory, Changed<Clock>>, mut playback: ResMut<Playback>) {
    let Playback { latest, before, gap, silence, .. } = playback.bypass_change_detection();
    (*before, *latest, *silence) = (*latest, history.last_tick().get(), 0.0);
    *gap += (f64::from(latest.saturating_sub(*before)).min(FAR_OFF / REPORTS_BEHIND) - *gap) * 0.05;
}

fn record<T: Placed>(
    playback: Res<Playback>,
    reports: Query<(&T, &ConfirmHistory, &Double), Changed<T>>,
    mut tracks: Query<&mut Track<T>>,
) {
    for (value, history, double) in &reports {
        if let Ok(mut track) = tracks.get_mut(double.entity()) {
            track.add(Report { step: history.last_tick().get(), value: value.clone() }, playback.before);
        }
    }
}

fn advance(mut playback: ResMut<Playback>) {
    let behind = playback.gap * REPORTS_BEHIND;
    playback.silence += 1.0;
    let due = f64::from(playback.latest) + playback.silence - behind;
    let error = due - playback.now - 1.0;
    playback.now +=
        1.0 + if error.abs() > FAR_OFF { error } else { (error * 0.05).clamp(-MOST_DRIFT, MOST_DRIFT) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_track_glides_between_reports_rests_until_it_moved_and_does_not_glide_through_a_teleport() {
        let report = |step, x: f32| Report { step, value: Spit((Vec3::X * x).into()) };
        let mut track = Track { current: report(0, 0.0), coming: default() };
        track.add(report(104, 2.0), 100);
        track.add(report(108, 50.0), 104);
        assert_eq!(
            [50.0, 101.0, 104.0, 107.0, 200.0].map(|now| track.play(now).0.x),
            [0.0, 0.5, 2.0, 2.0, 50.0]
        );
    }
}
