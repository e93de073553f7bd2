//! Chooses where a rule's rooms are drawn on the canvas, since rule files store no positions. Positions run
//! from (0, 0) to (1, 1) within a pane.

use bevy::math::{Rect, Vec2};

use crate::editor::rule_graphs::RuleGraphEdge;

/// How many times the layout moves every room.
const MAJORISATION_ROUNDS: usize = 80;
/// How far apart two rooms are drawn when no route joins them, measured in passage lengths.
const DISCONNECTED_DISTANCE: f32 = 1.6;

/// Lays out a graph by stress majorisation, which makes the distance between two rooms approach the number of
/// passages between them. The result is rotated so that the first room is on the left.
pub(super) fn lay_out_graph(rooms: &[String], edges: &[RuleGraphEdge]) -> Vec<Vec2> {
    let count = rooms.len();
    let index_of = |name: &String| rooms.iter().position(|room| room == name);
    let links: Vec<[usize; 2]> =
        edges.iter().filter_map(|edge| Some([index_of(&edge.from)?, index_of(&edge.to)?])).collect();
    let neighbours = |&room: &usize| {
        links
            .iter()
            .filter(move |link| link.contains(&room))
            .map(move |link| (link[0] + link[1] - room, 1u16))
    };
    let hops: Vec<_> = (0..count).map(|room| pathfinding::prelude::dijkstra_all(&room, neighbours)).collect();

    // The rooms start on a spiral, so that no two are in the same place.
    let mut points: Vec<Vec2> =
        (0..count).map(|index| Vec2::from_angle(2.4 * index as f32) * (index as f32).sqrt()).collect();
    for _ in 0..MAJORISATION_ROUNDS {
        for room in 0..count {
            // Each room moves to the weighted mean of where the others would have it. The sum of the weights
            // is accumulated in `z`.
            let pulls = (0..count).filter(|&other| other != room).map(|other| {
                let length =
                    hops[room].get(&other).map_or(DISCONNECTED_DISTANCE, |&(_, hops)| f32::from(hops));
                let ideal = points[other] + (points[room] - points[other]).normalize_or(Vec2::X) * length;
                ideal.extend(1.0) / (length * length)
            });
            let pull: bevy::math::Vec3 = pulls.sum();
            points[room] = if count > 1 { pull.truncate() / pull.z } else { Vec2::ZERO };
        }
    }

    let middle = points.iter().sum::<Vec2>() / count.max(1) as f32;
    let leftward = points.first().map_or(Vec2::NEG_X, |&first| (first - middle).normalize_or(Vec2::NEG_X));
    let rotation = Vec2::new(-leftward.x, leftward.y);
    for point in &mut points {
        *point = rotation.rotate(*point - middle);
    }

    let extent = points.iter().fold(Rect::EMPTY, |extent, &point| extent.union_point(point));
    points
        .into_iter()
        .map(|point| (point - extent.center()) / extent.size().max(Vec2::splat(1.5)) + 0.5)
        .collect()
}

/// Returns a position that is well clear of the `taken` ones, preferring the middle of the pane to its edges.
pub(super) fn find_free_position(taken: &[Vec2]) -> Vec2 {
    let candidates = (0..=8u8).flat_map(|x| (0..=8u8).map(move |y| Vec2::new(x.into(), y.into()) / 8.0));
    let score = |position: &Vec2| {
        let clearance = taken.iter().map(|other| other.distance(*position)).fold(0.42, f32::min);
        clearance - 0.1 * position.distance(Vec2::splat(0.5))
    };
    candidates.max_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or_default()
}

/// Returns a position to the emptier side of a passage's midpoint. A room put there is clear of any other
/// passage between the same two ends.
pub(super) fn position_beside_passage([from, to]: [Vec2; 2], taken: &[Vec2]) -> Vec2 {
    let aside = (to - from).perp().normalize_or(Vec2::Y) * 0.3;
    let candidates = [aside, -aside].map(|aside| (from.midpoint(to) + aside).clamp(Vec2::ZERO, Vec2::ONE));
    let clearance =
        |position: Vec2| taken.iter().map(|other| other.distance(position).min(1.0).sqrt()).sum::<f32>();
    if clearance(candidates[1]) > clearance(candidates[0]) { candidates[1] } else { candidates[0] }
}
