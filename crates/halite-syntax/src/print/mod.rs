//! From trees back to text.

mod words;

pub use crate::string::write_string;
pub use words::{write_name, write_spec_id};
