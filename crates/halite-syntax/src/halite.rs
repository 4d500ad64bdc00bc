//! Halite: from EDN forms to expressions.

use bumpalo::Bump;

use crate::apply::Operand;
use crate::ast::ExprKind;
use crate::build::{Node, TYPE_KEY, bad_number, not_a_spec_id};
use crate::edn::{self, Form, FormKind};
use crate::message::{Parsed, error, syntax_error};
use crate::{ErrorId, Ident, Parser, SourceId, Span};

impl<'a> Parser<'a> {
    pub(crate) fn halite_text(&mut self, source: SourceId, text: &str) -> Parsed<Node<'a>> {
        let forms = Bump::new();
        let form = edn::Reader::new(source, text, self.limits.bracket_depth())
            .only_form(&forms, "a call goes in parentheses, as in `(+ 1 2)`")?;
        self.halite(&form)
    }

    pub(crate) fn halite(&mut self, form: &Form<'_>) -> Parsed<Node<'a>> {
        match form.kind {
            FormKind::List(items) => self.list(items, form.span),
            FormKind::Vector(items) | FormKind::Set(items) => {
                let items = self.operands(items)?;
                let is_set = matches!(form.kind, FormKind::Set(_));
                let kind = if is_set { ExprKind::Set } else { ExprKind::Vector };
                self.node(kind(self.slice(&items)), form.span)
            }
            FormKind::Map(entries) => self.map(entries, form.span),
            _ => self.atom(form),
        }
    }

    /// A form with no operands. JSON's scalars are these too.
    pub(crate) fn atom(&mut self, form: &Form<'_>) -> Parsed<Node<'a>> {
        let span = form.span;
        let kind = match form.kind {
            FormKind::Boolean(value) => ExprKind::Boolean(value),
            FormKind::Integer(value) => ExprKind::Integer(value),
            FormKind::Symbol(name) => ExprKind::Variable(self.symbol(name, span)?),
            FormKind::String(value) => return self.string(value, span),
            FormKind::Decimal(text) => return self.decimal(text, span),
            FormKind::Number(text) => return Err(bad_number(text, span)),
            other => {
                if let FormKind::Keyword(name) = other {
                    self.keyword(name, span)?;
                }
                return Err(syntax_error(
                    span,
                    format!("{} is not an expression", other.describe()),
                ));
            }
        };
        self.node(kind, span)
    }

    fn list(&mut self, items: &[Form<'_>], span: Span) -> Parsed<Node<'a>> {
        let [Form { kind: FormKind::Symbol(name), span: name_span }, args @ ..] = items else {
            let message = "a list starts with the name of an operator";
            return Err(error(ErrorId::UnknownFunctionOrOperator, span, message));
        };
        let function = self.function(name, *name_span)?;
        self.apply(function, args, span)
    }

    fn map(&mut self, entries: &[[Form<'_>; 2]], span: Span) -> Parsed<Node<'a>> {
        let (mut types, mut fields) = (Vec::new(), Vec::new());
        for [key, value] in entries {
            match key.keyword() {
                Some(TYPE_KEY) => types.push(self.type_value(value.keyword(), value.span)?),
                Some(name) => fields.push((self.keyword(name, key.span)?, value.expr(self)?)),
                None => {
                    let message = "a field is named by a keyword, as in `:price`";
                    return Err(error(ErrorId::FieldNameNotInSpec, key.span, message));
                }
            }
        }
        self.instance(&types, &fields, span)
    }

    /// The value of `$type`, given its text if it is of the right kind.
    pub(crate) fn type_value(&mut self, text: Option<&str>, span: Span) -> Parsed<Ident> {
        let id = ErrorId::InvalidTypeValue;
        self.spec_id(text.ok_or_else(|| not_a_spec_id(id, span))?, span, id)
    }
}

impl<'a> Operand<'a> for Form<'_> {
    fn span(&self) -> Span {
        self.span
    }

    fn elements(&self) -> Option<&[Self]> {
        if let FormKind::Vector(elements) = self.kind { Some(elements) } else { None }
    }

    fn keyword(&self) -> Option<&str> {
        if let FormKind::Keyword(name) = self.kind { Some(name) } else { None }
    }

    fn symbol(&self, parser: &mut Parser<'a>) -> Parsed<Option<Ident>> {
        let FormKind::Symbol(name) = self.kind else { return Ok(None) };
        parser.symbol(name, self.span).map(Some)
    }

    fn expr(&self, parser: &mut Parser<'a>) -> Parsed<Node<'a>> {
        parser.enter(self.span)?;
        let node = parser.halite(self);
        parser.leave();
        node
    }
}
