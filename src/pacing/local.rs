//! The default search. It changes one or two tiles at a time, never breaks a limit, and takes any
//! change that is not much worse, so that it can leave a near miss for a better one.
//!
//! A step updates the room's sums in place of measuring it again, and has no branch that depends on
//! chance until it is judged. That makes it some 30 ns.

use std::hint::select_unpredictable as either;

use rand::Rng;

use super::{
    board::{Board, Census, Gene, census},
    chain::Taken,
    measure::{Tally, unit},
};
use crate::{content::pacing::Aspects, seed::Random};

/// Steps for the square of the free tiles, and at the most.
const STEPS: [usize; 2] = [32, 3200];
/// An error at which it stops early.
const GOOD_ENOUGH: f32 = 0.001;
/// The rise in error that half of all steps may bring. A few may bring thirty times as much.
const SLACK: f32 = 0.003;
/// Of 16 steps, those that swap two tiles and those that refill two. The rest refill one.
const SWAPS: u64 = 7;
const PAIRS: u64 = 5;
/// How often a tile is emptied, for each 100 times that it gets something.
const EMPTYING: usize = 80;

/// One tile's change.
#[derive(Clone, Copy)]
struct Change {
    slot: usize,
    old: Gene,
    new: Gene,
}

/// What a filling is measured from.
#[derive(Clone, Copy)]
struct Sums {
    tally: Tally,
    taken: Taken,
    gaps: f32,
}

impl Sums {
    #[inline(always)]
    fn after(mut self, board: &Board, Change { slot, old, new }: Change) -> Self {
        self.tally = self.tally + (board.effect(slot, new) - board.effect(slot, old));
        self.gaps += board.chain.set(&mut self.taken, slot, new != Gene::EMPTY);
        self
    }
}

/// Two changes, to be made in order. It uses the low 52 of the `bits`.
#[inline(always)]
fn propose(bits: u64, genes: &[Gene], draws: &[Gene]) -> [Change; 2] {
    let among = |shift: u32, count: usize| ((bits >> shift & 0xfff) as usize * count) >> 12;
    let (a, b, kind) = (among(0, genes.len()), among(12, genes.len()), bits >> 48 & 15);
    let (swaps, is_one_tile) = ((kind < SWAPS) & (a != b), a == b);
    let first =
        Change { slot: a, old: genes[a], new: either(swaps, genes[b], draws[among(24, draws.len())]) };
    let old = either(is_one_tile, first.new, genes[b]);
    let refills = (kind >= 16 - PAIRS) & !is_one_tile;
    let new = either(swaps, first.old, either(refills, draws[among(36, draws.len())], old));
    [first, Change { slot: b, old, new }]
}

/// The filling with the least weighted error that it meets, of those whose census is not `taken`.
pub(super) fn search(
    board: &Board,
    target: Aspects,
    weights: Aspects,
    taken: &[Census],
    random: &mut Random,
) -> Option<Vec<Gene>> {
    let per_miss = Aspects::from_fn(|aspect| weights[aspect] / unit(target[aspect]));
    let mut draws: Vec<Gene> =
        board.offers().flat_map(|(gene, offer)| std::iter::repeat_n(gene, offer.weight as usize)).collect();
    draws.extend(std::iter::repeat_n(Gene::EMPTY, draws.len() * EMPTYING / 100 + 1));
    let slacks: [f32; 16] = std::array::from_fn(|at| SLACK * (at as f32 + 0.5) / (15.5 - at as f32));

    let mut genes = board.empty();
    let mut sums = Sums {
        tally: board.tally(&genes),
        taken: Taken::default(),
        gaps: board.chain.gaps(Taken::default()),
    };
    let (mut counts, mut error) = (census(&genes), error_of(board, &sums, target, per_miss));
    let mut best = (!taken.contains(&counts)).then(|| genes.clone());
    let mut least = if best.is_some() { error } else { f32::MAX };
    for _ in 0..(STEPS[0] * genes.len() * genes.len()).min(STEPS[1]) {
        let bits = random.next_u64();
        let [first, second] = propose(bits, &genes, &draws);
        let next = sums.after(board, first).after(board, second);
        let tried = error_of(board, &next, target, per_miss);
        let is_change = (first.old != first.new) | (second.old != second.new);
        if !(is_change & (tried < error + slacks[(bits >> 60) as usize]) & (board.crowded(&next.tally) == 0))
        {
            continue;
        }
        let mut next_counts = counts;
        for Change { old, new, .. } in [first, second] {
            next_counts[new.index()] += 1;
            next_counts[old.index()] -= 1;
        }
        if board.is_overused(first.new, &next_counts) || board.is_overused(second.new, &next_counts) {
            continue;
        }
        (genes[first.slot], genes[second.slot]) = (first.new, second.new);
        (sums, counts, error) = (next, next_counts, tried);
        if error < least && !taken.contains(&counts) {
            best.get_or_insert_default().clone_from(&genes);
            least = error;
            if least < GOOD_ENOUGH {
                break;
            }
        }
    }
    best
}

#[inline(always)]
fn error_of(board: &Board, sums: &Sums, target: Aspects, per_miss: Aspects) -> f32 {
    let measured = board.gauge.aspects(&sums.tally, sums.gaps);
    per_miss.threat * (measured.threat - target.threat).abs()
        + per_miss.impetus * (measured.impetus - target.impetus).abs()
        + per_miss.tempo * (measured.tempo - target.tempo).abs()
}
