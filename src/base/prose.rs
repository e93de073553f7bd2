//! Formats counts and lists for English messages.

use std::fmt;

/// Formats a count with its noun in the singular or plural: "1 room", "2 rooms".
pub(crate) fn format_count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Joins items for a sentence, cutting a long list short: "a, b and c", "a, b and 7 more".
pub(crate) fn format_list(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    const MAX_ITEMS: usize = 8;
    let mut words: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if words.len() > MAX_ITEMS {
        let omitted = words.split_off(MAX_ITEMS - 1).len();
        words.push(format!("{omitted} more"));
    }
    match words.pop() {
        Some(last) if !words.is_empty() => format!("{} and {last}", words.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Counts how often each item occurs. The map is in order of first occurrence.
pub(crate) fn count_occurrences<T: Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> indexmap::IndexMap<T, usize> {
    let mut counts = indexmap::IndexMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}
