//! A reader of EDN, for Halite expressions, spec files and records.
//!
//! It reads what Clojure prints, `#:namespace{..}` maps included, and ignores a quote before a
//! form. It gives forms no meaning: a map may repeat a key, and a name may hold any character.

mod atom;
mod reader;

pub(crate) use atom::classify;
pub use reader::Reader;

use crate::{Diagnostic, Span};

/// A form and where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Form<'a> {
    /// What it is.
    pub kind: FormKind<'a>,
    /// Its text.
    pub span: Span,
}

/// The forms of EDN.
#[derive(Clone, Copy, Debug)]
pub enum FormKind<'a> {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// An integer that fits in 64 bits. As in Clojure, `0x1F` is hexadecimal and `017` is octal.
    Integer(i64),
    /// Any other number, as written: `1.50`, `1e3`, `1.50M`, `7N`, `1/2`, or too many digits.
    Number(&'a str),
    /// The text between the quotes of `#d "1.50"`, which has not been checked.
    Decimal(&'a str),
    /// A string, with its escapes resolved.
    String(&'a str),
    /// A character, as written after its backslash.
    Character(&'a str),
    /// A symbol.
    Symbol(&'a str),
    /// A keyword, without its colon.
    Keyword(&'a str),
    /// `(a b)`.
    List(&'a [Form<'a>]),
    /// `[a b]`.
    Vector(&'a [Form<'a>]),
    /// `#{a b}`, in the order written and with any repeats.
    Set(&'a [Form<'a>]),
    /// `{k v}`, in the order written and with any repeats.
    Map(&'a [[Form<'a>; 2]]),
    /// A form under any tag but `#d`, and that tag without its `#`.
    Tagged(&'a str, &'a Form<'a>),
}

impl FormKind<'_> {
    /// What kind of form it is, for a message: "a keyword".
    pub const fn describe(&self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Boolean(_) => "a boolean",
            Self::Integer(_) => "an integer",
            Self::Number(_) => "a number",
            Self::Decimal(_) => "a decimal",
            Self::String(_) => "a string",
            Self::Character(_) => "a character",
            Self::Symbol(_) => "a symbol",
            Self::Keyword(_) => "a keyword",
            Self::List(_) => "a list",
            Self::Vector(_) => "a vector",
            Self::Set(_) => "a set",
            Self::Map(_) => "a map",
            Self::Tagged(..) => "a tagged form",
        }
    }
}

/// Why a form could not be read.
#[derive(Clone, Debug)]
pub struct Error {
    /// The cause and the place.
    pub diagnostic: Box<Diagnostic>,
    /// Whether the text ended inside the form, so that more of a stream might complete it.
    pub is_truncated: bool,
}

impl From<Box<Diagnostic>> for Error {
    fn from(diagnostic: Box<Diagnostic>) -> Self {
        Self { diagnostic, is_truncated: false }
    }
}
