//! Picks templates one room at a time, keeping to their constraints.

use fixedbitset::FixedBitSet;

use crate::{
    Content,
    content::rooms::Template,
    mission::Ways,
    names::RoomId,
    seed::{Random, pick_weighted},
};

pub(super) struct Chooser<'a> {
    content: &'a Content,
    ways: &'a Ways,
    /// For each template, how many more rooms may have it.
    quotas: Vec<usize>,
    /// One bit for each room and template: whether a choice nearby has ruled it out there.
    ruled_out: FixedBitSet,
    chosen: Vec<Option<usize>>,
}

impl<'a> Chooser<'a> {
    pub fn new(content: &'a Content, ways: &'a Ways, rooms: usize) -> Self {
        let quotas: Vec<usize> =
            content.templates.iter().map(|template| template.constraints.quota(rooms)).collect();
        Self {
            content,
            ways,
            ruled_out: FixedBitSet::with_capacity(rooms * quotas.len()),
            quotas,
            chosen: vec![None; rooms],
        }
    }

    /// A random template that `suits` the room and that the constraints allow. It is one that no
    /// neighbour has, unless `repeats` are accepted.
    pub fn pick(
        &mut self,
        room: RoomId,
        repeats: bool,
        suits: impl Fn(&Template) -> bool,
        random: &mut Random,
    ) -> Option<&'a Template> {
        let templates = &self.content.templates;
        let is_beside =
            |template| self.ways.from(room).iter().any(|way| self.chosen[way.to.index()] == Some(template));
        let allowed = |&at: &usize| {
            suits(&templates[at])
                && self.quotas[at] > 0
                && !self.ruled_out[self.bit(room, at)]
                && (repeats || !is_beside(at))
        };
        let candidates: Vec<usize> = (0..templates.len()).filter(allowed).collect();
        let picked = candidates[pick_weighted(random, candidates.iter().map(|&at| templates[at].weight))?];
        self.record(room, picked);
        Some(&templates[picked])
    }

    fn bit(&self, room: RoomId, template: usize) -> usize {
        room.index() * self.quotas.len() + template
    }

    fn record(&mut self, room: RoomId, template: usize) {
        self.chosen[room.index()] = Some(template);
        self.quotas[template] -= 1;
        let separations = &self.content.separations;
        let (mut seen, mut ring) = (rustc_hash::FxHashSet::from_iter([room]), vec![room]);
        for steps in 1..=separations.reach(template) {
            ring = ring
                .iter()
                .flat_map(|&room| self.ways.from(room))
                .map(|way| way.to)
                .filter(|&next| seen.insert(next))
                .collect();
            if ring.is_empty() {
                break;
            }
            for other in separations.ruled_out(template, steps) {
                ring.iter().for_each(|&near| self.ruled_out.insert(self.bit(near, other)));
            }
        }
    }
}
