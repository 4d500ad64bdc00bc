//! The quick differential run, and the harness's own behaviour.

use std::process::Command;

use halite_differential::{Case, Statistics, Trial, compare, generate, shrink};
use serde_json::json;

/// Whether the command succeeded, and what it printed.
fn differential(arguments: &str) -> std::io::Result<(bool, String)> {
    let output =
        Command::new(env!("CARGO_BIN_EXE_differential")).args(arguments.split(' ')).output()?;
    let printed = [output.stdout, output.stderr].concat();
    Ok((output.status.success(), String::from_utf8_lossy(&printed).into_owned()))
}

#[test]
fn native_code_agrees_with_the_interpreter() {
    let (has_passed, printed) = differential("run --programs 1500").unwrap();
    assert!(has_passed && printed.contains("1500 programs"), "{printed}");
}

#[test]
fn a_run_that_misses_a_kind_of_node_fails() {
    let (has_passed, printed) = differential("run --programs 1").unwrap();
    assert!(!has_passed && printed.contains("was never run"), "{printed}");
}

#[test]
fn a_seed_fixes_the_program() {
    assert_eq!(differential("show 7").unwrap(), differential("show 7").unwrap());
    assert_ne!(differential("show 7").unwrap(), differential("show 8").unwrap());
    assert_eq!(differential("replay 7").unwrap(), (true, "the engines agree\n".to_owned()));
}

#[test]
fn a_program_that_does_not_check_is_a_finding() {
    let expressions = json!([{"code": "1 + true", "reads_record": false}]);
    let trial =
        json!({"specs": {"g/A": {}}, "root": "g/A", "expressions": expressions, "records": [{}]});
    let trial: Trial = serde_json::from_value(trial).unwrap();
    let finding = compare(&trial, &mut Statistics::default()).unwrap_err();
    assert_eq!(finding.kind, "the program does not check: h-err/no-matching-signature");
}

#[test]
fn shrinking_keeps_the_fault_and_little_else() {
    let text = |case: &Case| serde_json::to_string(&case.trial()).unwrap();
    // As if every program that checks and has a `reduce` in it were a mismatch.
    let fails = |case: &Case| {
        text(case).contains("reduce(") && compare(&case.trial(), &mut Statistics::default()).is_ok()
    };
    let case = (0..).map(generate).find(|case| text(case).len() > 2000 && fails(case)).unwrap();
    let shrunk = shrink(case, fails);
    assert!(fails(&shrunk));
    assert!(text(&shrunk).len() < 300, "{}", text(&shrunk));
}
