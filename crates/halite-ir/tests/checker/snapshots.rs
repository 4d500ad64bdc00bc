//! What users read: diagnostics, and the IR that each piece of sugar becomes.

use halite_ir::{LintPolicy, print_expression, print_program};

use crate::{check, load, specs};

#[test]
fn desugarings() {
    let specs = specs();
    let print = |text: &str| {
        let expression = check(&specs, text, LintPolicy::Deny).value.unwrap();
        format!("// {text}\n{}", print_expression(specs.program(), &expression))
    };
    let texts = [
        "flag => -n != 1",
        r#"rescale(price - #d "0.05", 1)"#,
        "#{1}.conj(n)",
        "s.difference(#{name})",
        "sortBy(x in s) x",
        "filter(x in [v, s][0]) true",
        "reduce(r = []; x in v) r.conj(x)",
        "o else a&.n else 0",
        "{guard o else '$no-value'; o}",
        "maybe(o + 1 > n || b)",
        "maybe(o + 1 / n)",
        "maybe(flag && 1 / n > 0)",
        "maybe(v[n])",
        "maybe(valid? {$type: t/A, n: o})",
        "maybe(valid? {$type: t/A, n: {$type: t/A, n: 1}.o})",
    ];
    insta::assert_snapshot!(texts.map(print).join("\n"));
}

#[test]
fn program() {
    let outcome = load(
        "abstract spec p/Charge { amount: Decimal<2>; }
         spec p/Line {
           qty: Maybe<Integer>; price: Decimal<2>; extras: Vec<p/Charge>;
           constraint positive: maybe(qty > 0);
           extrinsic refine r to p/Charge: whenValue(qty) {$type: p/Charge, amount: price * qty};
         }",
    );
    insta::assert_snapshot!(print_program(outcome.value.unwrap().program()));
}

#[test]
fn messages() {
    let specs = specs();
    let report = |text: &str| {
        let found = &check(&specs, text, LintPolicy::Deny).diagnostics[0];
        let (place, help) = (&text[found.span.range()], found.help.as_deref().unwrap_or("-"));
        format!("{text}\n  {} at `{place}`\n  {}\n  help: {help}\n", found.id, found.message)
    };
    let texts = [
        "prise * 2",
        "'$this'.Name",
        "{$type: t/A, n: 1}.zip",
        "{$type: t/Shap}",
        "{$type: t/Shape, aera: 1}",
        "v.cuont()",
        "v.count",
        "name.matches(name)",
        "matches?(name, 1)",
        "o + 1",
        "a.n",
        "if(a&.n > 0) 1 else 2",
        "if(b) 1 else 2",
        "[o]",
        "{$type: t/A, n: name}",
        "price > 0",
        "price == 0",
        "rescale(n, 2)",
        "shape.area",
        "v.concat(s)",
        "v.rest(1)",
        "sortBy(x in v) name",
        "reduce(r = 0; x in s) r",
        "reduce(r = []; x in v) [r]",
        "n else 0",
        "(when(n > 0) price) else 0",
        "((when(n > 0) price) else 0) > 0",
        "name == 'bob'",
        "o != null",
        "v.length",
        "v.len()",
        "v.sum()",
        "n * price",
        "v.contains?(1)",
        "1 < n < 3",
    ];
    insta::assert_snapshot!(texts.map(report).join("\n"));
}
