//! The arithmetic that differs from Rust's.

use crate::{FaultKind, Outcome};

/// `left - right`. The reference adds the negation, so subtracting the least number always overflows.
#[inline]
pub fn subtract(left: i64, right: i64) -> Option<i64> {
    left.checked_add(right.checked_neg()?)
}

/// `base` to the power of `exponent`.
pub fn power(base: i64, exponent: i64) -> Outcome<i64> {
    let exponent = match exponent {
        ..0 => return Err(FaultKind::NegativeExponent.into()),
        0..64 => exponent,
        // Only -1, 0 and 1 have such powers, and theirs depend on the parity alone.
        _ => 64 + exponent % 2,
    };
    base.checked_pow(exponent as u32).ok_or(FaultKind::Overflow.into())
}
