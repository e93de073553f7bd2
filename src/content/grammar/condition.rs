//! Compiles a rule's `find` and `unless` graphs.

use super::{
    Context, PassageClass, PassageTest, Pattern, RoomTest, Slots,
    syntax::{PassageTestSpec, PatternSpec, RoomTestSpec},
};
use crate::{
    input::{Problem, Text},
    limits,
    names::Kind,
};

impl Context<'_> {
    /// Compiles a pattern, adding its rooms to `slots`, which may already hold the condition's.
    pub(super) fn pattern(self, mut spec: PatternSpec, slots: &mut Slots) -> Result<Pattern, Problem> {
        if let Some(file) = &spec.file {
            let graph = self.file_graph(file)?;
            let room = |(name, kind)| (name, RoomTestSpec { kind: Some(kind), ..RoomTestSpec::default() });
            spec.rooms.0.extend(graph.rooms.0.into_iter().map(room));
            let passage = |path| PassageTestSpec { path, is: PassageClass::Any, tags: Vec::new() };
            spec.passages.extend(graph.paths.into_iter().map(passage));
        }
        self.check_rooms(&spec.rooms, limits::CONDITION_ROOMS)?;

        let mut pattern = Pattern { rooms: vec![RoomTest::default(); slots.0.len()], passages: Vec::new() };
        for (name, room) in spec.rooms.0 {
            if room.max_degree.is_some_and(|most| most < room.min_degree) {
                let problem = self.source.problem_with(&name, "`min_degree` is above `max_degree`");
                return Err(problem.hint("no room can match; swap the two"));
            }
            let slot = slots.find_or_add(&name);
            pattern.rooms.resize_with(slots.0.len(), RoomTest::default);
            pattern.rooms[slot.0] = RoomTest {
                kinds: self.kind_choices(room.kind.as_ref())?,
                tags: room.tags,
                without: room.without,
                min_degree: room.min_degree,
                max_degree: room.max_degree,
            };
        }
        for passage in spec.passages {
            let test = |ends| PassageTest { ends, class: passage.is, tags: passage.tags.clone() };
            pattern.passages.extend(slots.path(self, &passage.path)?.into_iter().map(test));
            self.check_passages(pattern.passages.len(), limits::CONDITION_ROOMS)?;
        }
        Ok(pattern)
    }

    /// The kinds in `"room | key"`; none for `"*"` or when the field is left out.
    fn kind_choices(self, choices: Option<&Text>) -> Result<Vec<Kind>, Problem> {
        let choices = choices.filter(|choices| choices.as_str() != "*");
        choices
            .iter()
            .flat_map(|choices| choices.split("|"))
            .map(|kind| self.kinds.resolve(self.source, &kind))
            .collect()
    }
}
