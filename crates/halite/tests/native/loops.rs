use halite::{Limit, Limits, Scratch, Specs};
use serde_json::json;

use crate::{Probe, load_with};

#[test]
fn a_producer_fails_before_its_consumer_does() {
    let probe = Probe::new("v: Vec<Integer>;", "every?(y in map(x in v) 6 / x) [1][y] == 1");
    assert_eq!(probe.answer(json!({"v": [1, 0]})), "h-err/divide-by-zero");
    assert_eq!(probe.answer(json!({"v": [1, 2]})), "h-err/index-out-of-bounds");
}

#[test]
fn a_range_that_is_never_written_out_keeps_its_size_check() {
    let probe = Probe::new("n: Integer;", "range(n).count()");
    assert_eq!(probe.answer(json!({"n": 10_000_000})), "10000000");
    assert_eq!(probe.answer(json!({"n": 10_000_001})), "h-err/size-exceeded");
}

#[test]
fn appending_in_place_leaves_earlier_vectors_as_they_were() {
    let probe = Probe::new(
        "n: Integer;",
        "{ a = range(n).conj(7); b = a.conj(8); c = a.conj(9); [a.count(), b[n + 1], c[n + 1]] }",
    );
    assert_eq!(probe.answer(json!({"n": 100})), "[101, 8, 9]");
}

#[test]
fn folds_that_append_stay_within_the_budgets() {
    let specs = Specs::builder().build().unwrap();
    for (start, item) in [("[]", "x"), ("#{}", "0 - x")] {
        let fold = format!("(reduce(a = {start}; x in range(300000)) a.conj({item})).count()");
        let rule = specs.rule(fold).compile::<i64>().unwrap();
        assert_eq!(rule.eval_without_input(&mut Scratch::new()).unwrap(), 300_000);
    }
}

#[test]
fn a_gathered_set_meets_its_limit_when_the_set_would() {
    let limits = Limits::default().with(Limit::SetLength, 2).unwrap();
    let specs = load_with("spec t/In { v: Vec<Integer>; }", limits);
    let probe = Probe::of(&specs, "reduce(a = #{}; x in v) a.conj(6 / x)");
    assert_eq!(probe.answer(json!({"v": [1, 2, 1, 2, 1]})), "#{3, 6}");
    assert_eq!(probe.answer(json!({"v": [1, 2, 3, 0]})), "h-err/size-exceeded");
    assert_eq!(probe.answer(json!({"v": [1, 2, 1, 0, 3]})), "h-err/divide-by-zero");
}
