//! What one room is to be filled for, and the fillings on offer for it.

use std::ops::RangeInclusive;

use super::{
    Floor,
    board::{Board, Gene, census},
    genetic, local, mean_error,
};
use crate::{
    Content, Marker,
    content::{
        game::Object,
        pacing::{Aspect, Aspects, Method},
    },
    grid::Cell,
    names::RoomId,
    seed::Streams,
};

#[derive(Debug)]
pub(crate) struct Brief {
    pub progress: f32,
    pub target: Aspects,
    pub floor: Floor,
    /// The markers that it has whatever pacing does.
    pub fixed: Vec<Marker>,
    /// The tiles that may be filled, in order.
    pub(super) free: Vec<Cell>,
    /// Whether nothing in it may do harm.
    pub(super) is_safe: bool,
    /// The room that wakes its traps, if they are dormant.
    pub(super) woken_by: Option<RoomId>,
    pub(super) method: Method,
    pub(super) streams: Streams,
}

/// One way to fill a room.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Filling {
    pub markers: Vec<Marker>,
    pub measured: Aspects,
    pub fitness: f32,
    /// The mean over the three aspects.
    pub error: f32,
}

/// What searching for one aspect finds in a room, when the other two do not matter.
pub(crate) struct Reach {
    pub range: RangeInclusive<f32>,
    /// To the target.
    pub nearest: f32,
}

impl Brief {
    pub(super) fn board<'a>(&'a self, content: &'a Content) -> Board<'a> {
        Board::new(content, &self.floor, &self.fixed, &self.free, |offer| {
            offer.from <= self.progress && !(self.is_safe && offer.object.does_harm())
        })
    }

    /// The best filling that the search finds, then the best with other numbers of things, and so on.
    pub fn candidates<'a>(&'a self, content: &'a Content) -> impl Iterator<Item = Filling> + 'a {
        let (board, mut taken) = (self.board(content), Vec::new());
        (0..).map_while(move |nth| {
            let random = &mut self.streams.nth(nth).random();
            let genes = match self.method {
                Method::Local => local::search(&board, self.target, board.weights, &taken, random),
                Method::Genetic { population, generations } => {
                    genetic::search(&board, self.target, [population, generations], &taken, random)
                }
            }?;
            taken.push(census(&genes));
            Some(self.filling(&board, &genes))
        })
    }

    fn filling(&self, board: &Board, genes: &[Gene]) -> Filling {
        let markers = board.placed(genes).map(|(cell, offer)| {
            let is_trap = matches!(offer.object, Object::Obstacle { .. }) && offer.object.does_harm();
            Marker { kind: offer.marker.clone(), cell, woken_by: self.woken_by.filter(|_| is_trap) }
        });
        let measured = board.measure(genes);
        let (fitness, error) = (board.fitness(genes, self.target), mean_error(measured, self.target));
        Filling { markers: markers.collect(), measured, fitness, error }
    }

    pub fn reach(&self, content: &Content, aspect: Aspect) -> Reach {
        let (board, only) = (self.board(content), Aspects::from_fn(|other| (other == aspect).into()));
        let [least, most, nearest] = [Aspects::default(), only, self.target].map(|target| {
            let genes = local::search(&board, target, only, &[], &mut self.streams.named("reach").random());
            board.measure(&genes.unwrap_or_else(|| board.empty()))[aspect]
        });
        Reach { range: least..=most, nearest }
    }
}
