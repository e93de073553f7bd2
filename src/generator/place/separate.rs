//! Pushes overlapping rooms apart while they are still free of the grid.

use rustc_hash::FxHashMap;

use super::{
    Placed,
    floor_plan::{FloorPlan, Plot},
};
use crate::{
    generator::{Observer, Sketch, sites::Site, untangle::Point},
    names::RoomId,
};

const ROUNDS: usize = 8;
/// The share of the ground that rooms and their margins can cover before pushing stops working.
const MOST_COVER: f32 = 0.8;
/// The side of the squares in which cover is measured, in mean room widths.
const PATCH: f32 = 4.0;

/// Best effort: the overlaps that remain are resolved on the grid.
pub(super) fn separate(sites: &[Site], points: &mut [Point], observer: &mut dyn Observer) {
    let scale = (cover(sites, points) / MOST_COVER).sqrt().max(1.0);
    points.iter_mut().for_each(|point| *point = *point * scale);

    // Rooms move little, so the pairs that may touch are found once.
    let mut plan = FloorPlan::new(sites.len());
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for (room, site) in RoomId::all(sites.len()).zip(sites) {
        let plot = Plot { margin: site.margin + 3, ..Placed::centred(site, 0, points[room.index()]).plot() };
        pairs.extend(plan.crowding(plot).map(|other| [room.index(), other.index()]));
        plan.insert(room, plot);
    }
    pairs.sort_unstable();
    pairs.dedup();

    for _ in 0..ROUNDS {
        observer.sketch(Sketch::Separating(points));
        let mut pushed = false;
        for &[one, other] in &pairs {
            let clear = sites[one].radius()
                + sites[other].radius()
                + sites[one].margin.max(sites[other].margin) as f32;
            let apart = points[one] - points[other];
            let widest = apart.x.abs().max(apart.z.abs());
            if widest < clear - 0.25 {
                let push = apart * ((clear - widest) / widest.max(1e-3));
                // The smaller room gives way, so that a hub is not shoved about by its spokes.
                let share = sites[other].radius() / (sites[one].radius() + sites[other].radius());
                points[one] += push * share;
                points[other] -= push * (1.0 - share);
                pushed = true;
            }
        }
        if !pushed {
            break;
        }
    }
}

/// The share of the ground that is covered around the average room.
fn cover(sites: &[Site], points: &[Point]) -> f32 {
    let width = |site: &Site| 2.0 * site.radius() + site.margin as f32;
    let side = PATCH * sites.iter().map(width).sum::<f32>() / sites.len() as f32;
    let patch = |room: usize| {
        [(points[room].x / side).floor() as i32, (points[room].z / side).floor() as i32, sites[room].storey]
    };
    let mut areas: FxHashMap<[i32; 3], f32> = FxHashMap::default();
    for (room, site) in sites.iter().enumerate() {
        let width = width(site).min(side / 2.0);
        *areas.entry(patch(room)).or_default() += width * width;
    }
    (0..sites.len()).map(|room| areas[&patch(room)]).sum::<f32>() / (sites.len() as f32 * side * side)
}
