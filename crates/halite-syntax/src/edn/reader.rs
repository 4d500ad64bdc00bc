//! Reading forms, with a stack of its own in place of recursion.

use std::borrow::Cow;
use std::ops::Range;

use bumpalo::Bump;

use super::atom::{classify, is_space, is_word_char};
use super::{Error, Form, FormKind};
use crate::build::MAX_NAME_LENGTH;
use crate::message::{Parsed, error, quoted, syntax_error, too_deep};
use crate::text::{content_start, is_line_end, run_end};
use crate::{ErrorId, SourceId, Span, string};

/// Reads the top-level forms of a text, one at a time.
///
/// It never recurses, and takes time linear in the text. After an error, go on only by
/// [`seek`](Self::seek)ing to a place where a form starts.
#[derive(Debug)]
pub struct Reader<'a> {
    source: SourceId,
    text: &'a str,
    at: usize,
    max_depth: usize,
    max_forms: usize,
    /// What has been opened and not closed, outermost first.
    open: Vec<Open<'a>>,
    /// The finished items of everything in `open`.
    items: Vec<Form<'a>>,
    /// Where the first comment that was skipped starts.
    first_comment: Option<usize>,
}

#[derive(Debug)]
struct Open<'a> {
    kind: Opener<'a>,
    bytes: Range<usize>,
    first_item: usize,
}

#[derive(Clone, Copy, Debug)]
enum Opener<'a> {
    List,
    Vector,
    Set,
    Map { namespace: Option<&'a str> },
    Tag(&'a str),
    Discard,
}

impl Opener<'_> {
    fn closer(self) -> Option<char> {
        match self {
            Self::List => Some(')'),
            Self::Vector => Some(']'),
            Self::Set | Self::Map { .. } => Some('}'),
            Self::Tag(_) | Self::Discard => None,
        }
    }
}

impl<'a> Reader<'a> {
    /// A reader at the start of `text` that refuses forms nested more than `max_depth` deep.
    pub fn new(source: SourceId, text: &'a str, max_depth: usize) -> Self {
        Self {
            source,
            text,
            at: content_start(text),
            max_depth,
            max_forms: usize::MAX,
            open: Vec::new(),
            items: Vec::new(),
            first_comment: None,
        }
    }

    /// Refuses, with `h-err/size-exceeded`, a top-level form that is made of more forms than this.
    #[must_use]
    pub fn with_max_forms(self, max_forms: usize) -> Self {
        Self { max_forms, ..self }
    }

    /// How many bytes have been read.
    pub fn offset(&self) -> usize {
        self.at
    }

    /// Goes to the first character at or after `offset`.
    pub fn seek(&mut self, offset: usize) {
        self.at = self.text.ceil_char_boundary(offset);
    }

    /// Skips white space, commas and comments, and gives the next character without reading it.
    ///
    /// With [`seek`](Self::seek), this lets a caller step into a long vector and read its elements
    /// one at a time.
    pub fn peek(&mut self) -> Option<char> {
        loop {
            self.at = run_end(self.text, self.at, is_space);
            match self.text[self.at..].chars().next() {
                Some(';') => {
                    self.first_comment.get_or_insert(self.at);
                    self.at = run_end(self.text, self.at, |c| !is_line_end(c));
                }
                next => return next,
            }
        }
    }

    /// The next top-level form, or `None` at the end of the text.
    pub fn next_form(&mut self, arena: &'a Bump) -> Result<Option<Form<'a>>, Error> {
        self.open.clear();
        self.items.clear();
        let mut forms = 0;
        while let Some(next) = self.peek() {
            let Some(form) = self.step(next, arena)? else { continue };
            forms += 1;
            if forms > self.max_forms {
                let message = format!("this form has more than {} parts", self.max_forms);
                return Err(error(ErrorId::SizeExceeded, form.span, message).into());
            }
            if let Some(whole) = self.finish(form, arena)? {
                return Ok(Some(whole));
            }
        }
        match self.open.last() {
            Some(open) => Err(self.truncated(open.bytes.clone())),
            None => Ok(None),
        }
    }

    /// The one form that the text holds. A second is an error with this `help`.
    pub(crate) fn only_form(mut self, arena: &'a Bump, help: &str) -> Parsed<Form<'a>> {
        let first = self.next_form(arena).map_err(|error| error.diagnostic)?;
        match (first, self.next_form(arena).map_err(|error| error.diagnostic)?) {
            (Some(form), None) => Ok(form),
            (_, Some(extra)) => {
                Err(syntax_error(extra.span, "expected one form, and this is a second").help(help))
            }
            (None, None) => Err(syntax_error(self.span_from(self.at), "the text holds no form")),
        }
    }

    /// Where the first comment of the text starts.
    pub(crate) fn first_comment(mut self, arena: &'a Bump) -> Option<usize> {
        while let (None, Ok(Some(_))) = (self.first_comment, self.next_form(arena)) {}
        self.first_comment
    }

    /// Reads one token, and gives the form that it ends, if any.
    fn step(&mut self, next: char, arena: &'a Bump) -> Result<Option<Form<'a>>, Error> {
        let start = self.at;
        self.at += next.len_utf8();
        let kind = match next {
            '(' => return self.push(Opener::List, start),
            '[' => return self.push(Opener::Vector, start),
            '{' => return self.push(Opener::Map { namespace: None }, start),
            '#' => return self.dispatch(start),
            ')' | ']' | '}' => return self.close(next, start, arena).map(Some),
            '\'' => {
                return match self.peek() {
                    None => Err(self.truncated(start..start + 1)),
                    Some(')' | ']' | '}') => {
                        Err(self.error(start..start + 1, "nothing follows this quote"))
                    }
                    Some(_) => Ok(None),
                };
            }
            '"' => FormKind::String(self.string(start, arena)?),
            '\\' => {
                self.seek(self.at + 1);
                FormKind::Character(self.word(start + 1))
            }
            '^' => return Err(self.error(start..self.at, "metadata is not EDN")),
            _ => {
                let word = self.word(start);
                classify(word).ok_or_else(|| {
                    let message = format!("{} is neither a number nor a name", quoted(word));
                    Error {
                        is_truncated: self.at == self.text.len(),
                        ..self.error(start..self.at, message)
                    }
                })?
            }
        };
        Ok(Some(Form { kind, span: self.span_from(start) }))
    }

    /// Reads to the end of the word that starts at `start`.
    fn word(&mut self, start: usize) -> &'a str {
        self.at = run_end(self.text, self.at, is_word_char);
        &self.text[start..self.at]
    }

    fn string(&mut self, start: usize, arena: &'a Bump) -> Result<&'a str, Error> {
        self.at = string::literal_end(self.text, start, |_| false)
            .map_err(|_| self.truncated(start..start + 1))?;
        match string::unescape(self.text, start..self.at, |_, _| {}) {
            Ok(Cow::Borrowed(value)) => Ok(value),
            Ok(Cow::Owned(value)) => Ok(arena.alloc_str(&value)),
            Err(escape) => Err(self.error(escape.bytes, escape.message)),
        }
    }

    /// What follows a `#`.
    fn dispatch(&mut self, start: usize) -> Result<Option<Form<'a>>, Error> {
        let opener = match self.text[self.at..].chars().next() {
            Some('{') => Opener::Set,
            Some('_') => Opener::Discard,
            Some(':') => {
                let namespace = Some(self.word(start + 2));
                match self.peek() {
                    Some('{') => Opener::Map { namespace },
                    Some(_) => {
                        return Err(
                            self.error(start..self.at, "expected a map after its namespace")
                        );
                    }
                    None => return Err(self.truncated(start..self.at)),
                }
            }
            Some(c) if c.is_alphabetic() => {
                let tag = self.word(start + 1);
                return self.push(Opener::Tag(tag), start);
            }
            Some(_) => {
                return Err(self.error(start..self.at, "expected `{`, `_` or a tag after `#`"));
            }
            None => return Err(self.truncated(start..self.at)),
        };
        self.at += 1;
        self.push(opener, start)
    }

    fn push(&mut self, kind: Opener<'a>, start: usize) -> Result<Option<Form<'a>>, Error> {
        // A decimal is a leaf, though it is read as a tag and a string.
        let limit = self.max_depth.saturating_add(matches!(kind, Opener::Tag("d")).into());
        if self.open.len() >= limit {
            return Err(too_deep(self.span_from(start), "the text", self.max_depth).into());
        }
        self.open.push(Open { kind, bytes: start..self.at, first_item: self.items.len() });
        Ok(None)
    }

    fn close(&mut self, closer: char, at: usize, arena: &'a Bump) -> Result<Form<'a>, Error> {
        let Some(open) = self.open.pop() else {
            return Err(self.error(at..self.at, format!("this `{closer}` closes nothing")));
        };
        if open.kind.closer() != Some(closer) {
            let wanted = open.kind.closer().map_or("a form".to_owned(), |c| format!("`{c}`"));
            let opener = quoted(&self.text[open.bytes]);
            return Err(self
                .error(at..self.at, format!("expected {wanted} for {opener}, found `{closer}`")));
        }
        let items = arena.alloc_slice_fill_iter(self.items.drain(open.first_item..));
        let kind = match open.kind {
            Opener::Map { namespace } => map(items, namespace, arena)?,
            Opener::List => FormKind::List(items),
            Opener::Set => FormKind::Set(items),
            _ => FormKind::Vector(items),
        };
        Ok(Form { kind, span: self.span_from(open.bytes.start) })
    }

    /// Hands a finished form to what encloses it. Gives it back if nothing does.
    fn finish(&mut self, mut form: Form<'a>, arena: &'a Bump) -> Result<Option<Form<'a>>, Error> {
        while let Some(open) = self.open.pop_if(|open| open.kind.closer().is_none()) {
            let kind = match (open.kind, form.kind) {
                (Opener::Tag("d"), FormKind::String(text)) => FormKind::Decimal(text),
                (Opener::Tag("d"), _) => {
                    return Err(
                        self.error(form.span.range(), "`#d` takes a string, as in `#d \"1.50\"`")
                    );
                }
                (Opener::Tag(tag), _) => FormKind::Tagged(tag, arena.alloc(form)),
                _ => return Ok(None),
            };
            form = Form { kind, span: self.span_from(open.bytes.start) };
        }
        if self.open.is_empty() {
            return Ok(Some(form));
        }
        self.items.push(form);
        Ok(None)
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.source, start..self.at)
    }

    fn error(&self, bytes: Range<usize>, message: impl Into<String>) -> Error {
        syntax_error(Span::new(self.source, bytes), message).into()
    }

    fn truncated(&self, opener: Range<usize>) -> Error {
        let shown = quoted(&self.text[opener.clone()]);
        let message = format!("the text ends before this {shown} is complete");
        Error { is_truncated: true, ..self.error(opener, message) }
    }
}

fn map<'a>(
    items: &'a mut [Form<'a>],
    namespace: Option<&str>,
    arena: &'a Bump,
) -> Parsed<FormKind<'a>> {
    let (entries, unpaired) = items.as_chunks_mut();
    if let [key] = unpaired {
        return Err(syntax_error(key.span, "the map ends with a key that has no value"));
    }
    for [key, _] in &mut *entries {
        if let (Some(namespace), FormKind::Keyword(name)) = (namespace, &mut key.kind) {
            if namespace.len() > MAX_NAME_LENGTH {
                return Err(syntax_error(key.span, "the namespace of this map is too long"));
            }
            if let Some(bare) = name.strip_prefix("_/") {
                *name = bare;
            } else if !name.contains('/') {
                *name = arena.alloc_str(&format!("{namespace}/{name}"));
            }
        }
    }
    Ok(FormKind::Map(entries))
}
