//! The timings of several races, with a column for each workload and a row for each contender.

use halite_benches::Workload;
use halite_benches::markdown::{Table, figure};
use halite_benches::measure::Timing;

#[derive(Default)]
pub struct Grid {
    pub columns: Vec<Column>,
}

/// One race, whose first timing is the baseline.
pub struct Column {
    pub workload: Workload,
    pub timings: Vec<Timing>,
}

impl Column {
    /// A contender's nanoseconds a record and its ratio to the baseline, if it ran.
    pub fn nanos_and_ratio(&self, name: &str) -> Option<(f64, f64)> {
        let nanos = &self.timings.iter().find(|timing| timing.name == name)?.nanos;
        Some((nanos.median(), nanos.over(&self.timings[0].nanos).median()))
    }
}

impl Grid {
    /// Every contender, in the order of first appearance.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for timing in self.columns.iter().flat_map(|column| &column.timings) {
            if !names.contains(&timing.name.as_str()) {
                names.push(timing.name.as_str());
            }
        }
        names
    }

    pub fn table(&self, heading: &str) -> Table {
        let workloads = self.columns.iter().map(|column| column.workload.name());
        let mut table = Table::new(heading, ["ns a record (ratio)"].into_iter().chain(workloads));
        for (row, name) in self.names().into_iter().enumerate() {
            let cells = self.columns.iter().map(|column| match column.nanos_and_ratio(name) {
                Some((nanos, _)) if row == 0 => figure(nanos),
                Some((nanos, ratio)) => format!("{} ({} ×)", figure(nanos), figure(ratio)),
                None => "–".into(),
            });
            table.push([name.to_owned()].into_iter().chain(cells));
        }
        table
    }
}
