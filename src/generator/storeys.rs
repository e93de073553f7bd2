//! Decides which storey each room is on.

use crate::{
    base::ids::RoomId,
    content::grammar::LevelStoreysAndThemes,
    level::mission::{Adjacency, CorridorRouteKind, DirectedPassage, Mission, PassageDirection},
};

/// How many times each room is offered a better storey. Few graphs change after the second pass.
const IMPROVEMENT_PASSES: usize = 4;

/// Returns each room's storey (its `y`), with the start at 0 and no storey empty.
///
/// Rooms are first split into equal bands by their progress from start to goal, so that loops span storeys.
/// Single rooms then move to another storey where that saves stairs or lets a drop land one storey down.
pub(super) fn assign_storeys(
    mission: &Mission,
    adjacency: &Adjacency,
    style: &LevelStoreysAndThemes,
) -> Vec<i32> {
    let room_count = mission.rooms.len();
    let storey_count = style.storeys as usize;
    if storey_count <= 1 {
        return vec![0; room_count];
    }

    // A room's depth is the number of storeys above it.
    let mut depths = vec![0_usize; room_count];
    let mut rooms_at_depth = vec![0_usize; storey_count];
    let order = rooms_by_progress(mission, adjacency);
    for (rank, room) in order.iter().enumerate() {
        let band = rank * storey_count / room_count;
        let depth = if style.upward { storey_count - 1 - band } else { band };
        depths[room.index()] = depth;
        rooms_at_depth[depth] += 1;
    }

    let min_rooms_per_storey = (room_count / storey_count).div_ceil(2);
    let near = mission.near_lists();
    for &room in order.iter().cycle().take(IMPROVEMENT_PASSES * room_count) {
        let current = depths[room.index()];
        if rooms_at_depth[current] <= min_rooms_per_storey || room == mission.goal {
            continue;
        }

        let cost_at = |&depth: &usize| {
            let fall = |other: RoomId| depths[other.index()] as i32 - depth as i32;
            let passage_cost: i32 = adjacency
                .edges_from(room)
                .iter()
                .map(|&edge| storey_change_cost(mission, edge, fall(edge.to)))
                .sum();
            let nearness_cost: i32 = near[room.index()].iter().map(|&other| 4 * fall(other).abs()).sum();
            // On a tie in cost, the room stays on its current storey.
            (passage_cost + nearness_cost, depth != current)
        };
        if let Some(best) = (0..storey_count).min_by_key(cost_at) {
            rooms_at_depth[current] -= 1;
            rooms_at_depth[best] += 1;
            depths[room.index()] = best;
        }
    }

    let start_depth = depths[mission.start.index()] as i32;
    depths.iter().map(|&depth| start_depth - depth as i32).collect()
}

/// The rooms, sorted by their distance from the start as a share of their distance to both start and goal.
fn rooms_by_progress(mission: &Mission, adjacency: &Adjacency) -> Vec<RoomId> {
    let from_start = adjacency.breadth_first([mission.start], |_| true);
    let from_goal = adjacency.breadth_first([mission.goal], |_| true);

    let mut order = from_start.order.clone();
    order.sort_by_key(|&room| {
        let behind = from_start.hops(room).unwrap_or(0);
        let ahead = from_goal.hops(room).unwrap_or(0);
        1024 * behind / (behind + ahead).max(1)
    });
    order
}

/// The penalty for a passage that ends `fall` storeys lower than it starts, when followed along `edge`.
fn storey_change_cost(mission: &Mission, edge: DirectedPassage, fall: i32) -> i32 {
    let passage = mission.passage(edge.passage);
    let fall = if edge.direction == PassageDirection::Forward { fall } else { -fall };
    match (fall, passage.via) {
        (_, _) if passage.gates.is_window() => 100 * fall.abs(),
        (1, _) if passage.gates.is_one_way() => 0,
        (_, _) if passage.gates.is_one_way() => 8 * (fall - 1).abs(),
        (0, CorridorRouteKind::Stairs) => 40,
        (-1 | 1, CorridorRouteKind::Stairs) | (0, _) => 0,
        (-1 | 1, _) => 2,
        _ => 8 * fall.abs(),
    }
}
