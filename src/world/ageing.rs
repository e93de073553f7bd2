//! What a site has turned into by some epoch.

use rand::RngExt;

use super::{rules::Rules, set::BlockSet};
use crate::{limits, seed::Streams};

/// Any likelier, and a rare block with a lifespan would never be seen to go.
const LIKELIEST: f64 = 0.8;

/// A block with a lifespan is born only at a multiple of it. So all are chosen anew at each multiple of the
/// rules' cycle, and a late epoch costs no more than an early one.
pub(super) fn aged(rules: &Rules, first: usize, fates: BlockSet, epoch: u32, streams: Streams) -> usize {
    let lifespan = |block: usize| rules.spec.blocks[block].lifespan.map(u64::from);
    let lasting: BlockSet = fates.iter().filter(|&block| lifespan(block).is_none()).collect();
    let draw = |among: BlockSet, born: u64| {
        let due = among.iter().filter(|&block| lifespan(block).is_none_or(|span| born.is_multiple_of(span)));
        let (due, random): (BlockSet, _) = (due.collect(), &mut streams.nth(born).random());
        // Few sites are reserved for a rare block, so it needs more than its weight's chance on them.
        let chance = |block| (rules.appetite(block) / rules.allowance(block)).min(LIKELIEST);
        let rare = (due & rules.rare & rules.drawn)
            .iter()
            .find(|&block| f64::from(random.random::<u32>()) < chance(block) * 2f64.powi(32));
        rare.or_else(|| rules.draw(due - rules.rare, random)).or_else(|| rules.draw(due, random))
    };
    let epoch = u64::from(epoch);
    let mut born = if lasting.is_empty() { epoch / rules.cycle * rules.cycle } else { 0 };
    let mut block = if born == 0 { first } else { draw(fates, born).unwrap_or(first) };
    let mut lives = 0;
    while let Some(death) = lifespan(block).map(|span| born + span).filter(|&death| death <= epoch) {
        lives += 1;
        let among = if lives > limits::LIVES { lasting } else { fates };
        (block, born) = (draw(among, death).unwrap_or(block), death);
    }
    block
}
