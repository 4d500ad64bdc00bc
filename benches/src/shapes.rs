//! Rules and records that are large in one way each, to show how cost grows with size.

use clap::ValueEnum;
use serde_json::{Map, Value, json};

/// A way to be large.
#[derive(Clone, Copy, Debug, Eq, PartialEq, ValueEnum)]
pub enum Shape {
    /// Terms of one `||`.
    OrTerms,
    /// Terms of one sum.
    SumTerms,
    /// Rows of an `else if` table.
    ElseIfRows,
    /// Bindings of one block.
    Bindings,
    /// Fields of one spec.
    Fields,
    /// Constraints of one spec.
    Constraints,
    /// Strings in a constant set.
    ConstantStrings,
    /// Specs in one file.
    Specs,
    /// Refinements in a chain.
    Refinements,
    /// Elements through `filter`.
    Filter,
    /// Elements through `map`.
    Map,
    /// Elements through `sort`.
    Sort,
    /// Elements through union, intersection, difference and `subset?`.
    SetOperations,
}

/// A shape at one size.
pub struct Case {
    /// The text of the spec file.
    pub specs: String,
    /// A valid [`Case::ROOT`], which makes the rule do all of its work.
    pub valid: String,
    /// An invalid one.
    pub invalid: String,
}

impl Case {
    /// The spec that the records are instances of.
    pub const ROOT: &str = "big/S0";

    fn new(specs: Value, valid: Value, invalid: Value) -> Self {
        Self { specs: specs.to_string(), valid: valid.to_string(), invalid: invalid.to_string() }
    }

    /// One spec with one rule about an integer `x`.
    fn of_integer(rule: String, valid: usize, invalid: usize) -> Self {
        let specs = one_spec(json!({"x": "Integer"}), json!({"rule": rule}));
        Self::new(specs, json!({"x": valid}), json!({"x": invalid}))
    }

    /// One spec that compares `expression`, over the numbers below `size` in `xs`, with its value.
    fn of_elements(expression: &str, size: usize, value: usize) -> Self {
        let mut xs: Vec<usize> = (0..size).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut xs);
        let fields = json!({"xs": ["Vec", "Integer"], "expected": "Integer"});
        let specs = one_spec(fields, json!({"rule": format!("({expression}) == expected")}));
        let record = |expected: usize| format!(r#"{{"expected":{expected},"xs":{xs:?}}}"#);
        Self { specs: specs.to_string(), valid: record(value), invalid: record(value + 1) }
    }
}

impl Shape {
    /// The size that the engine is meant to take in its stride.
    pub fn full_size(self) -> usize {
        match self {
            Self::Refinements => 200,
            Self::Fields | Self::Constraints => 1000,
            Self::ElseIfRows => 2000,
            Self::Bindings | Self::Specs => 5000,
            Self::OrTerms | Self::SumTerms => 10_000,
            Self::ConstantStrings => 100_000,
            Self::Filter | Self::Map | Self::Sort | Self::SetOperations => 1_000_000,
        }
    }

    /// The shape at `size`, which is at least 2.
    pub fn case(self, size: usize) -> Case {
        let last = size - 1;
        let join = |separator, item: fn(usize) -> String| {
            (0..size).map(item).collect::<Vec<_>>().join(separator)
        };
        match self {
            Self::OrTerms => {
                Case::of_integer(join(" || ", |i| format!("x == {}", 3 * i)), 3 * last, 1)
            }
            Self::SumTerms => {
                let sum = join(" + ", |i| format!("x * {i}"));
                Case::of_integer(format!("{sum} == {}", size * last / 2), 1, 2)
            }
            Self::ElseIfRows => {
                let rows = join(" else ", |i| format!("if (x < {}) {{ {i} }}", 10 * (i + 1)));
                Case::of_integer(format!("({rows} else {{ -1 }}) == {last}"), 10 * last, 0)
            }
            Self::Bindings => {
                let bindings = join(" ", |i| format!("b{} = b{i} + x;", i + 1));
                Case::of_integer(format!("{{ b0 = 0; {bindings} b{size} == {size} }}"), 1, 2)
            }
            Self::Fields => {
                let fields = numbered("f", size, |_| json!("Integer"));
                let specs = one_spec(fields, json!({"rule": format!("f0 < f{last}")}));
                Case::new(
                    specs,
                    numbered("f", size, |i| json!(i)),
                    numbered("f", size, |_| json!(0)),
                )
            }
            Self::Constraints => {
                let constraints = numbered("c", size, |i| json!(format!("x != {i}")));
                let specs = one_spec(json!({"x": "Integer"}), constraints);
                Case::new(specs, json!({"x": size}), json!({"x": last}))
            }
            Self::ConstantStrings => {
                let rule = format!("#{{{}}}.contains?(x)", join(", ", |i| format!(r#""sku-{i}""#)));
                let specs = one_spec(json!({"x": "String"}), json!({"rule": rule}));
                Case::new(specs, json!({"x": format!("sku-{last}")}), json!({"x": "sku"}))
            }
            Self::Specs => many_specs(size),
            Self::Refinements => refinement_chain(size),
            Self::Filter => {
                Case::of_elements("(filter(x in xs) (x % 2 == 1)).count()", size, size / 2)
            }
            Self::Map => {
                let sum = "reduce(sum = 0; y in (map(x in xs) (x * 2))) { sum + y }";
                Case::of_elements(sum, size, size * last)
            }
            Self::Sort => Case::of_elements("xs.sort()[xs.count() / 2]", size, size / 2),
            Self::SetOperations => {
                let odd = "{ all = #{}.concat(xs); even = #{}.concat(map(x in xs) (x * 2)); \
                    if (all.intersection(even).subset?(all)) \
                    { all.union(even).difference(even).count() } else { -1 } }";
                Case::of_elements(odd, size, size / 2)
            }
        }
    }
}

/// Small specs that differ in their constants, so that none can stand in for another.
fn many_specs(count: usize) -> Case {
    let specs = numbered("big/S", count, |i| {
        json!({
            "fields": {"low": "Integer", "high": "Integer", "step": ["Maybe", "Integer"]},
            "constraints": {
                "order": format!("{i} <= low && low * 2 <= high"),
                "step": format!("ifValue(step) {{ step > {i} }} else {{ high < {} }}", i + 100),
            },
        })
    });
    Case::new(specs, json!({"low": 1, "high": 2}), json!({"low": 2, "high": 1}))
}

/// Each link adds one, and only the spec at the end has a constraint.
fn refinement_chain(links: usize) -> Case {
    let specs = numbered("big/S", links + 1, |i| {
        let mut spec = json!({"fields": {"x": "Integer"}});
        if i < links {
            let next = format!("big/S{}", i + 1);
            let expr = format!("{{$type: {next}, x: x + 1}}");
            spec["refines-to"] = json!({next: {"name": "to_next", "expr": expr}});
        } else {
            spec["constraints"] = json!({"rule": format!("x == {links}")});
        }
        spec
    });
    Case::new(specs, json!({"x": 0}), json!({"x": 1}))
}

fn one_spec(fields: Value, constraints: Value) -> Value {
    json!({Case::ROOT: {"fields": fields, "constraints": constraints}})
}

/// An object whose keys are `prefix` with each number below `count`.
fn numbered(prefix: &str, count: usize, value: impl Fn(usize) -> Value) -> Value {
    (0..count).map(|i| (format!("{prefix}{i}"), value(i))).collect::<Map<_, _>>().into()
}
