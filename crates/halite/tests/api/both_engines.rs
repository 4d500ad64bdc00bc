//! A host function that is not pure is the one way for a user to make the engines differ.
#![cfg(feature = "jit")]

use std::sync::atomic::{AtomicI64, Ordering};

use halite::{Engine, Json, Scratch, Value};

use crate::text;

#[test]
fn each_kind_of_difference_is_reported() {
    let load = |rules: &str| {
        let calls = AtomicI64::new(0);
        text(&format!("spec a/Out {{ n: Integer; }} spec a/In {{ {rules} }}"))
            .function("tick", move || calls.fetch_add(1, Ordering::Relaxed))
            .engine(Engine::Both)
            .build()
            .unwrap()
    };
    let mut scratch = Scratch::new();
    for rules in [
        "constraint verdict: tick() == 0;",
        "constraint report: tick() != 1;",
        "constraint violations: tick() < 2; constraint always: false;",
        "constraint site: if(tick() < 2) 1 / 0 > 0 else 2 / 0 > 0;",
    ] {
        let validator = load(rules).validator("a/In").unwrap();
        let error = validator.is_valid(Json("{}"), &mut scratch).unwrap_err();
        assert_eq!(error.id(), "x-err/engine-mismatch", "{rules}");
    }

    let specs = load("refine out to a/Out: {$type: a/Out, n: tick()};");
    let validator = specs.validator("a/In").unwrap();
    let error = validator.refine(Json("{}"), "a/Out", &mut scratch).unwrap_err();
    assert_eq!(error.id(), "x-err/engine-mismatch");

    let rule = load("").rule("[tick()]").compile::<Value>().unwrap();
    let error = rule.eval_without_input(&mut scratch).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the engines differ: native code gives [0], and the interpreter gives [1]"
    );
}

#[test]
fn a_run_that_used_up_a_budget_is_not_compared() {
    let limits = halite::Limits::default().with(halite::Limit::Steps, 1000).unwrap();
    let calls = AtomicI64::new(0);
    let only_the_second = move || calls.fetch_add(1, Ordering::Relaxed) % 2 * 100_000;
    let specs = text("").function("size", only_the_second).limits(limits).engine(Engine::Both);
    let expression = "reduce(sum = 0; x in range(size())) sum + x";
    assert_eq!(crate::eval(&specs.build().unwrap(), expression).unwrap(), "0");
}
