//! Shows how time and memory grow when a rule or a record grows tenfold.

use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use halite_benches::engine::{Engine, JsonRule};
use halite_benches::markdown::{Table, figure, grouped};
use halite_benches::measure::{Series, nanos_of, peak_mebibytes};
use halite_benches::shapes::{Case, Shape};
use serde::{Deserialize, Serialize};

/// Measure each large shape at its full size and at a tenth of it, and print Markdown tables.
#[derive(Parser)]
struct Arguments {
    /// Only these shapes.
    #[arg(long, value_delimiter = ',')]
    shape: Vec<Shape>,
    /// Only these engines.
    #[arg(long, value_delimiter = ',', default_values = ["jit", "interp"])]
    engine: Vec<Engine>,
    /// One round instead of five.
    #[arg(long)]
    quick: bool,
    /// Measure the first shape and engine at this size, in this process, and print the cost as JSON.
    #[arg(long, requires = "shape", value_parser = clap::value_parser!(u32).range(2..))]
    size: Option<u32>,
}

#[derive(Deserialize, Serialize)]
struct Cost {
    load_millis: f64,
    run_micros: f64,
    peak_mebibytes: Option<f64>,
}

fn main() -> Result<ExitCode> {
    let Arguments { shape, engine: engines, quick, size } = Arguments::parse();
    let shapes = if shape.is_empty() { Shape::value_variants() } else { &shape };
    if let Some(size) = size {
        let cost = measure(&shapes[0].case(size as usize), engines[0])?;
        println!("{}", serde_json::to_string(&cost)?);
        return Ok(ExitCode::SUCCESS);
    }

    let mut status = ExitCode::SUCCESS;
    for engine in engines {
        let header =
            ["Shape", "Size", "Load, ms", "Growth", "Run, µs", "Growth", "Peak, MiB", "Growth"];
        let mut table = Table::new(&format!("Growth: {}", engine.name()), header);
        for &shape in shapes {
            let mut row = vec![flag_value(&shape), grouped(shape.full_size())];
            match growth(shape, engine, if quick { 1 } else { 5 }) {
                Ok(cells) => row.extend(cells),
                Err(error) => {
                    eprintln!("{} on {}: {error:#}", row[0], engine.name());
                    row.resize(header.len(), "failed".into());
                    status = ExitCode::FAILURE;
                }
            }
            table.push(row);
        }
        print!("{table}");
    }
    Ok(status)
}

/// For load, run and memory: the cost at full size, and its ratio to the cost at a tenth.
fn growth(shape: Shape, engine: Engine, rounds: usize) -> Result<Vec<String>> {
    let (mut small, mut large) = (Vec::new(), Vec::new());
    for _ in 0..rounds {
        small.push(measure_apart(shape, engine, shape.full_size() / 10)?);
        large.push(measure_apart(shape, engine, shape.full_size())?);
    }
    let parts: [fn(&Cost) -> f64; 3] = [
        |cost| cost.load_millis,
        |cost| cost.run_micros,
        |cost| cost.peak_mebibytes.unwrap_or(f64::NAN),
    ];
    let cells = parts.into_iter().flat_map(|part| {
        let [small, large]: [Series; 2] =
            [&small, &large].map(|costs| costs.iter().map(part).collect());
        [figure(large.median()), format!("{} ×", figure(large.over(&small).median()))]
    });
    Ok(cells.collect())
}

/// Measures in a new process, whose peak memory is then that of this one case.
fn measure_apart(shape: Shape, engine: Engine, size: usize) -> Result<Cost> {
    let output = Command::new(std::env::current_exe()?)
        .args(["--shape", &flag_value(&shape), "--engine", &flag_value(&engine)])
        .args(["--size", &size.to_string()])
        .output()?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "at size {size}, {}: {:.400}",
        output.status,
        complaint.trim()
    );
    serde_json::from_slice(&output.stdout).context("cannot read the measured cost")
}

fn measure(case: &Case, engine: Engine) -> Result<Cost> {
    /// A short run is repeated for about this long.
    const RUN_NANOS: f64 = 5e6;

    let start = std::time::Instant::now();
    let mut rule = JsonRule::load(engine, &case.specs, Case::ROOT)?;
    let load_millis = start.elapsed().as_secs_f64() * 1e3;

    let first_run = nanos_of(|| {
        ensure!(!rule.is_valid(case.invalid.as_bytes())?, "the invalid record passes");
        Ok(())
    })?;
    let runs = ((RUN_NANOS / first_run) as usize).clamp(1, 10_000);
    let nanos = nanos_of(|| {
        for _ in 0..runs {
            ensure!(rule.is_valid(case.valid.as_bytes())?, "the valid record fails");
        }
        Ok(())
    })?;
    let run_micros = nanos / runs as f64 / 1e3;
    Ok(Cost { load_millis, run_micros, peak_mebibytes: peak_mebibytes(std::process::id()) })
}

fn flag_value(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}
