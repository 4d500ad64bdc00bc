use halite::{Json, Scratch};
use serde_json::json;

use crate::{Probe, load};

const EDGES: [i64; 13] = [
    i64::MIN,
    i64::MIN + 1,
    -3_037_000_500,
    -13,
    -12,
    -1,
    0,
    1,
    12,
    63,
    3_037_000_500,
    i64::MAX - 1,
    i64::MAX,
];

fn checked(result: Option<i64>) -> String {
    result.map_or("h-err/overflow".to_owned(), |number| number.to_string())
}

fn quotient_and_modulus(a: i64, b: i64) -> [String; 2] {
    if b == 0 {
        return ["h-err/divide-by-zero"; 2].map(str::to_owned);
    }
    let (wide, divisor) = (i128::from(a), i128::from(b));
    [checked(a.checked_div(b)), ((wide % divisor + divisor) % divisor).to_string()]
}

#[test]
fn operators_agree_with_rust_on_variable_and_constant_operands() {
    let probes = |right: &str| {
        ["+", "-", "*", "/", "%"]
            .map(|op| Probe::new("a: Integer; b: Integer;", &format!("a {op} {right}")))
    };
    let variable = probes("b");
    for b in EDGES {
        let constant = probes(&b.to_string());
        for a in EDGES {
            let [quotient, modulus] = quotient_and_modulus(a, b);
            let expected = [
                checked(a.checked_add(b)),
                checked(a.checked_sub(b).filter(|_| b != i64::MIN)),
                checked(a.checked_mul(b)),
                quotient,
                modulus,
            ];
            for probes in [&variable, &constant] {
                assert_eq!(
                    probes.each_ref().map(|probe| probe.answer(json!({"a": a, "b": b}))),
                    expected,
                    "{a}, {b}"
                );
            }
        }
    }
}

#[test]
fn the_test_for_a_multiple_is_exact_at_the_ends_of_the_range() {
    for divisor in [1, 2, 3, 7, 12, 64, 100, 3 << 61, 1 << 62, i64::MAX] {
        let probe = Probe::new("a: Integer;", &format!("a % {divisor} == 0"));
        let multiples = [i64::MIN / divisor * divisor, -divisor, 0, i64::MAX / divisor * divisor];
        let near = multiples
            .into_iter()
            .flat_map(|n| [n.saturating_sub(1), n, n.saturating_add(1), n.wrapping_add(divisor)]);
        for a in near.chain(EDGES) {
            assert_eq!(
                probe.answer(json!({"a": a})),
                (a % divisor == 0).to_string(),
                "{a} % {divisor}"
            );
        }
    }
}

#[test]
fn fused_bounds_keep_their_ends() {
    for (low, high) in [
        (1, 12),
        (-12, -1),
        (12, 1),
        (i64::MIN, i64::MAX),
        (i64::MAX, i64::MAX),
        (i64::MIN, i64::MIN),
    ] {
        let probe = Probe::new(
            "a: Integer;",
            &format!("[{low} <= a && a <= {high}, a < {high} && a > {low}]"),
        );
        for a in EDGES {
            let expected = format!("{:?}", [low <= a && a <= high, a < high && a > low]);
            assert_eq!(probe.answer(json!({"a": a})), expected, "{low}, {a}, {high}");
        }
    }
}

#[test]
fn a_later_operand_fails_before_an_earlier_step_overflows() {
    let probe = Probe::new("a: Integer; b: Integer;", "a + a + 1 / b");
    assert_eq!(probe.answer(json!({"a": i64::MAX, "b": 0})), "h-err/divide-by-zero");
    assert_eq!(probe.answer(json!({"a": i64::MAX, "b": 1})), "h-err/overflow");
}

#[test]
fn a_nested_constraint_spares_only_the_checks_that_it_rules_out() {
    let inner = "spec t/Inner {
        a: Integer; b: Integer;
        constraint a: 0 <= a && a < 13;
        constraint b: b > -13 || b == 0;
    }";
    type Value = fn(i64, i64) -> Option<i64>;
    let cases: [(String, Value); 6] = [
        (format!("x.a + {}", i64::MAX - 12), |a, _| a.checked_add(i64::MAX - 12)),
        (format!("x.a + {}", i64::MAX - 11), |a, _| a.checked_add(i64::MAX - 11)),
        (format!("x.b + {}", i64::MIN + 11), |_, b| b.checked_add(i64::MIN + 11)),
        ("x.b / x.a".into(), |a, b| b.checked_div(a)),
        ("x.b / (x.a + 1)".into(), |a, b| b.checked_div(a.checked_add(1)?)),
        ("x.b + x.a".into(), |a, b| b.checked_add(a)),
    ];
    for (expression, value) in cases {
        let outer = format!("spec t/Outer {{ x: t/Inner; constraint c: ({expression}) != 5; }}");
        let validator = load(&format!("{inner} {outer}")).validator("t/Outer").unwrap();
        for (a, b) in EDGES.into_iter().flat_map(|a| EDGES.map(|b| (a, b))) {
            let expected = (0..13).contains(&a) && b > -13 && value(a, b).is_some_and(|it| it != 5);
            let record = json!({"x": {"a": a, "b": b}}).to_string();
            let verdict = validator.is_valid(Json(&record), &mut Scratch::new());
            assert_eq!(verdict.unwrap(), expected, "{expression} on {record}");
        }
    }
}

#[test]
fn a_long_sum_fails_if_any_one_term_overflows() {
    for position in [0, 1, 31, 32, 33, 69] {
        let mut terms = vec!["a * 0"; 70];
        terms[position] = "a * 2";
        let text = format!("spec t/In {{ a: Integer; constraint c: {} != 1; }}", terms.join(" + "));
        let validator = load(&text).validator("t/In").unwrap();
        for a in EDGES {
            let record = json!({"a": a}).to_string();
            let verdict = validator.is_valid(Json(&record), &mut Scratch::new());
            assert_eq!(verdict.unwrap(), a.checked_mul(2).is_some(), "{a} at {position}");
        }
    }
}
