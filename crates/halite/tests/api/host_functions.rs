use std::sync::Arc;

use halite::{Fixed, Json, Scratch, Specs, SpecsBuilder};

use crate::{eval, on_each_engine, refusal, text};

fn with_functions(builder: SpecsBuilder) -> SpecsBuilder {
    builder
        .function("answer", || 42_i64)
        .function("shout", |text: &str| text.to_uppercase())
        .function("parity", |n: i64| if n % 2 == 0 { "even" } else { "odd" })
        .function("half", |price: Fixed<2>| Fixed::<3>::from_units(price.units() * 5))
        .function("orEmpty", |text: Option<String>| text.unwrap_or_default())
        .function("widest", |rows: Vec<Vec<&str>>| rows.iter().map(|row| row.len() as i64).max())
        .function(
            "pick",
            |first: bool, a: i64, b: i64, _: &str, _: &str, _: i64| if first { a } else { b },
        )
        .function("parse", |text: &str| text.parse::<i64>())
        .function("explode", |_: i64| -> bool { std::panic::resume_unwind(Box::new("boom")) })
}

#[test]
fn every_kind_of_parameter_and_result_crosses_over() {
    for specs in on_each_engine(with_functions(Specs::builder())) {
        for (expression, value) in [
            ("answer()", "42"),
            (r#""straße".shout()"#, r#""STRASSE""#),
            ("parity(3)", r#""odd""#),
            (r#"half(#d "0.25")"#, r#"#d "0.125""#),
            (r#"[orEmpty("a"), orEmpty(when(false) "a")]"#, r#"["a", ""]"#),
            (r#"widest([["a"], ["b", "c"]])"#, "2"),
            ("widest([])", "Unset"),
            (r#"pick(false, 1, 2, "", "", 0)"#, "2"),
            (r#"parse("-7")"#, "-7"),
        ] {
            assert_eq!(eval(&specs, expression).unwrap(), value, "{expression}");
        }
    }
}

#[test]
fn calls_are_type_checked() {
    let specs = with_functions(Specs::builder()).build().unwrap();
    for expression in ["shout(1)", r#"half(#d "0.5")"#, r#"shout(when(true) "a")"#, "answer(1)"] {
        assert_eq!(
            eval(&specs, expression).unwrap_err().id(),
            "h-err/no-matching-signature",
            "{expression}"
        );
    }
    assert!(eval(&specs, r#"shuot("a")"#).unwrap_err().help().unwrap().contains("shout"));
}

#[test]
fn an_error_or_a_panic_is_the_rules_error() {
    let builder = with_functions(text("spec a/B { n: Integer; constraint c: explode(n); }"));
    for specs in on_each_engine(builder) {
        let error = eval(&specs, r#"1 + parse("x")"#).unwrap_err();
        assert_eq!(
            error.to_string(),
            "expression:1:5: `parse` failed: invalid digit found in string"
        );

        let error = refusal(&specs, "a/B", r#"{"n": 1}"#);
        assert_eq!(error.id(), "x-err/host-function-failed");
        assert_eq!(error.message().to_string(), "`explode` failed: it panicked: boom");
        let validator = specs.validator("a/B").unwrap();
        assert!(!validator.is_valid(Json(r#"{"n": 1}"#), &mut Scratch::new()).unwrap());
    }
}

#[test]
fn a_name_that_rules_could_not_call_is_refused() {
    for name in ["", "two words", "9lives", "count", "sortBy", "if", "true", "taken"] {
        let builder = Specs::builder().function("taken", || true).function(name, || true);
        assert_eq!(builder.build().unwrap_err().id(), "x-err/invalid-setting", "{name}");
    }
}

#[test]
fn code_is_freed_with_its_last_user_and_not_kept_by_errors_or_scratches() {
    let table = Arc::new(1_i64);
    let held = Arc::clone(&table);
    let specs = text("spec a/B { constraint c: look() == 0; }").function("look", move || *held);
    let validator = { specs }.build().unwrap().validator("a/B").unwrap();
    let mut scratch = Scratch::new();
    let error = validator.validate(Json("{}"), &mut scratch).unwrap_err();
    assert_eq!(Arc::strong_count(&table), 2);
    drop(validator);
    assert_eq!(Arc::strong_count(&table), 1);
    assert_eq!(error.to_string(), "violates a/B/c");
}
