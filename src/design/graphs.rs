//! The graphs of a rule as an editor changes them: rooms by name, and passages one at a time.

use crate::{
    content::grammar::syntax::{PassageSpec, PassageTestSpec, PatternSpec, RuleSpec, TargetSpec},
    input::{Entries, Text},
};

/// One of a rule's graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pane {
    Condition,
    Unless(usize),
    Target(usize),
}

/// One passage of a graph. Several may be written as one path.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edge {
    pub from: String,
    pub to: String,
    /// The position of its path among the graph's.
    pub path: usize,
}

/// A passage as either sort of graph writes it.
trait Path: Clone + Default {
    fn path(&mut self) -> &mut Text;
}

impl Path for PassageTestSpec {
    fn path(&mut self) -> &mut Text {
        &mut self.path
    }
}

impl Path for PassageSpec {
    fn path(&mut self) -> &mut Text {
        &mut self.path
    }
}

fn stops(path: &Text) -> Vec<String> {
    path.as_str().split('>').map(|name| name.trim().trim_end_matches('-').trim().to_owned()).collect()
}

fn joined(stops: &[String]) -> Text {
    stops.join(" > ").as_str().into()
}

/// A change to the passages of either sort of graph.
enum Change<'a> {
    Link([String; 2]),
    /// Puts these stops in place of an edge's two, in a path of their own. None removes the edge.
    Replace(usize, Vec<String>),
    Rename(&'a str, &'a str),
}

fn change_paths<P: Path>(paths: &mut Vec<P>, change: &Change) {
    let with = |like: &P, stops: &[String]| {
        let mut passage = like.clone();
        *passage.path() = joined(stops);
        passage
    };
    match change {
        Change::Link(ends) => paths.push(with(&P::default(), ends)),
        Change::Rename(old, new) => {
            for passage in paths.iter_mut() {
                let stops = stops(passage.path());
                if stops.iter().any(|stop| stop == old) {
                    *passage.path() = joined(
                        &stops
                            .into_iter()
                            .map(|stop| if stop == *old { (*new).to_owned() } else { stop })
                            .collect::<Vec<_>>(),
                    );
                }
            }
        }
        Change::Replace(edge, middle) => {
            let mut before = *edge;
            for at in 0..paths.len() {
                let stops = stops(paths[at].path());
                if before + 1 < stops.len() {
                    let parts = [&stops[..=before], middle, &stops[before + 1..]];
                    let parts: Vec<P> = parts
                        .into_iter()
                        .filter(|part| part.len() > 1)
                        .map(|part| with(&paths[at], part))
                        .collect();
                    paths.splice(at..=at, parts);
                    return;
                }
                before -= stops.len() - 1;
            }
        }
    }
}

fn names<T>(rooms: &Entries<T>) -> impl Iterator<Item = String> {
    rooms.0.iter().map(|(name, _)| name.to_string())
}

/// A room's entry, which is added if the graph does not list the room yet.
pub(crate) fn entry<'a, T: Default>(rooms: &'a mut Entries<T>, name: &str) -> &'a mut T {
    let at = rooms.0.iter().position(|(own, _)| own.as_str() == name).unwrap_or_else(|| {
        rooms.0.push((name.into(), T::default()));
        rooms.0.len() - 1
    });
    &mut rooms.0[at].1
}

/// `stem`, or else the first of `stem-2`, `stem-3` and so on that is not taken.
pub(crate) fn unused(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    [stem.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

impl RuleSpec {
    /// A rule that finds a passage and leaves it as it is.
    pub fn blank(name: &str) -> Self {
        let mut rule = Self { name: name.into(), into: vec![TargetSpec::default()], ..Self::default() };
        let ends = [(); 2].map(|()| rule.add_room(Pane::Condition));
        [Pane::Condition, Pane::Target(0)].into_iter().for_each(|pane| rule.link(pane, ends.clone()));
        rule
    }

    pub fn panes(&self) -> impl Iterator<Item = Pane> + use<> {
        [Pane::Condition]
            .into_iter()
            .chain((0..self.unless.len()).map(Pane::Unless))
            .chain((0..self.into.len()).map(Pane::Target))
    }

    pub fn pattern(&self, pane: Pane) -> Option<&PatternSpec> {
        match pane {
            Pane::Condition => Some(&self.find),
            Pane::Unless(at) => self.unless.get(at),
            Pane::Target(_) => None,
        }
    }

    pub fn pattern_mut(&mut self, pane: Pane) -> Option<&mut PatternSpec> {
        match pane {
            Pane::Condition => Some(&mut self.find),
            Pane::Unless(at) => self.unless.get_mut(at),
            Pane::Target(_) => None,
        }
    }

    pub fn target(&self, pane: Pane) -> Option<&TargetSpec> {
        if let Pane::Target(at) = pane { self.into.get(at) } else { None }
    }

    pub fn target_mut(&mut self, pane: Pane) -> Option<&mut TargetSpec> {
        if let Pane::Target(at) = pane { self.into.get_mut(at) } else { None }
    }

    pub fn is_matched(&self, room: &str) -> bool {
        names(&self.find.rooms).any(|name| name == room)
    }

    /// The condition's rooms, then those that the graph adds.
    pub fn rooms(&self, pane: Pane) -> Vec<String> {
        let own = self.pattern(pane).into_iter().flat_map(|pattern| names(&pattern.rooms));
        let own = own.chain(self.target(pane).into_iter().flat_map(|target| names(&target.rooms)));
        names(&self.find.rooms).chain(own.filter(|name| !self.is_matched(name))).collect()
    }

    pub fn edges(&self, pane: Pane) -> Vec<Edge> {
        let paths =
            self.pattern(pane).into_iter().flat_map(|pattern| &pattern.passages).map(|passage| &passage.path);
        let paths = paths.chain(
            self.target(pane).into_iter().flat_map(|target| &target.passages).map(|passage| &passage.path),
        );
        let edges = |(path, text): (usize, &Text)| {
            stops(text)
                .windows(2)
                .map(|pair| Edge { from: pair[0].clone(), to: pair[1].clone(), path })
                .collect::<Vec<_>>()
        };
        paths.enumerate().flat_map(edges).collect()
    }

    fn change(&mut self, pane: Pane, change: &Change) {
        self.pattern_mut(pane).into_iter().for_each(|pattern| change_paths(&mut pattern.passages, change));
        self.target_mut(pane).into_iter().for_each(|target| change_paths(&mut target.passages, change));
    }

    /// Returns its name, which no graph of the rule had.
    pub fn add_room(&mut self, pane: Pane) -> String {
        let is_taken = |name: &str| self.panes().any(|pane| self.rooms(pane).iter().any(|room| room == name));
        let name = ('a'..='z')
            .map(String::from)
            .find(|name| !is_taken(name))
            .unwrap_or_else(|| unused("room", is_taken));
        self.pattern_mut(pane).map(|pattern| entry(&mut pattern.rooms, &name));
        self.target_mut(pane).map(|target| entry(&mut target.rooms, &name));
        name
    }

    pub fn link(&mut self, pane: Pane, ends: [String; 2]) {
        self.change(pane, &Change::Link(ends));
    }

    /// Gives an edge a path of its own, so that it can differ from its neighbours. Returns that path.
    pub fn isolate(&mut self, pane: Pane, edge: usize) -> Option<usize> {
        let Edge { from, to, path } = self.edges(pane).get(edge)?.clone();
        if self.edges(pane).iter().filter(|other| other.path == path).count() > 1 {
            self.change(pane, &Change::Replace(edge, vec![from, to]));
        }
        Some(self.edges(pane)[edge].path)
    }

    pub fn reverse(&mut self, pane: Pane, edge: usize) {
        if let Some(Edge { from, to, .. }) = self.edges(pane).get(edge).cloned() {
            self.change(pane, &Change::Replace(edge, vec![to, from]));
            self.forget_lost_likes();
        }
    }

    /// Puts a new room halfway along an edge, whose gates stay on the first half. Returns the room.
    pub fn split(&mut self, pane: Pane, edge: usize) -> Option<String> {
        let Edge { from, to, .. } = self.edges(pane).get(edge)?.clone();
        let room = self.add_room(pane);
        self.change(pane, &Change::Replace(edge, vec![from, room.clone()]));
        self.link(pane, [room.clone(), to]);
        self.forget_lost_likes();
        Some(room)
    }

    pub fn unlink(&mut self, pane: Pane, edge: usize) {
        self.change(pane, &Change::Replace(edge, Vec::new()));
        self.forget_lost_likes();
    }

    fn forget_lost_likes(&mut self) {
        let found = self.edges(Pane::Condition);
        for passage in self.into.iter_mut().flat_map(|target| &mut target.passages) {
            passage.like.take_if(|like| !found.iter().any(|edge| stops(like) == [&*edge.from, &*edge.to]));
        }
    }

    /// Takes a room out of a graph with its passages. Out of the condition, it goes from every graph.
    /// A matched room that is taken out of a target is deleted by the rule.
    pub fn remove_room(&mut self, pane: Pane, room: &str) {
        let is_deleted = pane != Pane::Condition && self.is_matched(room);
        for pane in self.panes().filter(|&other| other == pane || pane == Pane::Condition) {
            while let Some(edge) =
                self.edges(pane).iter().position(|edge| edge.from == room || edge.to == room)
            {
                self.unlink(pane, edge);
            }
            self.pattern_mut(pane)
                .into_iter()
                .for_each(|pattern| pattern.rooms.0.retain(|(name, _)| name.as_str() != room));
            if let Some(target) = self.target_mut(pane) {
                target.rooms.0.retain(|(name, _)| name.as_str() != room);
                target.near.retain(|pair| pair.iter().all(|name| name.as_str() != room));
                target.delete.retain(|name| name.as_str() != room);
                target.delete.extend(is_deleted.then(|| room.into()));
            }
        }
    }

    /// Returns whether it could: a name must be free, and must not read as part of a path.
    pub fn rename_room(&mut self, old: &str, new: &str) -> bool {
        let is_taken = self.panes().any(|pane| self.rooms(pane).iter().any(|room| room == new));
        if is_taken || new.is_empty() || new.contains('>') || new.trim().trim_end_matches('-') != new {
            return false;
        }
        let rename = |name: &mut Text| {
            if name.as_str() == old {
                *name = new.into();
            }
        };
        self.panes().for_each(|pane| self.change(pane, &Change::Rename(old, new)));
        self.unless
            .iter_mut()
            .chain([&mut self.find])
            .flat_map(|pattern| &mut pattern.rooms.0)
            .for_each(|(name, _)| rename(name));
        for target in &mut self.into {
            let names = target.rooms.0.iter_mut().map(|(name, _)| name);
            names.chain(&mut target.delete).chain(target.near.iter_mut().flatten()).for_each(rename);
            for like in target.passages.iter_mut().filter_map(|passage| passage.like.as_mut()) {
                let mut copied = vec![PassageSpec { path: like.clone(), ..PassageSpec::default() }];
                change_paths(&mut copied, &Change::Rename(old, new));
                *like = copied.remove(0).path;
            }
        }
        true
    }
}
