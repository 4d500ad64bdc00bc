//! Keeps users' text from driving the terminal.
//!
//! A control character is written as `\u001b`. Inside a JSON, EDN or Jadeite string that spelling
//! means the same character, so escaping a whole document keeps its meaning.

use std::fmt::{self, Display, Write};

/// Displays its content on one line, with every control character escaped.
pub struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaper { to: f, keeps_layout: false }, "{}", self.0)
    }
}

/// Like [`Escaped`], but line feeds and tabs stay.
pub struct EscapedLines<T>(pub T);

impl<T: Display> Display for EscapedLines<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaper { to: f, keeps_layout: true }, "{}", self.0)
    }
}

/// Escapes, in place, what has been written to `bytes` from `start` on.
pub fn escape_from(bytes: &mut Vec<u8>, start: usize) {
    if !is_plain(&bytes[start..]) {
        let escaped = Escaped(String::from_utf8_lossy(&bytes[start..])).to_string();
        bytes.truncate(start);
        bytes.extend_from_slice(escaped.as_bytes());
    }
}

/// Whether this is all printable ASCII. With no early exit, the loop is vectorised.
fn is_plain(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~'))
}

/// The C0 and C1 controls, the line separators, and the marks that reorder text.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

struct Escaper<W> {
    to: W,
    keeps_layout: bool,
}

impl<W: Write> Write for Escaper<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mut written = 0;
        for (at, c) in text.char_indices() {
            if is_control(c) && !(self.keeps_layout && matches!(c, '\n' | '\t')) {
                write!(self.to, "{}\\u{:04x}", &text[written..at], u32::from(c))?;
                written = at + c.len_utf8();
            }
        }
        self.to.write_str(&text[written..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_escaped_and_other_text_is_kept() {
        let text = "é\u{1b}[2J\u{7f}\u{9b}\u{202e}\r\n\t語";
        assert_eq!(Escaped(text).to_string(), r"é\u001b[2J\u007f\u009b\u202e\u000d\u000a\u0009語");
        assert_eq!(EscapedLines("a\r\n\tb").to_string(), "a\\u000d\n\tb");
    }

    #[test]
    fn only_the_tail_is_escaped_in_place() {
        let mut bytes = b"one\ntwo\n".to_vec();
        escape_from(&mut bytes, 4);
        assert_eq!(bytes, b"one\ntwo\\u000a");
    }
}
