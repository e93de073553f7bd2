//! The operations of the rule editor: adding, removing and renaming the rooms and passages in a
//! rule's graphs.
//!
//! A rule file may write a chain of passages as one path, such as `a > b > c`. These operations work on one
//! passage at a time, and split a path when one of its passages has to change.

use crate::{
    base::parsing::{OrderedEntries, SpannedText},
    content::grammar::syntax::{
        GraphPatternSpec, PassageMatchConditionSpec, ReplacementGraphSpec, RewriteRuleSpec,
        RuleAddedPassageSpec,
    },
};

/// Identifies one of the graphs that make up a rewriting rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RuleGraphId {
    /// The pattern that the rule looks for, which is its `find` field.
    Condition,
    /// A pattern that stops the rule from applying, by its index in the rule's `unless` list.
    Unless(usize),
    /// A graph that may replace the match, by its index in the rule's `into` list.
    Target(usize),
}

/// One passage between two named rooms in a rule's graph. The file may write several as one path.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RuleGraphEdge {
    pub from: String,
    pub to: String,
    /// The index, in the graph's `passages` list, of the path that this passage is part of.
    pub path_index: usize,
}

/// Gives access to the path, such as `a > b > c`, of a `passages` entry in either a pattern or a target.
trait HasPassagePath: Clone + Default {
    fn path_mut(&mut self) -> &mut SpannedText;
}

impl HasPassagePath for PassageMatchConditionSpec {
    fn path_mut(&mut self) -> &mut SpannedText {
        &mut self.path
    }
}

impl HasPassagePath for RuleAddedPassageSpec {
    fn path_mut(&mut self) -> &mut SpannedText {
        &mut self.path
    }
}

/// Splits a path, such as `a > b` or `a -> b`, into the names of its rooms.
fn rooms_in_path(path: &SpannedText) -> Vec<String> {
    path.as_str().split('>').map(|name| name.trim().trim_end_matches('-').trim().to_owned()).collect()
}

/// Writes the names of rooms as a path, such as `a > b > c`.
fn path_through(rooms: &[String]) -> SpannedText {
    rooms.join(" > ").as_str().into()
}

/// Renames a room wherever it appears in a path. A path without that room keeps its exact text.
fn rename_in_path(path: &mut SpannedText, old: &str, new: &str) {
    let rooms = rooms_in_path(path);
    if rooms.iter().any(|room| room == old) {
        let renamed: Vec<String> =
            rooms.into_iter().map(|room| if room == old { new.to_owned() } else { room }).collect();
        *path = path_through(&renamed);
    }
}

/// A change to the passages of a rule's pattern or target.
enum RulePassageEdit<'a> {
    /// Adds a passage from the first room to the second.
    Add([String; 2]),
    /// Replaces the edge at this index with a separate path through these rooms. An empty list
    /// removes the edge.
    Replace(usize, Vec<String>),
    /// Changes a room's name from the first string to the second in every path.
    RenameRoom(&'a str, &'a str),
}

fn apply_passage_edit<P: HasPassagePath>(paths: &mut Vec<P>, edit: &RulePassageEdit) {
    match edit {
        RulePassageEdit::Add(ends) => paths.push(copy_with_path(&P::default(), ends)),
        RulePassageEdit::Replace(edge, rooms) => replace_edge(paths, *edge, rooms),
        RulePassageEdit::RenameRoom(old, new) => {
            for passage in paths.iter_mut() {
                rename_in_path(passage.path_mut(), old, new);
            }
        }
    }
}

/// Copies a `passages` entry with all its properties, and gives the copy a path through `rooms`.
fn copy_with_path<P: HasPassagePath>(original: &P, rooms: &[String]) -> P {
    let mut passage = original.clone();
    *passage.path_mut() = path_through(rooms);
    passage
}

/// Splits the path that contains an edge into the part before the edge, `replacement`, and the part after it.
/// Edges are numbered through all the paths in order. A part with fewer than two rooms is dropped.
fn replace_edge<P: HasPassagePath>(paths: &mut Vec<P>, edge: usize, replacement: &[String]) {
    let mut edge_in_path = edge;
    for index in 0..paths.len() {
        let rooms = rooms_in_path(paths[index].path_mut());
        if edge_in_path + 1 < rooms.len() {
            let parts: Vec<P> = [&rooms[..=edge_in_path], replacement, &rooms[edge_in_path + 1..]]
                .into_iter()
                .filter(|part| part.len() > 1)
                .map(|part| copy_with_path(&paths[index], part))
                .collect();
            paths.splice(index..=index, parts);
            return;
        }
        edge_in_path -= rooms.len() - 1;
    }
}

fn entry_names<T>(rooms: &OrderedEntries<T>) -> impl Iterator<Item = String> {
    rooms.0.iter().map(|(name, _)| name.to_string())
}

/// Returns a room's entry in a graph's list of rooms, first adding a default entry if the room is not listed.
pub(crate) fn room_entry_or_default<'a, T: Default>(
    rooms: &'a mut OrderedEntries<T>,
    name: &str,
) -> &'a mut T {
    let index = rooms.0.iter().position(|(listed, _)| listed.as_str() == name).unwrap_or_else(|| {
        rooms.0.push((name.into(), T::default()));
        rooms.0.len() - 1
    });
    &mut rooms.0[index].1
}

/// Returns the first of the names `stem`, `stem-2`, `stem-3` and so on that is not taken.
pub(crate) fn first_unused_name(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    std::iter::once(stem.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

impl RewriteRuleSpec {
    /// Returns the starting point for a new rule, which matches one passage and leaves it unchanged.
    pub fn blank(name: &str) -> Self {
        let mut rule =
            Self { name: name.into(), into: vec![ReplacementGraphSpec::default()], ..Self::default() };
        let ends = [rule.add_room(RuleGraphId::Condition), rule.add_room(RuleGraphId::Condition)];
        rule.add_edge(RuleGraphId::Condition, ends.clone());
        rule.add_edge(RuleGraphId::Target(0), ends);
        rule
    }

    /// Lists the rule's graphs: its condition, then its `unless` patterns, then its targets.
    pub fn graph_ids(&self) -> impl Iterator<Item = RuleGraphId> + use<> {
        std::iter::once(RuleGraphId::Condition)
            .chain((0..self.unless.len()).map(RuleGraphId::Unless))
            .chain((0..self.into.len()).map(RuleGraphId::Target))
    }

    /// Returns the rule's condition or one of its `unless` patterns, or `None` if `graph` is a target.
    pub fn pattern(&self, graph: RuleGraphId) -> Option<&GraphPatternSpec> {
        match graph {
            RuleGraphId::Condition => Some(&self.find),
            RuleGraphId::Unless(index) => self.unless.get(index),
            RuleGraphId::Target(_) => None,
        }
    }

    pub fn pattern_mut(&mut self, graph: RuleGraphId) -> Option<&mut GraphPatternSpec> {
        match graph {
            RuleGraphId::Condition => Some(&mut self.find),
            RuleGraphId::Unless(index) => self.unless.get_mut(index),
            RuleGraphId::Target(_) => None,
        }
    }

    /// Returns one of the rule's targets, or `None` if `graph` is a pattern.
    pub fn target(&self, graph: RuleGraphId) -> Option<&ReplacementGraphSpec> {
        if let RuleGraphId::Target(index) = graph { self.into.get(index) } else { None }
    }

    pub fn target_mut(&mut self, graph: RuleGraphId) -> Option<&mut ReplacementGraphSpec> {
        if let RuleGraphId::Target(index) = graph { self.into.get_mut(index) } else { None }
    }

    /// Whether a room is in the rule's condition, and so stands for a room that is already in the level.
    pub fn is_matched(&self, room: &str) -> bool {
        entry_names(&self.find.rooms).any(|name| name == room)
    }

    /// Returns the names of a graph's rooms: first the rooms of the rule's condition, then those
    /// the graph adds.
    pub fn room_names(&self, graph: RuleGraphId) -> Vec<String> {
        let in_pattern = self.pattern(graph).into_iter().flat_map(|pattern| entry_names(&pattern.rooms));
        let in_target = self.target(graph).into_iter().flat_map(|target| entry_names(&target.rooms));
        let added = in_pattern.chain(in_target).filter(|name| !self.is_matched(name));
        entry_names(&self.find.rooms).chain(added).collect()
    }

    /// Whether any of the rule's graphs has a room of this name.
    fn has_room(&self, name: &str) -> bool {
        self.graph_ids().any(|graph| self.room_names(graph).iter().any(|room| room == name))
    }

    /// Returns a graph's passages one by one. The other methods identify an edge by its index in this list.
    pub fn edges(&self, graph: RuleGraphId) -> Vec<RuleGraphEdge> {
        let pattern_paths = self
            .pattern(graph)
            .into_iter()
            .flat_map(|pattern| &pattern.passages)
            .map(|passage| &passage.path);
        let target_paths =
            self.target(graph).into_iter().flat_map(|target| &target.passages).map(|passage| &passage.path);

        let mut edges = Vec::new();
        for (path_index, text) in pattern_paths.chain(target_paths).enumerate() {
            for pair in rooms_in_path(text).windows(2) {
                edges.push(RuleGraphEdge { from: pair[0].clone(), to: pair[1].clone(), path_index });
            }
        }
        edges
    }

    fn edit_passages(&mut self, graph: RuleGraphId, edit: &RulePassageEdit) {
        if let Some(pattern) = self.pattern_mut(graph) {
            apply_passage_edit(&mut pattern.passages, edit);
        }
        if let Some(target) = self.target_mut(graph) {
            apply_passage_edit(&mut target.passages, edit);
        }
    }

    /// Adds a room to a graph, under a name that none of the rule's graphs uses, and returns that name.
    pub fn add_room(&mut self, graph: RuleGraphId) -> String {
        let is_taken = |name: &str| self.has_room(name);
        let name = ('a'..='z')
            .map(String::from)
            .find(|name| !is_taken(name))
            .unwrap_or_else(|| first_unused_name("room", is_taken));

        if let Some(pattern) = self.pattern_mut(graph) {
            room_entry_or_default(&mut pattern.rooms, &name);
        }
        if let Some(target) = self.target_mut(graph) {
            room_entry_or_default(&mut target.rooms, &name);
        }
        name
    }

    pub fn add_edge(&mut self, graph: RuleGraphId, ends: [String; 2]) {
        self.edit_passages(graph, &RulePassageEdit::Add(ends));
    }

    /// Moves an edge into a path of its own, so that its properties can differ from those of its neighbours.
    /// Returns the index of that path.
    pub fn isolate_edge(&mut self, graph: RuleGraphId, edge: usize) -> Option<usize> {
        let RuleGraphEdge { from, to, path_index } = self.edges(graph).get(edge)?.clone();
        if self.edges(graph).iter().filter(|other| other.path_index == path_index).count() > 1 {
            self.edit_passages(graph, &RulePassageEdit::Replace(edge, vec![from, to]));
        }
        Some(self.edges(graph)[edge].path_index)
    }

    pub fn reverse_edge(&mut self, graph: RuleGraphId, edge: usize) {
        if let Some(RuleGraphEdge { from, to, .. }) = self.edges(graph).get(edge).cloned() {
            self.edit_passages(graph, &RulePassageEdit::Replace(edge, vec![to, from]));
            self.clear_dangling_like_references();
        }
    }

    /// Inserts a new room in the middle of an edge, and returns its name. The edge's gates stay
    /// on its first half.
    pub fn split_edge(&mut self, graph: RuleGraphId, edge: usize) -> Option<String> {
        let RuleGraphEdge { from, to, .. } = self.edges(graph).get(edge)?.clone();
        let room = self.add_room(graph);
        self.edit_passages(graph, &RulePassageEdit::Replace(edge, vec![from, room.clone()]));
        self.add_edge(graph, [room.clone(), to]);
        self.clear_dangling_like_references();
        Some(room)
    }

    pub fn remove_edge(&mut self, graph: RuleGraphId, edge: usize) {
        self.edit_passages(graph, &RulePassageEdit::Replace(edge, Vec::new()));
        self.clear_dangling_like_references();
    }

    /// Clears the `like` field of each target passage that copies a passage which the condition
    /// no longer has.
    fn clear_dangling_like_references(&mut self) {
        let condition_edges = self.edges(RuleGraphId::Condition);
        for passage in self.into.iter_mut().flat_map(|target| &mut target.passages) {
            passage.like.take_if(|like| {
                !condition_edges.iter().any(|edge| rooms_in_path(like) == [&*edge.from, &*edge.to])
            });
        }
    }

    /// Removes a room and its passages from a graph.
    ///
    /// Removing a room from the condition removes it from all the rule's graphs. Removing one of the
    /// condition's rooms from a target adds it to that target's `delete` list, so that the rule deletes it
    /// from the level.
    pub fn remove_room(&mut self, graph: RuleGraphId, room: &str) {
        let rule_deletes_room = graph != RuleGraphId::Condition && self.is_matched(room);
        for affected in self.graph_ids().filter(|&other| other == graph || graph == RuleGraphId::Condition) {
            while let Some(edge) =
                self.edges(affected).iter().position(|edge| edge.from == room || edge.to == room)
            {
                self.remove_edge(affected, edge);
            }

            if let Some(pattern) = self.pattern_mut(affected) {
                pattern.rooms.0.retain(|(name, _)| name.as_str() != room);
            }
            if let Some(target) = self.target_mut(affected) {
                target.rooms.0.retain(|(name, _)| name.as_str() != room);
                target.near.retain(|pair| pair.iter().all(|name| name.as_str() != room));
                target.delete.retain(|name| name.as_str() != room);
                if rule_deletes_room {
                    target.delete.push(room.into());
                }
            }
        }
    }

    /// Renames a room throughout the rule. Returns `false`, and changes nothing, if the new name is empty, is
    /// already in use, or would be misread inside a path.
    pub fn rename_room(&mut self, old: &str, new: &str) -> bool {
        let breaks_paths = new.contains('>') || new.trim().trim_end_matches('-') != new;
        if new.is_empty() || breaks_paths || self.has_room(new) {
            return false;
        }
        let rename = |name: &mut SpannedText| {
            if name.as_str() == old {
                *name = new.into();
            }
        };

        for graph in self.graph_ids() {
            self.edit_passages(graph, &RulePassageEdit::RenameRoom(old, new));
        }
        for pattern in self.unless.iter_mut().chain([&mut self.find]) {
            for (name, _) in &mut pattern.rooms.0 {
                rename(name);
            }
        }
        for target in &mut self.into {
            let listed = target.rooms.0.iter_mut().map(|(name, _)| name);
            for name in listed.chain(&mut target.delete).chain(target.near.iter_mut().flatten()) {
                rename(name);
            }
            for like in target.passages.iter_mut().filter_map(|passage| passage.like.as_mut()) {
                rename_in_path(like, old, new);
            }
        }
        true
    }
}
