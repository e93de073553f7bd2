//! Steering from one spot to the next.

use bevy::prelude::*;

use crate::geometry::{CELL, Navigation, SpotId, direction};

/// The way to push the stick to follow a path that starts at the walker's own spot, and then to
/// stand at `end`.
pub(super) fn follow(navigation: &Navigation, path: &[SpotId], at: Vec3, end: Option<Vec3>) -> Vec2 {
    let Some(&first) = path.first() else { return Vec2::ZERO };
    let offset = navigation[first].offset(at);
    let Some(step) = path.get(1).and_then(|&next| navigation.step(first, next)) else {
        return end.map_or(-offset, |end| (end - at).xz()).clamp_length_max(1.0);
    };
    let ahead = direction(step.heading).xz();
    let aside = offset.perp_dot(ahead).abs();
    // Beside a prop, it must come back to its spot first.
    if offset.abs().max_element() > CELL / 2.0 && offset.dot(ahead) < CELL / 2.0 {
        return -offset.normalize();
    }
    // It lines up with the middle of the opening before going through.
    (ahead * (CELL / 2.0 + (1.0 - aside).max(-0.6)) - offset).normalize_or(ahead)
}

/// Drops the part of a path that is behind the walker. Returns whether they are still on it.
pub(super) fn catch_up(path: &mut Vec<SpotId>, spot: SpotId) -> bool {
    path.iter().position(|&ahead| ahead == spot).map(|reached| drop(path.drain(..reached))).is_some()
}
