//! Keeping users' text inert and short wherever it is printed.

use std::fmt::{self, Display, Write};

/// Whether `c` could drive a terminal, or reorder the text around it.
pub(crate) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Hands `text` over in order, as runs that are safe to print, each with the control after it.
pub(crate) fn split_at_controls<E>(
    text: &str,
    mut piece: impl FnMut(&str, Option<char>) -> Result<(), E>,
) -> Result<(), E> {
    let mut start = 0;
    if !text.bytes().fold(true, |plain, byte| plain & (b' '..=b'~').contains(&byte)) {
        for (at, control) in text.char_indices().filter(|&(_, c)| is_control(c)) {
            piece(&text[start..at], Some(control))?;
            start = at + control.len_utf8();
        }
    }
    piece(&text[start..], None)
}

/// `text` on one line, with each control written as its escape in a string literal.
pub(crate) fn escaped(text: impl Display) -> impl Display {
    struct Escaper<W>(W);

    impl<W: Write> Write for Escaper<W> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            split_at_controls(text, |run, control| {
                self.0.write_str(run)?;
                match control {
                    None => Ok(()),
                    Some('\n') => self.0.write_str("\\n"),
                    Some('\r') => self.0.write_str("\\r"),
                    Some('\t') => self.0.write_str("\\t"),
                    Some(other) => write!(self.0, "\\u{:04x}", u32::from(other)),
                }
            })
        }
    }

    fmt::from_fn(move |f| write!(Escaper(f), "{text}"))
}

/// About the first `bytes` of `text`, and an ellipsis if there is more. The rest is never made.
pub(crate) fn clipped(text: impl Display, bytes: usize) -> String {
    struct Clipper(String, usize);

    impl Write for Clipper {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let kept = text.floor_char_boundary(self.1 - self.0.len());
            self.0.push_str(&text[..kept]);
            if kept == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }

    let mut clipper = Clipper(String::new(), bytes);
    if write!(clipper, "{text}").is_err() {
        clipper.0.push('…');
    }
    clipper.0
}

/// Writes `items` with `separator` between them.
pub(crate) fn write_separated<T>(
    f: &mut fmt::Formatter<'_>,
    separator: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut fmt::Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            f.write_str(separator)?;
        }
        write(f, item)?;
    }
    Ok(())
}
