use std::collections::BTreeSet;

use halite::{Decimal, Fixed, Json, Output, Scratch, Specs, Syntax, Value};
use serde::Deserialize;

use crate::{eval, on_each_engine, text};

const SPECS: &str = "spec a/Leaf { 'odd-name': Decimal<2>; }
    spec a/Tree { kind: String; leaves: Vec<a/Leaf>; sizes: Set<Integer>; note: Maybe<String>; }";
const TREE: &str = r#"{$type: a/Tree, kind: "oak", leaves: [{$type: a/Leaf, 'odd-name': #d "-0.05"}], sizes: #{1, 2}}"#;

#[test]
fn text_reads_back_as_the_same_value() {
    let long = format!("\"{}\"", "é\\\"\\n".repeat(300));
    let values = [
        TREE,
        "-9223372036854775808",
        r#"#d "-9.223372036854775808""#,
        r#""\u001b[2J\u009b\u202e\\\t😀""#,
        "[#{}, #{true}]",
        &long,
    ];
    for specs in on_each_engine(text(SPECS)) {
        for value in values {
            assert_eq!(eval(&specs, value).unwrap(), value);
        }
        assert_eq!(eval(&specs, "when(false) 1").unwrap(), "Unset");
    }
}

#[test]
fn json_is_valid_input_and_has_no_controls() {
    let specs = text(SPECS).build().unwrap();
    let rule = specs.rule(TREE.replace("oak", r"\u001b\u007f\u009b")).compile::<Value>().unwrap();
    let (mut first, mut second) = (Scratch::new(), Scratch::new());
    let tree = rule.eval_without_input(&mut first).unwrap();
    let json = tree.to_json();
    assert_eq!(
        json,
        r#"{"$type":"a/Tree","kind":"\u001b\u007f\u009b","leaves":[{"$type":"a/Leaf","odd-name":"-0.05"}],"sizes":[1,2]}"#
    );
    let records = specs.tagged_validator();
    assert_eq!(records.refine(Json(json.as_str()), "a/Tree", &mut second).unwrap(), tree);
    assert!(tree.write_json(&mut [0_u8; 8][..]).is_err());
}

#[test]
fn values_deserialize_into_the_hosts_types() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(rename_all = "lowercase")]
    enum Kind {
        Oak,
    }
    #[derive(Debug, Deserialize, PartialEq)]
    struct Leaf<Number> {
        #[serde(rename = "odd-name")]
        size: Number,
    }
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Tree {
        kind: Kind,
        leaves: Vec<Leaf<Fixed<3>>>,
        sizes: BTreeSet<u8>,
        note: Option<String>,
    }
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(tag = "$type")]
    enum Tagged<'a> {
        #[serde(rename = "a/Tree")]
        Tree { kind: &'a str },
    }

    let rule = text(SPECS).build().unwrap().rule(TREE).compile::<Value>().unwrap();
    let mut scratch = Scratch::new();
    let tree = rule.eval_without_input(&mut scratch).unwrap();
    let leaves = vec![Leaf { size: Fixed::from_units(-50) }];
    assert_eq!(
        tree.deserialize::<Tree>().unwrap(),
        Tree { kind: Kind::Oak, leaves, sizes: [1, 2].into(), note: None }
    );
    assert_eq!(tree.deserialize::<Tagged>().unwrap(), Tagged::Tree { kind: "oak" });
    assert_eq!(
        tree.deserialize::<serde_json::Value>().unwrap(),
        serde_json::to_value(tree).unwrap()
    );

    let leaves = tree.field("leaves").unwrap();
    assert_eq!(leaves.deserialize::<[Leaf<f64>; 1]>().unwrap(), [Leaf { size: -0.05 }]);
    let lossy = leaves.deserialize::<Vec<Leaf<Fixed<1>>>>().unwrap_err();
    assert_eq!(lossy.id(), "x-err/wrong-result-type");
}

#[test]
fn a_result_type_is_checked_when_the_rule_compiles() {
    fn gives<T: Output>(expression: &str) -> bool {
        let rule = Specs::builder().build().unwrap().rule(expression).compile::<T>();
        rule.inspect_err(|error| assert_eq!(error.id(), "x-err/wrong-result-type")).is_ok()
    }
    assert!(gives::<i64>("1") && gives::<Option<i64>>("1") && gives::<i64>(r#"error("no")"#));
    assert!(!gives::<i64>("true") && !gives::<i64>("when(true) 1") && !gives::<bool>("1"));
    assert!(!gives::<i64>(r#"if(true) 1 else "one""#));
    assert!(gives::<Fixed<1>>(r#"#d "1.5""#) && gives::<Decimal>(r#"#d "1.5""#));
    assert!(!gives::<Fixed<2>>(r#"#d "1.5""#) && !gives::<Decimal>("1"));
    assert!(
        gives::<Vec<&str>>(r#"#{"a"}"#) && gives::<Vec<String>>("[]") && !gives::<Vec<bool>>("[1]")
    );
    assert!(gives::<Option<bool>>("'$no-value'") && gives::<Value>("'$no-value'"));
}

#[test]
fn definitions_build_on_each_other_and_have_their_own_places() {
    let specs = Specs::builder().build().unwrap();
    let rule = |last: &str| {
        specs.rule("(* b 2)").syntax(Syntax::Halite).define("a", "20").define("b", last)
    };
    let sum = rule("(inc a)").compile::<i64>().unwrap();
    assert_eq!(sum.eval_without_input(&mut Scratch::new()).unwrap(), 42);

    let error = rule("(inc c)").compile::<i64>().unwrap_err();
    assert_eq!(error.location().unwrap().to_string(), "b:1:6");
    let failing = rule("(div a 0)").compile::<i64>().unwrap();
    let error = failing.eval_without_input(&mut Scratch::new()).unwrap_err();
    assert_eq!(error.to_string(), "b:1:1: division by zero");
}

#[test]
fn had_zero_runs_the_specs_constraints() {
    let specs = "spec a/B { m: Integer; n: Integer; constraint positive: n > 0; }";
    for specs in on_each_engine(text(specs)) {
        let rule =
            specs.rule("[hadZero(m), hadZero(n)]").input("a/B").compile::<Vec<bool>>().unwrap();
        assert_eq!(
            rule.eval(Json(r#"{"m": 1, "n": 1}"#), &mut Scratch::new()).unwrap(),
            [true, false]
        );
    }
}
