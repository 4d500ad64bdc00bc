//! Writing JSON that is safe to print.

use std::fmt::Display;
use std::io;

use serde::{Serialize, Serializer};

use crate::text::split_at_controls;

/// Compact JSON that also escapes the controls which JSON allows in a string.
struct Inert;

impl serde_json::ser::Formatter for Inert {
    fn write_string_fragment<W: io::Write + ?Sized>(
        &mut self,
        writer: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        split_at_controls(fragment, |run, control| {
            writer.write_all(run.as_bytes())?;
            control.map_or(Ok(()), |control| write!(writer, "\\u{:04x}", u32::from(control)))
        })
    }
}

/// Writes `value` on one line.
pub(crate) fn write(value: &impl Serialize, writer: impl io::Write) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(writer, Inert))?)
}

/// The JSON of one of this crate's types, whose serialisation cannot fail.
pub(crate) fn to_string(value: &impl Serialize) -> String {
    let mut bytes = Vec::new();
    write(value, &mut bytes).ok().and_then(|()| String::from_utf8(bytes).ok()).unwrap_or_default()
}

/// Serialises as the string that it displays, without making that string first.
pub(crate) struct AsString<T>(pub T);

impl<T: Display> Serialize for AsString<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}
