//! Text from another machine.

/// At most `most` characters of one line, with nothing that a terminal or a text layout would obey.
pub(crate) fn plain(text: &str, most: usize) -> String {
    let is_shown = |letter: &char| {
        let reorders =
            matches!(letter, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        !letter.is_control() && !reorders
    };
    let words = text.split_whitespace().flat_map(|word| word.chars().filter(is_shown).chain([' ']));
    words.take(most).collect::<String>().trim().to_owned()
}

/// A name that is fit to show.
pub(super) fn name(text: &str) -> String {
    Some(plain(text, crate::limits::NAME)).filter(|name| !name.is_empty()).unwrap_or("Player".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_stay_as_written_but_cannot_steer_a_terminal_or_start_a_line() {
        assert_eq!(plain("<b>Zoë</b> 探検 {0} %s", 50), "<b>Zoë</b> 探検 {0} %s");
        assert_eq!(plain(" a\r\nHost:\u{2028}b\u{1b}[2J\u{202e}c ", 50), "a Host: b[2Jc");
        assert_eq!([name("\u{7} \t"), name(&"é".repeat(99))], ["Player".to_owned(), "é".repeat(20)]);
    }
}
