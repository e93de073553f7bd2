//! Refills a level's rooms with different searches, for `benches/pacing.rs`. This is not part of the public
//! API.

use super::{
    RoomPacingInputs,
    measure::mean_error,
    search_space::{RoomContentsSearchSpace, TileGene, count_genes},
};
use crate::{
    Content,
    base::seed::{SeededRng, random_index, shuffle},
    content::pacing::PacingSearchMethod,
};

/// The rooms of a paced level, which a benchmark fills again to compare the search algorithms.
pub struct PacingBenchmark(pub(crate) Vec<RoomPacingInputs>);

/// An algorithm that the benchmark can fill rooms with.
#[derive(Clone, Copy, Debug)]
pub enum PacingAlgorithm {
    /// The default stochastic local search.
    Local,
    /// The genetic algorithm of Harisa and Tai.
    Genetic {
        /// The number of individuals in each generation.
        population: u32,
        /// The number of generations to evolve.
        generations: u32,
    },
    /// One random filling within the limits, as a control.
    Random,
}

impl PacingBenchmark {
    /// Replaces each room's targets with the measurements of a random filling of that room, so that an exact
    /// solution is known to exist.
    pub fn aim_at_reachable_targets(&mut self, content: &Content) {
        for task in &mut self.0 {
            let space = task.search_space(content);
            let genes = random_filling(&space, &mut task.streams.named("another").rng());
            task.target = space.measure(&genes);
        }
    }

    /// Fills every room with the given algorithm, and returns the mean error.
    pub fn mean_error(&mut self, content: &Content, algorithm: PacingAlgorithm) -> f64 {
        let room_error = |task: &mut RoomPacingInputs| {
            task.method = match algorithm {
                PacingAlgorithm::Local => PacingSearchMethod::Local,
                PacingAlgorithm::Genetic { population, generations } => {
                    PacingSearchMethod::Genetic { population, generations }
                }
                PacingAlgorithm::Random => {
                    let space = task.search_space(content);
                    let genes = random_filling(&space, &mut task.streams.named("control").rng());
                    return mean_error(space.measure(&genes), task.target);
                }
            };
            task.candidates(content).next().map_or(f32::NAN, |filling| filling.error)
        };
        self.0.iter_mut().map(room_error).map(f64::from).sum::<f64>() / self.0.len() as f64
    }
}

/// Puts a random object on each of a random number of free tiles, skipping any that would break a limit.
fn random_filling(space: &RoomContentsSearchSpace, rng: &mut SeededRng) -> Vec<TileGene> {
    let mut genes = space.empty_filling();
    let palette: Vec<TileGene> = space.palette_genes().map(|(gene, _)| gene).collect();
    let mut slots: Vec<usize> = (0..genes.len()).filter(|_| !palette.is_empty()).collect();
    shuffle(rng, &mut slots);
    slots.truncate(random_index(rng, slots.len() + 1));

    for slot in slots {
        genes[slot] = palette[random_index(rng, palette.len())];
        if space.broken_limits(&space.sums(&genes), &count_genes(&genes)) > 0 {
            genes[slot] = TileGene::EMPTY;
        }
    }
    genes
}
