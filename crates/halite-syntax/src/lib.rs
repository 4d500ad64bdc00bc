//! Text to AST and back: Jadeite, Halite and spec files. Knows nothing of types.

mod diagnostic;
mod error_id;
mod span;

pub use diagnostic::{Diagnostic, Severity};
pub use error_id::ErrorId;
pub use span::{SourceId, Span};
