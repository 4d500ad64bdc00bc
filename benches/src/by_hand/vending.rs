//! `bench/Step` and `bench/Machine`.

use serde::Deserialize;

use super::Validate;

#[derive(Clone, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub(crate) struct Machine {
    pub(crate) balance: i64,
    pub(crate) drinks: i64,
    pub(crate) snacks: i64,
}

/// One transition of a vending machine.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub(crate) current: Machine,
    pub(crate) next: Machine,
}

impl Validate for Machine {
    #[inline]
    fn is_valid(&self) -> bool {
        self.balance >= 0 && (0..=20).contains(&self.drinks) && (0..=20).contains(&self.snacks)
    }
}

impl Validate for Step {
    #[inline]
    fn is_valid(&self) -> bool {
        let Self { current, next } = self;
        if !(current.is_valid() && next.is_valid()) {
            return false;
        }
        let Some(paid) = next.balance.checked_sub(current.balance) else { return false };
        let same_drinks = next.drinks == current.drinks;
        let same_snacks = next.snacks == current.snacks;
        matches!(paid, 5 | 10 | 25) && same_drinks && same_snacks
            || paid == -50 && same_drinks && Some(next.snacks) == current.snacks.checked_sub(1)
            || paid == -100 && Some(next.drinks) == current.drinks.checked_sub(1) && same_snacks
            || current == next
    }
}
