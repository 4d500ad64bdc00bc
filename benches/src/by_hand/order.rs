//! `bench/Order` and `bench/Line`.

use serde::Deserialize;

use super::Validate;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Line {
    pub(crate) qty: i64,
    pub(crate) price: i64,
}

/// Order lines and the most that they may cost.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Order {
    pub(crate) limit: i64,
    pub(crate) lines: Vec<Line>,
}

impl Validate for Line {
    #[inline]
    fn is_valid(&self) -> bool {
        (1..=99).contains(&self.qty) && self.price >= 0
    }
}

impl Validate for Order {
    #[inline]
    fn is_valid(&self) -> bool {
        let total = self.lines.iter().try_fold(0_i64, |sum, line| {
            if line.is_valid() { sum.checked_add(line.qty.checked_mul(line.price)?) } else { None }
        });
        total.is_some_and(|total| total <= self.limit)
    }
}
