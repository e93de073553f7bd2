//! Assigns a condition and a seed to each of a tester's runs.
//!
//! Conditions are ordered by a Williams design (a balanced Latin square). Across its orders, each condition
//! comes at each position, and after each other condition, equally often.

use super::study::{PlaytestSeedSource, PlaytestStudy, StudyCondition};
use crate::Seed;

/// Returns the number of orders in a Williams design. That is the number of conditions if it is even, and
/// twice as many if it is odd.
fn williams_order_count(conditions: u64) -> u64 {
    conditions * (1 + conditions % 2)
}

/// Returns the index of the condition at one position of one order of a Williams design.
fn condition_at(conditions: u64, order: u64, position: u64) -> u64 {
    let position = if order < conditions { position } else { conditions - 1 - position };
    // The first order is 0, 1, n - 1, 2, n - 2 and so on. Each later order adds one to every entry.
    let first_row = if position % 2 == 1 { position.div_ceil(2) } else { conditions - position / 2 };
    (first_row + order) % conditions
}

impl PlaytestStudy {
    /// Returns the condition and the seed for a tester's run, counted from 0. The seed is `None` if the study
    /// uses random seeds.
    ///
    /// `lot` is the tester's number. Testers with consecutive numbers are balanced exactly, and testers with
    /// random numbers are balanced on average.
    pub fn assign_run(&self, lot: u32, run: u32) -> (&StudyCondition, Option<&Seed>) {
        let count = self.conditions.len() as u64;
        let lot = u64::from(lot);
        let run = u64::from(run);

        // When a tester has played every condition once, their next pass uses the design's next order.
        let condition = condition_at(count, (lot + run / count) % williams_order_count(count), run % count);
        let seed = match &self.seeds {
            PlaytestSeedSource::Fixed(seeds) => {
                Some(&seeds[((run + lot / williams_order_count(count)) % seeds.len() as u64) as usize])
            }
            PlaytestSeedSource::Random => None,
        };
        (&self.conditions[condition as usize], seed)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::base::parsing::SourceFile;

    #[test]
    fn consecutive_testers_meet_each_condition_at_each_place_after_each_other_and_on_each_seed_equally() {
        for count in 1..=7u32 {
            let conditions: String = (0..count).map(|index| format!("(name: \"{index}\"),")).collect();
            let text = format!(
                "(title: \"\", runs: {count}, conditions: [{conditions}], seeds: Fixed([\"a\", \"b\", \"c\"]))"
            );
            let study: PlaytestStudy = SourceFile::new("study.ron", text).parse_ron().unwrap();
            let mut tallies: [BTreeMap<String, u32>; 3] = Default::default();
            for lot in 0..3 * williams_order_count(count.into()) as u32 {
                for run in 0..count {
                    let (condition, seed) = study.assign_run(lot, run);
                    let before =
                        run.checked_sub(1).map(|before| study.assign_run(lot, before).0.name.to_string());
                    let factors = [Some(run.to_string()), before, seed.map(Seed::to_string)];
                    for (tally, factor) in tallies.iter_mut().zip(factors) {
                        if let Some(factor) = factor {
                            *tally.entry(format!("{} {factor}", condition.name)).or_default() += 1;
                        }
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
