//! Works out how far through a level each room lies, and by which passage a player first enters it.

use std::collections::VecDeque;

use crate::{
    base::ids::RoomId,
    level::mission::{
        Adjacency, DirectedPassage, Mission,
        solver::{SolverMove, SoundnessProof},
    },
};

/// When and how a player first reaches a room.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RoomFirstArrival {
    /// How far through the level the room lies, from 0 at the start to 1 at the goal.
    pub progress: f32,
    /// The passage by which the room is first entered, or `None` for the start room.
    pub entered_by: Option<DirectedPassage>,
}

/// A room on the solver's route, as reached by a search from it to a room that is off the route.
#[derive(Clone, Copy)]
struct NearbyRouteRoom {
    room: RoomId,
    /// The number of passages between the route room and the off-route room.
    passages: f32,
    /// The last room before the off-route room, on the path from the route room.
    via: RoomId,
}

/// Works out each room's progress. The rooms of the solver's route are evenly spaced, in the order that it
/// first enters them. A room on another arc lies between the two nearest route rooms, and a side branch
/// continues from the room that it leaves.
pub(super) fn room_progress(
    mission: &Mission,
    adjacency: &Adjacency,
    proof: &SoundnessProof,
) -> Vec<RoomFirstArrival> {
    let route: Vec<DirectedPassage> = match proof {
        SoundnessProof::Sound { route } => route
            .iter()
            .filter_map(|&step| if let SolverMove::Cross(edge) = step { Some(edge) } else { None })
            .collect(),
        _ => adjacency.breadth_first([mission.start], |_| true).path_to(mission.goal),
    };

    let mut arrivals = vec![RoomFirstArrival::default(); mission.rooms.len()];
    let mut on_route = vec![false; mission.rooms.len()];
    on_route[mission.start.index()] = true;
    let mut order = vec![mission.start];
    for edge in route {
        if !std::mem::replace(&mut on_route[edge.to.index()], true) {
            arrivals[edge.to.index()].entered_by = Some(edge);
            order.push(edge.to);
        }
    }
    let progress_per_room = 1.0 / (order.len() - 1).max(1) as f32;
    for (nth, room) in order.iter().enumerate() {
        arrivals[room.index()].progress = nth as f32 * progress_per_room;
    }

    // Search breadth first from the route, to find the two nearest route rooms of each room that is off it.
    let mut anchors: Vec<Vec<NearbyRouteRoom>> = vec![Vec::new(); arrivals.len()];
    let mut off_route = Vec::new();
    let mut pending: VecDeque<_> =
        order.iter().map(|&room| (room, NearbyRouteRoom { room, passages: 0.0, via: room })).collect();
    while let Some((here, anchor)) = pending.pop_front() {
        let anchor = NearbyRouteRoom { passages: anchor.passages + 1.0, via: here, ..anchor };
        for edge in adjacency.edges_from(here).iter().filter(|edge| !on_route[edge.to.index()]) {
            let known = &mut anchors[edge.to.index()];
            if known.len() < 2 && known.iter().all(|other| other.room != anchor.room) {
                if known.is_empty() {
                    off_route.push(edge.to);
                }
                known.push(anchor);
                pending.push_back((edge.to, anchor));
            }
        }
    }

    let walkable =
        adjacency.breadth_first([mission.start], |edge| mission.gate(edge).is_some_and(|gate| !gate.latched));
    for room in off_route {
        let progress_of = |room: RoomId| arrivals[room.index()].progress;
        let progress = match anchors[room.index()][..] {
            [a, b] if a.via != b.via => {
                (progress_of(a.room) * b.passages + progress_of(b.room) * a.passages)
                    / (a.passages + b.passages)
            }
            [nearest, ..] => progress_of(nearest.via) + progress_per_room,
            [] => 0.0,
        };
        let entered_by =
            walkable.arrival(room).or_else(|| adjacency.edges_from(room).first().map(|edge| edge.reversed()));
        arrivals[room.index()] = RoomFirstArrival { progress: progress.min(1.0), entered_by };
    }
    arrivals
}
