//! zen-expression, with a scope built ahead for each record and a reused machine.

use anyhow::{Context, Result};
use zen_expression::vm::VM;
use zen_expression::{Scope, compile_expression};

use super::{convert, rule};
use crate::{Contender, Sample, Workload};

pub(super) fn prepared(workload: Workload, samples: &[Sample]) -> Result<Contender> {
    let expression = compile_expression(rule(workload, "zen")?.trim())?;
    let inputs = convert(samples, |record| Ok(Scope::new(record.into())))?;
    let mut machine = VM::new();
    Contender::per_record("zen-expression", samples, inputs, move |scope| {
        let result = expression.evaluate_with_scope(scope, &mut machine)?;
        result.as_bool().context("the result is no boolean")
    })
}
