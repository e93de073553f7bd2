//! Makes text from another machine safe to show.

/// Returns the text as one line of at most `max_chars` characters, without the control characters that a
/// terminal or a text layout would obey.
pub(crate) fn sanitise_text(text: &str, max_chars: usize) -> String {
    let is_shown = |letter: &char| {
        let is_bidi_control =
            matches!(letter, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        !letter.is_control() && !is_bidi_control
    };
    let letters = text.split_whitespace().flat_map(|word| word.chars().filter(is_shown).chain([' ']));
    letters.take(max_chars).collect::<String>().trim().to_owned()
}

/// Returns a player's name in a form that is safe to show, or "Player" if nothing is left of it.
pub(super) fn sanitise_name(text: &str) -> String {
    let name = sanitise_text(text, crate::base::limits::MAX_PLAYER_NAME_CHARS);
    if name.is_empty() { "Player".to_owned() } else { name }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_stay_as_written_but_cannot_steer_a_terminal_or_start_a_line() {
        assert_eq!(sanitise_text("<b>Zoë</b> 探検 {0} %s", 50), "<b>Zoë</b> 探検 {0} %s");
        assert_eq!(sanitise_text(" a\r\nHost:\u{2028}b\u{1b}[2J\u{202e}c ", 50), "a Host: b[2Jc");
        assert_eq!(
            [sanitise_name("\u{7} \t"), sanitise_name(&"é".repeat(99))],
            ["Player".to_owned(), "é".repeat(20)]
        );
    }
}
