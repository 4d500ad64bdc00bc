//! Text to AST and back: Jadeite, Halite and spec files. Knows nothing of types.

pub mod ast;
mod diagnostic;
mod error_id;
mod limits;
mod names;
mod span;
pub mod spec;

pub use bumpalo::Bump;
pub use diagnostic::{Diagnostic, Severity};
pub use error_id::ErrorId;
pub use limits::ParseLimits;
pub use names::{Ident, Name, Names};
pub use span::{SourceId, Span};
