//! Compacts a layout by hill climbing: slides and rotates one room at a time wherever that shortens its
//! corridors.

use super::{PlacedRoom, spatial_hash::RoomSpatialHash};
use crate::{
    base::{
        grid::{Cell, CellBounds},
        ids::{PassageId, RoomId},
    },
    content::rooms::DoorSite,
    generator::unplaced_rooms::{UnplacedRoom, min_door_gap},
    level::mission::{Adjacency, Mission},
};

/// Compaction stops after this many visits per room on average, even if rooms still move.
const MAX_VISITS_PER_ROOM: usize = 12;
/// Compaction does not move a room with more passages than this. Its neighbours move toward it instead.
const MAX_PASSAGES_TO_MOVE: usize = 8;
/// The cells that a corridor spends on turning round when a door faces the wrong way.
const U_TURN_CELLS: i32 = 5;
/// The moves that compaction tries for each room, as cells in `x` and `z`.
const SLIDE_OFFSETS: [[i32; 2]; 12] =
    [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1], [2, 0], [-2, 0], [0, 2], [0, -2]];

/// Estimates the cells in a corridor between two doors, not counting stairs.
pub(crate) fn estimate_corridor_length(one: DoorSite, other: DoorSite) -> i32 {
    let offset = other.outside_cell() - one.outside_cell();
    let faces_away = |door: DoorSite, toward: Cell| {
        let facing = door.heading.offset();
        i32::from(toward.x * facing.x + toward.z * facing.z < 0)
    };
    1 + offset.x.abs()
        + offset.z.abs()
        + U_TURN_CELLS * (faces_away(one, offset) + faces_away(other, Cell::default() - offset))
}

/// The penalty for two rooms that share a window and do not stand face to face, one cell apart. A window
/// cannot bend, so this penalty outweighs the cost of corridors.
fn window_cost(one: CellBounds, other: CellBounds) -> i32 {
    // Both of these are twice their true value, which keeps them whole numbers.
    let centre_offset = one.min + one.max - other.min - other.max;
    let touching_offset = one.size() + other.size();

    let cost_along_axis = |along: i32, touching: i32, sideways: i32| {
        let gap_error = ((along.abs() - touching) / 2 - 1).abs().min(1000);
        let sideways_error = (sideways.abs() / 2).min(1000);
        3 * gap_error * gap_error + 8 * sideways_error * sideways_error
    };
    let along_x = cost_along_axis(centre_offset.x, touching_offset.x, centre_offset.z);
    let along_z = cost_along_axis(centre_offset.z, touching_offset.z, centre_offset.x);
    along_x.min(along_z)
}

/// A neighbouring room that compaction tries to bring the current room close to.
struct CompactionNeighbour {
    /// The passage to the neighbour, or `None` if a rule only asked for the two rooms to be near each other.
    passage: Option<PassageId>,
    /// The neighbour's candidate doors, as a range of indices into [`LayoutCompactor::neighbour_doors`].
    doors: std::ops::Range<usize>,
    /// The fewest cells that the corridor needs for its stairs and mechanisms.
    min_gap: i32,
}

/// Moves placed rooms to shorten their corridors. Its buffers describe the neighbours of the room being
/// moved.
pub(super) struct LayoutCompactor<'a> {
    mission: &'a Mission,
    adjacency: &'a Adjacency,
    rooms: &'a [UnplacedRoom],
    /// For each room, the rooms that it should be near.
    near: Vec<Vec<RoomId>>,
    attractions: Vec<CompactionNeighbour>,
    neighbour_doors: Vec<DoorSite>,
    /// The bounds of the rooms that share a window with the room being moved.
    window_neighbours: Vec<CellBounds>,
}

impl<'a> LayoutCompactor<'a> {
    pub fn new(mission: &'a Mission, adjacency: &'a Adjacency, rooms: &'a [UnplacedRoom]) -> Self {
        Self {
            mission,
            adjacency,
            rooms,
            near: mission.near_lists(),
            attractions: Vec::new(),
            neighbour_doors: Vec::new(),
            window_neighbours: Vec::new(),
        }
    }

    /// Improves each room's position in turn. When a room moves, it and its neighbours are queued again.
    pub fn compact(&mut self, placed: &mut [PlacedRoom], spatial_hash: &mut RoomSpatialHash) {
        let mut pending: std::collections::VecDeque<RoomId> = self.mission.room_ids().collect();
        let mut is_pending = vec![true; placed.len()];
        for _ in 0..MAX_VISITS_PER_ROOM * placed.len() {
            let Some(room) = pending.pop_front() else { break };
            is_pending[room.index()] = false;
            if self.adjacency.edges_from(room).len() > MAX_PASSAGES_TO_MOVE {
                continue;
            }

            self.collect_neighbours(room, placed);
            let Some(best) = self.best_move(room, placed[room.index()], spatial_hash) else { continue };
            placed[room.index()] = best;
            spatial_hash.remove(room);
            spatial_hash.insert(room, best.padded_bounds());

            for next in self.adjacency.edges_from(room).iter().map(|edge| edge.to).chain([room]) {
                if !std::mem::replace(&mut is_pending[next.index()], true) {
                    pending.push_back(next);
                }
            }
        }
    }

    /// The cheapest slide or rotation of a room into free space, if any is cheaper than staying in place.
    fn best_move<'s>(
        &self,
        room: RoomId,
        current: PlacedRoom<'s>,
        spatial_hash: &RoomSpatialHash,
    ) -> Option<PlacedRoom<'s>> {
        let slides =
            SLIDE_OFFSETS.map(|[x, z]| PlacedRoom { origin: current.origin + Cell::new(x, 0, z), ..current });
        let rotations = (0..4)
            .map(|turns| current.with_rotation(turns))
            .filter(|rotated| rotated.has_different_doors_from(current));

        let mut best = None;
        let mut best_cost = self.cost(current, i32::MAX);
        for candidate in slides.into_iter().chain(rotations) {
            let cost = self.cost(candidate, best_cost);
            if cost < best_cost && spatial_hash.is_free(candidate.padded_bounds(), room) {
                best = Some(candidate);
                best_cost = cost;
            }
        }
        best
    }

    /// Fills the buffers with the neighbours of `room`, and with the few doors of each that are nearest to
    /// it.
    fn collect_neighbours(&mut self, room: RoomId, placed: &[PlacedRoom]) {
        /// How many of a neighbour's doors are worth comparing.
        const DOORS_PER_NEIGHBOUR: usize = 3;

        self.attractions.clear();
        self.neighbour_doors.clear();
        self.window_neighbours.clear();

        let bounds = placed[room.index()].padded_bounds().bounds;
        let passages = self.adjacency.edges_from(room).iter().map(|edge| (Some(edge.passage), edge.to));
        for (passage, other) in passages.chain(self.near[room.index()].iter().map(|&other| (None, other))) {
            if passage.is_some_and(|id| self.mission.passage(id).gates.is_window()) {
                self.window_neighbours.push(placed[other.index()].padded_bounds().bounds);
                continue;
            }

            let first_door = self.neighbour_doors.len();
            self.neighbour_doors.extend(placed[other.index()].doors(passage));
            // Both sides are doubled, so that the room's centre is a whole number of cells.
            self.neighbour_doors[first_door..].sort_by_key(|door| {
                (door.outside_cell() + door.outside_cell()).horizontal_distance(bounds.min + bounds.max)
            });
            self.neighbour_doors.truncate(first_door + DOORS_PER_NEIGHBOUR);

            let min_gap = passage.map_or(1, |id| min_door_gap(id, self.mission.passage(id), self.rooms));
            self.attractions.push(CompactionNeighbour {
                passage,
                doors: first_door..self.neighbour_doors.len(),
                min_gap,
            });
        }
    }

    /// The cost of a position for the room being moved. Each corridor's wasted length is squared, which
    /// spreads the waste evenly. Summing stops early once the total reaches `cutoff`.
    fn cost(&self, room: PlacedRoom, cutoff: i32) -> i32 {
        let mut total = self
            .window_neighbours
            .iter()
            .map(|&other| window_cost(room.padded_bounds().bounds, other))
            .fold(0, i32::saturating_add);
        for attraction in &self.attractions {
            let mut shortest = i32::MAX;
            for door in room.doors(attraction.passage) {
                shortest = self.neighbour_doors[attraction.doors.clone()]
                    .iter()
                    .fold(shortest, |shortest, &other| shortest.min(estimate_corridor_length(door, other)));
            }

            let surplus = shortest - attraction.min_gap;
            // A corridor that is too short for its stairs must make a detour, so a shortfall costs triple.
            let waste = if surplus < 0 { -3 * surplus } else { surplus };
            total = total.saturating_add(waste.saturating_mul(waste + 1));
            if total >= cutoff {
                break;
            }
        }
        total
    }
}
