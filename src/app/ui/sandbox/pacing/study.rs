//! The searches that only the Pacing tab needs, run off the main thread.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{
    RoomId,
    app::Dungeon,
    content::pacing::Aspect,
    design::job::Job,
    pacing::{CANDIDATES, Filling, Reach, error, errors},
};

/// An error up to this is a hit.
const NEAR: f32 = 0.05;

/// Work for one level and one key, done again when either changes.
pub(super) struct Errand<K, T> {
    of: Option<(Dungeon, K)>,
    job: Option<Job<T>>,
    done: Option<T>,
}

impl<K, T> Default for Errand<K, T> {
    fn default() -> Self {
        Self { of: None, job: None, done: None }
    }
}

impl<K: Copy + PartialEq + Send + 'static, T: Send + 'static> Errand<K, T> {
    #[cfg(test)]
    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// `None` the first time, and until it is done.
    pub fn result(
        &mut self,
        dungeon: &Dungeon,
        key: K,
        work: fn(&Dungeon, K, &AtomicBool) -> T,
    ) -> Option<&T> {
        if self.of.as_ref().is_none_or(|(own, own_key)| own != dungeon || *own_key != key) {
            let dungeon = dungeon.clone();
            (self.of, self.done) = (Some((dungeon.clone(), key)), None);
            self.job = Some(Job::start(move |cancelled| work(&dungeon, key, &cancelled)));
        } else if let Some(job) = self.job.take_if(|job| !job.is_running()) {
            self.done = job.finish();
        }
        self.done.as_ref()
    }
}

/// A target that its room cannot meet.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct OutOfReach {
    pub room: RoomId,
    pub aspect: Aspect,
}

pub(super) fn is_out_of(reach: &Reach, target: f32) -> bool {
    error(reach.nearest, target) > NEAR
}

pub(super) fn out_of_reach(dungeon: &Dungeon, (): (), cancelled: &AtomicBool) -> Vec<OutOfReach> {
    let mut found = Vec::new();
    let briefs = RoomId::all(dungeon.level().rooms.len()).zip(dungeon.generated.briefs.iter());
    for (room, brief) in briefs.take_while(|_| !cancelled.load(Ordering::Relaxed)) {
        let Some(pacing) = dungeon.level().room(room).pacing else { continue };
        let missed = Aspect::ALL
            .into_iter()
            .filter(|&aspect| errors(pacing.measured.into(), brief.target)[aspect] > NEAR);
        let hopeless =
            missed.filter(|&aspect| is_out_of(&brief.reach(&dungeon.content, aspect), brief.target[aspect]));
        found.extend(hopeless.map(|aspect| OutOfReach { room, aspect }));
    }
    found
}

pub(super) struct RoomStudy {
    /// By aspect.
    pub reach: [Reach; 3],
    pub candidates: Vec<Filling>,
}

pub(super) fn room(dungeon: &Dungeon, room: RoomId, cancelled: &AtomicBool) -> RoomStudy {
    let brief = &dungeon.generated.briefs[room.index()];
    let candidates = brief.candidates(&dungeon.content).take(CANDIDATES);
    RoomStudy {
        reach: Aspect::ALL.map(|aspect| brief.reach(&dungeon.content, aspect)),
        candidates: candidates.take_while(|_| !cancelled.load(Ordering::Relaxed)).collect(),
    }
}
