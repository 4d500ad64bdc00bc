//! Splits UTF-8 text into records as it arrives. Where the pieces of the text are cut never shows
//! in the result.
//!
//! Once a JSON record has filled a line, the next lines that start with `{` and end with `}` are
//! taken as they are. Any other record is scanned for its end.
//!
//! A broken record may have no end, and must not swallow those after it. So the scan remembers the
//! first later line that could start a record, and if the record turns out to be broken, ends it
//! there and goes back. In the text that it then reads again, every such line ends a record, so no
//! byte is scanned more than twice.

use super::DataFormat;
use super::batch::{Content, Entry, Framing};
use super::scan::{Scan, Stop};
use crate::input::text::BYTE_ORDER_MARK;

/// A place in the text.
#[derive(Clone, Copy, Debug)]
struct Mark {
    at: usize,
    line: u64,
    /// Where that line starts, which may be in text that was released.
    line_start: i64,
}

impl Mark {
    fn column(self) -> u64 {
        (self.at as i64 - self.line_start) as u64
    }

    fn pass_newline(&mut self) {
        self.at += 1;
        self.line += 1;
        self.line_start = self.at as i64;
    }

    fn release(&mut self, bytes: usize) {
        self.at -= bytes;
        self.line_start -= bytes as i64;
    }
}

/// What came last in a top-level array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Array {
    Outside,
    Bracket,
    Element,
    Comma,
}

/// A record whose end has not been found.
#[derive(Debug)]
struct Open {
    scan: Scan,
    /// Where its text starts, or `None` if it is too large to keep.
    start: Option<usize>,
    line: u64,
    column: u64,
    /// The first later line that could start a record.
    fallback: Option<Mark>,
    is_at_line_start: bool,
    /// Whether its first line is only `{`. Its own lines are then no records, however indented.
    is_pretty: bool,
}

#[derive(Debug)]
pub(super) struct Splitter {
    /// The format that the user gave.
    pub format: Option<DataFormat>,
    pub record_bytes: usize,
    /// The format that the latest record showed.
    seen_format: Option<DataFormat>,
    cursor: Mark,
    open: Option<Open>,
    /// While lines are taken as they are: how far the next one is known to have no newline.
    searched: Option<usize>,
    /// The end of the text that is being read again.
    reread_end: usize,
    array: Array,
    /// Whether the array's punctuation is already known to be wrong, which is said once.
    array_is_broken: bool,
    /// After an object that stands alone, an array is a bad record and not a list of them.
    allows_array: bool,
    is_in_comment: bool,
    /// The EDN forms that `#_` has yet to drop.
    discards: u64,
}

impl Splitter {
    pub fn new(record_bytes: usize) -> Splitter {
        Splitter {
            format: None,
            record_bytes,
            seen_format: None,
            cursor: Mark { at: 0, line: 1, line_start: 0 },
            open: None,
            searched: None,
            reread_end: 0,
            array: Array::Outside,
            array_is_broken: false,
            allows_array: true,
            is_in_comment: false,
            discards: 0,
        }
    }

    /// Adds each record that ends in `text`, which is what was not released and then more.
    pub fn split(&mut self, text: &[u8], is_last: bool, found: &mut Vec<Entry>) {
        while match (self.open.take(), self.searched) {
            (Some(open), _) => self.continue_record(open, text, is_last, found),
            (None, Some(searched)) => self.take_lines(text, searched, is_last, found),
            (None, None) => self.find_record(text, is_last, found),
        } {}
        if is_last && self.array != Array::Outside {
            self.break_array(Framing::UnclosedArray, found);
        }
    }

    /// Gives how many bytes at the start of the text it needs no more, and forgets them.
    pub fn release(&mut self) -> usize {
        let bytes = self.open.as_ref().and_then(|open| open.start).unwrap_or(self.cursor.at);
        self.cursor.release(bytes);
        self.searched = self.searched.map(|searched| searched - bytes);
        self.reread_end = self.reread_end.saturating_sub(bytes);
        if let Some(open) = &mut self.open {
            open.start = open.start.map(|_| 0);
            open.fallback.iter_mut().for_each(|fallback| fallback.release(bytes));
        }
        bytes
    }

    // Each of the three states gives whether there is more to do with this text.

    fn take_lines(
        &mut self,
        text: &[u8],
        from: usize,
        is_last: bool,
        found: &mut Vec<Entry>,
    ) -> bool {
        self.searched = None;
        let mut cursor = self.cursor;
        let is_all_plain = memchr::memchr_iter(b'\n', &text[from..]).all(|newline| {
            let (start, end) = (cursor.at, from + newline);
            let line = text[start..end].strip_suffix(b"\r").unwrap_or(&text[start..end]);
            match line {
                [b'{', .., b'}'] if line.len() <= self.record_bytes => {
                    let content = Content::Text(DataFormat::Json);
                    let end = start + line.len();
                    found.push(Entry { start, end, line: cursor.line, column: 0, content });
                }
                [] => {}
                _ => return false,
            }
            cursor.at = end;
            cursor.pass_newline();
            true
        });
        self.cursor = cursor;
        if is_all_plain && !is_last && text.len() - cursor.at <= self.most_held() {
            self.searched = Some(text.len());
        }
        self.searched.is_none()
    }

    fn find_record(&mut self, text: &[u8], is_last: bool, found: &mut Vec<Entry>) -> bool {
        loop {
            let format = self.format.or(self.seen_format);
            let (is_json, is_edn) =
                (format == Some(DataFormat::Json), format == Some(DataFormat::Edn));
            let rest = &text[self.cursor.at..];
            match (rest, self.array) {
                ([], _) => return false,
                ([b'\n', ..], _) => {
                    self.is_in_comment = false;
                    self.cursor.pass_newline();
                    continue;
                }
                ([byte, ..], _) if self.is_in_comment => self.is_in_comment = *byte != b'\r',
                ([b' ' | b'\t' | b'\r', ..], _) => {}
                ([0xef] | [0xef, 0xbb] | [b'#'], _) if !is_last => return false,
                _ if rest.starts_with(BYTE_ORDER_MARK) => {
                    self.cursor.at += BYTE_ORDER_MARK.len() - 1;
                    self.cursor.line_start += BYTE_ORDER_MARK.len() as i64;
                }
                ([b';', ..], _) if !is_json => self.is_in_comment = true,
                ([b'#', b'_', ..], _) if !is_json => {
                    self.discards += 1;
                    self.cursor.at += 1;
                }
                ([b',', ..], _) if is_edn => {}
                ([b'[', ..], Array::Outside) if self.allows_array && self.discards == 0 => {
                    (self.array, self.array_is_broken) = (Array::Bracket, false);
                }
                ([b',', ..], Array::Element) => self.array = Array::Comma,
                ([b',', ..], Array::Bracket | Array::Comma) => {
                    self.break_array(Framing::ExtraComma, found);
                }
                ([b']', ..], Array::Bracket | Array::Element | Array::Comma) => {
                    if self.array == Array::Comma && !is_edn {
                        self.break_array(Framing::TrailingComma, found);
                    }
                    self.array = Array::Outside;
                }
                _ => break,
            }
            self.cursor.at += 1;
        }
        self.open = Some(Open {
            scan: Scan::new(self.format, self.array != Array::Outside),
            start: Some(self.cursor.at),
            line: self.cursor.line,
            column: self.cursor.column(),
            fallback: None,
            is_at_line_start: false,
            is_pretty: false,
        });
        true
    }

    fn continue_record(
        &mut self,
        mut open: Open,
        text: &[u8],
        is_last: bool,
        found: &mut Vec<Entry>,
    ) -> bool {
        loop {
            let limit =
                open.start.map_or(usize::MAX, |start| start.saturating_add(self.most_held()));
            let allowed = &text[..text.len().min(limit)];
            if open.is_at_line_start && self.is_broken_by_next_line(&mut open, allowed) {
                self.abandon(&open, text, found);
                return true;
            }
            match open.scan.advance(allowed, &mut self.cursor.at) {
                Stop::RecordEnd => break,
                Stop::Newline => {
                    let is_first_line = open.line == self.cursor.line;
                    open.scan.end_line();
                    if !open.scan.is_open() || is_first_line && open.scan.is_torn() {
                        self.emit(&open, text, found);
                        self.cursor.pass_newline();
                        let is_line = is_first_line && self.array == Array::Outside;
                        if is_line && open.scan.format == Some(DataFormat::Json) {
                            self.searched = Some(self.cursor.at);
                        }
                        return true;
                    }
                    open.is_pretty |= is_first_line && open.scan.is_lone_brace();
                    open.is_at_line_start = true;
                    self.cursor.pass_newline();
                }
                Stop::NeedsMore if allowed.len() == text.len() && !is_last => {
                    self.open = Some(open);
                    return false;
                }
                Stop::NeedsMore if allowed.len() < text.len() && open.fallback.is_none() => {
                    open.start = None;
                }
                Stop::NeedsMore if open.scan.is_open() => {
                    self.abandon(&open, text, found);
                    return true;
                }
                Stop::NeedsMore => break,
            }
        }
        self.emit(&open, text, found);
        true
    }

    /// Skips a line's indentation, and weighs what it starts with.
    fn is_broken_by_next_line(&mut self, open: &mut Open, text: &[u8]) -> bool {
        while let Some(b' ' | b'\t' | b'\r') = text.get(self.cursor.at) {
            self.cursor.at += 1;
        }
        let Some(&first) = text.get(self.cursor.at) else { return false };
        open.is_at_line_start = false;
        let is_brace = first == b'{' || first == BYTE_ORDER_MARK[0] && !open.scan.is_edn();
        let could_start_record = match first {
            _ if self.cursor.column() > open.column => false,
            b'\n' | b'}' | b']' => false,
            _ => is_brace || !(open.is_pretty || open.scan.is_edn()),
        };
        if !could_start_record {
            return false;
        }
        if open.start.is_none() {
            return is_brace;
        }
        open.fallback.get_or_insert(self.cursor);
        self.cursor.at <= self.reread_end || is_brace && !open.scan.allows_brace()
    }

    /// Ends a broken record before the first line that could start another.
    fn abandon(&mut self, open: &Open, text: &[u8], found: &mut Vec<Entry>) {
        self.reread_end = self.reread_end.max(self.cursor.at);
        self.cursor = open.fallback.unwrap_or(self.cursor);
        self.emit(open, text, found);
        self.array_is_broken = true;
    }

    /// Adds the record, which ends at the cursor.
    fn emit(&mut self, open: &Open, text: &[u8], found: &mut Vec<Entry>) {
        self.seen_format = open.scan.format.or(self.seen_format);
        if self.discards > 0 && !open.scan.is_open() {
            self.discards -= 1;
            return;
        }
        let format = self.seen_format.unwrap_or(DataFormat::Json);
        let Open { line, column, .. } = *open;
        if self.array == Array::Element && self.seen_format == Some(DataFormat::Json) {
            self.break_array_at(Framing::MissingComma, line, column, found);
        }
        match self.array {
            Array::Outside => {
                self.allows_array &= open.start.is_some_and(|start| text[start] != b'{');
            }
            // A torn string takes the comma after it along.
            _ if open.scan.is_torn() => (self.array, self.array_is_broken) = (Array::Element, true),
            _ => self.array = Array::Element,
        }
        let kept =
            open.start.map(|start| (start, text[start..self.cursor.at].trim_ascii_end().len()));
        found.push(match kept {
            Some((start, length)) if length <= self.record_bytes => {
                Entry { start, end: start + length, line, column, content: Content::Text(format) }
            }
            _ => Entry::fault(Framing::TooLarge, line, column),
        });
    }

    fn break_array(&mut self, fault: Framing, found: &mut Vec<Entry>) {
        self.break_array_at(fault, self.cursor.line, self.cursor.column(), found);
    }

    fn break_array_at(&mut self, fault: Framing, line: u64, column: u64, found: &mut Vec<Entry>) {
        if !std::mem::replace(&mut self.array_is_broken, true) {
            found.push(Entry::fault(fault, line, column));
        }
    }

    /// The largest record, and the end of its line.
    fn most_held(&self) -> usize {
        self.record_bytes.saturating_add(b"\r\n".len())
    }
}
