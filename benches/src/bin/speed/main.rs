//! Measures halite against its speed targets, prints Markdown tables and draws the chart.

mod chart;
mod command;
mod compile;
mod grid;
mod latency;
mod targets;
mod verdicts;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use halite_benches::Workload;
use halite_benches::measure::Schedule;

use crate::targets::Targets;

/// So many distinct records that the branch predictor cannot learn them. The targets are set here.
const MANY: usize = 65_536;

/// Measure halite against its speed targets and print Markdown tables.
#[derive(Parser)]
struct Options {
    /// Only these measures.
    #[arg(long, value_delimiter = ',')]
    row: Vec<Row>,
    /// Only these workloads.
    #[arg(long, value_delimiter = ',')]
    workload: Vec<Workload>,
    /// Leave out the other engines, in a build that has them.
    #[arg(long)]
    no_peers: bool,
    /// Few rounds, no peers, no run at 1,024 records, and a tenth of the command's input.
    #[arg(long)]
    quick: bool,
    /// Draw the ratios for prepared records to this SVG file.
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Time this `halite` command instead of building one.
    #[arg(long, value_name = "FILE")]
    halite: Option<PathBuf>,
    /// Be the program that `halite validate` is compared with.
    #[arg(long, hide = true)]
    count_loans: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Row {
    /// Prepared record to verdict.
    Prepared,
    /// A host's struct to verdict, through the derive.
    Host,
    /// JSON bytes to verdict.
    Json,
    /// `halite validate` as a whole process.
    Command,
    /// Text to callable code.
    Compile,
    /// The time of single calls.
    Latency,
}

impl Options {
    fn wants(&self, row: Row) -> bool {
        self.row.is_empty() || self.row.contains(&row)
    }

    fn wants_peers(&self) -> bool {
        !(self.no_peers || self.quick)
    }

    /// Those of `workloads` that were asked for.
    fn among(&self, workloads: &[Workload]) -> Vec<Workload> {
        let wanted = |workload: &_| self.workload.is_empty() || self.workload.contains(workload);
        workloads.iter().copied().filter(wanted).collect()
    }

    fn schedule(&self) -> Schedule {
        let (rounds, millis) = if self.quick { (3, 200) } else { (11, 3000) };
        Schedule { rounds, duration: Duration::from_millis(millis), turn: Duration::from_millis(3) }
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    if let Some(path) = &options.count_loans {
        return command::count_loans(path);
    }
    ensure!(
        options.chart.is_none() || options.wants(Row::Prepared),
        "--chart needs --row prepared"
    );
    if cfg!(debug_assertions) {
        eprintln!("warning: these figures mean nothing without --release");
    }
    let wants_loan = !options.among(&[Workload::Loan]).is_empty();
    let mut targets = Targets::new();

    if options.wants(Row::Prepared) {
        let grid = verdicts::prepared(&options, &mut targets)?;
        if let Some(path) = &options.chart {
            std::fs::write(path, chart::Chart(&grid).to_string())
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
    }
    if options.wants(Row::Host) && wants_loan {
        verdicts::host_struct(&options, &mut targets)?;
    }
    if options.wants(Row::Json) {
        verdicts::json(&options, &mut targets)?;
    }
    if options.wants(Row::Command) && wants_loan {
        command::measure(&options, &mut targets)?;
    }
    if options.wants(Row::Compile) && wants_loan {
        compile::measure(&options, &mut targets)?;
    }
    if options.wants(Row::Latency) {
        latency::measure(&options)?;
    }
    print!("{}", targets.table());
    Ok(())
}
