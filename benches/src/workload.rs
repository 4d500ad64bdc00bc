//! The five workloads: each is a spec map, a root spec and a stream of seeded records.

use std::collections::HashSet;
use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use clap::ValueEnum;
use fastrand::Rng;

use crate::generate;

/// A spec map and the records that are checked against it.
#[derive(Clone, Copy, Debug, Eq, PartialEq, ValueEnum)]
pub enum Workload {
    /// Scalars, an optional and a constant set of strings.
    Loan,
    /// Nested instances and instance equality.
    Vending,
    /// A vector of 20 instances, `reduce` and checked multiplication.
    Order,
    /// Abstract fields, refinements, decimals and sets.
    Plan,
    /// Nested loops that build collections.
    Sudoku,
}

/// One record, with a verdict that was worked out without any engine.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Sample {
    /// The record, as one line of JSON.
    pub json: String,
    /// Whether it is a valid instance of the workload's root spec.
    pub valid: bool,
}

impl Workload {
    /// Every workload, from the simplest up.
    pub const ALL: [Self; 5] = [Self::Loan, Self::Vending, Self::Order, Self::Plan, Self::Sudoku];

    /// The seed of every published figure.
    pub const SEED: u64 = 1;

    /// The workload's name, which is also the stem of its files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Loan => "loan",
            Self::Vending => "vending",
            Self::Order => "order",
            Self::Plan => "plan",
            Self::Sudoku => "sudoku",
        }
    }

    /// The spec that the records are instances of.
    pub fn root(self) -> &'static str {
        match self {
            Self::Loan => "bench/Loan",
            Self::Vending => "bench/Step",
            Self::Order => "bench/Order",
            Self::Plan => "bench/Plan",
            Self::Sudoku => "bench/Sudoku",
        }
    }

    /// The text of the spec file.
    pub fn specs(self) -> &'static str {
        match self {
            Self::Loan => include_str!("../workloads/loan.json"),
            Self::Vending => include_str!("../workloads/vending.json"),
            Self::Order => include_str!("../workloads/order.json"),
            Self::Plan => include_str!("../workloads/plan.json"),
            Self::Sudoku => include_str!("../workloads/sudoku.json"),
        }
    }

    /// An endless stream of records, about four in five of them valid. A seed fixes the stream.
    pub fn samples(self, seed: u64) -> impl Iterator<Item = Sample> {
        let next = match self {
            Self::Loan => generate::loan,
            Self::Vending => generate::vending,
            Self::Order => generate::order,
            Self::Plan => generate::plan,
            Self::Sudoku => generate::sudoku,
        };
        let mut rng = Rng::with_seed(seed);
        std::iter::repeat_with(move || next(&mut rng))
    }

    /// The first `count` different records of the stream that the benchmarks use.
    pub fn distinct_samples(self, count: usize) -> Vec<Sample> {
        // Keeping hashes, not copies, leaves no scattered holes for a contender's data to land in.
        let mut seen = HashSet::with_capacity(count);
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let is_new = |sample: &Sample| seen.insert(hasher.hash_one(&sample.json));
        self.samples(Self::SEED).filter(is_new).take(count).collect()
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
