//! Fills a finished level's rooms with enemies, obstacles and loot, to match curves of threat, impetus and
//! tempo. This is search-based content generation, with the measures of Harisa and Tai (2022).
//!
//! Each room gets its targets from the curves, at its progress along the solver's route. Its free tiles are
//! then searched for the filling that measures closest to those targets: by stochastic local search in
//! `local`, or by the paper's genetic algorithm in `genetic`.
//!
//! Invariant: pacing only adds markers, on cells that no door or mechanism needs. The layout and the solver's
//! verdict are therefore those of the unpaced level.
//!
//! Search is used because the measures depend on where objects stand relative to each other, so they cannot
//! be solved for directly. Each room is searched alone, with its own random stream and a fixed number of
//! steps, so changing one room never changes another. `docs/pacing.md` has the formulas and the results.

pub mod benchmark;
mod gap_table;
mod genetic;
mod local;
mod measure;
mod paths;
mod progress;
mod search_space;
mod task;
#[cfg(test)]
mod tests;

use gap_table::OccupiedTileSet;
use measure::mean_error;
use paths::RoomEntranceToExitPaths;
use progress::RoomFirstArrival;
pub(crate) use task::RoomPacingInputs;
#[cfg(feature = "game")]
pub(crate) use task::{ReachablePacingRange, RoomContentsCandidate};

use crate::{
    Content, Level, Room, RoomPacing,
    base::{
        grid::Cell,
        ids::{MarkerKind, RoomId, Tag},
        seed::{SeedStreams, shuffle},
    },
    content::pacing::{PacingAspect, PacingPreset, PacingValues},
    level::mission::{DirectedPassage, solver::SoundnessProof},
};
#[cfg(feature = "game")]
pub(crate) use measure::{relative_error, relative_errors};

/// The most alternative fillings that a room offers to the designer.
pub(crate) const MAX_CANDIDATES: usize = 5;
/// Pacing values in a level file are rounded to multiples of one over this number.
const ROUNDING_SCALE: f32 = 10_000.0;

/// Works out the pacing task of each room. `free_cells` lists, for each room, the cells that may be filled.
pub(crate) fn build_tasks(
    content: &Content,
    preset: &PacingPreset,
    level: &Level,
    proof: &SoundnessProof,
    free_cells: Vec<Vec<Cell>>,
    streams: SeedStreams,
) -> Vec<RoomPacingInputs> {
    let mission = level.mission();
    let adjacency = mission.adjacency();
    let arrivals = progress::room_progress(&mission, &adjacency, proof);

    let mut tasks = Vec::with_capacity(arrivals.len());
    for ((id, arrival), mut free) in mission.room_ids().zip(arrivals).zip(free_cells) {
        let room = level.room(id);
        let streams = streams.nth(id.index() as u64);
        if free.len() > OccupiedTileSet::CAPACITY {
            shuffle(&mut streams.named("free").rng(), &mut free);
            free.truncate(OccupiedTileSet::CAPACITY);
        }
        free.sort_unstable();

        let mut target = preset.targets_at(arrival.progress);
        for (tag, shift) in &content.pacing_settings.tags {
            if tag_applies(level, room, adjacency.edges_from(id), tag) {
                target = PacingValues::from_fn(|aspect| target[aspect] + shift[aspect]);
            }
        }
        let is_safe = id == level.start;
        if is_safe {
            target.threat = 0.0;
        }

        tasks.push(RoomPacingInputs {
            progress: arrival.progress,
            target: rounded(PacingValues::from_fn(|aspect| target[aspect].clamp(0.0, 1.0))).into(),
            paths: room_paths(level, id, adjacency.edges_from(id), arrival),
            fixed_markers: room.markers.clone(),
            free_cells: free,
            is_safe,
            woken_by: room.markers.iter().find_map(|marker| marker.woken_by),
            method: preset.search,
            streams,
        });
    }
    tasks
}

impl RoomPacingInputs {
    /// Adds the markers of the candidate filling with this index to the room, or those of the last candidate
    /// if there are fewer.
    pub fn fill_room(&self, content: &Content, room: &mut Room, candidate: u8) {
        let count = MAX_CANDIDATES.min(usize::from(candidate) + 1);
        let Some(filling) = self.candidates(content).take(count).last() else { return };
        room.markers.extend(filling.markers);
        room.pacing = Some(RoomPacing { target: rounded(self.target), measured: rounded(filling.measured) });
    }
}

/// The mean pacing error of a level's rooms, or `None` if the level is unpaced.
pub(crate) fn level_error(level: &Level) -> Option<f32> {
    let errors = level
        .rooms
        .iter()
        .filter_map(|room| room.pacing)
        .map(|pacing| mean_error(pacing.measured.into(), pacing.target.into()));
    let count = errors.clone().count();
    (count > 0).then(|| errors.sum::<f32>() / count as f32)
}

fn rounded(aspects: PacingValues) -> [f32; 3] {
    PacingAspect::ALL.map(|aspect| (aspects[aspect] * ROUNDING_SCALE).round() / ROUNDING_SCALE)
}

/// Whether a tag shifts a room's targets. It does if it is on the room, on two of the room's passages, or on
/// the only passage of a dead end.
fn tag_applies(level: &Level, room: &Room, edges: &[DirectedPassage], tag: &Tag) -> bool {
    let tagged = edges.iter().filter(|edge| level.passage_or_window(edge.passage).tags.contains(tag)).count();
    room.tags.contains(tag) || tagged >= edges.len().clamp(1, 2)
}

/// Finds the player's paths through a room, from the door by which it is first entered to each other door and
/// the goal. In a dead end, the path leads to the key or to the middle.
fn room_paths(
    level: &Level,
    id: RoomId,
    edges: &[DirectedPassage],
    arrival: RoomFirstArrival,
) -> RoomEntranceToExitPaths {
    let room = level.room(id);
    let marker_cell =
        |kind: &str| room.markers.iter().find(|marker| marker.kind == *kind).map(|marker| marker.cell);
    let door = |edge: &DirectedPassage| {
        level.passage_or_window(edge.passage).doors().find(|&(owner, _)| owner == id).map(|(_, cell)| cell)
    };

    let entry_edge = arrival.entered_by.map(DirectedPassage::reversed);
    let entrance = entry_edge.as_ref().and_then(door).or_else(|| marker_cell(MarkerKind::PLAYER));
    let doors = edges.iter().filter(|&&edge| Some(edge) != entry_edge).filter_map(door);
    let mut exits: Vec<Cell> = doors.chain(marker_cell(MarkerKind::GOAL)).collect();
    if exits.is_empty() {
        exits.push(marker_cell(MarkerKind::KEY).unwrap_or_else(|| room.central_floor_cell()));
    }
    RoomEntranceToExitPaths::new(
        room,
        entrance.unwrap_or_else(|| room.central_floor_cell()),
        exits,
        edges.len(),
    )
}
