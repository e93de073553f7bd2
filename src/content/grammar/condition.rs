//! Compiles a rule's `find` and `unless` graphs.

use super::{
    GraphPattern, PassageFilter, PassageMatchCondition, RoomMatchCondition, RuleCompiler, RuleRoomNames,
    syntax::{GraphPatternSpec, PassageMatchConditionSpec, RoomConditionSpec},
};
use crate::base::{
    ids::Kind,
    limits,
    parsing::{Diagnostic, SpannedText},
};

impl RuleCompiler<'_> {
    /// Compiles a `find` or `unless` graph, and adds its rooms to `slots`. For an `unless` graph, `slots`
    /// already holds the rooms of `find`.
    pub(super) fn compile_pattern(
        self,
        mut spec: GraphPatternSpec,
        slots: &mut RuleRoomNames,
    ) -> Result<GraphPattern, Diagnostic> {
        if let Some(file) = &spec.file {
            let graph = self.read_node_list(file)?;
            let to_room =
                |(name, kind)| (name, RoomConditionSpec { kind: Some(kind), ..RoomConditionSpec::default() });
            spec.rooms.0.extend(graph.rooms.0.into_iter().map(to_room));
            let to_passage =
                |path| PassageMatchConditionSpec { path, is: PassageFilter::Any, tags: Vec::new() };
            spec.passages.extend(graph.paths.into_iter().map(to_passage));
        }
        self.check_rooms(&spec.rooms, limits::MAX_CONDITION_ROOMS)?;

        let mut pattern =
            GraphPattern { rooms: vec![RoomMatchCondition::default(); slots.0.len()], passages: Vec::new() };
        for (name, room) in spec.rooms.0 {
            if room.max_degree.is_some_and(|max| max < room.min_degree) {
                let problem = self.source.diagnostic_for(&name, "`min_degree` is above `max_degree`");
                return Err(problem.with_hint("no room can match; swap the two"));
            }
            let slot = slots.find_or_add(&name);
            pattern.rooms.resize_with(slots.0.len(), RoomMatchCondition::default);
            pattern.rooms[slot.0] = RoomMatchCondition {
                kinds: self.parse_kind_choices(room.kind.as_ref())?,
                tags: room.tags,
                forbidden_tags: room.without,
                min_degree: room.min_degree,
                max_degree: room.max_degree,
            };
        }

        for passage in spec.passages {
            let to_test =
                |ends| PassageMatchCondition { ends, class: passage.is, tags: passage.tags.clone() };
            pattern.passages.extend(slots.parse_path(self, &passage.path)?.into_iter().map(to_test));
            self.check_passage_count(pattern.passages.len(), limits::MAX_CONDITION_ROOMS)?;
        }
        Ok(pattern)
    }

    /// Parses a choice of room kinds such as `"room | key"`. The result is empty, which matches any kind, for
    /// `"*"` or when the field is left out.
    fn parse_kind_choices(self, choices: Option<&SpannedText>) -> Result<Vec<Kind>, Diagnostic> {
        let Some(choices) = choices.filter(|choices| choices.as_str() != "*") else { return Ok(Vec::new()) };
        choices.split("|").map(|kind| self.kinds.resolve(self.source, &kind)).collect()
    }
}
