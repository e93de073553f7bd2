//! Corrects harmless variations in RON or JSON text, outside its strings and comments: unusual spaces, the
//! wrong letter case, and whole numbers written as floats.
//!
//! Corrections keep byte offsets unchanged where they can, so that an error in the corrected text points at
//! the right place in the original file.

use std::{borrow::Cow, ops::Range};

use super::lexing::end_of_string_or_comment;

/// The byte ranges of the text that are outside its strings and comments.
fn code_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = position;
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let end = start + rest.find(['"', '/']).unwrap_or(rest.len());
        position = end_of_string_or_comment(text, end).unwrap_or(end + 1);
        Some(start..end)
    })
}

/// Replaces pieces of the text outside its strings and comments. `pieces` finds the candidates with their
/// offsets, and `replacement` gives the new text for each, which is used only if it has the same length.
/// Returns `None` if nothing changed.
fn replace_in_code<'a, I: Iterator<Item = (usize, &'a str)>>(
    text: &'a str,
    pieces: impl Fn(&'a str) -> I,
    replacement: impl Fn(usize, &str) -> Option<String>,
) -> Option<String> {
    let mut corrected = None;
    for range in code_ranges(text) {
        for (offset, piece) in pieces(&text[range.clone()]) {
            let position = range.start + offset;
            if let Some(new) =
                replacement(position, piece).filter(|new| new != piece && new.len() == piece.len())
            {
                corrected
                    .get_or_insert_with(|| text.to_owned())
                    .replace_range(position..position + new.len(), &new);
            }
        }
    }
    corrected
}

/// Replaces non-ASCII and zero-width spaces, which often come from pasting, with plain spaces. Returns `None`
/// if the text has none outside its strings and comments.
pub(super) fn replace_unusual_spaces(text: &str) -> Option<String> {
    let is_unusual_space = |character: char| {
        character.is_whitespace() && !character.is_ascii()
            || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
    };
    replace_in_code(
        text,
        |bare| bare.match_indices(is_unusual_space),
        |_, space| Some(" ".repeat(space.len())),
    )
}

/// Corrects the letter case of the word at `error_span` to match one of `words`. The word's other occurrences
/// are corrected too, unless they could be field names. Returns `None` if there is nothing to correct.
pub(super) fn correct_letter_case(text: &str, error_span: Range<usize>, words: &[&str]) -> Option<String> {
    /// Splits text into identifiers, each with its byte offset.
    fn words_in(code: &str) -> impl Iterator<Item = (usize, &str)> {
        let words = code.split(|character: char| !character.is_alphanumeric() && character != '_');
        words.map(|word| (word.as_ptr().addr() - code.as_ptr().addr(), word))
    }
    let correct_spelling = |word: &str| {
        words.iter().find(|known| known.eq_ignore_ascii_case(word)).map(|&known| known.to_owned())
    };

    // Correct the word that the parser stopped at.
    let is_at_error =
        |position: usize, word: &str| position <= error_span.end && error_span.start < position + word.len();
    let corrected = replace_in_code(text, words_in, |position, word| {
        correct_spelling(word).filter(|_| is_at_error(position, word))
    })?;

    // Correct the word's other occurrences now, so that the file is not parsed again for each of them.
    let first_change = text.bytes().zip(corrected.bytes()).position(|(old, new)| old != new)?;
    let (_, wrong) = words_in(text).find(|(position, word)| first_change < position + word.len())?;
    let is_field_name = |position: usize| corrected[position + wrong.len()..].trim_start().starts_with(':');
    let corrected_everywhere = replace_in_code(&corrected, words_in, |position, word| {
        correct_spelling(word).filter(|_| word == wrong && !is_field_name(position))
    });
    corrected_everywhere.or(Some(corrected))
}

/// Rewrites each whole number in JSON as an integer, because Godot and other programs save 12 as `12.0`.
/// Later text moves only if the integer is longer than the original, as `1000` is longer than `1e3`.
pub(crate) fn whole_floats_to_integers(json: &str) -> Cow<'_, str> {
    /// Above this value, an `f64` cannot represent every integer.
    const MAX_EXACT_INTEGER: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let is_in_number = |character: char| character.is_ascii_digit() || "+-.eE".contains(character);

    let mut corrected = String::new();
    let mut bytes_copied = 0;
    for range in code_ranges(json) {
        let numbers = json[range].split(|character| !is_in_number(character));
        for number in numbers.filter(|number| number.contains(['.', 'e', 'E'])) {
            let Ok(value) = serde_json::from_str::<f64>(number) else { continue };
            if value.fract() == 0.0 && value.abs() <= MAX_EXACT_INTEGER {
                let start = number.as_ptr().addr() - json.as_ptr().addr();
                corrected.push_str(&json[bytes_copied..start]);
                let integer = (value as i64).to_string();
                corrected.push_str(&integer);
                corrected.push_str(&" ".repeat(number.len().saturating_sub(integer.len())));
                bytes_copied = start + number.len();
            }
        }
    }
    if bytes_copied == 0 { Cow::Borrowed(json) } else { Cow::Owned(corrected + &json[bytes_copied..]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_are_left_as_they_are() {
        let kept = r##""~\"~" r#"~"~"# /* ~ /* "~ */ ~ */ // ~ ""##.replace('~', "\u{a0}");
        assert_eq!(replace_unusual_spaces(&kept), None);
        assert_eq!(
            replace_unusual_spaces(&format!("\u{3000}{kept}\n\u{a0}")),
            Some(format!("   {kept}\n  "))
        );
    }

    #[test]
    fn whole_numbers_become_integers_and_nothing_else_changes() {
        assert_eq!(
            whole_floats_to_integers("[12.0,-3.00, 1.2E+1,-0.0,1e3]"),
            "[12  ,-3   , 12    ,0   ,1000]"
        );
        let kept = r#"{"1.0": "\"2.0", "a": [1.5, 1e30, true, false, 7, 1.0.0]}"#;
        assert_eq!(whole_floats_to_integers(kept), kept);
    }

    #[test]
    fn a_word_is_respelt_wherever_it_is_a_value() {
        let text = r#"(a: room, room: "room", b: [room, rooms, ROOM])"#;
        let corrected = r#"(a: Room, room: "room", b: [Room, rooms, ROOM])"#;
        assert_eq!(correct_letter_case(text, 4..8, &["Run", "Room"]).as_deref(), Some(corrected));
        assert_eq!(correct_letter_case(text, 1..2, &["Run", "Room"]), None);
    }
}
