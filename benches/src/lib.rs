//! The benchmark workloads, the engines that compete on them, and the means to time them fairly.
//!
//! Tests may use [`Workload`] alone, as a source of records with known verdicts:
//!
//! ```
//! use halite_benches::Workload;
//!
//! let valid = Workload::Loan.samples(7).take(1000).filter(|sample| sample.valid).count();
//! assert!((700..900).contains(&valid));
//! ```

pub mod by_hand;
mod contender;
mod generate;
pub mod markdown;
pub mod measure;
#[cfg(feature = "peers")]
pub mod peers;
pub mod shapes;
mod workload;

pub use contender::{Contender, few};
pub use workload::{Sample, Workload};
