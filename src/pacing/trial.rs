//! What `benches/pacing.rs` measures. It is no part of the public interface.

use super::{
    Brief,
    board::{Board, Gene, census},
    measure::mean_error,
};
use crate::{
    Content,
    content::pacing::Method,
    seed::{Random, pick, shuffle},
};

/// The rooms of a paced level, to be filled again in other ways.
pub struct Trial(pub(crate) Vec<Brief>);

/// A way to fill them.
#[derive(Clone, Copy, Debug)]
pub enum Search {
    /// The default.
    Local,
    /// The paper's.
    Genetic {
        /// Individuals.
        population: u32,
        /// Rounds of breeding.
        generations: u32,
    },
    /// Any filling within the limits, as a control.
    Random,
}

impl Trial {
    /// Has each room aim at what another filling of it measures, drawn at random within the limits.
    pub fn aim_at_reachable_targets(&mut self, content: &Content) {
        for brief in &mut self.0 {
            let board = brief.board(content);
            brief.target = board.measure(&any_filling(&board, &mut brief.streams.named("another").random()));
        }
    }

    /// Fills every room, and returns the mean error.
    pub fn error(&mut self, content: &Content, search: Search) -> f64 {
        let error = |brief: &mut Brief| {
            brief.method = match search {
                Search::Local => Method::Local,
                Search::Genetic { population, generations } => Method::Genetic { population, generations },
                Search::Random => {
                    let board = brief.board(content);
                    let genes = any_filling(&board, &mut brief.streams.named("control").random());
                    return mean_error(board.measure(&genes), brief.target);
                }
            };
            brief.candidates(content).next().map_or(f32::NAN, |filling| filling.error)
        };
        self.0.iter_mut().map(error).map(f64::from).sum::<f64>() / self.0.len() as f64
    }
}

/// From none to all of the free tiles each get any offer, unless that would break a limit.
fn any_filling(board: &Board, random: &mut Random) -> Vec<Gene> {
    let (mut genes, offers): (_, Vec<Gene>) = (board.empty(), board.offers().map(|(gene, _)| gene).collect());
    let mut slots: Vec<usize> = (0..genes.len()).filter(|_| !offers.is_empty()).collect();
    shuffle(random, &mut slots);
    slots.truncate(pick(random, slots.len() + 1));
    for slot in slots {
        genes[slot] = offers[pick(random, offers.len())];
        if board.broken(&board.tally(&genes), &census(&genes)) > 0 {
            genes[slot] = Gene::EMPTY;
        }
    }
    genes
}
