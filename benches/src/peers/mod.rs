//! Other embeddable engines, each called in the fastest way that its API offers.
//!
//! Their rules are in `rules/`. They get every allowance that keeps the verdicts: they stop at the
//! first failure, count money in whole cents, skip the invoice's codes and assume a 9 × 9 board.

mod cel;
mod datalogic;
mod lua;
mod roto;
mod zen;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;

pub use self::roto::compile_loan as roto_compile_loan;
use crate::by_hand::plan::Cents;
use crate::contender::few;
use crate::{Contender, Sample, Workload};

/// Every peer that can express the workload, on records that are already in its own form.
pub fn prepared(workload: Workload, samples: &[Sample]) -> Result<Vec<Contender>> {
    let mut peers = vec![
        lua::inner_loop(workload, samples)?,
        lua::call_per_record(workload, samples)?,
        roto::prepared(workload, samples)?,
        datalogic::prepared(workload, few(samples))?,
        zen::prepared(workload, few(samples))?,
    ];
    peers.extend(cel::prepared(workload, few(samples))?);
    Ok(peers)
}

/// The record as the dynamically typed peers get it: decimals are cents, and `$type` is `kind`.
fn plain_record(sample: &Sample) -> Result<Value> {
    fn simplify(value: &mut Value) -> Result<()> {
        match value {
            Value::Array(items) => items.iter_mut().try_for_each(simplify),
            Value::Object(fields) => {
                if let Some(spec) = fields.remove("$type") {
                    fields.insert("kind".into(), spec);
                }
                for name in ["base", "discount"] {
                    if let Some(money) = fields.get_mut(name) {
                        *money = Cents::deserialize(&*money)?.0.into();
                    }
                }
                fields.values_mut().try_for_each(simplify)
            }
            _ => Ok(()),
        }
    }
    let mut record = serde_json::from_str(&sample.json)?;
    simplify(&mut record)?;
    Ok(record)
}

/// Converts each sample's [`plain_record`] to a peer's own form.
fn convert<T>(samples: &[Sample], mut to_input: impl FnMut(Value) -> Result<T>) -> Result<Vec<T>> {
    samples.iter().map(|sample| to_input(plain_record(sample)?)).collect()
}

/// The text of a workload's rule in the language with this file extension.
fn rule(workload: Workload, extension: &str) -> Result<String> {
    let path = format!("{}/rules/{workload}.{extension}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))
}
