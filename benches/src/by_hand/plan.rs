//! `bench/Plan`, its extras, and their refinements to charges and an invoice.

use std::collections::BTreeSet;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::Validate;

const MOST_EXTRAS: usize = 4;

/// A decimal of scale 2.
#[derive(Clone, Copy)]
pub(crate) struct Cents(pub(crate) i64);

#[derive(Clone, Deserialize)]
#[serde(tag = "$type", deny_unknown_fields)]
pub(crate) enum Extra {
    #[serde(rename = "bench/Roaming")]
    Roaming {
        #[serde(deserialize_with = "sorted_set")]
        zones: Vec<String>,
    },
    #[serde(rename = "bench/Data")]
    Data { gigabytes: i64, discount: Option<Cents> },
}

/// A phone plan: a base price and its extras.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub(crate) base: Cents,
    pub(crate) extras: Vec<Extra>,
}

struct Charge {
    code: i64,
    monthly: i64,
}

/// What a [`Plan`] refines to.
pub struct Invoice {
    /// The monthly total in cents.
    pub total: i64,
    /// The charges' codes in order, then zeros.
    pub codes: [i64; MOST_EXTRAS],
}

impl Extra {
    #[inline]
    fn to_charge(&self) -> Option<Charge> {
        let charge = match self {
            Self::Roaming { zones } => {
                if !zones.iter().all(|zone| matches!(&**zone, "eu" | "us" | "asia" | "latam")) {
                    return None;
                }
                Charge { code: 1, monthly: i64::try_from(zones.len()).ok()?.checked_mul(450)? }
            }
            Self::Data { gigabytes, discount } => {
                let discount = discount.map_or(0, |discount| discount.0);
                Charge { code: 2, monthly: gigabytes.checked_mul(75)?.checked_sub(discount)? }
            }
        };
        (0..=6000).contains(&charge.monthly).then_some(charge)
    }
}

impl Plan {
    /// The plan's invoice, unless the plan, an extra, a charge or the invoice is invalid.
    #[inline]
    pub fn to_invoice(&self) -> Option<Invoice> {
        let mut invoice = Invoice { total: self.base.0, codes: [0; MOST_EXTRAS] };
        let codes = invoice.codes.get_mut(..self.extras.len())?;
        for (extra, code) in self.extras.iter().zip(&mut *codes) {
            let charge = extra.to_charge()?;
            invoice.total = invoice.total.checked_add(charge.monthly)?;
            *code = charge.code;
        }
        codes.sort_unstable();
        (invoice.total <= 9500).then_some(invoice)
    }
}

impl Validate for Plan {
    #[inline]
    fn is_valid(&self) -> bool {
        self.to_invoice().is_some()
    }
}

impl<'de> Deserialize<'de> for Cents {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match <&str>::deserialize(deserializer)?.split_once('.') {
            Some((whole, cents)) if cents.len() == 2 => {
                [whole, cents].concat().parse().map(Self).map_err(D::Error::custom)
            }
            _ => Err(D::Error::custom("expected a decimal with two places")),
        }
    }
}

/// A flat vector is quicker to walk than a tree.
fn sorted_set<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Ok(BTreeSet::deserialize(deserializer)?.into_iter().collect())
}
