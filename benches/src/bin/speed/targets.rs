//! The table that holds each measured ratio against its target.

use halite_benches::markdown::{Table, figure};
use halite_benches::measure::Series;

/// What a figure has to be.
#[derive(Clone, Copy)]
pub enum Bound {
    AtMost(f64),
    AtLeast(f64),
    Under(f64),
}

pub struct Targets(Table);

impl Targets {
    pub fn new() -> Self {
        Self(Table::new("Targets", ["Measure", "Median", "Quartiles", "Target", "Met"]))
    }

    pub fn add(&mut self, measure: &str, series: &Series, bound: Bound) {
        let median = series.median();
        let (target, met) = match bound {
            Bound::AtMost(limit) => (format!("≤ {limit}"), median <= limit),
            Bound::AtLeast(limit) => (format!("≥ {limit}"), median >= limit),
            Bound::Under(limit) => (format!("< {limit}"), median < limit),
        };
        let quartiles = [0.25, 0.75].map(|fraction| figure(series.quantile(fraction))).join("–");
        self.0.push([
            measure,
            &figure(median),
            &quartiles,
            &target,
            if met { "yes" } else { "no" },
        ]);
    }

    pub fn table(&self) -> &Table {
        &self.0
    }
}
