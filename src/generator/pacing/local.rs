//! The default pacing search: stochastic local search with threshold accepting, a relative of simulated
//! annealing that has no cooling.
//!
//! Each step changes one or two tiles. The step is accepted if it raises the error by less than a small
//! random threshold, which lets the search leave a local minimum. The best filling seen is returned.
//!
//! Invariant: the current filling never breaks a limit, because a step that would break one is rejected.
//!
//! This search was chosen because it reaches a lower error than the genetic algorithm in the same time. A
//! step updates the room's sums instead of measuring the room again, and has no branch that depends on random
//! numbers until it is accepted or rejected, so it takes about 30 ns.

use std::hint::select_unpredictable;

use rand::Rng;

use super::{
    gap_table::OccupiedTileSet,
    measure::{RoomObjectTotals, error_divisor},
    search_space::{GeneCounts, RoomContentsSearchSpace, TileGene, count_genes},
};
use crate::{base::seed::SeededRng, content::pacing::PacingValues};

/// The search takes this many steps times the square of the number of free tiles, up to `MAX_STEPS`.
const STEPS_PER_TILE_SQUARED: usize = 32;
/// The most steps in the search for one filling.
const MAX_STEPS: usize = 3200;
/// The search stops early once its weighted error is below this.
const GOOD_ENOUGH_ERROR: f32 = 0.001;
/// The median of the random rise in error that a step is allowed. The largest is about thirty times this.
const MEDIAN_THRESHOLD: f32 = 0.003;
/// Out of every 16 steps, this many on average swap the contents of two tiles.
const SWAPS_IN_16: u64 = 7;
/// Out of every 16 steps, this many on average refill two tiles. Steps that neither swap nor do this refill
/// one.
const DOUBLE_REFILLS_IN_16: u64 = 5;
/// How often a refill empties a tile, for every 100 times that it puts an object there.
const EMPTYINGS_PER_100_FILLS: usize = 80;

/// A change to the gene of one free tile.
#[derive(Clone, Copy)]
struct TileGeneMutation {
    slot: usize,
    old: TileGene,
    new: TileGene,
}

/// The running totals that a filling is measured from, which each step of the search updates.
#[derive(Clone, Copy)]
struct RoomContentsTotals {
    sums: RoomObjectTotals,
    filled: OccupiedTileSet,
    gaps: f32,
}

impl RoomContentsTotals {
    #[inline(always)]
    fn after_change(
        mut self,
        space: &RoomContentsSearchSpace,
        TileGeneMutation { slot, old, new }: TileGeneMutation,
    ) -> Self {
        self.sums = self.sums + (space.sums_for_gene(slot, new) - space.sums_for_gene(slot, old));
        self.gaps += space.gap_table.set_filled(&mut self.filled, slot, new != TileGene::EMPTY);
        self
    }
}

/// Decodes the low 52 of the random `bits` into two tile changes, to be made in order. A step that changes
/// one tile has a second change that does nothing. New genes are drawn from `gene_pool`.
#[inline(always)]
fn propose_step(bits: u64, genes: &[TileGene], gene_pool: &[TileGene]) -> [TileGeneMutation; 2] {
    // Scales the 12 bits at `shift` to an index in `0..count`.
    let index = |shift: u32, count: usize| ((bits >> shift & 0xfff) as usize * count) >> 12;
    let first_slot = index(0, genes.len());
    let second_slot = index(12, genes.len());
    let first_draw = gene_pool[index(24, gene_pool.len())];
    let second_draw = gene_pool[index(36, gene_pool.len())];
    let step_kind = bits >> 48 & 15;

    // `&` and `select_unpredictable` avoid branches, which the processor could not predict here.
    let is_same_slot = first_slot == second_slot;
    let swaps = (step_kind < SWAPS_IN_16) & !is_same_slot;
    let refills_both = (step_kind >= 16 - DOUBLE_REFILLS_IN_16) & !is_same_slot;

    let new = select_unpredictable(swaps, genes[second_slot], first_draw);
    let first = TileGeneMutation { slot: first_slot, old: genes[first_slot], new };

    let old = select_unpredictable(is_same_slot, first.new, genes[second_slot]);
    let new = select_unpredictable(swaps, first.old, select_unpredictable(refills_both, second_draw, old));
    [first, TileGeneMutation { slot: second_slot, old, new }]
}

/// Searches for the filling with the least weighted error. A filling whose gene counts are in `excluded` is
/// never returned, so that each of a room's candidates differs from the earlier ones.
pub(super) fn search(
    space: &RoomContentsSearchSpace,
    target: PacingValues,
    weights: PacingValues,
    excluded: &[GeneCounts],
    rng: &mut SeededRng,
) -> Option<Vec<TileGene>> {
    let error_weights = PacingValues::from_fn(|aspect| weights[aspect] / error_divisor(target[aspect]));
    let mut gene_pool: Vec<TileGene> = space
        .palette_genes()
        .flat_map(|(gene, offer)| std::iter::repeat_n(gene, offer.weight as usize))
        .collect();
    gene_pool
        .extend(std::iter::repeat_n(TileGene::EMPTY, gene_pool.len() * EMPTYINGS_PER_100_FILLS / 100 + 1));
    let thresholds: [f32; 16] =
        std::array::from_fn(|index| MEDIAN_THRESHOLD * (index as f32 + 0.5) / (15.5 - index as f32));

    let mut genes = space.empty_filling();
    let mut totals = RoomContentsTotals {
        sums: space.sums(&genes),
        filled: OccupiedTileSet::default(),
        gaps: space.gap_table.total_gaps(OccupiedTileSet::default()),
    };
    let mut counts = count_genes(&genes);
    let mut error = weighted_error(space, &totals, target, error_weights);
    let mut best = (!excluded.contains(&counts)).then(|| genes.clone());
    let mut best_error = if best.is_some() { error } else { f32::MAX };

    let steps = (STEPS_PER_TILE_SQUARED * genes.len() * genes.len()).min(MAX_STEPS);
    for _ in 0..steps {
        let bits = rng.next_u64();
        let [first, second] = propose_step(bits, &genes, &gene_pool);
        let next_totals = totals.after_change(space, first).after_change(space, second);
        let next_error = weighted_error(space, &next_totals, target, error_weights);

        // The tests are joined with `&` and `|`, so that together they cost only one unpredictable branch.
        let is_change = (first.old != first.new) | (second.old != second.new);
        let is_within_threshold = next_error < error + thresholds[(bits >> 60) as usize];
        let is_within_limits = space.classes_over_limit(&next_totals.sums) == 0;
        if !(is_change & is_within_threshold & is_within_limits) {
            continue;
        }

        let mut next_counts = counts;
        for TileGeneMutation { old, new, .. } in [first, second] {
            next_counts[new.index()] += 1;
            next_counts[old.index()] -= 1;
        }
        if space.is_overused(first.new, &next_counts) || space.is_overused(second.new, &next_counts) {
            continue;
        }

        genes[first.slot] = first.new;
        genes[second.slot] = second.new;
        totals = next_totals;
        counts = next_counts;
        error = next_error;

        if error < best_error && !excluded.contains(&counts) {
            best.get_or_insert_default().clone_from(&genes);
            best_error = error;
            if best_error < GOOD_ENOUGH_ERROR {
                break;
            }
        }
    }
    best
}

/// The sum over the three aspects of the distance from the target, times that aspect's weight.
#[inline(always)]
fn weighted_error(
    space: &RoomContentsSearchSpace,
    totals: &RoomContentsTotals,
    target: PacingValues,
    weights: PacingValues,
) -> f32 {
    let measured = space.calculator.aspects(&totals.sums, totals.gaps);
    weights.threat * (measured.threat - target.threat).abs()
        + weights.impetus * (measured.impetus - target.impetus).abs()
        + weights.tempo * (measured.tempo - target.tempo).abs()
}
