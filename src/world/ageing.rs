//! Works out which block a site holds at a given epoch, as lifespans end and blocks are drawn again.

use rand::RngExt;

use super::{block_set::WorldBlockSet, rules::CompiledWorldSpec};
use crate::base::{
    limits,
    seed::{SeedStreams, SeededRng},
};

/// The highest chance that a constrained block is drawn on a site reserved for it. With a higher chance, such
/// a block would nearly always replace itself when its lifespan ends.
const MAX_CONSTRAINED_BLOCK_CHANCE: f64 = 0.8;

/// The block that a site holds at `epoch`, given its `initial` block and the blocks `reserved` for it.
///
/// A lifespan starts only at an epoch that is a multiple of it. So every block with a lifespan is drawn again
/// at each multiple of the rules' lifespan cycle, and a late epoch costs no more than an early one.
pub(super) fn block_at_epoch(
    rules: &CompiledWorldSpec,
    initial: usize,
    reserved: WorldBlockSet,
    epoch: u32,
    streams: SeedStreams,
) -> usize {
    let lifespan = |block: usize| rules.spec.blocks[block].lifespan.map(u64::from);
    let permanent: WorldBlockSet = reserved.iter().filter(|&block| lifespan(block).is_none()).collect();
    let draw = |among: WorldBlockSet, birth: u64| {
        let eligible: WorldBlockSet = among
            .iter()
            .filter(|&block| lifespan(block).is_none_or(|span| birth.is_multiple_of(span)))
            .collect();
        draw_successor(rules, eligible, &mut streams.nth(birth).rng())
    };

    // A site that may draw a permanent block has to be replayed from epoch 0.
    let epoch = u64::from(epoch);
    let mut birth =
        if permanent.is_empty() { epoch / rules.lifespan_cycle * rules.lifespan_cycle } else { 0 };
    let mut block = if birth == 0 { initial } else { draw(reserved, birth).unwrap_or(initial) };

    let mut lives = 0;
    while let Some(death) = lifespan(block).map(|span| birth + span).filter(|&death| death <= epoch) {
        lives += 1;
        let among = if lives > limits::MAX_SITE_LIVES { permanent } else { reserved };
        block = draw(among, death).unwrap_or(block);
        birth = death;
    }
    block
}

/// Draws the block that replaces one whose lifespan has ended.
fn draw_successor(
    rules: &CompiledWorldSpec,
    eligible: WorldBlockSet,
    random: &mut SeededRng,
) -> Option<usize> {
    // Few sites are reserved for a constrained block, so on those it needs a better chance than its weight gives.
    let chance = |block: usize| {
        (rules.weight_share(block) / rules.max_allowed_share(block)).min(MAX_CONSTRAINED_BLOCK_CHANCE)
    };
    let constrained = (eligible & rules.constrained & rules.weighted)
        .iter()
        .find(|&block| f64::from(random.random::<u32>()) < chance(block) * 2f64.powi(32));
    constrained
        .or_else(|| rules.draw_block(eligible - rules.constrained, random))
        .or_else(|| rules.draw_block(eligible, random))
}
