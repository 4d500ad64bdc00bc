//! Loading and dropping specs leaves memory flat. It measures the whole process, so it has its own.
#![cfg(test)]
#![cfg(target_os = "linux")]

use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, Ordering};

use halite::{Json, Rule, Scratch, Specs, Validator};

/// A leak of one page of code, or of 400 bytes of heap, in each cycle passes this.
const SLACK_KIB: usize = 768;

fn cycles() -> usize {
    std::env::var("HALITE_RELOAD_CYCLES").map_or(2000, |cycles| cycles.parse().unwrap())
}

fn load(edition: usize) -> (usize, Validator, Rule<i64>) {
    let specs = format!("spec a/B {{ n: Integer; constraint current: n == {edition}; }}");
    let specs = Specs::from_text(specs).unwrap();
    (edition, specs.validator("a/B").unwrap(), specs.rule("n + 1").input("a/B").compile().unwrap())
}

fn evaluate((edition, validator, rule): &(usize, Validator, Rule<i64>), scratch: &mut Scratch) {
    let record = format!(r#"{{"n": {edition}}}"#);
    assert!(validator.is_valid(Json(record.as_str()), scratch).unwrap());
    assert!(validator.validate(Json(r#"{"n": -1}"#), scratch).is_err());
    assert_eq!(rule.eval(Json(record.as_str()), scratch).unwrap(), *edition as i64 + 1);
}

/// Resident memory that no file backs, in KiB, and the number of mappings.
fn footprint() -> (usize, usize) {
    let read = |name| std::fs::read_to_string(format!("/proc/self/{name}")).unwrap();
    let status = read("status");
    let resident = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    let maps = read("maps");
    assert!(!maps.contains(" rwx"), "a page is both writable and executable:\n{maps}");
    (resident.trim().trim_end_matches(" kB").parse().unwrap(), maps.lines().count())
}

#[test]
fn memory_stays_flat_while_other_threads_evaluate() {
    let (current, is_done) = (RwLock::new(load(0)), AtomicBool::new(false));
    let reload = |cycles| {
        for edition in 0..cycles {
            let next = load(edition);
            evaluate(&next, &mut Scratch::new());
            *current.write().unwrap() = next;
        }
        footprint()
    };
    let (before, after) = std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                let mut scratch = Scratch::new();
                while !is_done.load(Ordering::Relaxed) {
                    let edition = current.read().unwrap().clone();
                    evaluate(&edition, &mut scratch);
                    std::thread::sleep(std::time::Duration::from_micros(100));
                }
            });
        }
        let footprints = scope.spawn(|| (reload(200), reload(cycles()))).join();
        is_done.store(true, Ordering::Relaxed);
        footprints.unwrap()
    });
    println!("(KiB, mappings): {before:?} before and {after:?} after {} cycles", cycles());
    assert!(after.0 <= before.0 + SLACK_KIB && after.1 <= before.1 + 32, "{before:?} to {after:?}");
}
