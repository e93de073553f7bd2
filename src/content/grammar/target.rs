//! Compiles a rule's `into` graphs and a recipe's start graph.

use super::{
    Context, Ends, KeyRef, NewKind, NewPassage, Pattern, RoomChange, Slot, Slots, Target,
    syntax::{PassageSpec, RoomSpec, TargetSpec},
};
use crate::{
    input::{Problem, Text},
    limits,
    names::Kind,
};

impl Context<'_> {
    /// Compiles a target for `condition`, whose rooms are named by `matched`.
    pub(super) fn target(
        self,
        mut spec: TargetSpec,
        condition: &Pattern,
        matched: &Slots,
    ) -> Result<Target, Problem> {
        if let Some(file) = &spec.file {
            let graph = self.file_graph(file)?;
            let room = |(name, kind)| (name, RoomSpec { kind: Some(kind), ..RoomSpec::default() });
            spec.rooms.0.extend(graph.rooms.0.into_iter().map(room));
            spec.passages
                .extend(graph.paths.into_iter().map(|path| PassageSpec { path, ..PassageSpec::default() }));
        }
        self.check_rooms(&spec.rooms, limits::TARGET_ROOMS)?;

        let key = |name: &Text| match spec.mint.iter().position(|minted| minted.as_str() == name.as_str()) {
            Some(minted) => KeyRef::Minted(minted),
            None => KeyRef::Named(name.as_str().into()),
        };
        let keys = |names: &[Text]| names.iter().map(key).collect::<Vec<_>>();
        let mut slots = matched.clone();
        let mut target =
            Target { weight: spec.weight.unwrap_or(1), minted: spec.mint.len(), ..Target::default() };
        for (name, room) in spec.rooms.0 {
            let kind = match &room.kind {
                Some(kind) => Some(self.kinds.resolve(self.source, kind)?),
                None => matched.find(&name).is_none().then(|| Kind::ROOM.into()),
            };
            target.rooms.push(RoomChange {
                slot: slots.find_or_add(&name),
                kind: kind.map(|kind| NewKind { exits: self.kinds.behaviour(&kind).exits, kind }),
                tags: room.tags,
                untag: room.untag,
                keys: keys(&room.keys),
            });
        }
        target.added = slots.0.len() - matched.0.len();
        for name in &spec.delete {
            let slot = matched.get(self, name)?;
            target.deleted.extend((!target.deleted.contains(&slot)).then_some(slot));
        }
        for passage in spec.passages {
            if passage.path.as_str().is_empty() {
                let problem = self.source.problem_with(self.owner, "a passage here has no `path`");
                return Err(problem.hint("write it as (path: \"a > b\")"));
            }
            if passage.latched && passage.one_way {
                let problem = self.source.problem_with(&passage.path, "a one-way passage cannot be latched");
                return Err(problem.hint("nobody could reach the latch; remove one of the two"));
            }
            let like = passage.like.as_ref().map(|like| self.like(like, condition, matched)).transpose()?;
            for ends in slots.path(self, &passage.path)? {
                self.check_kept(&passage.path, [ends.from, ends.to], &target)?;
                target.passages.push(NewPassage {
                    ends,
                    like,
                    needs: keys(&passage.needs),
                    spends: keys(&passage.spends),
                    one_way: passage.one_way,
                    collapses: passage.collapses,
                    latched: passage.latched,
                    window: passage.window,
                    via: passage.via,
                    tags: passage.tags.clone(),
                });
            }
            self.check_passages(target.passages.len(), limits::TARGET_ROOMS)?;
        }
        for [one, other] in &spec.near {
            let ends = Ends { from: slots.get(self, one)?, to: slots.get(self, other)? };
            self.check_kept(one, [ends.from, ends.to], &target)?;
            target.near.push(ends);
        }
        Ok(target)
    }

    /// The passage of the condition that `like` names.
    fn like(self, like: &Text, condition: &Pattern, matched: &Slots) -> Result<usize, Problem> {
        let ends = matched.path(self, like)?;
        condition.passages.iter().position(|passage| [passage.ends] == ends[..]).ok_or_else(|| {
            let problem =
                self.source.problem_with(like, format!("`{like}` is not a passage of the condition"));
            problem.hint("`like` names one passage that is listed under `find`")
        })
    }

    fn check_kept(self, place: &Text, slots: [Slot; 2], target: &Target) -> Result<(), Problem> {
        if slots.iter().any(|slot| target.deleted.contains(slot)) {
            let problem = self.source.problem_with(place, "this uses a room that the rule deletes");
            return Err(problem.hint("take the room out of `delete`, or out of here"));
        }
        Ok(())
    }
}
