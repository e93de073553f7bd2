//! Picks room templates one room at a time, within the templates' limits on counts and neighbours.

use fixedbitset::FixedBitSet;

use crate::{
    Content,
    base::{
        ids::RoomId,
        seed::{SeededRng, weighted_index},
    },
    content::rooms::RoomTemplate,
    level::mission::Adjacency,
};

/// Picks a template for each room in turn, and tracks what the earlier picks still allow.
pub(super) struct TemplateChooser<'a> {
    content: &'a Content,
    adjacency: &'a Adjacency,
    /// For each template, how many more rooms may use it.
    remaining_uses: Vec<usize>,
    /// One bit for each pair of room and template, set if a nearby room's template forbids that pair.
    ruled_out: FixedBitSet,
    /// The index of the template picked for each room so far.
    chosen: Vec<Option<usize>>,
}

impl<'a> TemplateChooser<'a> {
    pub fn new(content: &'a Content, adjacency: &'a Adjacency, room_count: usize) -> Self {
        let remaining_uses: Vec<usize> =
            content.templates.iter().map(|template| template.constraints.quota(room_count)).collect();
        Self {
            content,
            adjacency,
            ruled_out: FixedBitSet::with_capacity(room_count * remaining_uses.len()),
            remaining_uses,
            chosen: vec![None; room_count],
        }
    }

    /// Picks a template, at random by weight, that `suits` accepts and the constraints allow. A template that
    /// a neighbouring room uses is picked only if `allow_repeats` is set.
    pub fn pick_template(
        &mut self,
        room: RoomId,
        allow_repeats: bool,
        suits: impl Fn(&RoomTemplate) -> bool,
        rng: &mut SeededRng,
    ) -> Option<&'a RoomTemplate> {
        let templates = &self.content.templates;
        let is_used_by_neighbour = |template| {
            self.adjacency.edges_from(room).iter().any(|edge| self.chosen[edge.to.index()] == Some(template))
        };
        let is_allowed = |&index: &usize| {
            suits(&templates[index])
                && self.remaining_uses[index] > 0
                && !self.ruled_out[self.bit_index(room, index)]
                && (allow_repeats || !is_used_by_neighbour(index))
        };

        let candidates: Vec<usize> = (0..templates.len()).filter(is_allowed).collect();
        let weights = candidates.iter().map(|&index| templates[index].weight);
        let picked = candidates[weighted_index(rng, weights)?];
        self.record_pick(room, picked);
        Some(&templates[picked])
    }

    fn bit_index(&self, room: RoomId, template: usize) -> usize {
        room.index() * self.remaining_uses.len() + template
    }

    /// Records a pick, and rules out the templates that it forbids in nearby rooms, searching breadth first.
    fn record_pick(&mut self, room: RoomId, template: usize) {
        self.chosen[room.index()] = Some(template);
        self.remaining_uses[template] -= 1;

        let separations = &self.content.separations;
        let mut seen = rustc_hash::FxHashSet::from_iter([room]);
        let mut ring = vec![room];
        for distance in 1..=separations.max_distance(template) {
            ring = ring
                .iter()
                .flat_map(|&room| self.adjacency.edges_from(room))
                .map(|edge| edge.to)
                .filter(|&next| seen.insert(next))
                .collect();
            if ring.is_empty() {
                break;
            }
            for other in separations.ruled_out(template, distance) {
                for &nearby in &ring {
                    let bit = self.bit_index(nearby, other);
                    self.ruled_out.insert(bit);
                }
            }
        }
    }
}
