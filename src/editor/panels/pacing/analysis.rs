//! The background searches that only the Pacing tab needs: which targets are out of reach, and how else a
//! room could be filled.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{
    RoomId,
    base::background_job::BackgroundJob,
    content::pacing::PacingAspect,
    game::simulation::shared::current_level::CurrentLevel,
    generator::pacing::{
        MAX_CANDIDATES, ReachablePacingRange, RoomContentsCandidate, relative_error, relative_errors,
    },
};

/// A room counts as meeting a pacing target if its error is no more than this.
const MAX_HIT_ERROR: f32 = 0.05;

/// A background job whose result is cached for one level and one key. The job is run again when either
/// changes.
pub(super) struct CachedLevelAnalysisJob<K, T> {
    started_for: Option<(CurrentLevel, K)>,
    job: Option<BackgroundJob<T>>,
    output: Option<T>,
}

impl<K, T> Default for CachedLevelAnalysisJob<K, T> {
    fn default() -> Self {
        Self { started_for: None, job: None, output: None }
    }
}

impl<K: Copy + PartialEq + Send + 'static, T: Send + 'static> CachedLevelAnalysisJob<K, T> {
    #[cfg(test)]
    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// Returns the result of `work` for this level and key, starting the job if either is new. Returns `None`
    /// until the job has finished.
    pub fn poll(
        &mut self,
        dungeon: &CurrentLevel,
        key: K,
        work: fn(&CurrentLevel, K, &AtomicBool) -> T,
    ) -> Option<&T> {
        if self
            .started_for
            .as_ref()
            .is_none_or(|(old_level, old_key)| old_level != dungeon || *old_key != key)
        {
            let dungeon = dungeon.clone();
            self.started_for = Some((dungeon.clone(), key));
            self.output = None;
            self.job = Some(BackgroundJob::start(move |cancelled| work(&dungeon, key, &cancelled)));
        } else if let Some(job) = self.job.take_if(|job| !job.is_running()) {
            self.output = job.finish();
        }
        self.output.as_ref()
    }
}

/// A room's target for one aspect of pacing that no way of filling the room can meet.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct UnreachablePacingTarget {
    pub room: RoomId,
    pub aspect: PacingAspect,
}

/// Returns whether even the nearest value that a room can reach misses `target`.
pub(super) fn is_out_of_reach(reach: &ReachablePacingRange, target: f32) -> bool {
    relative_error(reach.nearest_to_target, target) > MAX_HIT_ERROR
}

/// Finds the pacing targets that their rooms miss, and would still miss if the other two aspects did not
/// matter.
pub(super) fn find_unreachable_targets(
    dungeon: &CurrentLevel,
    (): (),
    cancelled: &AtomicBool,
) -> Vec<UnreachablePacingTarget> {
    let mut found = Vec::new();
    let briefs = RoomId::all(dungeon.level().rooms.len()).zip(dungeon.generated.pacing_tasks.iter());
    for (room, brief) in briefs.take_while(|_| !cancelled.load(Ordering::Relaxed)) {
        let Some(pacing) = dungeon.level().room(room).pacing else { continue };
        for aspect in PacingAspect::ALL {
            let is_missed = relative_errors(pacing.measured.into(), brief.target)[aspect] > MAX_HIT_ERROR;
            if is_missed
                && is_out_of_reach(&brief.reachable_range(&dungeon.content, aspect), brief.target[aspect])
            {
                found.push(UnreachablePacingTarget { room, aspect });
            }
        }
    }
    found
}

/// The range of threat, impetus and tempo that one room can reach, and candidate ways to fill it.
pub(super) struct RoomPacingAnalysis {
    /// What the room can reach in each aspect, in the order of `PacingAspect::ALL`.
    pub reach: [ReachablePacingRange; 3],
    pub candidates: Vec<RoomContentsCandidate>,
}

pub(super) fn analyse_room(
    dungeon: &CurrentLevel,
    room: RoomId,
    cancelled: &AtomicBool,
) -> RoomPacingAnalysis {
    let brief = &dungeon.generated.pacing_tasks[room.index()];
    let candidates = brief.candidates(&dungeon.content).take(MAX_CANDIDATES);
    RoomPacingAnalysis {
        reach: PacingAspect::ALL.map(|aspect| brief.reachable_range(&dungeon.content, aspect)),
        candidates: candidates.take_while(|_| !cancelled.load(Ordering::Relaxed)).collect(),
    }
}
