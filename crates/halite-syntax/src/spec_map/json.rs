//! A reader of JSON into the forms of EDN, so that one pass gives both kinds of spec file meaning.
//!
//! Libraries keep neither the place of each value nor repeated keys, and spec files need both.

use std::borrow::Cow;

use bumpalo::Bump;

use crate::edn::{Form, FormKind};
use crate::message::{Parsed, quoted, syntax_error, too_deep};
use crate::text::{content_start, is_line_end, run_end};
use crate::{Diagnostic, SourceId, Span, string};

/// The one value that `text` holds. Arrays become vectors, and objects maps with string keys.
pub(super) fn read<'f>(
    source: SourceId,
    text: &'f str,
    max_depth: usize,
    arena: &'f Bump,
) -> Parsed<&'f Form<'f>> {
    let mut reader = Reader { source, text, at: content_start(text), max_depth, arena };
    let value = reader.value(0)?;
    match reader.peek() {
        None => Ok(value),
        Some('{') => Err(reader.unexpected("the end of the file").help(super::MAY_BE_DATA)),
        Some(_) => Err(reader.unexpected("the end of the file")),
    }
}

struct Reader<'f> {
    source: SourceId,
    text: &'f str,
    at: usize,
    max_depth: usize,
    arena: &'f Bump,
}

impl<'f> Reader<'f> {
    fn value(&mut self, depth: usize) -> Parsed<&'f Form<'f>> {
        let closer = match self.peek() {
            Some('[') => ']',
            Some('{') => '}',
            Some('"') => return self.string(),
            _ => return self.scalar(),
        };
        let start = self.at;
        self.at += 1;
        if depth == self.max_depth {
            return Err(too_deep(self.span_from(start), "the text", depth));
        }
        let mut items = Vec::new();
        let mut ends = self.eat(closer);
        while !ends {
            if closer == '}' {
                items.push(self.key()?);
            }
            items.push(self.value(depth + 1)?);
            ends = self.list_ends(closer)?;
        }
        let items = self.arena.alloc_slice_fill_iter(items.into_iter().copied());
        let kind = if closer == '}' {
            FormKind::Map(items.as_chunks().0)
        } else {
            FormKind::Vector(items)
        };
        Ok(self.form(kind, start))
    }

    fn key(&mut self) -> Parsed<&'f Form<'f>> {
        if self.peek() != Some('"') {
            return Err(self.unexpected("a key in double quotes"));
        }
        let key = self.string()?;
        if self.eat(':') { Ok(key) } else { Err(self.unexpected("`:`")) }
    }

    fn list_ends(&mut self, closer: char) -> Parsed<bool> {
        if self.eat(closer) {
            return Ok(true);
        }
        if !self.eat(',') {
            return Err(self.unexpected(&format!("`,` or `{closer}`")));
        }
        let comma = self.span_from(self.at - 1);
        if self.peek() == Some(closer) {
            return Err(syntax_error(comma, "JSON allows no trailing comma").help("remove it"));
        }
        Ok(false)
    }

    fn string(&mut self) -> Parsed<&'f Form<'f>> {
        let start = self.at;
        self.at = string::literal_end(self.text, start, is_line_end).map_err(|end| {
            let span = Span::new(self.source, start..end);
            if end == self.text.len() {
                return syntax_error(span, "the file ends inside this string: it may be truncated");
            }
            syntax_error(span, "this string has no closing quote on its line")
                .help("a line break in a JSON string is written `\\n`")
        })?;
        let value = match string::unescape(self.text, start..self.at, |_, _| {}) {
            Ok(Cow::Borrowed(value)) => value,
            Ok(Cow::Owned(value)) => self.arena.alloc_str(&value),
            Err(escape) => {
                return Err(syntax_error(Span::new(self.source, escape.bytes), escape.message));
            }
        };
        Ok(self.form(FormKind::String(value), start))
    }

    fn scalar(&mut self) -> Parsed<&'f Form<'f>> {
        let (start, word) = (self.at, self.word());
        let is_numeric = word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        let kind = match (word, word.parse::<f64>()) {
            ("null", _) => FormKind::Nil,
            ("true", _) => FormKind::Boolean(true),
            ("false", _) => FormKind::Boolean(false),
            (_, Ok(_)) if is_numeric => {
                whole_number(word).map_or(FormKind::Number(word), FormKind::Integer)
            }
            _ => return Err(self.unexpected("a value")),
        };
        self.at += word.len();
        Ok(self.form(kind, start))
    }

    fn word(&self) -> &'f str {
        let end = run_end(self.text, self.at, |c| c.is_alphanumeric() || "+-._".contains(c));
        &self.text[self.at..end]
    }

    fn peek(&mut self) -> Option<char> {
        self.at = run_end(self.text, self.at, |c| c.is_ascii_whitespace());
        self.text[self.at..].chars().next()
    }

    fn eat(&mut self, mark: char) -> bool {
        let found = self.peek() == Some(mark);
        self.at += usize::from(found);
        found
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.source, start..self.at)
    }

    fn form(&self, kind: FormKind<'f>, start: usize) -> &'f Form<'f> {
        self.arena.alloc(Form { kind, span: self.span_from(start) })
    }

    fn unexpected(&mut self, wanted: &str) -> Box<Diagnostic> {
        let Some(next) = self.peek() else {
            let end = self.text.trim_end().len();
            let message = match end {
                0 => "the file is empty".to_owned(),
                _ => format!("expected {wanted}, but the file ends here: it may be truncated"),
            };
            return syntax_error(Span::new(self.source, end..end), message);
        };
        let bytes = self.at..self.at + self.word().len().max(next.len_utf8());
        let message = format!("expected {wanted}, found {}", quoted(&self.text[bytes.clone()]));
        let fault = syntax_error(Span::new(self.source, bytes), message);
        match next {
            '/' => fault.help("JSON has no comments; a .jadeite file does"),
            '\'' | '\u{201c}' => fault.help("a JSON string takes straight double quotes"),
            _ => fault,
        }
    }
}

/// The exact value of a number such as `12`, `2.0` or `1e3`, if it is a 64-bit integer.
fn whole_number(text: &str) -> Option<i64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits: i128 = format!("{whole}{fraction}").parse().ok()?;
    let shift = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let power = 10_i128.checked_pow(shift.unsigned_abs())?;
    let value = if shift >= 0 {
        digits.checked_mul(power)
    } else {
        (digits % power == 0).then(|| digits / power)
    };
    value?.try_into().ok()
}
