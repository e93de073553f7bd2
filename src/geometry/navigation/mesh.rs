//! Navigation polygons: a convex quad for each spot, drawn back from walls, edges and shut doors.

use glam::{Vec3, Vec3Swizzles};
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::{Navigation, SpotId};
use crate::{
    geometry::{CELL, direction},
    grid::Heading,
    mission::Progress,
};

/// How far the polygons keep from walls and edges. Paths run along their borders and take no
/// account of an agent's radius.
const INSET: f32 = 0.8;

#[derive(Debug, Default)]
pub(crate) struct Polygons {
    pub vertices: Vec<Vec3>,
    /// Counter-clockwise from above. Quads that share two vertices can be walked between.
    pub quads: Vec<[usize; 4]>,
    pub falls: Vec<Fall>,
}

/// A one-way link, over a ledge or down a well.
#[derive(Debug)]
pub(crate) struct Fall {
    pub from: Vec3,
    pub to: Vec3,
    /// The direction of the edge that is stepped off.
    pub across: Vec3,
}

/// From a cell's centre toward the corner that is clockwise of this side.
fn corner(side: Heading) -> Vec3 {
    direction(side) + direction(side.right())
}

impl Navigation {
    /// The polygons of some spots, as doors and bridges now stand.
    pub fn polygons(&self, spots: &IndexSet<SpotId, FxBuildHasher>, progress: &Progress) -> Polygons {
        let mut polygons = Polygons::default();
        // Each spot has four corners of its own, and a step between two spots welds two pairs.
        let mut welded = UnionFind::new(4 * spots.len());
        for (a, &id) in spots.iter().enumerate() {
            for step in self[id].exits().filter(|step| self.is_open(step, progress)) {
                let (Some(b), side) = (spots.get_index_of(&step.to), step.heading) else { continue };
                if step.fall.is_some() {
                    let from = self[id].ground(direction(side).xz() * (CELL / 2.0 - INSET - 0.1));
                    polygons.falls.push(Fall {
                        from,
                        to: self[step.to].middle(),
                        across: direction(side.right()),
                    });
                } else {
                    welded.union(4 * a + side as usize, 4 * b + side.right() as usize);
                    welded.union(4 * a + side.left() as usize, 4 * b + side.opposite() as usize);
                }
            }
        }

        let mut vertex_of = vec![None; 4 * spots.len()];
        let mut inward = Vec::new();
        for (at, &id) in spots.iter().enumerate() {
            let mut quad = Heading::ALL.map(|side| {
                let vertex = *vertex_of[welded.find_mut(4 * at + side as usize)].get_or_insert_with(|| {
                    polygons.vertices.push(self[id].ground(corner(side).xz() * CELL / 2.0));
                    inward.push(Vec3::ZERO);
                    inward.len() - 1
                });
                inward[vertex] -= corner(side);
                vertex
            });
            quad.reverse();
            polygons.quads.push(quad);
        }
        for (vertex, inward) in polygons.vertices.iter_mut().zip(inward) {
            *vertex += inward.clamp(-Vec3::ONE, Vec3::ONE) * INSET;
        }
        polygons
    }
}
