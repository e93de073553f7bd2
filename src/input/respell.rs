//! Mends what people and other programs write between the strings of a RON or JSON text.
//! Bytes keep their places, so that an error in the mended text points at the right place in the file.

use std::{borrow::Cow, ops::Range};

/// The stretches that are neither strings nor comments.
fn bare_stretches(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = text.get(at..).filter(|rest| !rest.is_empty())?;
        let (start, bare) = (at, &rest[..rest.find(['"', '/']).unwrap_or(rest.len())]);
        at += bare.len() + quoted_length(bare, &rest[bare.len()..]);
        Some(start..start + bare.len())
    })
}

/// The length of the string or comment that `rest` starts with. One that is never closed runs to the end.
fn quoted_length(before: &str, rest: &str) -> usize {
    let (mut depth, mut escaped) = (0, false);
    let unhashed = before.trim_end_matches('#');
    let length = match rest.as_bytes() {
        [b'/', b'/', ..] => rest.find('\n'),
        // Block comments nest.
        [b'/', b'*', ..] => rest
            .as_bytes()
            .windows(2)
            .position(|pair| {
                let step = if escaped { 0 } else { i32::from(pair == b"/*") - i32::from(pair == b"*/") };
                (depth, escaped) = (depth + step, step != 0);
                depth == 0
            })
            .map(|at| at + 2),
        [b'"', ..] if unhashed.ends_with('r') => {
            let end = format!("\"{}", &before[unhashed.len()..]);
            rest[1..].find(&end).map(|at| 1 + at + end.len())
        }
        [b'"', inside @ ..] => inside
            .iter()
            .position(|&byte| {
                let ends = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                ends
            })
            .map(|at| at + 2),
        _ => Some(1),
    };
    length.unwrap_or(rest.len())
}

/// The text with each piece that `pieces` finds in a bare stretch overwritten by one of the same length.
fn overwritten<'a, I: Iterator<Item = (usize, &'a str)>>(
    text: &'a str,
    pieces: impl Fn(&'a str) -> I,
    replacement: impl Fn(usize, &str) -> Option<String>,
) -> Option<String> {
    let mut mended = None;
    for stretch in bare_stretches(text) {
        for (offset, piece) in pieces(&text[stretch.clone()]) {
            let at = stretch.start + offset;
            if let Some(new) = replacement(at, piece).filter(|new| new != piece && new.len() == piece.len()) {
                mended.get_or_insert_with(|| text.to_owned()).replace_range(at..at + new.len(), &new);
            }
        }
    }
    mended
}

/// The text with plain spaces for those that come with pasting, such as no-break ones. `None` if it has none.
pub(super) fn with_plain_spaces(text: &str) -> Option<String> {
    let is_odd = |letter: char| {
        letter.is_whitespace() && !letter.is_ascii() || matches!(letter, '\u{200b}' | '\u{2060}' | '\u{feff}')
    };
    overwritten(text, |bare| bare.match_indices(is_odd), |_, space| Some(" ".repeat(space.len())))
}

/// The text with a word, in whatever case it stands within `place`, spelt as one of `words`.
/// So is each like it, unless that could be the name of a field. `None` if there is no such word.
pub(super) fn with_case_of(text: &str, place: Range<usize>, words: &[&str]) -> Option<String> {
    fn words_in(bare: &str) -> impl Iterator<Item = (usize, &str)> {
        let words = bare.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        words.map(|word| (word.as_ptr().addr() - bare.as_ptr().addr(), word))
    }
    let is_here = |at: usize, word: &str| at <= place.end && place.start < at + word.len();
    let right =
        |word: &str| words.iter().find(|right| right.eq_ignore_ascii_case(word)).map(|&it| it.to_owned());
    let here = overwritten(text, words_in, |at, word| right(word).filter(|_| is_here(at, word)))?;
    let wrong = text.bytes().zip(here.bytes()).position(|(old, new)| old != new)?;
    let (_, wrong) = words_in(text).find(|(at, word)| wrong < at + word.len())?;
    let is_key = |at: usize| here[at + wrong.len()..].trim_start().starts_with(':');
    overwritten(&here, words_in, |at, word| right(word).filter(|_| word == wrong && !is_key(at)))
        .or(Some(here))
}

/// JSON with each whole number written as an integer. Godot, among others, saves 12 as `12.0`.
/// The rest of its line shifts only if the integer is longer, as `1000` is than `1e3`.
pub(crate) fn with_integers(json: &str) -> Cow<'_, str> {
    /// Above this, a floating-point number does not hold every integer.
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let is_in_number = |letter: char| letter.is_ascii_digit() || "+-.eE".contains(letter);

    let mut mended = String::new();
    let mut copied = 0;
    for stretch in bare_stretches(json) {
        let numbers = json[stretch].split(|letter| !is_in_number(letter));
        for number in numbers.filter(|number| number.contains(['.', 'e', 'E'])) {
            let Ok(value) = serde_json::from_str::<f64>(number) else { continue };
            if value.fract() == 0.0 && value.abs() <= EXACT {
                let start = number.as_ptr().addr() - json.as_ptr().addr();
                mended.push_str(&json[copied..start]);
                let integer = (value as i64).to_string();
                mended.push_str(&integer);
                mended.push_str(&" ".repeat(number.len().saturating_sub(integer.len())));
                copied = start + number.len();
            }
        }
    }
    if copied == 0 { Cow::Borrowed(json) } else { Cow::Owned(mended + &json[copied..]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_are_left_as_they_are() {
        let kept = r##""~\"~" r#"~"~"# /* ~ /* "~ */ ~ */ // ~ ""##.replace('~', "\u{a0}");
        assert_eq!(with_plain_spaces(&kept), None);
        assert_eq!(with_plain_spaces(&format!("\u{3000}{kept}\n\u{a0}")), Some(format!("   {kept}\n  ")));
    }

    #[test]
    fn whole_numbers_become_integers_and_nothing_else_changes() {
        assert_eq!(with_integers("[12.0,-3.00, 1.2E+1,-0.0,1e3]"), "[12  ,-3   , 12    ,0   ,1000]");
        let kept = r#"{"1.0": "\"2.0", "a": [1.5, 1e30, true, false, 7, 1.0.0]}"#;
        assert_eq!(with_integers(kept), kept);
    }

    #[test]
    fn a_word_is_respelt_wherever_it_is_a_value() {
        let text = r#"(a: room, room: "room", b: [room, rooms, ROOM])"#;
        let mended = r#"(a: Room, room: "room", b: [Room, rooms, ROOM])"#;
        assert_eq!(with_case_of(text, 4..8, &["Run", "Room"]).as_deref(), Some(mended));
        assert_eq!(with_case_of(text, 1..2, &["Run", "Room"]), None);
    }
}
