//! Steers a bot along a path of navigation nodes.

use bevy::prelude::*;

use crate::geometry::{CELL_SIZE, NavGraph, NavNodeId, heading_vector};

/// The movement input that follows `path`, whose first node is the one that the bot is on. On the last node,
/// the bot walks to `end`, or to the node's middle if `end` is `None`.
pub(super) fn steer_along_path(
    navigation: &NavGraph,
    path: &[NavNodeId],
    position: Vec3,
    end: Option<Vec3>,
) -> Vec2 {
    let Some(&first) = path.first() else { return Vec2::ZERO };
    let offset = navigation[first].offset_to(position);
    let Some(step) = path.get(1).and_then(|&next| navigation.edge_between(first, next)) else {
        return end.map_or(-offset, |end| (end - position).xz()).clamp_length_max(1.0);
    };

    let ahead = heading_vector(step.heading).xz();
    let sideways_distance = offset.perp_dot(ahead).abs();
    // A bot that has strayed out of its node's cell, to beside a prop, must return to the node first.
    if offset.abs().max_element() > CELL_SIZE / 2.0 && offset.dot(ahead) < CELL_SIZE / 2.0 {
        return -offset.normalize();
    }
    // The further the bot is to one side, the nearer it aims, so that it lines up with the middle of the
    // opening before going through.
    (ahead * (CELL_SIZE / 2.0 + (1.0 - sideways_distance).max(-0.6)) - offset).normalize_or(ahead)
}

/// Removes the nodes before `node` from a path, and returns whether `node` is on the path at all.
pub(super) fn trim_path(path: &mut Vec<NavNodeId>, node: NavNodeId) -> bool {
    let Some(index) = path.iter().position(|&other| other == node) else { return false };
    path.drain(..index);
    true
}
