//! Prints a workload's records as JSON Lines.

use std::io::{self, BufWriter, Write};

use clap::Parser;
use halite_benches::Workload;

/// Print seeded records as JSON Lines, and the number of valid ones on standard error.
#[derive(Parser)]
struct Arguments {
    workload: Workload,
    count: usize,
    #[arg(default_value_t = Workload::SEED)]
    seed: u64,
}

fn main() -> io::Result<()> {
    match print(&Arguments::parse()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

fn print(arguments: &Arguments) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    let mut valid = 0;
    for sample in arguments.workload.samples(arguments.seed).take(arguments.count) {
        writeln!(out, "{}", sample.json)?;
        valid += usize::from(sample.valid);
    }
    out.flush()?;
    eprintln!("{valid} valid");
    Ok(())
}
