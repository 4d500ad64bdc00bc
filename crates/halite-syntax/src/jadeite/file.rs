//! The items of a `.jadeite` file, and the constraint strings of JSON.

use super::Cursor;
use super::lexer::TokenKind;
use super::recovery::Start;
use crate::ast::Expr;
use crate::declare::{TYPE_CONSTRUCTORS, decimal_type, unknown_key};
use crate::message::{Errors, Parsed, invalid_spec, quoted, syntax_error};
use crate::spec::{Constraint, Field, Refinement, Spec, SpecFile, Test, Type};
use crate::text::{content_start, is_line_end};
use crate::{Diagnostic, ErrorId, Ident};

impl<'a> Cursor<'_, 'a> {
    pub(crate) fn spec_file(mut self) -> (SpecFile<'a>, Errors) {
        let (mut file, mut errors) = (SpecFile::default(), Errors::default());
        while self.token.kind != TokenKind::End {
            let first = self.token;
            let parsed = match self.text(first) {
                "test" => self.test(&mut file),
                "spec" | "abstract" => self.spec(&mut file, &mut errors),
                _ => Err(self.unknown_word("`spec` or `test`", &["spec", "abstract", "test"])),
            };
            if let Err(error) = parsed {
                errors.push(*error);
                self.skip_item(first);
            }
        }
        (file, errors)
    }

    fn unknown_word(&self, wanted: &str, known: &[&str]) -> Box<Diagnostic> {
        let fault = self.unexpected(wanted);
        match crate::did_you_mean(self.text(self.token), known.iter().copied()) {
            Some(word) if !self.at(word) => fault.help(format!("did you mean `{word}`?")),
            _ => fault,
        }
    }

    /// The `///` lines between the last token and the next.
    fn doc(&self) -> Option<&'a str> {
        let gap = &self.lexer.text[self.previous_end..self.token.start];
        // A comment on the line of the last token is about that token.
        let is_first = self.previous_end == content_start(self.lexer.text);
        let own_lines = gap.split(is_line_end).skip(usize::from(!is_first));
        let lines: Vec<_> = own_lines
            .filter_map(|line| line.trim().strip_prefix("///"))
            .filter(|line| !line.starts_with('/'))
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
            .collect();
        (!lines.is_empty()).then(|| &*self.parser.arena.alloc_str(&lines.join("\n")))
    }

    fn test(&mut self, file: &mut SpecFile<'a>) -> Parsed<()> {
        let doc = self.doc();
        let start = self.advance().start;
        let name = self.quoted_label("the name of the test, in double quotes")?;
        let (expr, outcome) = self.definition(Self::rule);
        file.tests.push(Test { name, doc, expr, span: self.span_from(start) });
        outcome
    }

    fn spec(&mut self, file: &mut SpecFile<'a>, errors: &mut Errors) -> Parsed<()> {
        let (doc, start) = (self.doc(), self.token.start);
        let is_abstract = self.eat("abstract");
        self.expect("spec")?;
        let id = self.spec_id(ErrorId::InvalidSpec)?;
        let mut spec = Spec { doc, is_abstract, ..Spec::empty(id, id.span) };
        if let Err(error) = self.expect("{") {
            errors.push(*error);
        }
        let mut recovered_to = None;
        while !self.eat("}") {
            let first = self.token;
            if first.kind == TokenKind::End || self.start_of(first) == Some(Start::Item) {
                // A brace that recovery skipped is not worth a second error.
                if recovered_to != Some(first.start) {
                    let wanted = format!("`}}` to close {}", quoted(&self.parser.names[id]));
                    errors.push(*self.unexpected(&wanted));
                }
                break;
            }
            if let Err(error) = self.declaration(&mut spec) {
                errors.push(*error);
                self.skip_member(first);
                recovered_to = Some(self.token.start);
            }
        }
        file.specs.push(Spec { span: self.span_from(start), ..spec });
        Ok(())
    }

    fn declaration(&mut self, spec: &mut Spec<'a>) -> Parsed<()> {
        match self.text(self.token) {
            _ if self.second_is(":") => self.field(spec),
            "constraint" => self.constraint(spec),
            "refine" | "extrinsic" => self.refines(spec),
            _ if self.token.is_name() && self.second_is("-") => {
                self.advance();
                Err(self
                    .unexpected("`:`")
                    .help("a name with `-` in it takes quotes: `'unit-cost'`"))
            }
            _ => {
                let wanted = "a field (`name: Type;`), `constraint` or `refine`";
                Err(self.unknown_word(wanted, &["constraint", "refine", "extrinsic"]))
            }
        }
    }

    fn field(&mut self, spec: &mut Spec<'a>) -> Parsed<()> {
        let (doc, start) = (self.doc(), self.token.start);
        let (text, span) = self.name("the name of a field")?;
        let name = self.parser.field_name(text, span)?;
        let (ty, outcome) = self.definition(|cursor| cursor.field_type(0));
        spec.fields.push(Field { name, doc, ty, span: self.span_from(start) });
        outcome
    }

    fn constraint(&mut self, spec: &mut Spec<'a>) -> Parsed<()> {
        let doc = self.doc();
        let start = self.advance().start;
        let name = self.label("the name of the constraint")?;
        let message = if self.at(":") { None } else { Some(self.message()?) };
        let (expr, outcome) = self.definition(Self::rule);
        spec.constraints.push(Constraint { name, doc, message, expr, span: self.span_from(start) });
        outcome
    }

    fn refines(&mut self, spec: &mut Spec<'a>) -> Parsed<()> {
        let (doc, start) = (self.doc(), self.token.start);
        let is_extrinsic = self.eat("extrinsic");
        self.expect("refine")?;
        let second = self.after(self.token).start;
        let is_named =
            !self.at("to") || &self.lexer.text[second..self.lexer.spec_id_end(second)] == "to";
        let name = if is_named { Some(self.label("a name or `to`")?) } else { None };
        self.expect("to")?;
        let target = self.spec_id(ErrorId::InvalidSpec)?;
        let (expr, outcome) = self.definition(Self::rule);
        let span = self.span_from(start);
        spec.refinements.push(Refinement { name, doc, target, is_extrinsic, expr, span });
        outcome
    }

    /// `: value;`. The value is kept only if all of that was read.
    fn definition<T>(&mut self, value: fn(&mut Self) -> Parsed<T>) -> (Option<T>, Parsed<()>) {
        match self.expect(":").and_then(|()| value(self)) {
            Err(error) => (None, Err(error)),
            Ok(value) if self.eat(";") => (Some(value), Ok(())),
            // When the next declaration follows, only the semicolon is missing.
            Ok(value) if self.at("}") || self.start_of(self.token).is_some() => {
                let span = self.span_from(self.previous_end);
                (Some(value), Err(syntax_error(span, "expected `;`")))
            }
            Ok(_) => (None, Err(self.unexpected("`;`"))),
        }
    }

    fn rule(&mut self) -> Parsed<Expr<'a>> {
        (self.parser.nesting, self.groups, self.else_is_taken) = (0, 0, false);
        self.expression().copied()
    }

    fn message(&mut self) -> Parsed<&'a str> {
        let message = self.string("`:`, or a message in double quotes")?;
        Ok(self.parser.arena.alloc_str(&message))
    }

    /// A name that may be any text, and so may be a string.
    fn label(&mut self, wanted: &str) -> Parsed<Ident> {
        if !self.token.is_name() {
            return self.quoted_label(wanted);
        }
        let (text, span) = self.name(wanted)?;
        Ok(self.parser.ident(text, span))
    }

    fn quoted_label(&mut self, wanted: &str) -> Parsed<Ident> {
        let span = self.token_span();
        let text = self.string(wanted)?;
        Ok(self.parser.ident(&text, span))
    }

    fn field_type(&mut self, depth: usize) -> Parsed<Type<'a>> {
        let start = self.token.start;
        let (name, span) = self.path("a type")?;
        self.parser.check_type_depth(depth, span)?;
        if name == "Decimal" && self.eat("<") {
            let scale = self.advance();
            let kind = decimal_type(self.text(scale).parse().ok(), self.span(scale.bytes()))?;
            self.expect(">")?;
            return Ok(Type { kind, span: self.span_from(start) });
        }
        if !TYPE_CONSTRUCTORS.contains(&name) || !self.eat("<") {
            return self.parser.named_type(name, span);
        }
        let element = self.field_type(depth + 1)?;
        self.expect(">")?;
        self.parser.wrapped_type(name, element, self.span_from(start))
    }

    /// `{expr: qty > 0, name: "positive"}`, filling the text.
    pub(crate) fn constraint_string(mut self) -> Parsed<Constraint<'a>> {
        const KEYS: [&str; 3] = ["expr", "name", "message"];
        let start = self.token.start;
        let (mut name, mut message, mut expr) = (None, None, None);
        self.expect("{").map_err(|fault| {
            fault
                .help("a constraint in a list is `[name, expr]`, or has the keys `name` and `expr`")
        })?;
        let mut ends = self.eat("}");
        while !ends {
            let (key, span) = self.name("`expr` or `name`")?;
            self.expect(":")?;
            let is_repeat = match key {
                "expr" => expr.replace(self.rule()?).is_some(),
                "name" => name.replace(self.label("the name of the constraint")?).is_some(),
                "message" => message.replace(self.message()?).is_some(),
                _ => return Err(unknown_key(key, span, &KEYS)),
            };
            if is_repeat {
                return Err(invalid_spec(span, format!("repeated key `{key}`")));
            }
            ends = self.list_ends("}")?;
        }
        self.expect_end()?;
        let span = self.span_from(start);
        let name = name.filter(|_| expr.is_some());
        let name =
            name.ok_or_else(|| invalid_spec(span, "a constraint needs a `name` and an `expr`"))?;
        Ok(Constraint { name, doc: None, message, expr, span })
    }
}
