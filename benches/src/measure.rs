//! Timing that holds up on a noisy machine.
//!
//! Contenders take short turns, round after round, so a slow spell falls on all of them alike. A
//! figure is the median over the rounds, and a ratio is taken within each round first.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::Contender;

/// How long a race lasts.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// How many turns each contender gets at the least.
    pub rounds: usize,
    /// More rounds are run until this much time has passed.
    pub duration: Duration,
    /// About how long a turn lasts, unless one pass over the records takes longer.
    pub turn: Duration,
}

/// One measurement for each round.
#[derive(Clone, Debug, Default)]
pub struct Series(Vec<f64>);

impl Series {
    /// The value that `fraction` of the measurements lie below.
    pub fn quantile(&self, fraction: f64) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        let rank = (sorted.len().saturating_sub(1) as f64 * fraction).round() as usize;
        sorted.get(rank).copied().unwrap_or(f64::NAN)
    }

    /// The middle measurement.
    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// Each round's measurement divided by that of `baseline` in the same round.
    pub fn over(&self, baseline: &Self) -> Self {
        self.0.iter().zip(&baseline.0).map(|(own, baseline)| own / baseline).collect()
    }
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(measurements: I) -> Self {
        Self(measurements.into_iter().collect())
    }
}

/// What one contender took.
pub struct Timing {
    /// The contender's name.
    pub name: String,
    /// Nanoseconds a record.
    pub nanos: Series,
}

/// Times the contenders against each other. The timings come back in their order.
pub fn race(contenders: &mut [Contender], schedule: Schedule) -> Result<Vec<Timing>> {
    let timing =
        |contender: &Contender| Timing { name: contender.name().into(), nanos: Series::default() };
    let mut timings: Vec<Timing> = contenders.iter().map(timing).collect();
    let start = Instant::now();
    let mut rounds = 0;
    while rounds < schedule.rounds || start.elapsed() < schedule.duration {
        for (contender, timing) in contenders.iter_mut().zip(&mut timings) {
            timing.nanos.0.push(take_turn(contender, schedule.turn)?);
        }
        rounds += 1;
    }
    Ok(timings)
}

/// The nanoseconds a record over whole passes, since a part of the records might fit a cache that
/// all of them do not.
fn take_turn(contender: &mut Contender, turn: Duration) -> Result<f64> {
    let records = contender.records();
    let turn = turn.as_nanos() as f64;
    // This pass wins the caches back from the other contenders. Only a long one hardly feels that.
    let first_pass = nanos_of(|| contender.run(0..records))?;
    if first_pass >= 10.0 * turn {
        return Ok(first_pass / records as f64);
    }
    let passes = (turn / first_pass.max(1.0)).ceil() as usize;
    let nanos = nanos_of(|| (0..passes).try_for_each(|_| contender.run(0..records).map(drop)))?;
    Ok(nanos / (records * passes) as f64)
}

/// Times each record's call on its own, in nanoseconds that include one reading of the clock.
pub fn latencies(contender: &mut Contender) -> Result<Series> {
    let mut nanos = Vec::with_capacity(contender.records());
    contender.run(0..contender.records())?;
    for index in 0..contender.records() {
        nanos.push(nanos_of(|| contender.run(index..index + 1))?);
    }
    Ok(Series(nanos))
}

/// The nanoseconds that `work` takes.
pub fn nanos_of<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    let _outcome = black_box(work()?);
    Ok(start.elapsed().as_nanos() as f64)
}

/// The most memory that a running process has held, in MiB. Only Linux tells.
pub fn peak_mebibytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim_end_matches("kB").trim().parse::<f64>().ok()? / 1024.0)
}
