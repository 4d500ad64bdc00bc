//! What the test suite shares with the fuzz targets: the conformance cases, and the properties that
//! must hold for any bytes at all.
#![allow(
    clippy::expect_used,
    clippy::panic,
    clippy::unwrap_used,
    reason = "a panic is how a test or a fuzz target fails"
)]

pub mod cases;
pub mod properties;
mod targets;

pub use targets::Target;

/// Runs the examples of the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
#[doc = include_str!("../../docs/limits.md")]
mod manual {}
