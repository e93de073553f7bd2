//! Finds walking routes through the town, with A* on a grid of one-metre squares.

use glam::{IVec2, Vec3, Vec3Swizzles};
use pathfinding::prelude::astar;
use rustc_hash::FxHashMap;

use super::{BoundingBox, TownGeometry, site_at};
use crate::world::Site;

/// A route steps over obstacles that are at most this many metres high.
const MAX_STEP_HEIGHT: f32 = 0.33;
/// A route passes under obstacles that start at least this many metres above the ground.
const HEAD_HEIGHT: f32 = 1.9;
/// The distance that a route keeps from obstacles.
const CLEARANCE_METRES: f32 = 0.6;
/// The number of grid points that a search may expand before it gives up.
const MAX_EXPANDED_POINTS: usize = 200_000;

/// The bounding boxes of the town's obstacles, which are computed for each block when first needed.
struct TownObstacleCache<'a> {
    town: &'a TownGeometry,
    obstacles: FxHashMap<Site, Vec<BoundingBox>>,
}

/// Converts a point of the one-metre grid to a position on the ground.
fn grid_to_world(grid_point: IVec2) -> Vec3 {
    Vec3::new(grid_point.x as f32, 0.0, grid_point.y as f32)
}

impl TownObstacleCache<'_> {
    /// Whether a grid point is clear of every obstacle.
    fn is_free(&mut self, grid_point: IVec2) -> bool {
        let here = BoundingBox { min: grid_to_world(grid_point), max: grid_to_world(grid_point) };
        let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[x, z]| here.min + Vec3::new(x, 0.0, z) * CLEARANCE_METRES);
        let mut sites = corners.map(site_at).to_vec();
        sites.dedup();

        sites.into_iter().all(|site| {
            let obstacles = self.obstacles.entry(site).or_insert_with(|| {
                let block = self.town.build_block(site);
                let boxes = block.colliders().filter_map(|solid| BoundingBox::around([solid]));
                boxes.filter(|bounds| bounds.max.y > MAX_STEP_HEIGHT && bounds.min.y < HEAD_HEIGHT).collect()
            });
            !obstacles.iter().any(|&obstacle| here.is_within(CLEARANCE_METRES, obstacle))
        })
    }

    /// Returns the unobstructed grid point nearest to a position. If there is none nearby, returns the
    /// position rounded to the grid.
    fn nearest_free(&mut self, near: Vec3) -> IVec2 {
        const SEARCH_RADIUS_METRES: i32 = 8;
        let middle = near.xz().round().as_ivec2();
        let around = (-SEARCH_RADIUS_METRES..=SEARCH_RADIUS_METRES).flat_map(|z| {
            (-SEARCH_RADIUS_METRES..=SEARCH_RADIUS_METRES).map(move |x| middle + IVec2::new(x, z))
        });
        around
            .filter(|&grid_point| self.is_free(grid_point))
            .min_by_key(|&grid_point| (grid_to_world(grid_point).xz().distance(near.xz()) * 100.0) as u32)
            .unwrap_or(middle)
    }
}

impl TownGeometry {
    fn obstacle_cache(&self) -> TownObstacleCache<'_> {
        TownObstacleCache { town: self, obstacles: FxHashMap::default() }
    }

    /// Returns the unobstructed point on the ground that is nearest to a position.
    pub(super) fn free_ground(&self, near: Vec3) -> Vec3 {
        grid_to_world(self.obstacle_cache().nearest_free(near))
    }

    /// Finds a walking route as points about a metre apart, including both ends. Returns `None` if no route
    /// is found within [`MAX_EXPANDED_POINTS`].
    pub fn find_route(&self, from: Vec3, to: Vec3) -> Option<Vec<Vec3>> {
        let mut obstacles = self.obstacle_cache();
        let mut budget = MAX_EXPANDED_POINTS;
        let from = obstacles.nearest_free(from);
        let to = obstacles.nearest_free(to);

        // Lengths are octile distances in tenths of a metre: 10 for a straight step and 14 for a diagonal one.
        let length = |step: IVec2| 10 * step.abs().max_element() + 4 * step.abs().min_element();
        let successors = |&at: &IVec2| {
            budget = budget.saturating_sub(1);
            let steps = (0..9).map(|index| IVec2::new(index % 3 - 1, index / 3 - 1)).filter(|_| budget > 0);
            // A diagonal step needs both of the points beside it to be free, so that it cuts no corner.
            let is_open = |step: &IVec2| {
                [*step, step.with_x(0), step.with_y(0)].iter().all(|&part| obstacles.is_free(at + part))
            };
            steps.filter(is_open).map(|step| (at + step, length(step))).collect::<Vec<_>>()
        };
        let (path, _) = astar(&from, successors, |&at| length(to - at) * 6 / 5, |&at| at == to)?;
        Some(path.into_iter().map(grid_to_world).collect())
    }
}
