//! Escaping, measuring and wrapping text. Widths are in units of the font's size.

/// From here on characters are Chinese or the like: square, and written without spaces.
const FIRST_WIDE: char = '\u{2e80}';
/// These never begin a line.
const CLOSING_PUNCTUATION: &str = "，。；）";
/// A longer text is cut short.
const MOST_LINES: usize = 5;

/// XML allows none of these, even escaped.
pub fn is_unwritable(c: char) -> bool {
    c.is_control() || c == '\u{fffe}' || c == '\u{ffff}'
}

/// Text that stays text in HTML and XML.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            _ if is_unwritable(c) => escaped.push(' '),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A number to three digits as prose has it: 4.49×10⁻⁷.
pub fn power_of_ten(value: f64) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let plain = format!("{value:.2e}");
    let Some((digits, exponent)) = plain.split_once('e') else { return plain };
    let raised = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    format!("{digits}×10{}", exponent.chars().map(raised).collect::<String>())
}

/// About how wide a text is. The reader's font is unknown, so this is a guess for a plain sans-serif.
pub fn width(text: &str) -> f64 {
    text.chars().map(character_width).sum()
}

pub fn is_wide(c: char) -> bool {
    c >= FIRST_WIDE
}

fn character_width(c: char) -> f64 {
    match c {
        FIRST_WIDE.. | 'W' | 'M' | '%' | 'm' | 'w' => 1.0,
        'A'..='Z' | '<' | '>' | '=' | '≥' | '+' => 0.74,
        ' ' | '.' | ',' | 'i' | 'l' | 'j' | 't' | 'f' | 'r' | '(' | ')' | ':' | ';' => 0.38,
        _ => 0.62,
    }
}

/// Breaks text into lines of at most this width, at spaces where it has them. There is at least one line.
pub fn wrap(text: &str, most: f64) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for c in text.chars() {
        let overflows = width(&line) + character_width(c) > most;
        if overflows && !CLOSING_PUNCTUATION.contains(c) {
            if lines.len() + 1 == MOST_LINES {
                line.push('…');
                break;
            }
            let carried = take_unfinished_word(&mut line, c);
            lines.push(line);
            line = carried;
        }
        line.push(c);
    }
    lines.push(line);
    lines
}

/// Removes from a line the word that `next` continues, unless that word is the whole line.
fn take_unfinished_word(line: &mut String, next: char) -> String {
    if next == ' ' || is_wide(next) {
        return String::new();
    }
    match line.rfind(' ') {
        Some(space) => line.split_off(space + 1),
        None => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_are_made_harmless() {
        assert_eq!(escape("<a href=\"x\">&amp;"), "&lt;a href=&quot;x&quot;&gt;&amp;amp;");
        assert_eq!(escape("a\u{0}b\nc\u{ffff}北"), "a b c 北");
    }

    #[test]
    fn an_exponent_is_raised() {
        assert_eq!([4.486e-7, 1.5e-12, 20.0].map(power_of_ten), ["4.49×10⁻⁷", "1.50×10⁻¹²", "2.00×10¹"]);
    }

    // In these, `m` and Chinese characters are one unit wide.
    #[test]
    fn a_word_moves_whole_to_the_next_line() {
        assert_eq!(wrap("mm mmm", 4.0), ["mm ", "mmm"]);
    }

    #[test]
    fn a_word_longer_than_a_line_is_broken() {
        assert_eq!(wrap("mmmmm", 3.0), ["mmm", "mm"]);
    }

    #[test]
    fn chinese_breaks_anywhere_but_before_closing_punctuation() {
        assert_eq!(wrap("m 风向频率", 3.5), ["m 风向", "频率"]);
        assert_eq!(wrap("风向，频率", 2.0), ["风向，", "频率"]);
    }

    #[test]
    fn a_long_text_is_cut_short() {
        assert_eq!(wrap("mmmmmmm", 1.0), ["m", "m", "m", "m", "m…"]);
    }
}
