//! The expression of a constraint or a refinement, in JSON and EDN.

use super::{SpecMap, word};
use crate::ast::{Expr, ExprKind};
use crate::build::{Node, TYPE_KEY};
use crate::edn::{Form, FormKind};
use crate::jadeite::{Cursor, Origin};
use crate::message::{Parsed, error};
use crate::{ErrorId, Span};

impl<'a> SpecMap<'_, 'a> {
    /// The expression, or `None` once its error is reported.
    pub(super) fn rule(&mut self, form: &Form<'_>) -> Option<Expr<'a>> {
        self.parser.nesting = 0;
        let parsed =
            if self.is_json { self.json_expression(form) } else { self.parser.halite(form) };
        self.report(parsed).copied()
    }

    /// Jadeite text, or an s-expression in arrays and objects whose strings are Jadeite text.
    fn json_expression(&mut self, form: &Form<'_>) -> Parsed<Node<'a>> {
        match form.kind {
            FormKind::String(text) => {
                Cursor::new(self.parser, text, Origin::in_string(self.text, form.span))
                    .whole_expression()
            }
            FormKind::Vector(items) => self.json_call(items, form.span),
            FormKind::Map(entries) => self.json_instance(entries, form.span),
            _ => self.parser.atom(form),
        }
    }

    fn json_operand(&mut self, form: &Form<'_>) -> Parsed<Node<'a>> {
        self.parser.enter(form.span)?;
        let operand = self.json_expression(form);
        self.parser.leave();
        operand
    }

    fn json_call(&mut self, items: &[Form<'_>], span: Span) -> Parsed<Node<'a>> {
        let [Form { kind: FormKind::String(name), span: name_span }, args @ ..] = items else {
            let message = "an array in an expression starts with the name of an operator";
            return Err(error(ErrorId::UnknownFunctionOrOperator, span, message)
                .help("write a vector as Jadeite text: `\"[1, 2]\"`"));
        };
        if let ("refine-to" | "refines-to?", [target, spec]) = (*name, args) {
            let target = self.json_operand(target)?;
            let spec = self.parser.spec_id(
                word(spec).unwrap_or_default(),
                spec.span,
                ErrorId::ArgTypeMismatch,
            )?;
            let kind = match *name {
                "refine-to" => ExprKind::RefineTo { target, spec },
                _ => ExprKind::RefinesTo { target, spec },
            };
            return self.parser.node(kind, span);
        }
        let mut operands = Vec::with_capacity(args.len());
        for arg in args {
            operands.push(self.json_operand(arg)?);
        }
        let function = self.parser.function(name, *name_span)?;
        self.parser.apply(function, self.parser.slice(&operands), span)
    }

    fn json_instance(&mut self, entries: &[[Form<'_>; 2]], span: Span) -> Parsed<Node<'a>> {
        let (mut types, mut fields) = (Vec::new(), Vec::new());
        for [key, value] in entries {
            match self.word(key, "a key")? {
                TYPE_KEY => types.push(self.parser.type_value(word(value), value.span)?),
                name => {
                    fields.push((self.parser.keyword(name, key.span)?, self.json_operand(value)?))
                }
            }
        }
        self.parser.instance(&types, &fields, span)
    }
}
