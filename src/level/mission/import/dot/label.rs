//! The DOT labels that carry meaning: those of the Video Game Level Corpus, and Undercroft's own keywords.
//!
//! A keyword that ends in a colon is followed by a name, as in `needs:red`.

use crate::base::ids::Tag;

pub const START: &str = "s";
pub const GOAL: &str = "t";
pub const SMALL_KEY: &str = "k";
pub const IMPASSABLE: &str = "s";
pub const KIND: &str = "kind:";
pub const KEY: &str = "key:";
pub const NEEDS: &str = "needs:";
pub const SPENDS: &str = "spends:";
pub const LATCHED: &str = "latched";
pub const COLLAPSES: &str = "collapses";
pub const SUBWAY: &str = "subway";
pub const STAIRS: &str = "stairs";
/// The label prefix that tells apart several passages between the same two rooms.
pub const PASSAGE: &str = "passage:";
/// The label prefix for a tag that would otherwise be read as a label with a meaning.
pub const TAG: &str = "tag:";

/// The keywords that go on a node. `ON_EDGES` lists those for an edge, and [`TAG`] may go on either.
pub const ON_NODES: [&str; 2] = [KIND, KEY];
pub const ON_EDGES: [&str; 7] = [LATCHED, COLLAPSES, SUBWAY, STAIRS, NEEDS, SPENDS, PASSAGE];

/// Splits a label into the keyword that it starts with, in any letter case, and the rest. The corpus's single
/// letters are not keywords, because their case matters: `k` is not `K`.
pub fn keyword(text: &str) -> Option<(&'static str, &str)> {
    let (head, rest) = text.split_at(text.find(':').map_or(text.len(), |colon| colon + 1));
    let mut words = ON_NODES.into_iter().chain(ON_EDGES).chain([TAG]);
    Some((words.find(|word| word.eq_ignore_ascii_case(head))?, rest))
}

/// Whether this is a corpus label for a key that is never spent: `K`, `I`, `S`, `S1`, `S2`….
pub fn is_kept_key(text: &str) -> bool {
    matches!(text, "K" | "I") || text.strip_prefix('S').is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()))
}

pub fn has_meaning(text: &str) -> bool {
    [START, GOAL, SMALL_KEY].contains(&text) || keyword(text).is_some() || is_kept_key(text)
}

/// Splits the text of a node or an edge into labels, at commas and line breaks.
pub(super) fn split(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', '\n']).map(str::trim).filter(|label| !label.is_empty())
}

/// The tag that a label with no other meaning becomes.
pub(super) fn to_tag(text: &str) -> Tag {
    match keyword(text) {
        Some((TAG, tag)) => tag.into(),
        _ => text.into(),
    }
}
