//! Ways through the town, on a grid of metres.

use glam::{IVec2, Vec3, Vec3Swizzles};
use pathfinding::prelude::astar;
use rustc_hash::FxHashMap;

use super::{Extent, Town, site_at};
use crate::world::Site;

/// What is lower than this is stepped over, and what starts higher than that is walked under.
const KNEE: f32 = 0.33;
const HEAD: f32 = 1.9;
const CLEARANCE: f32 = 0.6;
/// Metres of the grid that a search may look at.
const BUDGET: usize = 200_000;

/// What is in the way, worked out block by block as it is asked about.
struct Survey<'a> {
    town: &'a Town,
    obstacles: FxHashMap<Site, Vec<Extent>>,
}

fn point(metre: IVec2) -> Vec3 {
    Vec3::new(metre.x as f32, 0.0, metre.y as f32)
}

impl Survey<'_> {
    fn is_free(&mut self, metre: IVec2) -> bool {
        let here = Extent { min: point(metre), max: point(metre) };
        let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[x, z]| here.min + Vec3::new(x, 0.0, z) * CLEARANCE);
        let mut sites = corners.map(site_at).to_vec();
        sites.dedup();
        sites.into_iter().all(|site| {
            let obstacles = self.obstacles.entry(site).or_insert_with(|| {
                let lot = self.town.lot(site);
                let extents = lot.obstacles().filter_map(|solid| Extent::of([solid]));
                extents.filter(|it| it.max.y > KNEE && it.min.y < HEAD).collect()
            });
            !obstacles.iter().any(|&obstacle| here.is_within(CLEARANCE, obstacle))
        })
    }

    fn nearest_free(&mut self, near: Vec3) -> IVec2 {
        const REACH: i32 = 8;
        let middle = near.xz().round().as_ivec2();
        let around = (-REACH..=REACH).flat_map(|z| (-REACH..=REACH).map(move |x| middle + IVec2::new(x, z)));
        around
            .filter(|&metre| self.is_free(metre))
            .min_by_key(|&metre| (point(metre).xz().distance(near.xz()) * 100.0) as u32)
            .unwrap_or(middle)
    }
}

impl Town {
    fn survey(&self) -> Survey<'_> {
        Survey { town: self, obstacles: FxHashMap::default() }
    }

    pub(super) fn free_ground(&self, near: Vec3) -> Vec3 {
        point(self.survey().nearest_free(near))
    }

    /// Points a metre or so apart, both ends included. `None` if no way is found within the budget.
    pub fn route(&self, from: Vec3, to: Vec3) -> Option<Vec<Vec3>> {
        let (mut survey, mut budget) = (self.survey(), BUDGET);
        let [from, to] = [from, to].map(|end| survey.nearest_free(end));
        let length = |step: IVec2| 10 * step.abs().max_element() + 4 * step.abs().min_element();
        let onward = |&at: &IVec2| {
            budget = budget.saturating_sub(1);
            let steps = (0..9).map(|nth| IVec2::new(nth % 3 - 1, nth / 3 - 1)).filter(|_| budget > 0);
            // It cuts no corner.
            let is_open = |step: &IVec2| {
                [*step, step.with_x(0), step.with_y(0)].iter().all(|&part| survey.is_free(at + part))
            };
            steps.filter(is_open).map(|step| (at + step, length(step))).collect::<Vec<_>>()
        };
        let (path, _) = astar(&from, onward, |&at| length(to - at) * 6 / 5, |&at| at == to)?;
        Some(path.into_iter().map(point).collect())
    }
}
