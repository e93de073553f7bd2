//! How far through a level each room lies, and by which passage a player first enters it.

use std::collections::VecDeque;

use crate::{
    mission::{
        Mission, Way, Ways,
        solver::{Move, Proof},
    },
    names::RoomId,
};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Arrival {
    /// From 0 at the start to 1 at the goal.
    pub progress: f32,
    pub by: Option<Way>,
}

/// A room of the route, as seen from one that is off it.
#[derive(Clone, Copy)]
struct Anchor {
    room: RoomId,
    passages: f32,
    /// The last room on the way from it.
    via: RoomId,
}

/// The rooms of the solver's route are evenly spaced in the order that it first enters them. A room
/// of an arc lies between the two nearest of those, and a side branch goes on from where it leaves.
pub(super) fn arrivals(mission: &Mission, ways: &Ways, proof: &Proof) -> Vec<Arrival> {
    let route: Vec<Way> = match proof {
        Proof::Sound { route } => route
            .iter()
            .filter_map(|&step| if let Move::Cross(way) = step { Some(way) } else { None })
            .collect(),
        _ => ways.walk([mission.start], |_| true).ways_to(mission.goal),
    };
    let (mut arrivals, mut on_route) =
        (vec![Arrival::default(); mission.rooms.len()], vec![false; mission.rooms.len()]);
    on_route[mission.start.index()] = true;
    let mut order = vec![mission.start];
    for way in route {
        if !std::mem::replace(&mut on_route[way.to.index()], true) {
            arrivals[way.to.index()].by = Some(way);
            order.push(way.to);
        }
    }
    let stride = 1.0 / (order.len() - 1).max(1) as f32;
    for (nth, room) in order.iter().enumerate() {
        arrivals[room.index()].progress = nth as f32 * stride;
    }

    let mut anchors: Vec<Vec<Anchor>> = vec![Vec::new(); arrivals.len()];
    let mut off_route = Vec::new();
    let mut pending: VecDeque<_> =
        order.iter().map(|&room| (room, Anchor { room, passages: 0.0, via: room })).collect();
    while let Some((here, anchor)) = pending.pop_front() {
        let anchor = Anchor { passages: anchor.passages + 1.0, via: here, ..anchor };
        for way in ways.from(here).iter().filter(|way| !on_route[way.to.index()]) {
            let known = &mut anchors[way.to.index()];
            if known.len() < 2 && known.iter().all(|other| other.room != anchor.room) {
                off_route.extend(known.is_empty().then_some(way.to));
                known.push(anchor);
                pending.push_back((way.to, anchor));
            }
        }
    }
    let walkable = ways.walk([mission.start], |way| mission.gate(way).is_some_and(|gate| !gate.latched));
    for room in off_route {
        let of = |room: RoomId| arrivals[room.index()].progress;
        let progress = match anchors[room.index()][..] {
            [a, b] if a.via != b.via => {
                (of(a.room) * b.passages + of(b.room) * a.passages) / (a.passages + b.passages)
            }
            [nearest, ..] => of(nearest.via) + stride,
            [] => 0.0,
        };
        let by = walkable.arrival(room).or_else(|| ways.from(room).first().map(|way| way.reversed()));
        arrivals[room.index()] = Arrival { progress: progress.min(1.0), by };
    }
    arrivals
}
