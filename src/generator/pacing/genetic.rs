//! The optional pacing search: the genetic algorithm of Harisa and Tai, with truncation selection. A genome
//! has one gene for each of a room's free tiles.
//!
//! Each generation replaces the worse half of the population with copies of the better half. Each copy is
//! either mutated or crossed with the fittest individual.
//!
//! Invariant: the better half survives unchanged, so the best fitness never falls. A broken limit only lowers
//! the fitness, so unlike in the local search, the result may break one.
//!
//! The algorithm is kept because it is the paper's, which makes it the baseline that the default local search
//! is compared with. A pacing preset can select it.

use super::search_space::{GeneCounts, RoomContentsSearchSpace, TileGene, count_genes};
use crate::{
    base::{
        grid::{CellBounds, Heading},
        seed::{SeededRng, random_index},
    },
    content::pacing::PacingValues,
};

/// In a mutation, one gene in this many is replaced at random, and one in this many swaps with a neighbour.
const MUTATION_ONE_IN: usize = 20;

/// One member of the genetic algorithm's population: a filling of the room, and its fitness.
#[derive(Clone)]
struct ScoredGenome {
    genes: Vec<TileGene>,
    fitness: f32,
}

/// The mutation and crossover operators for the fillings of one room.
struct GeneticOperators<'a> {
    space: &'a RoomContentsSearchSpace<'a>,
    genes_by_class: Vec<Vec<TileGene>>,
    /// For each free tile, the indices of the free tiles beside it.
    neighbours: Vec<Vec<usize>>,
    /// The bounding box of the free tiles.
    bounds: CellBounds,
    rng: &'a mut SeededRng,
}

impl GeneticOperators<'_> {
    /// Picks a class of tile uniformly, and then a gene of that class by weight.
    fn random_gene(&mut self) -> TileGene {
        let genes = &self.genes_by_class[random_index(self.rng, self.genes_by_class.len())];
        genes[random_index(self.rng, genes.len())]
    }

    fn mutate(&mut self, genes: &mut [TileGene]) {
        for slot in 0..genes.len() {
            if random_index(self.rng, MUTATION_ONE_IN) == 0 {
                genes[slot] = self.random_gene();
            }
            let neighbours = &self.neighbours[slot];
            if random_index(self.rng, MUTATION_ONE_IN) == 0 && !neighbours.is_empty() {
                genes.swap(slot, neighbours[random_index(self.rng, neighbours.len())]);
            }
        }
    }

    /// Copies the genes of a random half of the room (north, east, south or west) from `best` into `genes`.
    fn crossover(&mut self, genes: &mut [TileGene], best: &[TileGene]) {
        let side = Heading::ALL[random_index(self.rng, 4)].offset();
        let twice_middle = self.bounds.min + self.bounds.max;
        for ((gene, &best_gene), cell) in genes.iter_mut().zip(best).zip(&self.space.slots) {
            if (2 * cell.x - twice_middle.x) * side.x + (2 * cell.z - twice_middle.z) * side.z >= 0 {
                *gene = best_gene;
            }
        }
    }
}

/// Evolves fillings, and returns the fittest one seen whose gene counts are not in `excluded`.
pub(super) fn search(
    space: &RoomContentsSearchSpace,
    target: PacingValues,
    population: u32,
    generations: u32,
    excluded: &[GeneCounts],
    rng: &mut SeededRng,
) -> Option<Vec<TileGene>> {
    let slots = &space.slots;
    let neighbours_of = |&cell: &crate::Cell| {
        (0..slots.len()).filter(|&slot| slots[slot].horizontal_distance(cell) == 1).collect()
    };
    let bounds = CellBounds::around(slots.iter().copied());
    let mut operators = GeneticOperators {
        space,
        genes_by_class: space.genes_by_class(),
        neighbours: slots.iter().map(neighbours_of).collect(),
        bounds,
        rng,
    };

    let mut best: Option<ScoredGenome> = None;
    let mut evaluate = |individual: &mut ScoredGenome| {
        individual.fitness = space.fitness(&individual.genes, target);
        if best.as_ref().is_none_or(|best| individual.fitness > best.fitness)
            && !excluded.contains(&count_genes(&individual.genes))
        {
            best = Some(individual.clone());
        }
    };

    // The first individuals range from sparse to full, so that some of them are within the limits.
    let mut individuals: Vec<ScoredGenome> = (0..population as usize)
        .map(|fullness| {
            let gene = |_| {
                if random_index(operators.rng, population as usize) < fullness {
                    operators.random_gene()
                } else {
                    TileGene::EMPTY
                }
            };
            ScoredGenome { genes: slots.iter().map(gene).collect(), fitness: 0.0 }
        })
        .collect();
    for individual in &mut individuals {
        evaluate(individual);
    }

    for _ in 0..generations {
        individuals.sort_by(|a, b| b.fitness.total_cmp(&a.fitness));
        let (better, worse) = individuals.split_at_mut((population as usize).div_ceil(2));
        for (rank, (parent, child)) in better.iter().zip(worse).enumerate() {
            child.genes.copy_from_slice(&parent.genes);
            if rank == 0 || random_index(operators.rng, 2) == 0 {
                operators.mutate(&mut child.genes);
            } else {
                operators.crossover(&mut child.genes, &better[0].genes);
            }
            evaluate(child);
        }
    }
    best.map(|best| best.genes)
}
