//! The baseline: each workload as a Rust programmer would write it for speed.
//!
//! Every check of the spec is here, for any input and not only for the generated ones. Arithmetic
//! is checked, and an overflow or an index out of range makes the record invalid. Nothing allocates.

pub mod loan;
pub mod order;
pub mod plan;
pub mod sudoku;
pub mod vending;

use anyhow::Result;
use serde::de::DeserializeOwned;

use crate::{Contender, Sample, Workload};

/// The baseline's name in tables.
pub const NAME: &str = "Rust by hand";

/// A record that can check itself.
pub trait Validate {
    /// Whether every constraint holds and every refinement succeeds.
    fn is_valid(&self) -> bool;
}

/// The baseline on records that are already structs.
pub fn prepared(workload: Workload, samples: &[Sample]) -> Result<Contender> {
    fn of<T: Clone + DeserializeOwned + Validate + 'static>(
        samples: &[Sample],
    ) -> Result<Contender> {
        Contender::per_record(NAME, samples, decode::<T>(samples)?, |record| Ok(record.is_valid()))
    }
    match workload {
        Workload::Loan => of::<loan::Loan<String>>(samples),
        Workload::Vending => of::<vending::Step>(samples),
        Workload::Order => of::<order::Order>(samples),
        Workload::Plan => of::<plan::Plan>(samples),
        Workload::Sudoku => of::<sudoku::Sudoku>(samples),
    }
}

/// The baseline on JSON text: serde_json into a struct, which for `loan` borrows its string.
pub fn from_json(workload: Workload, samples: &[Sample]) -> Result<Contender> {
    macro_rules! of {
        ($record:ty) => {
            Contender::per_line("serde_json and Rust by hand", samples, |line| {
                Ok(serde_json::from_str::<$record>(std::str::from_utf8(line)?)?.is_valid())
            })
        };
    }
    match workload {
        Workload::Loan => of!(loan::Loan<&str>),
        Workload::Vending => of!(vending::Step),
        Workload::Order => of!(order::Order),
        Workload::Plan => of!(plan::Plan),
        Workload::Sudoku => of!(sudoku::Sudoku),
    }
}

/// Decodes each sample into a struct.
pub fn decode<T: Clone + DeserializeOwned>(samples: &[Sample]) -> Result<Vec<T>> {
    // A clone has none of the spare capacity that the parser's vectors grew.
    samples.iter().map(|sample| Ok(T::clone(&serde_json::from_str(&sample.json)?))).collect()
}
