//! Searches over the spots of a level.

use pathfinding::prelude::{dijkstra, dijkstra_reach};

use super::{Navigation, SpotId, Step};
use crate::{geometry::CELL, mission::Progress};

/// Which way steps are followed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Flow {
    /// To find where one could come from.
    Inward,
    /// Up drops as well as down them, as sound goes.
    Either,
}

/// A spot that a search came to.
#[derive(Clone, Copy)]
pub(crate) struct Reached {
    pub spot: SpotId,
    /// Along the floor.
    pub metres: f32,
}

impl Navigation {
    /// The spots within some metres of one, nearest first, without passing a shut door or a fallen bridge.
    pub fn spread(
        &self,
        from: SpotId,
        metres: f32,
        flow: Flow,
        progress: &Progress,
    ) -> impl Iterator<Item = Reached> {
        let stands =
            |&id: &SpotId| self[id].bridge.is_none_or(|bridge| !progress.collapsed.contains(&bridge));
        let beside = move |&id: &SpotId| {
            let open = |step: &&Step| self.is_open(step, progress);
            let falls = self[id].exits().filter(move |step| flow == Flow::Either && step.fall.is_some());
            let sources = self[id].entrances.iter().filter(open).map(|step| step.from);
            sources.chain(falls.filter(open).map(|step| step.to)).filter(stands).map(|next| (next, 1u32))
        };
        dijkstra_reach(&from, beside)
            .map(|found| Reached { spot: found.node, metres: found.total_cost as f32 * CELL })
            .take_while(move |reached| reached.metres <= metres)
    }

    /// The cheapest path to a `wanted` spot, both ends included. A step with no cost is not taken.
    pub fn path(
        &self,
        from: SpotId,
        cost: impl Fn(&Step) -> Option<u32>,
        wanted: impl Fn(SpotId) -> bool,
    ) -> Option<Vec<SpotId>> {
        let onward = |&id: &SpotId| self[id].exits().filter_map(|step| Some((step.to, cost(step)?)));
        dijkstra(&from, onward, |&id| wanted(id)).map(|(path, _)| path)
    }

    /// The step between two spots that are side by side.
    pub fn step(&self, from: SpotId, to: SpotId) -> Option<&Step> {
        self[from].exits().find(|step| step.to == to)
    }
}
