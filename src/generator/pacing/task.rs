//! One room's pacing targets, and the candidate fillings that a search finds for them.

#[cfg(any(feature = "game", test))]
use std::ops::RangeInclusive;

use super::{
    RoomEntranceToExitPaths, genetic, local, mean_error,
    search_space::{RoomContentsSearchSpace, TileGene, count_genes},
};
#[cfg(any(feature = "game", test))]
use crate::content::pacing::PacingAspect;
use crate::{
    Content, Marker,
    base::{grid::Cell, ids::RoomId, seed::SeedStreams},
    content::{
        game::PacingObjectStats,
        pacing::{PacingSearchMethod, PacingValues},
    },
};

/// Everything needed to fill one room to its pacing targets. The editor keeps these to offer other fillings.
#[derive(Debug)]
pub(crate) struct RoomPacingInputs {
    /// How far through the level the room lies, from 0 at the start to 1 at the goal.
    pub progress: f32,
    /// The threat, impetus and tempo that the room should have.
    pub target: PacingValues,
    pub paths: RoomEntranceToExitPaths,
    /// The markers that the room has before pacing, which are measured but never moved.
    pub fixed_markers: Vec<Marker>,
    /// The cells that pacing may fill, sorted.
    pub(super) free_cells: Vec<Cell>,
    /// Whether pacing may place nothing harmful in the room, which is so for the start room.
    pub(super) is_safe: bool,
    /// The alarm room that wakes this room's traps, if they are dormant.
    pub(super) woken_by: Option<RoomId>,
    pub(super) method: PacingSearchMethod,
    pub(super) streams: SeedStreams,
}

/// One candidate set of enemies, obstacles and loot for a room, and how well it meets the pacing targets.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RoomContentsCandidate {
    pub markers: Vec<Marker>,
    pub measured: PacingValues,
    pub fitness: f32,
    /// The mean relative error over threat, impetus and tempo.
    pub error: f32,
}

/// The values of one pacing aspect that a room can reach when the other two aspects are ignored.
#[cfg(any(feature = "game", test))]
pub(crate) struct ReachablePacingRange {
    pub range: RangeInclusive<f32>,
    /// The reachable value that is closest to the room's target.
    pub nearest_to_target: f32,
}

impl RoomPacingInputs {
    pub(super) fn search_space<'a>(&'a self, content: &'a Content) -> RoomContentsSearchSpace<'a> {
        RoomContentsSearchSpace::new(content, &self.paths, &self.fixed_markers, &self.free_cells, |offer| {
            offer.min_progress <= self.progress && !(self.is_safe && offer.object.is_harmful())
        })
    }

    /// Yields the best filling that the search finds, then the best that differs in how many of each object
    /// it has, and so on.
    pub fn candidates<'a>(
        &'a self,
        content: &'a Content,
    ) -> impl Iterator<Item = RoomContentsCandidate> + 'a {
        let space = self.search_space(content);
        let mut excluded = Vec::new();
        (0..).map_while(move |nth| {
            let rng = &mut self.streams.nth(nth).rng();
            let genes = match self.method {
                PacingSearchMethod::Local => {
                    local::search(&space, self.target, space.weights, &excluded, rng)
                }
                PacingSearchMethod::Genetic { population, generations } => {
                    genetic::search(&space, self.target, population, generations, &excluded, rng)
                }
            }?;
            excluded.push(count_genes(&genes));
            Some(self.to_filling(&space, &genes))
        })
    }

    fn to_filling(&self, space: &RoomContentsSearchSpace, genes: &[TileGene]) -> RoomContentsCandidate {
        let markers = space.placed_objects(genes).map(|(cell, offer)| {
            let is_trap =
                matches!(offer.object, PacingObjectStats::Obstacle { .. }) && offer.object.is_harmful();
            Marker { kind: offer.marker.clone(), cell, woken_by: self.woken_by.filter(|_| is_trap) }
        });
        let measured = space.measure(genes);
        let fitness = space.fitness(genes, self.target);
        let error = mean_error(measured, self.target);
        RoomContentsCandidate { markers: markers.collect(), measured, fitness, error }
    }

    /// Searches for the lowest value of one aspect, the highest, and the one nearest to the target.
    #[cfg(any(feature = "game", test))]
    pub fn reachable_range(&self, content: &Content, aspect: PacingAspect) -> ReachablePacingRange {
        let space = self.search_space(content);
        // This is 1 for the aspect and 0 for the other two. It serves as the weights, and as the highest
        // target.
        let only_aspect = PacingValues::from_fn(|other| (other == aspect).into());
        let closest_to = |target: PacingValues| {
            let rng = &mut self.streams.named("reach").rng();
            let genes =
                local::search(&space, target, only_aspect, &[], rng).unwrap_or_else(|| space.empty_filling());
            space.measure(&genes)[aspect]
        };

        let min = closest_to(PacingValues::default());
        let max = closest_to(only_aspect);
        ReachablePacingRange { range: min..=max, nearest_to_target: closest_to(self.target) }
    }
}
