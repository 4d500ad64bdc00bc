//! Work that would never end, or would fill the memory, is refused, and no rule can catch that.

use halite::{Engine, Json, Limit, Limits, Scratch, SpecFile, Specs, Value};

use crate::{ENGINES, error_id, evaluate, load_with};

const SIZE: &str = "h-err/size-exceeded";
const BUDGET: &str = "h-err/limit-exceeded";

/// `RUNAWAY` is a boolean that reads `n`, so that nothing can be worked out while compiling.
const SPECS: &str = "
    spec r/Tree { left: Maybe<r/Tree>; right: Maybe<r/Tree>; }
    abstract spec r/Any {}
    spec r/One { refine any to r/Any: {$type: r/Any}; }
    spec r/Runaway { n: Integer; constraint ends: RUNAWAY; }
    spec r/Asks { n: Integer; constraint either: (valid? {$type: r/Runaway, n: n}) || true; }
    spec r/Outside { n: Integer; extrinsic refine outside to r/Runaway: {$type: r/Runaway, n: n}; }
";

/// A tree of `2^n` leaves, in `n` instances.
const DOUBLED: &str =
    "(reduce(t = {$type: r/Tree}; i in range(n)) { {$type: r/Tree, left: t, right: t} })";

/// A list of `n` links.
const LIST: &str = "(reduce(t = {$type: r/Tree}; i in range(n)) { {$type: r/Tree, left: t} })";

/// The default budget ends a runaway in about a second of optimised code, and tests are not that.
fn few_steps() -> Limits {
    Limits::default().with(Limit::Steps, 300_000).unwrap()
}

fn load(runaway: &str, more_specs: &str, engine: Engine, limits: Limits) -> Specs {
    let text = SPECS.replace("RUNAWAY", runaway) + more_specs;
    load_with(SpecFile::new("runaway.jadeite", text), engine, limits).unwrap()
}

/// The rule holds when `n` is 2, and at the given `n` fails with `id` however it is reached.
fn check(runaway: &str, more_specs: &str, n: i64, limits: Limits, id: &str) {
    let (record, mut scratch) = (format!(r#"{{"n": {n}}}"#), Scratch::new());
    for engine in ENGINES {
        let specs = load(runaway, more_specs, engine, limits);
        for spec in ["r/Runaway", "r/Asks"] {
            let validator = specs.validator(spec).unwrap();
            assert_eq!(
                error_id(validator.validate(Json(&record), &mut scratch)),
                Some(id),
                "{spec} on {engine:?}"
            );
            // The scratch is as good as new afterwards.
            assert!(validator.is_valid(Json(r#"{"n": 2}"#), &mut scratch).unwrap());
        }
        let mut expressions = vec![
            format!("occurs(valid {{$type: r/Runaway, n: {n}}})"),
            format!("{{$type: r/Outside, n: {n}}}.refinesTo?(r/Runaway)"),
        ];
        // Native code may skip a refinement that nobody asks for, and its steps, but no size check.
        if engine == Engine::Interp || id == SIZE {
            expressions.push(format!("{{$type: r/Outside, n: {n}}}.n"));
        }
        for expression in expressions {
            assert_eq!(
                error_id(evaluate(&specs, &expression)),
                Some(id),
                "{expression} on {engine:?}"
            );
        }
    }
}

#[test]
fn nested_comprehensions() {
    let rule = "every?(a in range(n)) every?(b in range(n)) every?(c in range(n)) every?(d in range(n)) a * b + c * d + n > 0";
    check(rule, "", 10_000, few_steps(), BUDGET);
}

#[test]
fn nested_comprehensions_that_fill_the_memory() {
    let rule = "(map(a in range(n)) map(b in range(n)) [a, b]).rest() != [[[n]]]";
    check(rule, "", 100_000, Limits::default().with(Limit::ScratchBytes, 2 << 20).unwrap(), BUDGET);
}

#[test]
fn doubling_values_compared() {
    let other = DOUBLED.replace("range(n)", "range(1, n + 1)");
    check(&format!("{DOUBLED} == {other}"), "", 100, few_steps(), BUDGET);
    check(&format!("#{{{DOUBLED}, {other}}}.count() == 1"), "", 100, few_steps(), BUDGET);
}

#[test]
fn doubling_values_checked() {
    // Each instance in a field of an abstract spec must be checked, and here there are `n^40`.
    let ty = format!("{}r/Any{}", "Vec<".repeat(40), ">".repeat(40));
    let holder = format!("spec r/Holder {{ all: {ty}; }}");
    let levels = "v = map(i in range(1, n)) v; ".repeat(40);
    let rule = format!("{{v = {{$type: r/One}}; {levels} valid? {{$type: r/Holder, all: v}}}}");
    check(&rule, &holder, 3, few_steps(), BUDGET);
}

#[test]
fn specs_that_each_build_the_last_twice() {
    let spec = |level: usize| {
        let [left, right] =
            [0, 1].map(|step| format!("{{$type: r/S{level}, n: n - 1, k: k + {step}}}.k"));
        format!(
            "spec r/S{} {{ n: Integer; k: Integer; constraint both: if (n > 0) {{ {left} < {right} }} else {{ true }}; }}",
            level + 1
        )
    };
    let chain =
        "spec r/S0 { n: Integer; k: Integer; }".to_owned() + &(0..60).map(spec).collect::<String>();
    check("valid? {$type: r/S60, n: n, k: 0}", &chain, 60, few_steps(), BUDGET);
}

#[test]
fn huge_ranges() {
    let limits = Limits::default();
    check("range(n).count() > 0", "", i64::MAX, limits, SIZE);
    check("every?(i in range(n)) true", "", 10_000_001, limits, SIZE);
    check("range(0 - n, n).first() < 0", "", i64::MAX, limits, SIZE);
    check("range(0, 5, n - 3) != [n]", "", 3, limits, SIZE);
}

#[test]
fn doubling_strings_and_vectors() {
    let limits = Limits::default();
    check(r#"(reduce(s = "ab"; i in range(n)) { str(s, s) }) != """#, "", 100, limits, SIZE);
    let limits = limits.with(Limit::VectorLength, 100_000).unwrap();
    check("(reduce(v = [n]; i in range(n)) { v.concat(v) }).count() > 0", "", 100, limits, SIZE);
}

#[test]
fn deep_lists_compared() {
    let other = LIST.replace("range(n)", "range(1, n + 1)");
    check(&format!("{LIST} == {other}"), "", 20_000, Limits::default(), BUDGET);
}

/// A value that is cheap to make cannot be returned, since the host would walk or print all of it.
fn check_result(expression: &str, n: i64, limits: Limits) {
    let mut scratch = Scratch::new();
    for engine in ENGINES {
        let rule = load("true", "", engine, limits).rule(expression).input("r/Runaway");
        let rule = rule.compile::<Value>().unwrap();
        assert!(rule.eval(Json(r#"{"n": 2}"#), &mut scratch).is_ok());
        let record = format!(r#"{{"n": {n}}}"#);
        assert_eq!(error_id(rule.eval(Json(&record), &mut scratch)), Some(BUDGET), "{engine:?}");
    }
}

#[test]
fn doubling_values_printed() {
    check_result(DOUBLED, 100, few_steps());
}

#[test]
fn a_million_deep_list_printed_or_compared() {
    check_result(LIST, 1_000_000, Limits::default());
    check_result(&format!("{{t = {LIST}; t.left == t}}"), 1_000_000, Limits::default());
}

#[test]
fn an_explanation_of_a_doubling_value_is_short() {
    let specs = load(&format!("absent({DOUBLED}.left)"), "", Engine::Interp, few_steps());
    let validator = specs.validator("r/Runaway").unwrap();
    let explanation = validator.explain(Json(r#"{"n": 100}"#), &mut Scratch::new()).unwrap();
    let text = explanation.expect("the record is invalid").to_string();
    assert!(text.contains("r/Runaway/ends") && text.len() < 100_000, "{} bytes", text.len());
}

#[test]
fn a_search_costs_a_step_for_each_probe() {
    // The 14 probes for each element cost 224,000 steps, and all else fits in the budget.
    let rule = "{ s = #{}.concat(range(n)); every?(i in range(n)) s.contains?(i) }";
    check(rule, "", 16_000, few_steps(), BUDGET);
}
