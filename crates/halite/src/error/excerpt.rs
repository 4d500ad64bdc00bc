//! The few lines of source that a report shows: short, and with no control characters.

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use crate::Location;
use crate::text::{clipped, escaped, is_control};

/// The most bytes shown of the line on each side of a place.
const MARGIN: usize = 100;
/// The most bytes shown of one line of a place.
const MAX_WIDTH: usize = 120;
/// The most lines shown of a place.
const MAX_LINES: usize = 8;

/// Labelled excerpts, laid end to end so that miette takes them for one text.
#[derive(Debug, Default)]
pub(super) struct Excerpts {
    excerpts: Vec<Excerpt>,
    pub labels: Vec<LabeledSpan>,
}

#[derive(Debug)]
struct Excerpt {
    /// Where it starts in the imagined text.
    offset: usize,
    text: String,
    file: String,
    line: usize,
    column: usize,
}

impl Excerpt {
    fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

impl Excerpts {
    /// Shows `location`, if it is in source text.
    pub fn add(&mut self, location: Location<'_>, label: Option<String>) {
        let Some((source, place)) = location.in_source() else { return };
        let (mut text, whole) = (String::new(), &source.text);
        let from = whole.ceil_char_boundary(place.start.saturating_sub(MARGIN));
        match whole[from..place.start].rsplit_once('\n') {
            Some((_, before)) => push_inert(&mut text, before),
            None => {
                text.push_str(if from > 0 { "…" } else { "" });
                push_inert(&mut text, &whole[from..place.start]);
            }
        }
        let start = text.len();
        let mut lines = whole[place.clone()].split('\n');
        for (index, line) in lines.by_ref().take(MAX_LINES).enumerate() {
            text.push_str(if index > 0 { "\n" } else { "" });
            push_inert(&mut text, &clipped(line, MAX_WIDTH));
        }
        let length = text.len() - start;
        let after = match lines.next() {
            Some(_) => " …",
            None => whole[place.end..].split('\n').next().unwrap_or_default(),
        };
        push_inert(&mut text, &clipped(after, MARGIN));
        // The space gives a place at the very end a column to point at.
        text.push_str(if text.len() == start { " \n" } else { "\n" });

        let offset = self.excerpts.last().map_or(0, |last| last.end() + 1);
        self.labels.push(LabeledSpan::new(label, offset + start, length));
        self.excerpts.push(Excerpt {
            offset,
            text,
            file: escaped(&source.name).to_string(),
            line: location.line() as usize - 1,
            column: location.column() as usize - 1,
        });
    }
}

fn push_inert(text: &mut String, line: &str) {
    let shown = |c| if c != '\t' && is_control(c) { char::REPLACEMENT_CHARACTER } else { c };
    text.extend(line.trim_end_matches('\r').chars().map(shown));
}

impl SourceCode for Excerpts {
    /// Gives the whole excerpt around `span`. Refusing a span over two keeps miette from merging them.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds_span =
            |it: &&Excerpt| it.offset <= span.offset() && span.offset() + span.len() <= it.end();
        let excerpt = self.excerpts.iter().find(holds_span).ok_or(MietteError::OutOfBounds)?;
        Ok(Box::new(MietteSpanContents::new_named(
            excerpt.file.clone(),
            excerpt.text.as_bytes(),
            (excerpt.offset..excerpt.end()).into(),
            excerpt.line,
            excerpt.column,
            excerpt.text.lines().count(),
        )))
    }
}
