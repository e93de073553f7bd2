//! Rewrites a RON file to hold a new value, and keeps the comments, spelling and layout of all
//! that is unchanged.
//!
//! The method is a three-way merge of syntax trees. The value is serialised twice, `before` and `after` the
//! change, and both are compared with the tree of the `file` as the designer wrote it. Wherever `before` and
//! `after` agree, the file's own text is kept.

use std::ops::Range;

use ron::extensions::Extensions;
use serde::Serialize;

use crate::base::parsing::ron_tree::{RonItem, RonNode};

/// A new or changed value that would be wider than this many columns is spread over several lines.
const MAX_LINE_WIDTH: usize = 120;
const INDENT: &str = "    ";
/// The fields that hold the rows of a room's drawing, which are printed with one row on each line.
const DRAWING_FIELDS: [&str; 2] = ["plan", "above"];

/// Returns `text`, which must parse as `before`, changed as little as possible so that it parses as `after`.
pub(crate) fn rewrite_ron<T: Serialize>(text: &str, before: &T, after: &T) -> Option<String> {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let before = options.to_string(before).ok()?;
    let after = options.to_string(after).ok()?;
    let file = RonNode::parse(text)?;

    let merged = merge_value(&file, &RonNode::parse(&before)?, &RonNode::parse(&after)?, None);
    Some([&text[..file.span.start], &merged, &text[file.span.end..]].concat())
}

/// Formats a value for a line that starts with `indent`: on that line if it fits, or else with each of its
/// items on a line of its own. `key` is the name of the field that holds the value.
fn format_value(node: &RonNode, key: Option<&str>, indent: &str) -> String {
    let Some(group) = &node.group else { return node.text().to_owned() };
    let open = node.opening();
    let close = node.slice(group.inside.end..node.span.end);
    let item_indent = format!("{indent}{INDENT}");
    let items: Vec<String> = group.items.iter().map(|item| format_item(item, &item_indent)).collect();

    let inline = format!("{open}{}{close}", items.join(", "));
    let is_drawing = key.is_some_and(|key| DRAWING_FIELDS.contains(&key));
    let fits = !inline.contains('\n')
        && item_indent.len() + key.map_or(0, str::len) + inline.len() <= MAX_LINE_WIDTH;
    if items.is_empty() || (fits && !is_drawing) {
        return inline;
    }

    let lines: String = items.iter().map(|item| format!("\n{item_indent}{item},")).collect();
    format!("{open}{lines}\n{indent}{close}")
}

fn format_item(item: &RonItem, indent: &str) -> String {
    let prefix = item.key.map(|key| format!("{key}: ")).unwrap_or_default();
    prefix + &format_value(&item.value, item.key, indent)
}

/// Returns the text of one field of an item whose value is a struct.
fn field_text<'a>(item: &RonItem<'a>, key: &str) -> Option<&'a str> {
    item.value.items().iter().find(|field| field.key == Some(key)).map(|field| field.value.text())
}

/// For each item of a list, tuple or map after a change, finds the index that it had before, or
/// `None` if new.
///
/// Items are paired first by equal key or text, then by equal `name` field. If the number of items is
/// unchanged, those that remain are then paired with each other.
fn match_items(before: &[RonItem], after: &[RonItem]) -> Vec<Option<usize>> {
    let tests: [&dyn Fn(&RonItem, &RonItem) -> bool; 3] = [
        &|old, new| old.key == new.key && (old.key.is_some() || old.value.text() == new.value.text()),
        &|old, new| {
            old.key.is_none()
                && field_text(old, "name").is_some_and(|name| field_text(new, "name") == Some(name))
        },
        &|_, _| before.len() == after.len(),
    ];

    let mut old_indices = vec![None; after.len()];
    for is_match in tests {
        for (new_index, item) in after.iter().enumerate() {
            if old_indices[new_index].is_some() {
                continue;
            }
            // An item's own index is tried first, so that identical items each keep their own comments.
            let old_index = std::iter::once(new_index)
                .chain(0..before.len())
                .filter(|&index| index < before.len() && !old_indices.contains(&Some(index)))
                .find(|&index| is_match(&before[index], item));
            old_indices[new_index] = old_index;
        }
    }
    old_indices
}

/// The text of one field or element in a RON file, with the comments that belong to it but without its comma.
#[derive(Clone)]
struct CommentedRonItem<'a> {
    /// The white space and comments before the item.
    leading: String,
    body: String,
    /// The `//` comment that follows the item on the same line, or an empty string.
    trailing_comment: &'a str,
}

/// Splits the text between a value's brackets into its items, and also returns the text after the last item.
fn split_items<'a>(node: &RonNode<'a>, inside: &Range<usize>) -> (Vec<CommentedRonItem<'a>>, &'a str) {
    let mut items = Vec::new();
    let mut position = inside.start;
    let next_starts = node.items().iter().skip(1).map(|next| next.start).chain([inside.end]);
    for (item, next_start) in node.items().iter().zip(next_starts) {
        let leading = node.slice(position..item.start).to_owned();
        let body = node.slice(item.start..item.value.span.end).to_owned();
        position = item.comma.unwrap_or(item.value.span.end);

        let rest_of_line = node.slice(position..next_start).split('\n').next();
        let trailing_comment =
            rest_of_line.filter(|rest| rest.trim_start().starts_with("//")).unwrap_or_default();
        position += trailing_comment.len();
        items.push(CommentedRonItem { leading, body, trailing_comment });
    }
    (items, node.slice(position..inside.end))
}

/// Returns the text of one value in the `file`, changed in the ways that `after` differs from `before`.
/// `key` is the name of the field that holds the value.
fn merge_value(file: &RonNode, before: &RonNode, after: &RonNode, key: Option<&str>) -> String {
    if before.text() == after.text() {
        return file.text().to_owned();
    }

    // The value is printed afresh if its items in the file cannot be paired with the serialised items, or if
    // the file has nothing between its brackets to keep.
    let indent = file.indent_at(file.span.start);
    let is_struct =
        after.opening() == "(" && before.items().iter().chain(after.items()).all(|item| item.key.is_some());
    let has_same_shape = after.group.is_some()
        && before.opening() == after.opening()
        && file.opening().ends_with(after.opening())
        && !file.opening().starts_with("Some")
        && (is_struct || file.items().len() == before.items().len());
    let Some(group) = file.group.as_ref().filter(|_| has_same_shape) else {
        return format_value(after, key, indent);
    };
    if file.items().is_empty() && file.slice(group.inside.clone()).trim().is_empty() {
        return format_value(after, key, indent);
    }

    let (written, tail) = split_items(file, &group.inside);
    let is_multiline = tail.contains('\n') || written.iter().any(|item| item.leading.contains('\n'));
    let item_indent = last_item_indent(&written).map_or_else(|| format!("{indent}{INDENT}"), str::to_owned);
    let merger = RonItemMerger { file, written, indent, item_indent: &item_indent, is_multiline };
    let items =
        if is_struct { merger.merge_fields(before, after) } else { merger.merge_elements(before, after) };

    let has_trailing_comma = file.items().last().is_none_or(|last| last.comma.is_some());
    let inside = join_items(items, tail, has_trailing_comma, &item_indent);
    let close = file.slice(group.inside.end..file.span.end);
    let merged = format!("{}{inside}{close}", file.opening());

    // A value on one line that has grown too wide is spread over several, unless that might lose a comment.
    let is_too_wide = |text: &str| indent.len() + text.len() > MAX_LINE_WIDTH;
    let needs_wrapping = is_too_wide(&merged) && !is_too_wide(file.text()) && !merged.contains(['\n', '/']);
    if needs_wrapping && let Some(node) = RonNode::parse(&merged) {
        return format_value(&node, key, indent);
    }
    merged
}

/// Returns the indentation of the last item that starts a line, if any does.
fn last_item_indent<'a>(items: &'a [CommentedRonItem]) -> Option<&'a str> {
    items.iter().rev().find_map(|item| {
        let (_, last_line) = item.leading.rsplit_once('\n')?;
        last_line.trim().is_empty().then_some(last_line)
    })
}

/// Merges changes into the items of one struct, tuple, list or map in a RON file.
struct RonItemMerger<'a> {
    /// The value as it is written in the file.
    file: &'a RonNode<'a>,
    /// The text of each of the value's items in the file, with its comments.
    written: Vec<CommentedRonItem<'a>>,
    /// The indentation of the line on which the value starts.
    indent: &'a str,
    /// The indentation for an item that starts a line.
    item_indent: &'a str,
    /// Whether the value spans several lines, in which case each new item gets a line of its own.
    is_multiline: bool,
}

impl<'a> RonItemMerger<'a> {
    /// Merges a struct's fields. They keep the order that they have in the file, and new fields go last.
    fn merge_fields(&self, before: &RonNode, after: &RonNode) -> Vec<CommentedRonItem<'a>> {
        let mut fields = Vec::new();
        for (index, in_file) in self.file.items().iter().enumerate() {
            let old = before.items().iter().find(|item| item.key == in_file.key);
            let new = after.items().iter().find(|item| item.key == in_file.key);
            match (old, new) {
                (Some(old), Some(new)) => fields.push(self.changed_item(index, old, new)),
                (None, Some(new)) => {
                    let body = format_item(new, self.file.indent_at(in_file.start));
                    fields.push(CommentedRonItem { body, ..self.written[index].clone() });
                }
                (Some(_), None) => {}
                // A field that is serialised neither before nor after is a default that the file spells out,
                // or a field that the editor does not change.
                (None, None) => fields.push(self.written[index].clone()),
            }
        }

        for new in after.items() {
            let is_in_file = self.file.items().iter().any(|in_file| in_file.key == new.key);
            let is_unchanged =
                before.items().iter().any(|old| old.key == new.key && old.value.text() == new.value.text());
            if !is_in_file && !is_unchanged {
                fields.push(self.new_item(new));
            }
        }
        fields
    }

    /// Merges the elements of a tuple, list or map. An element that moves takes its comments with it.
    fn merge_elements(&self, before: &RonNode, after: &RonNode) -> Vec<CommentedRonItem<'a>> {
        let mut elements = Vec::new();
        for (new, old_index) in after.items().iter().zip(match_items(before.items(), after.items())) {
            elements.push(match old_index {
                Some(index) => self.changed_item(index, &before.items()[index], new),
                None => self.new_item(new),
            });
        }
        elements
    }

    /// Formats an item that the file does not have yet.
    fn new_item(&self, item: &RonItem) -> CommentedRonItem<'a> {
        let leading = if self.is_multiline { format!("\n{}", self.item_indent) } else { " ".to_owned() };
        let indent = if self.is_multiline { self.item_indent } else { self.indent };
        CommentedRonItem { leading, body: format_item(item, indent), trailing_comment: "" }
    }

    /// Returns the file's item at `index`, with its comments, changed in the ways that `new`
    /// differs from `old`.
    fn changed_item(&self, index: usize, old: &RonItem, new: &RonItem) -> CommentedRonItem<'a> {
        let in_file = &self.file.items()[index];
        let prefix = if old.key == new.key {
            self.file.slice(in_file.start..in_file.value.span.start).to_owned()
        } else {
            format!("{}: ", new.key.unwrap_or_default())
        };
        let body = prefix + &merge_value(&in_file.value, &old.value, &new.value, new.key);
        CommentedRonItem { body, ..self.written[index].clone() }
    }
}

/// Joins items with commas and appends `tail`, to give the text between a value's brackets.
fn join_items(items: Vec<CommentedRonItem>, tail: &str, has_trailing_comma: bool, indent: &str) -> String {
    // Whatever follows a `//` comment must start on a new line, or it would become part of the comment.
    let line_break_before = |next: &str, follows_comment: bool| {
        if follows_comment && !next.trim_start_matches([' ', '\t']).starts_with('\n') {
            format!("\n{indent}")
        } else {
            String::new()
        }
    };

    let count = items.len();
    let mut text = String::new();
    let mut follows_comment = false;
    for (index, item) in items.into_iter().enumerate() {
        let leading = match item.leading.as_str() {
            "" | " " if index == 0 || follows_comment => "",
            "" | " " => " ",
            leading => leading,
        };
        text.push_str(&line_break_before(leading, follows_comment));
        text.push_str(leading);
        text.push_str(&item.body);
        if index + 1 < count || has_trailing_comma {
            text.push(',');
        }
        text.push_str(item.trailing_comment);
        follows_comment = !item.trailing_comment.is_empty();
    }
    text + &line_break_before(tail, follows_comment) + tail
}
