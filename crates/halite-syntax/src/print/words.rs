//! Names as Jadeite writes them.

use crate::jadeite::lexer::{is_name_char, is_spec_id_char};

pub(super) fn is_bare_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_name_char)
}

/// Appends the name of a field, in quotes if it needs them.
pub fn write_name(out: &mut String, name: &str) {
    write_word(out, name, is_bare_name(name) && !matches!(name, "true" | "false"));
}

/// Appends a spec id, in quotes if it needs them.
pub fn write_spec_id(out: &mut String, id: &str) {
    write_word(out, id, id.chars().all(is_spec_id_char));
}

fn write_word(out: &mut String, word: &str, is_bare: bool) {
    let quote = if is_bare { "" } else { "'" };
    out.extend([quote, word, quote]);
}
