//! The time from a record to its verdict, for each form that the record can come in.

use anyhow::Result;
use halite_benches::engine::{self, Engine};
use halite_benches::markdown::grouped;
use halite_benches::measure::race;
use halite_benches::{Contender, Sample, Workload, by_hand, prepared_contenders};

use crate::grid::{Column, Grid};
use crate::targets::{Bound, Targets};
use crate::{MANY, Options};

/// Returns the timings at [`MANY`] records.
pub fn prepared(options: &Options, targets: &mut Targets) -> Result<Grid> {
    let at = |count| -> Result<Grid> {
        let grid = race_each(options, &Workload::ALL, count, |workload, samples| {
            prepared_contenders(workload, samples, options.wants_peers())
        })?;
        print!(
            "{}",
            grid.table(&format!("Prepared record to verdict, {} records", grouped(count)))
        );
        Ok(grid)
    };
    let grid = at(MANY)?;
    if !options.quick {
        at(1024)?;
    }

    for column in &grid.columns {
        let builds_collections = matches!(column.workload, Workload::Plan | Workload::Sudoku);
        add_target(targets, "Prepared", column, if builds_collections { 2.0 } else { 1.25 });
    }
    for Column { workload, timings } in &grid.columns {
        let [_by_hand, jit, _interpreter, peers @ ..] = &timings[..] else { continue };
        let best = peers.iter().min_by(|a, b| a.nanos.median().total_cmp(&b.nanos.median()));
        if let Some(best) = best {
            let measure = format!("Prepared `{workload}` ÷ best peer ({})", best.name);
            targets.add(&measure, &jit.nanos.over(&best.nanos), Bound::Under(1.0));
        }
    }
    Ok(grid)
}

pub fn host_struct(options: &Options, targets: &mut Targets) -> Result<()> {
    let grid = race_each(options, &[Workload::Loan], MANY, |workload, samples| {
        Ok(vec![by_hand::prepared(workload, samples)?, engine::host_loans(Engine::Jit, samples)?])
    })?;
    print!("{}", grid.table("Host struct to verdict"));
    for column in &grid.columns {
        add_target(targets, "Host struct", column, 2.0);
    }
    Ok(())
}

pub fn json(options: &Options, targets: &mut Targets) -> Result<()> {
    let grid = race_each(options, &Workload::ALL, MANY, |workload, samples| {
        Ok(vec![
            by_hand::from_json(workload, samples)?,
            engine::from_json(Engine::Jit, workload, samples)?,
        ])
    })?;
    print!("{}", grid.table("JSON bytes to verdict"));
    for column in &grid.columns {
        if matches!(column.workload, Workload::Loan | Workload::Order) {
            add_target(targets, "JSON", column, 0.7);
        }
    }
    Ok(())
}

/// Races `contenders` on each workload that was asked for. The baseline comes first, then the JIT.
fn race_each(
    options: &Options,
    workloads: &[Workload],
    count: usize,
    contenders: impl Fn(Workload, &[Sample]) -> Result<Vec<Contender>>,
) -> Result<Grid> {
    let mut grid = Grid::default();
    for workload in options.among(workloads) {
        let mut contenders = contenders(workload, &workload.distinct_samples(count))?;
        grid.columns.push(Column { workload, timings: race(&mut contenders, options.schedule())? });
    }
    Ok(grid)
}

fn add_target(targets: &mut Targets, form: &str, column: &Column, most: f64) {
    let (baseline, jit) = (&column.timings[0], &column.timings[1]);
    let measure = format!("{form} `{}` ÷ {}", column.workload, baseline.name);
    targets.add(&measure, &jit.nanos.over(&baseline.nanos), Bound::AtMost(most));
}
