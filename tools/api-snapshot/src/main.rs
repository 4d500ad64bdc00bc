//! Prints the public items in a crate's rustdoc JSON, one a line. `tools/check-api` runs it.

use std::error::Error;
use std::io::{self, Write};

/// Auto traits that stable Rust cannot name, so that no program depends on them.
const UNSTABLE: [&str; 2] = ["core::marker::Freeze for", "core::marker::UnsafeUnpin for"];

fn main() -> Result<(), Box<dyn Error>> {
    let json = std::env::args_os().nth(1).ok_or("usage: halite-api-snapshot RUSTDOC_JSON")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    let mut out = io::stdout().lock();
    for item in api.items().map(ToString::to_string) {
        if !UNSTABLE.iter().any(|name| item.contains(name)) {
            writeln!(out, "{item}")?;
        }
    }
    Ok(())
}
