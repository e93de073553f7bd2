//! Finds where a string or a comment ends in RON or JSON text, so that a scanner can skip it.

/// Returns the byte offset just past the string or comment whose opening `"` or `/` is at byte `start`, or
/// `None` if neither opens there. A raw string is recognised by the `r` and any `#` just before `start`.
///
/// A line comment ends before its line break. A string or comment that is never closed ends with the text.
pub(super) fn end_of_string_or_comment(text: &str, start: usize) -> Option<usize> {
    let (before, rest) = text.split_at(start);
    let length = match rest.as_bytes() {
        [b'/', b'/', ..] => rest.find('\n'),
        [b'/', b'*', ..] => block_comment_length(rest),
        [b'"', ..] => match raw_string_hashes(before) {
            Some(hashes) => raw_string_length(rest, hashes),
            None => string_length(rest),
        },
        _ => return None,
    };
    Some(start + length.unwrap_or(rest.len()))
}

/// The length in bytes of the block comment at the start of `text`, if it is closed. Block comments nest.
fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut length = 0;
    loop {
        match text.as_bytes().get(length..length + 2)? {
            b"/*" => {
                depth += 1;
                length += 2;
            }
            b"*/" => {
                depth -= 1;
                length += 2;
            }
            _ => length += 1,
        }
        if depth == 0 {
            return Some(length);
        }
    }
}

/// The `#` characters of a raw string's prefix, if the text before a quote ends with such a prefix.
fn raw_string_hashes(before_quote: &str) -> Option<&str> {
    let without_hashes = before_quote.trim_end_matches('#');
    without_hashes.ends_with('r').then_some(&before_quote[without_hashes.len()..])
}

/// The length in bytes of a raw string from its opening quote at the start of `text`, if it is closed.
fn raw_string_length(text: &str, hashes: &str) -> Option<usize> {
    let terminator = format!("\"{hashes}");
    let content_length = text[1..].find(&terminator)?;
    Some(1 + content_length + terminator.len())
}

/// The length in bytes of the string at the start of `text`, with both quotes, if it is closed.
fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !is_escaped {
            return Some(offset + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_or_comment_is_skipped_to_its_end() {
        for (text, after) in [
            (r#""a\"b\\", c"#, ", c"),
            (r##"r#"a"b\"#, c"##, ", c"),
            (r#"r"a\", c"#, ", c"),
            ("/*/ é /* \" */ */ c", " c"),
            ("// \"a\nb", "\nb"),
            ("\"never closed", ""),
            ("/* never /* closed */", ""),
        ] {
            let start = text.find(['"', '/']).unwrap();
            let end = end_of_string_or_comment(text, start).unwrap();
            assert_eq!(&text[end..], after, "{text}");
        }
        assert_eq!(end_of_string_or_comment("a / b", 2), None);
    }
}
