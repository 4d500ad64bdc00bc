//! From the bytes of a saved file to its text.

use std::borrow::Cow;

use crate::{Diagnostic, ErrorId, ParseLimits, SourceId, Span};

/// Reads UTF-8 or UTF-16 of either byte order, and drops a byte-order mark.
///
/// Spans count bytes of the text returned. With an error, that text has U+FFFD for what could not
/// be read, so that the place can still be shown.
pub fn decode_text<'b>(
    source: SourceId,
    bytes: &'b [u8],
    limits: &ParseLimits,
) -> (Cow<'b, str>, Option<Diagnostic>) {
    if let Err(error) = limits.check_source_size(source, bytes.len()) {
        return (Cow::Borrowed(""), Some(error));
    }
    let (text, fault) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            (Cow::Borrowed("\u{fffd}"), Some((0, "the file is UTF-32".to_owned())))
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Every format starts with ASCII, so a zero beside it gives away UTF-16 with no mark.
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    let error = fault.map(|(at, message)| {
        let span = Span::new(source, at..at + char::REPLACEMENT_CHARACTER.len_utf8());
        Diagnostic::error(ErrorId::SyntaxError, span, message).with_help("save the file as UTF-8")
    });
    (text, error)
}

/// The text, and the place and cause of its first replacement character.
type Decoded<'b> = (Cow<'b, str>, Option<(usize, String)>);

fn utf8(bytes: &[u8]) -> Decoded<'_> {
    match std::str::from_utf8(bytes) {
        Ok(text) => (Cow::Borrowed(text), None),
        Err(error) => {
            let at = error.valid_up_to();
            let message = match error.error_len() {
                Some(_) => format!("byte 0x{:02X} is not UTF-8", bytes[at]),
                None => "the file ends inside a UTF-8 character".to_owned(),
            };
            (String::from_utf8_lossy(bytes), Some((at, message)))
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded<'static> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let mut fault = None;
    let mut replace = |text: &mut String, message: &str| {
        fault.get_or_insert_with(|| (text.len(), message.to_owned()));
        text.push(char::REPLACEMENT_CHARACTER);
    };
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(c) => text.push(c),
            Err(_) => replace(&mut text, "the UTF-16 text has a lone surrogate"),
        }
    }
    if !odd_byte.is_empty() {
        replace(&mut text, "the file ends inside a UTF-16 character");
    }
    (Cow::Owned(text), fault)
}

/// Where the content of a text starts: after the byte-order mark, if a caller left one in.
pub(crate) fn content_start(text: &str) -> usize {
    text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len()
}

/// The end of the run of characters at `start` that `belongs` accepts.
pub(crate) fn run_end(text: &str, start: usize, belongs: impl Fn(char) -> bool) -> usize {
    text[start..].find(|c| !belongs(c)).map_or(text.len(), |length| start + length)
}

/// Whether a character ends a line, and so a comment.
pub(crate) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}
