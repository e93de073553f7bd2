//! Changes a RON text to hold a new value, and leaves every part that is the same as it was written.
//!
//! The value before and the value after are both written out plainly. Where those two agree, the
//! file's own text stands, with its comments, spelling and layout.

use ron::extensions::Extensions;
use serde::Serialize;

use crate::input::ron_tree::{Item, Node};

/// Columns past which something new is spread over lines.
const WIDTH: usize = 120;
const INDENT: &str = "    ";
/// Lists whose elements are the rows of a drawing.
const DRAWINGS: [&str; 2] = ["plan", "above"];

/// `text` must hold `before`. Returns a text that holds `after`.
pub(super) fn rewritten<T: Serialize>(text: &str, before: &T, after: &T) -> Option<String> {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let [before, after] = [before, after].map(|value| options.to_string(value).ok());
    let (old, before, after) = (Node::parse(text)?, before?, after?);
    let merged = merge(&old, &Node::parse(&before)?, &Node::parse(&after)?, None);
    Some([&text[..old.span.start], &merged, &text[old.span.end..]].concat())
}

/// A new value, for a line that starts with `indent`.
fn print(node: &Node, key: Option<&str>, indent: &str) -> String {
    let Some(group) = &node.group else { return node.text().to_owned() };
    let (open, close, deeper) =
        (node.opening(), node.slice(group.inside.end..node.span.end), format!("{indent}{INDENT}"));
    let items: Vec<String> = group.items.iter().map(|item| print_item(item, &deeper)).collect();
    let inline = format!("{open}{}{close}", items.join(", "));
    let is_drawing = key.is_some_and(|key| DRAWINGS.contains(&key));
    if items.is_empty()
        || !is_drawing
            && !inline.contains('\n')
            && deeper.len() + key.map_or(0, str::len) + inline.len() <= WIDTH
    {
        return inline;
    }
    format!(
        "{open}{}\n{indent}{close}",
        items.iter().map(|item| format!("\n{deeper}{item},")).collect::<String>()
    )
}

fn print_item(item: &Item, indent: &str) -> String {
    item.key.map(|key| format!("{key}: ")).unwrap_or_default() + &print(&item.value, item.key, indent)
}

fn field<'a>(item: &Item<'a>, key: &str) -> Option<&'a str> {
    item.value.items().iter().find(|field| field.key == Some(key)).map(|field| field.value.text())
}

/// For each item after, the item before that it is: the same, else of the same name, else in the same gap.
fn ancestors(before: &[Item], after: &[Item], is_struct: bool) -> Vec<Option<usize>> {
    let mut found = vec![None; after.len()];
    let likenesses: [&dyn Fn(&Item, &Item) -> bool; 3] = [
        &|one, other| one.key == other.key && (one.key.is_some() || one.value.text() == other.value.text()),
        &|one, other| {
            one.key.is_none() && field(one, "name").is_some_and(|name| field(other, "name") == Some(name))
        },
        &|_, _| !is_struct && before.len() == after.len(),
    ];
    for is_like in likenesses {
        for (nth, item) in after.iter().enumerate() {
            // Its own position comes first, so that like items keep their own comments.
            let mut candidates = [nth]
                .into_iter()
                .chain(0..before.len())
                .filter(|&at| at < before.len() && !found.contains(&Some(at)));
            found[nth] = found[nth].or_else(|| candidates.find(|&at| is_like(&before[at], item)));
        }
    }
    found
}

/// An item as it stands in the file, with the comments before it and the one that ends its line.
#[derive(Clone)]
struct Piece<'a> {
    lead: String,
    body: String,
    trail: &'a str,
}

/// The items of a group as pieces, and what comes after the last.
fn pieces<'a>(node: &Node<'a>, inside: &std::ops::Range<usize>) -> (Vec<Piece<'a>>, &'a str) {
    let mut at = inside.start;
    let ends = node.items().iter().skip(1).map(|next| next.start).chain([inside.end]);
    let pieces = node.items().iter().zip(ends).map(|(item, end)| {
        let lead = node.slice(at..item.start).to_owned();
        at = item.comma.unwrap_or(item.value.span.end);
        let line = node.slice(at..end).split('\n').next().filter(|line| line.trim_start().starts_with("//"));
        at += line.map_or(0, str::len);
        Piece {
            lead,
            body: node.slice(item.start..item.value.span.end).to_owned(),
            trail: line.unwrap_or_default(),
        }
    });
    (pieces.collect(), node.slice(at..inside.end))
}

fn merge(old: &Node, before: &Node, after: &Node, key: Option<&str>) -> String {
    if before.text() == after.text() {
        return old.text().to_owned();
    }
    let indent = old.indent_at(old.span.start);
    let is_struct =
        after.opening() == "(" && before.items().iter().chain(after.items()).all(|item| item.key.is_some());
    let lines_up = before.opening() == after.opening()
        && old.opening().ends_with(after.opening())
        && !old.opening().starts_with("Some")
        && if is_struct { true } else { old.items().len() == before.items().len() };
    let Some(group) = old.group.as_ref().filter(|_| lines_up && after.group.is_some()) else {
        return print(after, key, indent);
    };
    if old.items().is_empty() && old.slice(group.inside.clone()).trim().is_empty() {
        return print(after, key, indent);
    }

    let (written, tail) = pieces(old, &group.inside);
    let own_lines = tail.contains('\n') || written.iter().any(|piece| piece.lead.contains('\n'));
    let deeper = written.iter().rev().find_map(|piece| {
        Some(piece.lead.rsplit_once('\n')?.1.to_owned()).filter(|rest| rest.trim().is_empty())
    });
    let deeper = deeper.unwrap_or_else(|| format!("{indent}{INDENT}"));
    let fresh = |item: &Item| {
        let lead = if own_lines { format!("\n{deeper}") } else { " ".to_owned() };
        Piece { lead, body: print_item(item, if own_lines { &deeper } else { indent }), trail: "" }
    };
    let changed = |at: usize, was: &Item, item: &Item| {
        let own = &old.items()[at];
        let head = if was.key == item.key {
            old.slice(own.start..own.value.span.start).to_owned()
        } else {
            format!("{}: ", item.key.unwrap_or_default())
        };
        Piece { body: head + &merge(&own.value, &was.value, &item.value, item.key), ..written[at].clone() }
    };
    let ancestors = ancestors(before.items(), after.items(), is_struct);
    let mut kept: Vec<Piece> = Vec::new();
    if is_struct {
        // Fields stay in the file's order. One that neither value mentions is a default spelt out, or not edited here.
        for (at, own) in old.items().iter().enumerate() {
            let [was, item] =
                [before, after].map(|node| node.items().iter().find(|item| item.key == own.key));
            kept.extend(match (was, item) {
                (Some(was), Some(item)) => Some(changed(at, was, item)),
                (None, Some(item)) => {
                    Some(Piece { body: print_item(item, old.indent_at(own.start)), ..written[at].clone() })
                }
                (Some(_), None) => None,
                (None, None) => Some(written[at].clone()),
            });
        }
        let is_new = |item: &&Item| {
            old.items().iter().all(|own| own.key != item.key)
                && before
                    .items()
                    .iter()
                    .all(|was| was.key != item.key || was.value.text() != item.value.text())
        };
        kept.extend(after.items().iter().filter(is_new).map(fresh));
    } else {
        kept.extend(
            after.items().iter().zip(ancestors).map(|(item, at)| {
                at.map_or_else(|| fresh(item), |at| changed(at, &before.items()[at], item))
            }),
        );
    }
    let closes_with_comma = old.items().last().is_none_or(|last| last.comma.is_some());
    let merged = [
        old.opening(),
        &joined(kept, tail, closes_with_comma, &deeper),
        old.slice(group.inside.end..old.span.end),
    ]
    .concat();
    // One line with no comment that has outgrown the width is spread over several.
    let is_wide = |text: &str| indent.len() + text.len() > WIDTH;
    let spreads = is_wide(&merged) && !is_wide(old.text()) && !merged.contains(['\n', '/']);
    let spread = Node::parse(&merged).filter(|_| spreads).map(|node| print(&node, key, indent));
    spread.unwrap_or(merged)
}

fn joined(pieces: Vec<Piece>, tail: &str, closes_with_comma: bool, indent: &str) -> String {
    let (mut text, count, mut in_comment) = (String::new(), pieces.len(), false);
    // What follows a comment that ends a line must start a new one.
    let apart = |next: &str, in_comment: bool| {
        if in_comment && !next.trim_start_matches([' ', '\t']).starts_with('\n') {
            format!("\n{indent}")
        } else {
            String::new()
        }
    };
    for (nth, Piece { lead, body, trail }) in pieces.into_iter().enumerate() {
        let lead = match lead.as_str() {
            "" | " " => {
                if nth == 0 || in_comment {
                    ""
                } else {
                    " "
                }
            }
            lead => lead,
        };
        let comma = if nth + 1 < count || closes_with_comma { "," } else { "" };
        text.extend([&apart(lead, in_comment), lead, &body, comma, trail]);
        in_comment = !trail.is_empty();
    }
    text + &apart(tail, in_comment) + tail
}
