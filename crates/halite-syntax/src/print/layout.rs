//! What the printers share of the `pretty` crate.

use pretty::DocBuilder;

/// Documents live in an arena, so that dropping a deep one does not recurse.
pub(super) type Docs<'d> = pretty::Arena<'d>;
pub(super) type Doc<'d> = DocBuilder<'d, Docs<'d>>;

pub(super) const INDENT: isize = 2;
/// The width that files are wrapped to.
pub(super) const PAGE: usize = 100;
pub(super) const ONE_LINE: usize = usize::MAX / 2;

pub(super) fn render(doc: Doc<'_>, width: usize) -> String {
    let text = doc.group().pretty(width).to_string();
    // `pretty` indents blank lines too. No literal is printed across lines, so none is touched.
    text.split('\n').map(str::trim_end).collect::<Vec<_>>().join("\n")
}

/// The text that one of the `write_` functions gives.
pub(super) fn written(write: fn(&mut String, &str), value: &str) -> String {
    let mut text = String::new();
    write(&mut text, value);
    text
}
