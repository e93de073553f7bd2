//! Turns a label into the text that Graphviz would draw: without escapes, HTML tags, entities or record marks.

use html_escape::decode_html_entities;

use super::attributes::DotString;

/// A backslash escape that Graphviz replaces by a name, such as `\N` for the node's own.
#[derive(Clone, Copy)]
pub(super) struct DotLabelEscape<'a> {
    pub letter: char,
    pub name: &'a str,
}

/// The text of a label, with a line break after each line, table cell or record field.
pub(super) fn displayed_text(label: &DotString, is_record: bool, substitutions: &[DotLabelEscape]) -> String {
    let text = match (label.is_html, is_record) {
        (true, _) => unescaped(&without_tags(&label.text), substitutions),
        (false, true) => unescaped(&without_record_marks(&label.text), substitutions),
        (false, false) => unescaped(&label.text, substitutions),
    };
    decode_html_entities(&text).into_owned()
}

/// Converts a node's name to its room's name. Entities are kept, because Graphviz decodes them only in
/// labels.
pub(super) fn room_name(name: &DotString) -> String {
    if name.is_html { without_tags(&name.text) } else { unescaped(&name.text, &[]) }
}

/// An upper bound on the length in bytes of what [`displayed_text`] returns for this label.
pub(super) fn max_displayed_bytes(label: &DotString, substitutions: &[DotLabelEscape]) -> usize {
    let longest_name = substitutions.iter().map(|substitution| substitution.name.len()).max().unwrap_or(0);
    label.text.len() + label.text.matches('\\').count() * longest_name
}

fn unescaped(text: &str, substitutions: &[DotLabelEscape]) -> String {
    let mut plain = String::new();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        if letter != '\\' {
            plain.push(letter);
            continue;
        }
        match letters.next().unwrap_or('\\') {
            'n' | 'l' | 'r' => plain.push('\n'),
            escaped => match substitutions.iter().find(|substitution| substitution.letter == escaped) {
                Some(substitution) => plain.push_str(substitution.name),
                None => plain.push(escaped),
            },
        }
    }
    plain
}

/// Removes the tags from an HTML label. `<br/>` and table cells become line breaks, and the file's own line
/// breaks are dropped.
fn without_tags(html: &str) -> String {
    let mut text = String::new();
    let mut rest = html;
    loop {
        let (before, tag_onward) = rest.split_once('<').unwrap_or((rest, ""));
        text.extend(before.chars().filter(|letter| !letter.is_control()));
        let tag_end = if tag_onward.starts_with("!--") { "-->" } else { ">" };
        let Some((tag, after)) = tag_onward.split_once(tag_end) else { return text };

        let tag_name = tag.trim_start_matches('/').split(['/', ' ', '\t', '\n']).next().unwrap_or_default();
        if ["br", "td"].iter().any(|breaking| tag_name.eq_ignore_ascii_case(breaking)) {
            text.push('\n');
        }
        rest = after;
    }
}

/// A record's label with line breaks in place of its braces and bars, and without its `<port>` names.
fn without_record_marks(label: &str) -> String {
    let mut text = String::new();
    let mut letters = label.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => text.extend([letter].into_iter().chain(letters.next())),
            '{' | '|' | '}' => text.push('\n'),
            '<' => _ = letters.find(|&letter| letter == '>'),
            _ => text.push(letter),
        }
    }
    text
}
