//! Jadeite: expressions, and the spec files that hold them unquoted.
//!
//! A recursive descent that looks a few tokens ahead and never backtracks, so it takes linear time.

mod cursor;
mod file;
mod forms;
pub(crate) mod lexer;
mod operators;
mod primary;
mod recovery;

pub(crate) use cursor::{Cursor, Origin};
