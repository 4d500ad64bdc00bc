//! Long input stays shallow, deep input fits a small stack, and what would not is refused.

use halite_ir::{LintPolicy, print_expression};

use crate::{check, ids, load, specs, verdict};

fn repeat(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn nest(form: &str, innermost: &str, levels: usize) -> String {
    let (before, after) = form.split_once('@').unwrap();
    format!("{}{innermost}{}", before.repeat(levels), after.repeat(levels))
}

#[test]
fn long_chains_are_wide() {
    let specs = specs();
    for text in [
        repeat(10_000, " || ", |i| format!("n == {i}")),
        repeat(5_000, " + ", |i| format!("n - {i}")),
        format!("maybe({})", repeat(5_000, " * ", |_| "o / o".into())),
        repeat(5_000, " xor ", |_| "flag".into()),
        repeat(5_000, " else ", |_| "o".into()),
        repeat(2_000, "", |i| format!("if(n == {i}) {i} else ")) + "o",
        format!("{{x0 = n; {} x0}}", repeat(5_000, "", |i| format!("x{} = x{i} + 1; ", i + 1))),
        format!("#{{{}}}.contains?(name)", repeat(100_000, ", ", |i| format!(r#""s{i}""#))),
    ] {
        let expression = check(&specs, &text, LintPolicy::Deny).value.unwrap();
        assert!(expression.body.root.depth() < 30, "{text:.60}");
    }
}

#[test]
fn the_deepest_expressions_check_on_a_small_stack() {
    let run = || {
        let specs = specs();
        for (form, innermost, levels) in [
            ("abs(@)", "n", 256),
            ("[@]", "n", 256),
            ("(1 + @ - 1)", "n", 256),
            ("{y = @; y}", "n", 256),
            ("{guard o else @; 1}", "n", 256),
            ("if(@) true else false", "flag", 256),
            ("if(flag) {@} else 1", "n", 256),
            ("ifValue(o) {1} else {@}", "n", 256),
            ("ifValueLet(y = o) {@} else 1", "n", 256),
            ("ifValueLet(y = o) 1 else {@}", "n", 256),
            ("(o else @)", "n", 256),
            ("v[@]", "n", 256),
            ("every?(x in v) @", "flag", 256),
            ("sortBy(x in @) x", "s", 256),
            ("reduce(r = 0; x in v) @", "o", 256),
            ("{$type: t/A, n: @}.n", "n", 128),
            ("deopt([@])", "o", 128),
            ("ov&.concat(deopt(@))", "v", 85),
            ("maybe(ov[@])", "o", 128),
        ] {
            let outcome = check(&specs, &nest(form, innermost, levels), LintPolicy::Allow);
            let expression = outcome.value.unwrap_or_else(|| panic!("{:?}", outcome.diagnostics));
            assert!(print_expression(specs.program(), &expression).lines().count() >= levels);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn nested_reduces_that_all_widen_take_few_passes() {
    // Checked afresh in each pass of the one around it, the innermost would have 2^100 passes.
    let text = nest("reduce(r = []; x in v) @", "[x]", 100);
    assert_eq!(verdict(&specs(), &text, LintPolicy::Deny), "Vec<Integer>");
}

#[test]
fn a_type_cannot_grow_past_the_limit() {
    let wrapped = |levels| {
        let text = format!("{{y = n; {} 1}}", "y = [y]; ".repeat(levels));
        verdict(&specs(), &text, LintPolicy::Deny)
    };
    assert_eq!([wrapped(256), wrapped(257)], ["Integer", "h-err/limit-exceeded"]);
}

#[test]
fn a_chain_of_refinements_is_bounded_by_what_the_engines_can_run() {
    let chain = |length: usize| {
        let link = |i: usize| {
            let (field, next) = ("n: Integer;", format!("c/S{}", i + 1));
            format!(
                "spec c/S{i} {{ {field} refine r to {next}: when(n > 0) {{$type: {next}, n: n + 1}}; }}"
            )
        };
        load(&format!("{} spec c/S{length} {{ n: Integer; }}", repeat(length, "\n", link)))
    };
    assert_eq!(chain(200).diagnostics, []);
    assert_eq!(ids(&chain(5_000).diagnostics), ["h-err/limit-exceeded"]);

    let specs = chain(250).value.unwrap();
    let built = |levels| nest("abs(@)", "{$type: c/S0, n: 1}.n", levels);
    assert_eq!(verdict(&specs, &built(1), LintPolicy::Deny), "Integer");
    assert_eq!(verdict(&specs, &built(100), LintPolicy::Deny), "h-err/limit-exceeded");
}

#[test]
fn a_long_cycle_is_one_error() {
    let link = |i: usize| {
        format!("spec c/S{i} {{ constraint c: valid? {{$type: c/S{}}}; }}", (i + 1) % 5_000)
    };
    assert_eq!(ids(&load(&repeat(5_000, "\n", link)).diagnostics), ["h-err/spec-cycle"]);
}
