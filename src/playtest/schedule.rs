//! Which condition and seed each of a tester's runs gets.

use super::study::{Condition, Seeds, Study};
use crate::Seed;

/// The orders of Williams's design. Across them each condition comes at each place, and after each
/// other condition, equally often. An odd number of conditions takes twice as many.
fn orders(conditions: u64) -> u64 {
    conditions * (1 + conditions % 2)
}

fn condition_at(conditions: u64, order: u64, place: u64) -> u64 {
    let place = if order < conditions { place } else { conditions - 1 - place };
    // 0, 1, n - 1, 2, n - 2 and so on.
    let first_row = if place % 2 == 1 { place.div_ceil(2) } else { conditions - place / 2 };
    (first_row + order) % conditions
}

impl Study {
    /// For the tester with this lot, and their run counted from 0. `None` for a seed to be drawn.
    /// Testers with consecutive lots are balanced exactly, and those with random ones on average.
    pub fn assign(&self, lot: u32, run: u32) -> (&Condition, Option<&Seed>) {
        let (count, lot, run) = (self.conditions.len() as u64, u64::from(lot), u64::from(run));
        // Each further pass through the conditions takes the next order.
        let condition = condition_at(count, (lot + run / count) % orders(count), run % count);
        let seed = match &self.seeds {
            Seeds::Fixed(seeds) => Some(&seeds[((run + lot / orders(count)) % seeds.len() as u64) as usize]),
            Seeds::Random => None,
        };
        (&self.conditions[condition as usize], seed)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::input::Source;

    #[test]
    fn consecutive_testers_meet_each_condition_at_each_place_after_each_other_and_on_each_seed_equally() {
        for count in 1..=7u32 {
            let conditions: String = (0..count).map(|nth| format!("(name: \"{nth}\"),")).collect();
            let text = format!(
                "(title: \"\", runs: {count}, conditions: [{conditions}], seeds: Fixed([\"a\", \"b\", \"c\"]))"
            );
            let study: Study = Source::new("study.ron", text).ron().unwrap();
            let mut tallies: [BTreeMap<String, u32>; 3] = Default::default();
            for lot in 0..3 * orders(count.into()) as u32 {
                for run in 0..count {
                    let (condition, seed) = study.assign(lot, run);
                    let before =
                        run.checked_sub(1).map(|before| study.assign(lot, before).0.name.to_string());
                    for (tally, with) in
                        tallies.iter_mut().zip([Some(run.to_string()), before, seed.map(Seed::to_string)])
                    {
                        with.into_iter().for_each(|with| {
                            *tally.entry(format!("{} {with}", condition.name)).or_default() += 1
                        });
                    }
                }
            }
            for (tally, pairs) in tallies.iter().zip([count * count, count * (count - 1), count * 3]) {
                assert!(
                    tally.len() as u32 == pairs && tally.values().min() == tally.values().max(),
                    "{count}: {tally:?}"
                );
            }
        }
    }
}
