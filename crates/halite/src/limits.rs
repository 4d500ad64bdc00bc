//! The bounds on text, data and work.

use std::fmt;

use halite_ir::{CheckLimits, ErrorId};
use halite_syntax::ParseLimits;

use crate::{Error, Result};

/// One bound. Passing a size is `h-err/size-exceeded`, and passing a depth or a budget is
/// `h-err/limit-exceeded`. No rule can catch either.
///
/// ```
/// # use halite::Limit;
/// assert_eq!(Limit::DataDepth.name(), "data-depth");
/// assert_eq!(Limit::DataDepth.maximum(), 256);
/// assert!(Limit::ALL.contains(&Limit::Steps));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Levels of nesting in an expression or a type.
    ExpressionDepth,
    /// Levels of nesting in a record.
    DataDepth,
    /// Bytes in one spec file or expression.
    SourceBytes,
    /// Bytes in one record.
    RecordBytes,
    /// Characters in a string at run time.
    StringLength,
    /// Elements in a vector at run time.
    VectorLength,
    /// Elements in a set at run time.
    SetLength,
    /// Characters in a string literal.
    StringLiteralLength,
    /// Elements in a vector literal.
    VectorLiteralLength,
    /// Elements in a set literal.
    SetLiteralLength,
    /// Items in a call as Halite writes it: the operator and its operands.
    ListLength,
    /// Bytes of scratch memory for one evaluation.
    ScratchBytes,
    /// Steps for one evaluation: about one for each node run, or element compared or copied.
    Steps,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Limit] = &[
        Limit::ExpressionDepth,
        Limit::DataDepth,
        Limit::SourceBytes,
        Limit::RecordBytes,
        Limit::StringLength,
        Limit::VectorLength,
        Limit::SetLength,
        Limit::StringLiteralLength,
        Limit::VectorLiteralLength,
        Limit::SetLiteralLength,
        Limit::ListLength,
        Limit::ScratchBytes,
        Limit::Steps,
    ];

    /// Its name in messages and settings.
    pub const fn name(self) -> &'static str {
        match self {
            Limit::ExpressionDepth => "expression-depth",
            Limit::DataDepth => "data-depth",
            Limit::SourceBytes => "source-bytes",
            Limit::RecordBytes => "record-bytes",
            Limit::StringLength => "string-length",
            Limit::VectorLength => "vector-length",
            Limit::SetLength => "set-length",
            Limit::StringLiteralLength => "string-literal-length",
            Limit::VectorLiteralLength => "vector-literal-length",
            Limit::SetLiteralLength => "set-literal-length",
            Limit::ListLength => "list-length",
            Limit::ScratchBytes => "scratch-bytes",
            Limit::Steps => "steps",
        }
    }

    /// The most that it can be set to. A depth stops at what a 2 MiB stack is known to hold.
    pub const fn maximum(self) -> u64 {
        match self {
            Limit::ExpressionDepth | Limit::DataDepth => 256,
            Limit::ScratchBytes => isize::MAX as u64,
            Limit::Steps => i64::MAX as u64,
            // Places in text and the slots of a record are counted in 32 bits.
            _ => u32::MAX as u64,
        }
    }

    fn default_value(self) -> u64 {
        let (text, run) = (ParseLimits::default(), halite_runtime::Limits::default());
        let size = match self {
            Limit::ExpressionDepth => text.depth,
            Limit::DataDepth => run.depth,
            Limit::SourceBytes => text.source_bytes,
            Limit::RecordBytes => 64 << 20,
            Limit::StringLength => run.string_length,
            Limit::VectorLength => run.vector_length,
            Limit::SetLength => run.set_length,
            Limit::StringLiteralLength => text.string_literal_length,
            Limit::VectorLiteralLength => text.vector_literal_count,
            Limit::SetLiteralLength => text.set_literal_count,
            Limit::ListLength => text.list_literal_count,
            Limit::ScratchBytes => run.scratch_bytes,
            Limit::Steps => return run.steps,
        };
        size as u64
    }
}

/// A value for each [`Limit`]. The defaults are above what real rules and records need.
///
/// ```
/// # use halite::{Limit, Limits, Scratch, Specs};
/// let limits = Limits::default().with(Limit::VectorLength, 100)?;
/// assert_eq!(limits.get(Limit::VectorLength), 100);
///
/// let specs = Specs::builder().limits(limits).build()?;
/// let rule = specs.rule("range(101)").compile::<Vec<i64>>()?;
/// let error = rule.eval_without_input(&mut Scratch::new()).unwrap_err();
/// assert_eq!(error.id(), "h-err/size-exceeded");
/// # Ok::<(), halite::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Limits {
        Limits(std::array::from_fn(|index| Limit::ALL[index].default_value()))
    }
}

impl Limits {
    /// The value of one limit.
    #[inline]
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// These limits with one changed. Fails if `value` is over its [maximum](Limit::maximum).
    pub fn with(mut self, limit: Limit, value: u64) -> Result<Limits> {
        if value > limit.maximum() {
            let message = format!("`{}` can be at most {}", limit.name(), limit.maximum());
            return Err(Error::new(ErrorId::InvalidSetting, message));
        }
        self.0[limit as usize] = value;
        Ok(self)
    }

    #[inline]
    pub(crate) fn size(&self, limit: Limit) -> usize {
        usize::try_from(self.get(limit)).unwrap_or(usize::MAX)
    }

    pub(crate) fn for_parser(&self) -> ParseLimits {
        ParseLimits {
            depth: self.size(Limit::ExpressionDepth),
            source_bytes: self.size(Limit::SourceBytes),
            string_literal_length: self.size(Limit::StringLiteralLength),
            vector_literal_count: self.size(Limit::VectorLiteralLength),
            set_literal_count: self.size(Limit::SetLiteralLength),
            list_literal_count: self.size(Limit::ListLength),
        }
    }

    pub(crate) fn for_checker(&self) -> CheckLimits {
        CheckLimits { type_depth: self.size(Limit::ExpressionDepth) }
    }

    pub(crate) fn for_runtime(&self) -> halite_runtime::Limits {
        halite_runtime::Limits {
            string_length: self.size(Limit::StringLength),
            vector_length: self.size(Limit::VectorLength),
            set_length: self.size(Limit::SetLength),
            depth: self.size(Limit::DataDepth),
            scratch_bytes: self.size(Limit::ScratchBytes),
            steps: self.get(Limit::Steps),
        }
    }
}

impl fmt::Debug for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(Limit::ALL.iter().map(|&limit| (limit, self.get(limit)))).finish()
    }
}
