//! The table of built-in functions.

use crate::{HostId, Logic, Op};

/// What a call's name means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Function {
    Scalar(Scalar),
    Collection(Collection),
    Logic(Logic),
    Implies,
    Equal { is_negated: bool },
    Rescale,
    Occurs { is_negated: bool },
    Deopt,
    Host(HostId),
}

/// The functions that are described by their signatures, and refuse all else in the same way.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    /// `+` or `-`.
    Sum(Op),
    Multiply,
    Divide,
    /// `mod` or `expt`.
    OfIntegers(Op),
    /// `inc` or `dec`.
    Step(Op),
    Abs,
    Compare(Op),
    Not,
    Xor,
    Str,
    Error,
    Range,
    Count,
    Contains,
    Subset,
    Sort,
}

/// The functions on collections that have errors of their own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Collection {
    First,
    Rest,
    Conj,
    Concat,
    /// `union`, `intersection` or `difference`.
    OfSets(Op),
}

/// By their Halite names.
const BUILTINS: &[(&str, Function)] = {
    use self::{Collection as C, Function as F, Scalar as S};
    &[
        ("+", F::Scalar(S::Sum(Op::Add))),
        ("-", F::Scalar(S::Sum(Op::Subtract))),
        ("*", F::Scalar(S::Multiply)),
        ("<", F::Scalar(S::Compare(Op::Less))),
        ("<=", F::Scalar(S::Compare(Op::LessOrEqual))),
        (">", F::Scalar(S::Compare(Op::Greater))),
        (">=", F::Scalar(S::Compare(Op::GreaterOrEqual))),
        ("=", F::Equal { is_negated: false }),
        ("not=", F::Equal { is_negated: true }),
        ("=>", F::Implies),
        ("and", F::Logic(Logic::And)),
        ("or", F::Logic(Logic::Or)),
        ("not", F::Scalar(S::Not)),
        ("xor", F::Scalar(S::Xor)),
        ("div", F::Scalar(S::Divide)),
        ("mod", F::Scalar(S::OfIntegers(Op::Modulo))),
        ("expt", F::Scalar(S::OfIntegers(Op::Power))),
        ("inc", F::Scalar(S::Step(Op::Add))),
        ("dec", F::Scalar(S::Step(Op::Subtract))),
        ("abs", F::Scalar(S::Abs)),
        ("rescale", F::Rescale),
        ("str", F::Scalar(S::Str)),
        ("error", F::Scalar(S::Error)),
        ("range", F::Scalar(S::Range)),
        ("count", F::Scalar(S::Count)),
        ("contains?", F::Scalar(S::Contains)),
        ("subset?", F::Scalar(S::Subset)),
        ("sort", F::Scalar(S::Sort)),
        ("first", F::Collection(C::First)),
        ("rest", F::Collection(C::Rest)),
        ("conj", F::Collection(C::Conj)),
        ("concat", F::Collection(C::Concat)),
        ("union", F::Collection(C::OfSets(Op::Union))),
        ("intersection", F::Collection(C::OfSets(Op::Intersection))),
        ("difference", F::Collection(C::OfSets(Op::Difference))),
        ("occurs", F::Occurs { is_negated: false }),
        ("absent", F::Occurs { is_negated: true }),
        ("deopt", F::Deopt),
    ]
};

/// The Jadeite words that the parser turns into other names or into nodes of their own.
const JADEITE_FORMS: &str = "any? else equalTo every? filter get guard hadZero if ifValue \
    ifValueLet map maybe notEqualTo reduce refineTo refinesTo? sortBy valid valid? when whenValue \
    whenValueLet";

/// The same for Halite, where the spelling differs.
const HALITE_FORMS: &str = "cond get-in had-zero if-value if-value-let let or-else refine-to \
    refines-to? sort-by when-value when-value-let";

pub(super) fn builtin(name: &str) -> Option<Function> {
    BUILTINS.iter().find(|(known, _)| *known == name).map(|(_, function)| *function)
}

/// The functions, methods and keywords of Jadeite that are words, for completion.
pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    let is_word = |name: &&str| name.chars().all(|c| c.is_ascii_alphabetic() || c == '?');
    BUILTINS.iter().map(|(name, _)| *name).filter(is_word).chain(JADEITE_FORMS.split(' '))
}

/// Whether either syntax gives `name` a meaning, which a host function cannot take over.
pub fn is_builtin(name: &str) -> bool {
    let mut forms = JADEITE_FORMS.split(' ').chain(HALITE_FORMS.split(' '));
    builtin(name).is_some() || forms.any(|form| form == name)
}

impl Function {
    /// The least number of operands, and whether more are allowed, if a wrong count has an error of
    /// its own.
    pub fn arity(self) -> Option<(usize, bool)> {
        use self::Collection::*;
        match self {
            Function::Collection(First | Rest) | Function::Occurs { .. } | Function::Deopt => {
                Some((1, false))
            }
            Function::Collection(Concat | OfSets(Op::Difference)) | Function::Rescale => {
                Some((2, false))
            }
            Function::Collection(Conj | OfSets(_)) | Function::Equal { .. } => Some((2, true)),
            Function::Scalar(_) | Function::Logic(_) | Function::Implies | Function::Host(_) => {
                None
            }
        }
    }
}

impl Scalar {
    /// What it takes, for messages.
    pub fn signature(self) -> &'static str {
        match self {
            Scalar::Sum(_) => "two or more integers, or decimals of one scale",
            Scalar::Multiply => "an integer or a decimal, and then one or more integers",
            Scalar::Divide => "an integer or a decimal, and then an integer",
            Scalar::OfIntegers(_) => "two integers",
            Scalar::Step(_) => "an integer",
            Scalar::Abs => "an integer or a decimal",
            Scalar::Compare(_) => "two integers, or two decimals of one scale",
            Scalar::Not => "a boolean",
            Scalar::Xor => "two or more booleans",
            Scalar::Str => "strings",
            Scalar::Error => "a string",
            Scalar::Range => "one to three integers",
            Scalar::Count => "a vector or a set",
            Scalar::Contains => "a set and a value",
            Scalar::Subset => "two sets",
            Scalar::Sort => "a vector or a set of integers or decimals",
        }
    }
}
