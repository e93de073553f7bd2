//! Compiles a rule's `into` graphs and a recipe's start graph.

use super::{
    GraphPattern, ReplacementGraph, RoomKindAssignment, RuleAddedPassage, RuleCompiler, RuleDoorKeyRef,
    RuleRoomChange, RuleRoomIndex, RuleRoomNames, RuleRoomPair,
    syntax::{ReplacementGraphSpec, RoomChangeSpec, RuleAddedPassageSpec},
};
use crate::base::{
    ids::Kind,
    limits,
    parsing::{Diagnostic, SpannedText},
};

impl RuleCompiler<'_> {
    /// Compiles a replacement graph for a match of `condition`, whose rooms are named by `matched`.
    pub(super) fn compile_replacement(
        self,
        mut spec: ReplacementGraphSpec,
        condition: &GraphPattern,
        matched: &RuleRoomNames,
    ) -> Result<ReplacementGraph, Diagnostic> {
        if let Some(file) = &spec.file {
            let graph = self.read_node_list(file)?;
            let to_room =
                |(name, kind)| (name, RoomChangeSpec { kind: Some(kind), ..RoomChangeSpec::default() });
            spec.rooms.0.extend(graph.rooms.0.into_iter().map(to_room));
            let to_passage = |path| RuleAddedPassageSpec { path, ..RuleAddedPassageSpec::default() };
            spec.passages.extend(graph.paths.into_iter().map(to_passage));
        }
        self.check_rooms(&spec.rooms, limits::MAX_TARGET_ROOMS)?;

        let mut slots = matched.clone();
        let mut replacement = ReplacementGraph {
            weight: spec.weight.unwrap_or(1),
            minted_keys: spec.mint.len(),
            ..ReplacementGraph::default()
        };
        for (name, room) in spec.rooms.0 {
            // With no kind given, a matched room keeps its own and an added room is a plain one.
            let kind = match &room.kind {
                Some(kind) => Some(self.kinds.resolve(self.source, kind)?),
                None => matched.find(&name).is_none().then(|| Kind::ROOM.into()),
            };
            replacement.rooms.push(RuleRoomChange {
                slot: slots.find_or_add(&name),
                kind: kind.map(|kind| RoomKindAssignment { exits: self.kinds.behaviour(&kind).exits, kind }),
                tags: room.tags,
                removed_tags: room.untag,
                keys: resolve_keys(&room.keys, &spec.mint),
            });
        }
        replacement.added_rooms = slots.0.len() - matched.0.len();

        for name in &spec.delete {
            let slot = matched.resolve(self, name)?;
            if !replacement.deleted.contains(&slot) {
                replacement.deleted.push(slot);
            }
        }

        for passage in spec.passages {
            self.check_new_passage(&passage)?;
            let copied_from = passage
                .like
                .as_ref()
                .map(|copied_from| self.find_copied_passage(copied_from, condition, matched))
                .transpose()?;
            for ends in slots.parse_path(self, &passage.path)? {
                self.check_not_deleted(&passage.path, [ends.from, ends.to], &replacement)?;
                replacement.passages.push(RuleAddedPassage {
                    ends,
                    copied_from,
                    needs: resolve_keys(&passage.needs, &spec.mint),
                    spends: resolve_keys(&passage.spends, &spec.mint),
                    one_way: passage.one_way,
                    collapses: passage.collapses,
                    latched: passage.latched,
                    window: passage.window,
                    via: passage.via,
                    tags: passage.tags.clone(),
                });
            }
            self.check_passage_count(replacement.passages.len(), limits::MAX_TARGET_ROOMS)?;
        }

        for [one, other] in &spec.near {
            let pair = RuleRoomPair { from: slots.resolve(self, one)?, to: slots.resolve(self, other)? };
            self.check_not_deleted(one, [pair.from, pair.to], &replacement)?;
            replacement.near.push(pair);
        }
        Ok(replacement)
    }

    /// Checks that a passage has a path, and is not both one-way and latched.
    fn check_new_passage(self, passage: &RuleAddedPassageSpec) -> Result<(), Diagnostic> {
        if passage.path.as_str().is_empty() {
            let problem = self.source.diagnostic_for(self.rule_name, "a passage here has no `path`");
            return Err(problem.with_hint("write it as (path: \"a > b\")"));
        }
        if passage.latched && passage.one_way {
            let problem = self.source.diagnostic_for(&passage.path, "a one-way passage cannot be latched");
            return Err(problem.with_hint("nobody could reach the latch; remove one of the two"));
        }
        Ok(())
    }

    /// The index of the condition's passage that a `like` field names.
    fn find_copied_passage(
        self,
        like: &SpannedText,
        condition: &GraphPattern,
        matched: &RuleRoomNames,
    ) -> Result<usize, Diagnostic> {
        let ends = matched.parse_path(self, like)?;
        condition.passages.iter().position(|passage| [passage.ends] == ends[..]).ok_or_else(|| {
            let problem =
                self.source.diagnostic_for(like, format!("`{like}` is not a passage of the condition"));
            problem.with_hint("`like` names one passage that is listed under `find`")
        })
    }

    /// Checks that the replacement deletes neither of two rooms. An error points at `place`.
    fn check_not_deleted(
        self,
        place: &SpannedText,
        slots: [RuleRoomIndex; 2],
        replacement: &ReplacementGraph,
    ) -> Result<(), Diagnostic> {
        if slots.iter().any(|slot| replacement.deleted.contains(slot)) {
            let problem = self.source.diagnostic_for(place, "this uses a room that the rule deletes");
            return Err(problem.with_hint("take the room out of `delete`, or out of here"));
        }
        Ok(())
    }
}

/// Turns key names into keys. A name that is listed in `minted` stands for a new key at each application.
fn resolve_keys(names: &[SpannedText], minted: &[SpannedText]) -> Vec<RuleDoorKeyRef> {
    let resolve = |name: &SpannedText| match minted.iter().position(|key| key.as_str() == name.as_str()) {
        Some(index) => RuleDoorKeyRef::Minted(index),
        None => RuleDoorKeyRef::Named(name.as_str().into()),
    };
    names.iter().map(resolve).collect()
}
