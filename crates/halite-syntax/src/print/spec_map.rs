//! A spec file as JSON or EDN.

use pretty::DocAllocator;

use super::halite::Printer;
use super::layout::{Doc, Docs, INDENT, PAGE, render, written};
use super::write_string;
use crate::ast::Expr;
use crate::spec::{Constraint, Refinement, Spec, SpecFile, Type, TypeKind};
use crate::{Names, Syntax};

/// The specs of a file that parsed without error. With [`Syntax::Halite`] it is EDN, else JSON.
pub(crate) fn spec_map(file: &SpecFile<'_>, names: &Names, syntax: Syntax) -> String {
    let docs = Docs::new();
    let writer = Writer {
        docs: &docs,
        names,
        halite: Printer::new(&docs, names),
        is_edn: syntax == Syntax::Halite,
    };
    let specs = file.specs.iter().map(|spec| (&names[spec.id], writer.spec(spec)));
    render(writer.table(specs.collect()).append(docs.hardline()), PAGE)
}

struct Writer<'d> {
    docs: &'d Docs<'d>,
    names: &'d Names,
    halite: Printer<'d>,
    is_edn: bool,
}

type Entries<'d> = Vec<(&'d str, Doc<'d>)>;

impl<'d> Writer<'d> {
    fn spec(&self, spec: &Spec<'_>) -> Doc<'d> {
        let mut entries = Entries::new();
        if spec.is_abstract {
            entries.push(("abstract?", self.docs.text("true")));
        }
        if !spec.fields.is_empty() {
            let fields = spec
                .fields
                .iter()
                .filter_map(|f| Some((&self.names[f.name], self.field_type(&f.ty?))));
            entries.push(("fields", self.table(fields.collect())));
        }
        if !spec.constraints.is_empty() {
            entries.push(("constraints", self.constraints(&spec.constraints)));
        }
        if !spec.refinements.is_empty() {
            let refinements =
                spec.refinements.iter().map(|r| (&self.names[r.target], self.refinement(r)));
            entries.push(("refines-to", self.table(refinements.collect())));
        }
        self.table(entries)
    }

    fn field_type(&self, ty: &Type<'_>) -> Doc<'d> {
        let name = self.word(ty.name(self.names));
        let parameter = match ty.kind {
            TypeKind::Decimal(scale) => self.docs.as_string(scale),
            TypeKind::Vec(element) | TypeKind::Set(element) | TypeKind::Maybe(element) => {
                self.field_type(element)
            }
            _ => return name,
        };
        name.append(self.comma()).append(" ").append(parameter).brackets()
    }

    fn constraints(&self, constraints: &[Constraint<'_>]) -> Doc<'d> {
        if !self.is_edn && constraints.iter().all(|constraint| constraint.message.is_none()) {
            let entries =
                constraints.iter().filter_map(|c| Some((&self.names[c.name], self.expr(&c.expr?))));
            return self.table(entries.collect());
        }
        let records = constraints.iter().map(|constraint| {
            let mut entries = vec![("name", self.string(&self.names[constraint.name]))];
            entries.extend(constraint.message.map(|message| ("message", self.string(message))));
            entries.extend(constraint.expr.map(|expr| ("expr", self.expr(&expr))));
            self.record(entries)
        });
        // The reference takes a set of such maps.
        let (open, close) = if self.is_edn { ("#{", "}") } else { ("[", "]") };
        self.separated(records, self.docs.hardline(), self.docs.hardline()).enclose(open, close)
    }

    fn refinement(&self, refinement: &Refinement<'_>) -> Doc<'d> {
        let mut entries = Entries::new();
        entries.extend(refinement.name.map(|name| ("name", self.string(&self.names[name]))));
        entries.extend(refinement.expr.map(|expr| ("expr", self.expr(&expr))));
        entries.extend(refinement.is_extrinsic.then(|| ("extrinsic?", self.docs.text("true"))));
        self.record(entries)
    }

    fn expr(&self, expr: &Expr<'_>) -> Doc<'d> {
        if self.is_edn {
            return self.halite.expr(expr);
        }
        self.string(&super::expression(expr, self.names, Syntax::Jadeite))
    }

    /// A map with an entry on each line.
    fn table(&self, entries: Entries<'d>) -> Doc<'d> {
        let edge = if entries.is_empty() { self.docs.nil() } else { self.docs.hardline() };
        self.map(entries, edge, self.docs.hardline())
    }

    /// A map that stays on one line if it fits.
    fn record(&self, entries: Entries<'d>) -> Doc<'d> {
        self.map(entries, self.docs.line_(), self.docs.line()).group()
    }

    fn map(&self, entries: Entries<'d>, edge: Doc<'d>, line: Doc<'d>) -> Doc<'d> {
        let colon = if self.is_edn { " " } else { ": " };
        let entries =
            entries.into_iter().map(|(key, value)| self.word(key).append(colon).append(value));
        self.separated(entries, edge, line).braces()
    }

    /// Items with `line` between them and `edge` around them.
    fn separated(
        &self,
        items: impl Iterator<Item = Doc<'d>>,
        edge: Doc<'d>,
        line: Doc<'d>,
    ) -> Doc<'d> {
        let items = self.docs.intersperse(items, self.comma().append(line));
        edge.clone().append(items).nest(INDENT).append(edge)
    }

    fn comma(&self) -> Doc<'d> {
        self.docs.text(if self.is_edn { "" } else { "," })
    }

    fn word(&self, word: &'d str) -> Doc<'d> {
        if self.is_edn { self.docs.text(":").append(word) } else { self.string(word) }
    }

    fn string(&self, value: &str) -> Doc<'d> {
        self.docs.text(written(write_string, value))
    }
}
