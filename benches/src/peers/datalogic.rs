//! datalogic-rs, with `ParsedData` and a reused arena.

use anyhow::{Context, Result};
use datalogic_rs::bumpalo::Bump;
use datalogic_rs::{Engine, ParsedData};

use super::{convert, rule};
use crate::{Contender, Sample, Workload};

pub(super) fn prepared(workload: Workload, samples: &[Sample]) -> Result<Contender> {
    let engine = Engine::new();
    let logic = engine.compile(rule(workload, "logic.json")?.as_str())?;
    let inputs = convert(samples, |record| Ok(ParsedData::from_json(&record.to_string())?))?;
    let mut arena = Bump::new();
    Contender::per_record("datalogic-rs", samples, inputs, move |input| {
        arena.reset();
        engine.evaluate(&logic, input, &arena)?.as_bool().context("the result is no boolean")
    })
}
