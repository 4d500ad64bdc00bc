//! The type of a field, in JSON and EDN.

use super::{SpecMap, word};
use crate::declare::{TYPE_CONSTRUCTORS, decimal_type, unknown_type};
use crate::edn::{Form, FormKind};
use crate::message::Parsed;
use crate::spec::Type;

impl<'a> SpecMap<'_, 'a> {
    pub(super) fn field_type(&mut self, form: &Form<'_>, depth: usize) -> Parsed<Type<'a>> {
        let span = form.span;
        self.parser.check_type_depth(depth, span)?;
        let (constructor, element) = match form.kind {
            FormKind::Vector([element]) => ("Vec", element),
            FormKind::Set([element]) => ("Set", element),
            FormKind::Vector([head, parameter]) => match word(head) {
                Some("Decimal") => {
                    let scale = if let FormKind::Integer(n) = parameter.kind {
                        n.try_into().ok()
                    } else {
                        None
                    };
                    return Ok(Type { kind: decimal_type(scale, parameter.span)?, span });
                }
                Some(name) if TYPE_CONSTRUCTORS.contains(&name) => (name, parameter),
                Some(name) => return Err(unknown_type(name, head.span)),
                None => return Err(self.expected("`Vec`, `Set`, `Maybe` or `Decimal`", head)),
            },
            _ => return self.parser.named_type(self.word(form, "a type")?, span),
        };
        let element = self.field_type(element, depth + 1)?;
        self.parser.wrapped_type(constructor, element, span)
    }
}
