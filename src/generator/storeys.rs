//! Decides which storey each room is on.

use crate::{
    content::grammar::Style,
    mission::{Direction, Mission, Via, Way, Ways},
    names::RoomId,
};

/// Passes of local improvement; few graphs change after the second.
const PASSES: usize = 4;

/// Each room's `y`, with the start at 0 and no storey empty.
///
/// Rooms are dealt in bands by their progress from start to goal, which cuts through loops.
/// Single rooms then move where that saves stairs or lets a drop land a storey down.
pub(super) fn assign(mission: &Mission, ways: &Ways, style: &Style) -> Vec<i32> {
    let (rooms, storeys) = (mission.rooms.len(), style.storeys as usize);
    let mut depths = vec![0; rooms];
    if storeys > 1 {
        let [from_start, from_goal] = [mission.start, mission.goal].map(|end| ways.walk([end], |_| true));
        let mut order = from_start.order.clone();
        order.sort_by_key(|&room| {
            let [behind, ahead] = [&from_start, &from_goal].map(|walk| walk.hops(room).unwrap_or(0));
            1024 * behind / (behind + ahead).max(1)
        });
        let mut counts = vec![0; storeys];
        for (rank, room) in order.iter().enumerate() {
            let band = rank * storeys / rooms;
            depths[room.index()] = if style.upward { storeys - 1 - band } else { band };
            counts[depths[room.index()]] += 1;
        }
        let fewest = (rooms / storeys).div_ceil(2);
        let near = mission.near_lists();
        for &room in order.iter().cycle().take(PASSES * rooms) {
            let now = depths[room.index()];
            let cost = |&depth: &usize| {
                let fall = |other: RoomId| depths[other.index()] as i32 - depth as i32;
                let passages: i32 = ways.from(room).iter().map(|&way| cost(mission, way, fall(way.to))).sum();
                (
                    passages + near[room.index()].iter().map(|&other| 4 * fall(other).abs()).sum::<i32>(),
                    depth != now,
                )
            };
            if let Some(best) =
                (0..storeys).min_by_key(cost).filter(|_| counts[now] > fewest && room != mission.goal)
            {
                counts[now] -= 1;
                counts[best] += 1;
                depths[room.index()] = best;
            }
        }
    }
    depths.iter().map(|&depth| depths[mission.start.index()] as i32 - depth as i32).collect()
}

/// How bad it is for `way` to end `fall` storeys lower than it starts.
fn cost(mission: &Mission, way: Way, fall: i32) -> i32 {
    let link = mission.passage(way.passage);
    let fall = if way.direction == Direction::Forward { fall } else { -fall };
    match (fall, link.via) {
        (_, _) if link.gates.is_window() => 100 * fall.abs(),
        (1, _) if link.gates.is_one_way() => 0,
        (_, _) if link.gates.is_one_way() => 8 * (fall - 1).abs(),
        (0, Via::Stairs) => 40,
        (-1 | 1, Via::Stairs) | (0, _) => 0,
        (-1 | 1, _) => 2,
        _ => 8 * fall.abs(),
    }
}
