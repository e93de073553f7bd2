//! Recipes and the rewriting rules that they are made of.

mod condition;
mod library;
mod recipe;
mod rule;
pub(crate) mod syntax;
mod target;

pub(super) use library::Library;
pub(crate) use recipe::{Choice, Recipe, Size, Step, Style, Times};
pub(crate) use rule::*;

use super::Kinds;
use crate::input::{Problem, Source, Text, suggest};

/// What the parts of a rule are checked against while it is compiled.
#[derive(Clone, Copy)]
struct Context<'a> {
    source: &'a Source,
    kinds: &'a Kinds,
    /// The name of the rule, which stands for any place in it that has no text of its own.
    owner: &'a Text,
}

/// The names of a rule's rooms, in the order of their slots.
#[derive(Clone, Default)]
struct Slots(Vec<String>);

impl Slots {
    fn find(&self, name: &Text) -> Option<Slot> {
        self.0.iter().position(|known| known == name.as_str()).map(Slot)
    }

    fn find_or_add(&mut self, name: &Text) -> Slot {
        self.find(name).unwrap_or_else(|| {
            self.0.push(name.as_str().to_owned());
            Slot(self.0.len() - 1)
        })
    }

    fn get(&self, context: Context, name: &Text) -> Result<Slot, Problem> {
        self.find(name).ok_or_else(|| {
            let hint = suggest(name.as_str(), self.0.iter().map(String::as_str));
            let problem = context.source.problem_with(name, format!("there is no room called `{name}` here"));
            problem.hint(format!("{hint} (a room must be listed under `rooms`)"))
        })
    }

    /// The ends of each passage in a path such as `a > b > c`.
    fn path(&self, context: Context, path: &Text) -> Result<Vec<Ends>, Problem> {
        let names: Vec<Text> =
            path.split(">").map(|name| name.part(name.as_str().trim_end_matches('-').trim())).collect();
        let slots = names.iter().map(|name| self.get(context, name)).collect::<Result<Vec<_>, _>>();
        if names.len() < 2 {
            let problem = context.source.problem_with(path, "a path needs at least two rooms");
            return Err(problem.hint("join them with `>`, as in \"a > b > c\""));
        }
        let ends: Vec<Ends> = slots?.windows(2).map(|pair| Ends { from: pair[0], to: pair[1] }).collect();
        if ends.iter().any(|ends| ends.from == ends.to) {
            let problem = context.source.problem_with(path, "a passage cannot lead from a room to itself");
            return Err(problem.hint("put another room between the two"));
        }
        Ok(ends)
    }
}
