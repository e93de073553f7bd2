//! The baseline: the genetic algorithm of Harisa and Tai. Its genes are a room's free tiles.

use super::board::{Board, Census, Gene, census};
use crate::{
    content::pacing::Aspects,
    grid::{Bounds, Heading},
    seed::{Random, pick},
};

/// One gene in this many changes its type, and one in this many swaps with a neighbour.
const MUTATION: usize = 20;

#[derive(Clone)]
struct Individual {
    genes: Vec<Gene>,
    fitness: f32,
}

struct Breeder<'a> {
    board: &'a Board<'a>,
    types: Vec<Vec<Gene>>,
    /// The free tiles beside each.
    neighbours: Vec<Vec<usize>>,
    bounds: Bounds,
    random: &'a mut Random,
}

impl Breeder<'_> {
    fn any_gene(&mut self) -> Gene {
        let genes = &self.types[pick(self.random, self.types.len())];
        genes[pick(self.random, genes.len())]
    }

    fn mutate(&mut self, genes: &mut [Gene]) {
        for slot in 0..genes.len() {
            if pick(self.random, MUTATION) == 0 {
                genes[slot] = self.any_gene();
            }
            let beside = &self.neighbours[slot];
            if pick(self.random, MUTATION) == 0 && !beside.is_empty() {
                genes.swap(slot, beside[pick(self.random, beside.len())]);
            }
        }
    }

    /// Copies the north, east, south or west half of the best.
    fn cross(&mut self, genes: &mut [Gene], best: &[Gene]) {
        let (side, twice_middle) =
            (Heading::ALL[pick(self.random, 4)].offset(), self.bounds.min + self.bounds.max);
        for ((gene, &theirs), cell) in genes.iter_mut().zip(best).zip(&self.board.slots) {
            if (2 * cell.x - twice_middle.x) * side.x + (2 * cell.z - twice_middle.z) * side.z >= 0 {
                *gene = theirs;
            }
        }
    }
}

/// The fittest filling that it meets whose census is not `taken`.
pub(super) fn search(
    board: &Board,
    target: Aspects,
    [population, generations]: [u32; 2],
    taken: &[Census],
    random: &mut Random,
) -> Option<Vec<Gene>> {
    let slots = &board.slots;
    let beside =
        |&cell: &crate::Cell| (0..slots.len()).filter(|&at| slots[at].plan_distance(cell) == 1).collect();
    let bounds = Bounds::around(slots.iter().copied());
    let mut breeder = Breeder {
        board,
        types: board.types(),
        neighbours: slots.iter().map(beside).collect(),
        bounds,
        random,
    };
    let mut best: Option<Individual> = None;
    let mut judge = |individual: &mut Individual| {
        individual.fitness = board.fitness(&individual.genes, target);
        if best.as_ref().is_none_or(|best| individual.fitness > best.fitness)
            && !taken.contains(&census(&individual.genes))
        {
            best = Some(individual.clone());
        }
    };

    // They start from sparse to full, so that some are within the limits.
    let mut all: Vec<Individual> = (0..population as usize)
        .map(|fullness| {
            let gene = |_| {
                if pick(breeder.random, population as usize) < fullness {
                    breeder.any_gene()
                } else {
                    Gene::EMPTY
                }
            };
            Individual { genes: slots.iter().map(gene).collect(), fitness: 0.0 }
        })
        .collect();
    all.iter_mut().for_each(&mut judge);
    for _ in 0..generations {
        all.sort_by(|a, b| b.fitness.total_cmp(&a.fitness));
        let (better, worse) = all.split_at_mut((population as usize).div_ceil(2));
        for (rank, (parent, child)) in better.iter().zip(worse).enumerate() {
            child.genes.copy_from_slice(&parent.genes);
            if rank == 0 || pick(breeder.random, 2) == 0 {
                breeder.mutate(&mut child.genes);
            } else {
                breeder.cross(&mut child.genes, &better[0].genes);
            }
            judge(child);
        }
    }
    best.map(|best| best.genes)
}
