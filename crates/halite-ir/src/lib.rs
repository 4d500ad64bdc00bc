//! Types, the checker and the typed IR. Knows nothing of memory layout or engines.

mod expr;
mod op;
mod program;
mod site;
mod types;

pub use expr::{Arm, Body, Each, Expr, Kind, Local, Logic, Loop, Reduce, Step, Test};
pub use halite_syntax::{ErrorId, Span};
pub use op::Op;
pub use program::{
    Constraint, Expression, Field, HostId, HostSignature, Program, Refinement, Spec, SpecId,
};
pub use site::{Site, SiteInfo, Sites};
pub use types::Type;
