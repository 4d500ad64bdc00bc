//! Literals, variables, function calls, parentheses and blocks.

use super::Cursor;
use super::lexer::{Token, TokenKind};
use crate::ast::{Binding, Expr, ExprKind, Statement};
use crate::build::{Node, TYPE_KEY, bad_number};
use crate::message::{Parsed, error, too_deep};
use crate::vocabulary::{METHODS, RENAMED_FUNCTIONS};
use crate::{ErrorId, Ident};

impl<'a> Cursor<'_, 'a> {
    pub(super) fn primary(&mut self) -> Parsed<Node<'a>> {
        if let Some(form) = self.form() {
            return form(self);
        }
        match self.text(self.token) {
            "(" => self.parenthesized(),
            "[" => self.collection("]", ExprKind::Vector),
            "#{" => self.collection("}", ExprKind::Set),
            "{" if self.at_block() => self.block(),
            "{" => self.instance(),
            _ if self.token.is_name() && self.second_is("(") => self.function_call(),
            _ => self.leaf(),
        }
    }

    fn leaf(&mut self) -> Parsed<Node<'a>> {
        let Token { kind, start, .. } = self.token;
        let kind = match kind {
            TokenKind::Name if self.at_declaration() => {
                return Err(self.unexpected("an expression"));
            }
            TokenKind::Name if self.eat("true") => ExprKind::Boolean(true),
            TokenKind::Name if self.eat("false") => ExprKind::Boolean(false),
            TokenKind::Name | TokenKind::QuotedName => ExprKind::Variable(self.variable()?),
            TokenKind::Digits => ExprKind::Integer(self.integer()?),
            TokenKind::Mark if self.at_negative_literal() => ExprKind::Integer(self.integer()?),
            TokenKind::Mark if self.eat("#d") => {
                let text = self.string("the decimal in quotes, as in `#d \"1.50\"`")?;
                return self.parser.decimal(&text, self.span_from(start));
            }
            _ => {
                let value = self.string("an expression")?;
                return self.parser.string(&value, self.span_from(start));
            }
        };
        self.parser.node(kind, self.span_from(start))
    }

    fn integer(&mut self) -> Parsed<i64> {
        let start = self.token.start;
        let mut text = String::from(if self.eat("-") { "-" } else { "" });
        let digits = self.advance();
        text += self.text(digits);
        // A fraction is read too, only to be refused as a whole.
        if self.at(".") && self.after(self.token).kind == TokenKind::Digits {
            self.advance();
            let fraction = self.advance();
            text = format!("{text}.{}", self.text(fraction));
        }
        text.parse().map_err(|_| bad_number(&text, self.span_from(start)))
    }

    fn collection(
        &mut self,
        closer: &str,
        kind: fn(&'a [Expr<'a>]) -> ExprKind<'a>,
    ) -> Parsed<Node<'a>> {
        let start = self.advance().start;
        let mut items = Vec::new();
        self.list(&mut items, closer)?;
        self.parser.node(kind(self.parser.slice(&items)), self.span_from(start))
    }

    fn function_call(&mut self) -> Parsed<Node<'a>> {
        let start = self.token.start;
        let function = self.function_name()?;
        self.arguments(function, Vec::new(), start)
    }

    /// The Halite name of the function called here. Reads the opening parenthesis too.
    fn function_name(&mut self) -> Parsed<Ident> {
        let written = self.text(self.token);
        let (name, span) = self.name("a function")?;
        self.advance();
        if METHODS.contains(&written) && !self.at(")") {
            let message = format!("`{name}` is a method, and not a function");
            return Err(error(ErrorId::UnknownFunctionOrOperator, span, message)
                .help(format!("call it on its first operand: `x.{name}(..)`")));
        }
        let renamed = RENAMED_FUNCTIONS.iter().find(|(jadeite, _)| *jadeite == written);
        self.parser.function(renamed.map_or(name, |(_, halite)| halite), span)
    }

    fn instance(&mut self) -> Parsed<Node<'a>> {
        let start = self.advance().start;
        let (mut types, mut fields) = (Vec::new(), Vec::new());
        let mut ends = self.eat("}");
        while !ends {
            match self.key()? {
                Some(name) => fields.push((name, self.enclosed()?)),
                None => types.push(self.spec_id(ErrorId::InvalidTypeValue)?),
            }
            ends = self.list_ends("}")?;
        }
        self.parser.instance(&types, &fields, self.span_from(start))
    }

    /// A key and its colon. `None` is `$type`.
    fn key(&mut self) -> Parsed<Option<Ident>> {
        let field = if self.text(self.token).trim_matches('\'') == TYPE_KEY {
            self.advance();
            None
        } else {
            let (name, span) = self.name("the name of a field")?;
            Some(self.parser.keyword(name, span)?)
        };
        self.expect(":")?;
        Ok(field)
    }

    /// Whether a `{` is next that opens a block, and not an instance.
    pub(super) fn at_block(&self) -> bool {
        if !self.at("{") {
            return false;
        }
        let first = self.after(self.token);
        let is_key = first.is_name() || first.kind == TokenKind::DollarName;
        self.text(first) != "}" && !(is_key && self.text(self.after(first)) == ":")
    }

    fn parenthesized(&mut self) -> Parsed<Node<'a>> {
        self.advance();
        self.group(true, ")")
    }

    /// An expression and its `closer`, which leave no node and so are counted apart from depth.
    fn group(&mut self, is_counted: bool, closer: &str) -> Parsed<Node<'a>> {
        let outer = (self.groups, self.else_is_taken);
        (self.groups, self.else_is_taken) = (self.groups + usize::from(is_counted), false);
        if self.groups > self.parser.limits.depth {
            return Err(too_deep(self.token_span(), "the expression", self.parser.limits.depth));
        }
        let expr = self.expression()?;
        (self.groups, self.else_is_taken) = outer;
        self.expect(closer)?;
        Ok(expr)
    }

    pub(super) fn block(&mut self) -> Parsed<Node<'a>> {
        let start = self.advance().start;
        if self.at_statement() {
            self.statements(start)
        } else {
            self.group(self.body_start != Some(start), "}")
        }
    }

    fn at_statement(&self) -> bool {
        let second = self.after(self.token);
        let is_guard =
            || self.at("guard") && second.is_name() && self.text(self.after(second)) == "else";
        self.token.is_name() && (self.text(second) == "=" || is_guard())
    }

    fn statements(&mut self, start: usize) -> Parsed<Node<'a>> {
        let mut statements = Vec::new();
        while self.at_statement() {
            let is_guard = !self.second_is("=");
            let name = self.statement_head(is_guard)?;
            let value = self.enclosed()?;
            self.expect(";")?;
            statements.push(statement(is_guard, name, value));
        }
        if self.at("}") {
            return Err(self.unexpected("the value of the block"));
        }
        let result = self.enclosed()?;
        self.expect("}")?;
        let statements = self.parser.arena.alloc_slice_copy(&statements);
        self.parser.node(ExprKind::Block { statements, result }, self.span_from(start))
    }

    /// `x =` or `guard x else`.
    fn statement_head(&mut self, is_guard: bool) -> Parsed<Ident> {
        if is_guard {
            self.advance();
        }
        let name = self.variable()?;
        self.advance();
        if is_guard {
            self.parser.bare(name, ErrorId::IfValueMustBeBareSymbol)
        } else {
            self.parser.block_variable(name)
        }
    }
}

fn statement<'a>(is_guard: bool, name: Ident, value: Node<'a>) -> Statement<'a> {
    if is_guard {
        Statement::Guard { variable: name, otherwise: *value }
    } else {
        Statement::Bind(Binding { name, value: *value })
    }
}
