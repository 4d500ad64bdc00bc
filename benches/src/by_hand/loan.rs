//! `bench/Loan`.

use serde::Deserialize;

use super::Validate;

/// A loan application, which owns or borrows its one string.
#[derive(Clone, Deserialize, halite::Record)]
#[serde(deny_unknown_fields)]
pub struct Loan<Text> {
    pub(crate) age: i64,
    pub(crate) income: i64,
    pub(crate) debt: i64,
    pub(crate) score: i64,
    pub(crate) term: i64,
    pub(crate) cosigner: Option<i64>,
    pub(crate) country: Text,
}

impl<Text: AsRef<str>> Validate for Loan<Text> {
    #[inline]
    fn is_valid(&self) -> bool {
        (18..=75).contains(&self.age)
            && self.income > 0
            && self.debt >= 0
            && matches!(
                (self.debt.checked_mul(100), self.income.checked_mul(43)),
                (Some(debt), Some(most)) if debt <= most
            )
            && match self.cosigner {
                Some(cosigner) => self.score >= 580 && cosigner >= 700,
                None => self.score >= 660,
            }
            && self.term % 12 == 0
            && (12..=360).contains(&self.term)
            && matches!(self.country.as_ref(), "US" | "CA" | "MX")
    }
}
