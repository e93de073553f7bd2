//! Builds a navigation mesh with one convex quad for each navigation node, inset from walls, edges and shut
//! doors.

use glam::{Vec3, Vec3Swizzles};
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::{NavGraph, NavNodeId};
use crate::{
    base::grid::Heading,
    geometry::{CELL_SIZE, heading_vector},
    level::mission::MissionProgress,
};

/// How far the polygons are inset from walls and edges. The inset is needed because paths run along the
/// polygons' borders and ignore an agent's radius.
const WALL_INSET_METRES: f32 = 0.8;

/// The vertices, quads and one-way links of a navigation mesh.
#[derive(Debug, Default)]
pub(crate) struct NavMeshPolygons {
    pub vertices: Vec<Vec3>,
    /// The vertex indices of each quad, counter-clockwise from above. An agent can walk between quads that
    /// share two vertices.
    pub quads: Vec<[usize; 4]>,
    pub drop_links: Vec<NavMeshDropLink>,
}

/// A one-way link in the navigation mesh, which goes over a ledge or down a well.
#[derive(Debug)]
pub(crate) struct NavMeshDropLink {
    pub from: Vec3,
    pub to: Vec3,
    /// A unit vector along the edge that an agent steps off.
    pub edge_direction: Vec3,
}

/// Returns the direction from a cell's centre to the corner that is clockwise of `side`.
fn corner_direction(side: Heading) -> Vec3 {
    heading_vector(side) + heading_vector(side.right())
}

impl NavGraph {
    /// Builds the navigation mesh for a set of nodes, given which doors are open and which bridges have
    /// collapsed.
    pub fn build_nav_mesh(
        &self,
        nodes: &IndexSet<NavNodeId, FxBuildHasher>,
        progress: &MissionProgress,
    ) -> NavMeshPolygons {
        let mut polygons = NavMeshPolygons::default();
        // Each node starts with four corners of its own. An edge between two nodes welds two pairs of
        // corners.
        let mut welded = UnionFind::new(4 * nodes.len());
        for (index, &id) in nodes.iter().enumerate() {
            for edge in self[id].exits().filter(|edge| self.is_open(edge, progress)) {
                let Some(neighbour) = nodes.get_index_of(&edge.to) else { continue };
                let side = edge.heading;
                if edge.fall.is_some() {
                    let from = self[id].ground_point(
                        heading_vector(side).xz() * (CELL_SIZE / 2.0 - WALL_INSET_METRES - 0.1),
                    );
                    polygons.drop_links.push(NavMeshDropLink {
                        from,
                        to: self[edge.to].ground_centre(),
                        edge_direction: heading_vector(side.right()),
                    });
                } else {
                    welded.union(4 * index + side as usize, 4 * neighbour + side.right() as usize);
                    welded.union(4 * index + side.left() as usize, 4 * neighbour + side.opposite() as usize);
                }
            }
        }

        let mut vertex_of = vec![None; 4 * nodes.len()];
        let mut inward = Vec::new();
        for (index, &id) in nodes.iter().enumerate() {
            let mut quad = Heading::ALL.map(|side| {
                let vertex =
                    *vertex_of[welded.find_mut(4 * index + side as usize)].get_or_insert_with(|| {
                        polygons
                            .vertices
                            .push(self[id].ground_point(corner_direction(side).xz() * CELL_SIZE / 2.0));
                        inward.push(Vec3::ZERO);
                        inward.len() - 1
                    });
                inward[vertex] -= corner_direction(side);
                vertex
            });
            quad.reverse();
            polygons.quads.push(quad);
        }

        for (vertex, inward) in polygons.vertices.iter_mut().zip(inward) {
            *vertex += inward.clamp(-Vec3::ONE, Vec3::ONE) * WALL_INSET_METRES;
        }
        polygons
    }
}
