//! Where a rule's rooms are drawn, from (0, 0) to (1, 1) in their pane. The files do not say.

use bevy::math::{Rect, Vec2};

use crate::design::graphs::Edge;

const ROUNDS: usize = 80;
/// How many passages apart two rooms are drawn when none joins them.
const UNJOINED: f32 = 1.6;

/// Stress majorisation, turned so that the first room is on the left.
pub(super) fn arrange(rooms: &[String], edges: &[Edge]) -> Vec<Vec2> {
    let count = rooms.len();
    let at = |name: &String| rooms.iter().position(|room| room == name);
    let links: Vec<[usize; 2]> =
        edges.iter().filter_map(|edge| Some([at(&edge.from)?, at(&edge.to)?])).collect();
    let beside = |&room: &usize| {
        links
            .iter()
            .filter(move |link| link.contains(&room))
            .map(move |link| (link[0] + link[1] - room, 1u16))
    };
    let hops: Vec<_> = (0..count).map(|room| pathfinding::prelude::dijkstra_all(&room, beside)).collect();
    let mut points: Vec<Vec2> =
        (0..count).map(|nth| Vec2::from_angle(2.4 * nth as f32) * (nth as f32).sqrt()).collect();
    for (_, room) in (0..ROUNDS).flat_map(|round| (0..count).map(move |room| (round, room))) {
        let pulls = (0..count).filter(|&other| other != room).map(|other| {
            let length = hops[room].get(&other).map_or(UNJOINED, |&(_, hops)| f32::from(hops));
            (points[other] + (points[room] - points[other]).normalize_or(Vec2::X) * length).extend(1.0)
                / (length * length)
        });
        let pull: bevy::math::Vec3 = pulls.sum();
        points[room] = if count > 1 { pull.truncate() / pull.z } else { Vec2::ZERO };
    }
    let middle = points.iter().sum::<Vec2>() / count.max(1) as f32;
    let leftward = points.first().map_or(Vec2::NEG_X, |&first| (first - middle).normalize_or(Vec2::NEG_X));
    points.iter_mut().for_each(|point| *point = Vec2::new(-leftward.x, leftward.y).rotate(*point - middle));
    let extent = points.iter().fold(Rect::EMPTY, |extent, &point| extent.union_point(point));
    points
        .into_iter()
        .map(|point| (point - extent.center()) / extent.size().max(Vec2::splat(1.5)) + 0.5)
        .collect()
}

/// The place that is farthest from those that are taken, but not by the edge for its own sake.
pub(super) fn free_place(taken: &[Vec2]) -> Vec2 {
    let places = (0..=8u8).flat_map(|x| (0..=8u8).map(move |y| Vec2::new(x.into(), y.into()) / 8.0));
    let worth = |place: &Vec2| {
        taken.iter().map(|other| other.distance(*place)).fold(0.42, f32::min)
            - 0.1 * place.distance(Vec2::splat(0.5))
    };
    places.max_by(|a, b| worth(a).total_cmp(&worth(b))).unwrap_or_default()
}

/// A place to the roomier side of a passage, so that another between its ends does not run through it.
pub(super) fn beside([from, to]: [Vec2; 2], taken: &[Vec2]) -> Vec2 {
    let aside = (to - from).perp().normalize_or(Vec2::Y) * 0.3;
    let places = [aside, -aside].map(|aside| (from.midpoint(to) + aside).clamp(Vec2::ZERO, Vec2::ONE));
    let room = |place: Vec2| taken.iter().map(|other| other.distance(place).min(1.0).sqrt()).sum::<f32>();
    places[usize::from(room(places[1]) > room(places[0]))]
}
