//! Interned names.

use lasso::{Rodeo, Spur};

use crate::Span;

/// An interned variable, field, operator or spec id. Two are equal when their texts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(Spur);

/// A name at the place where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Ident {
    /// The name, without quotes or a keyword's colon.
    pub name: Name,
    /// Where it was written.
    pub span: Span,
}

/// The texts of names. Index it with a [`Name`] or an [`Ident`].
#[derive(Debug, Default)]
pub struct Names(Rodeo);

impl Names {
    /// The name with this text.
    pub fn intern(&mut self, text: &str) -> Name {
        Name(self.0.get_or_intern(text))
    }

    /// The name with this text, if it has been interned.
    pub fn get(&self, text: &str) -> Option<Name> {
        self.0.get(text).map(Name)
    }
}

impl std::ops::Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        self.0.resolve(&name.0)
    }
}

impl std::ops::Index<Ident> for Names {
    type Output = str;

    fn index(&self, ident: Ident) -> &str {
        &self[ident.name]
    }
}
