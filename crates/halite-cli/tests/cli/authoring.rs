//! `check`, `test`, `fmt`, `convert` and `inspect`.

use serde_json::json;

use crate::sandbox::{SHOP, Sandbox, lines};

const UNTIDY: &str = "// Keep me.\nspec a/B{n:Integer;}";
const TIDY: &str = "// Keep me.\nspec a/B {\n  n: Integer;\n}\n";

#[test]
fn check_reports_every_finding_with_its_place() {
    let spec = "spec a/B {\n  qty: Integer;\n  constraint c: qti > 0;\n  constraint d: qty;\n}";
    let sandbox = Sandbox::new().with("b.jadeite", spec);
    sandbox.run("check shop.jadeite").exits(0).prints("").says("0 errors, 0 warnings");
    sandbox
        .run("check b.jadeite")
        .exits(1)
        .shows("constraint c: qti > 0")
        .shows("`qty`")
        .says("2 errors");
    let run = sandbox.run("check --format json b.jadeite").exits(1);
    assert_eq!(
        run.column("error"),
        json!(["h-err/undefined-symbol", "h-err/not-boolean-constraint"])
    );
    let first = &run.json()[0];
    let place = ["severity", "file", "line", "column"].map(|key| first[key].clone());
    assert_eq!(json!(place), json!(["error", "b.jadeite", 3, 17]));
    sandbox.run("check missing.jadeite").exits(2).prints("").says("missing.jadeite");
}

#[test]
fn a_lint_in_a_spec_file_warns_unless_told_otherwise() {
    let sandbox =
        Sandbox::new().with("b.jadeite", "spec a/B { n: Integer; constraint c: n != true; }");
    let severity = |flags, status| {
        sandbox
            .run(&format!("check --format json {flags} b.jadeite"))
            .exits(status)
            .column("severity")
    };
    assert_eq!(severity("", 0), json!(["warning"]));
    assert_eq!(severity("--lint deny", 1), json!(["error"]));
    assert_eq!(severity("--lint allow", 0), json!([]));
    sandbox.run("validate -s b.jadeite").exits(0).prints("").says("l-err/result-always-known");
}

#[test]
fn test_explains_failures_and_lists_untested_constraints() {
    let passing = r#"test "none": !(valid? {$type: shop/Line, qty: 0, price: #d "1.00"});"#;
    let sandbox =
        Sandbox::new().with("a.jadeite", passing).with("b.jadeite", r#"test "sums": 1 + 1 == 3;"#);
    let run = sandbox.run("test shop.jadeite a.jadeite").exits(0).says("1 passed, 0 failed");
    run.prints("ok   none\nNo test makes these constraints fail:\n  shop/Line/small\n");
    sandbox
        .run("test .")
        .exits(1)
        .shows("FAIL sums")
        .shows("`1 + 1` is 2")
        .says("1 passed, 1 failed");
    let run = sandbox.run("test --format json .").exits(1);
    assert_eq!(run.column("passed"), json!([true, false, null]));
    assert_eq!(run.column("untested"), json!([null, null, "shop/Line/small"]));
    sandbox.run("test a.jadeite").exits(2);
}

#[test]
fn fmt_checks_and_rewrites_the_files_of_a_folder() {
    let sandbox = Sandbox::new()
        .with("d/e/b.jadeite", UNTIDY)
        .with("d/.b.jadeite", UNTIDY)
        .with("d/c.json", "{ }");
    sandbox.run("fmt --check d").exits(1).prints("d/e/b.jadeite\n");
    assert_eq!(sandbox.read("d/e/b.jadeite"), UNTIDY);
    sandbox.run("fmt d").exits(0).prints("");
    assert_eq!([sandbox.read("d/e/b.jadeite"), sandbox.read("d/.b.jadeite")], [TIDY, UNTIDY]);
    assert_eq!(sandbox.path("d/e").read_dir().unwrap().count(), 1);
    sandbox.run("fmt --check d").exits(0).prints("");
    sandbox.feed("fmt -", UNTIDY).exits(0).prints(TIDY);
}

#[test]
fn fmt_leaves_a_file_that_does_not_parse_and_goes_on() {
    let broken = "spec a/B{n Integer;}";
    let sandbox = Sandbox::new().with("a.jadeite", broken).with("b.jadeite", UNTIDY);
    sandbox.run("fmt a.jadeite b.jadeite").exits(1).says("h-err/syntax-error");
    assert_eq!([sandbox.read("a.jadeite"), sandbox.read("b.jadeite")], [broken, TIDY]);
    sandbox.run("fmt missing.jadeite b.jadeite").exits(2).says("missing.jadeite");
}

#[test]
#[cfg(unix)]
fn fmt_replaces_the_file_behind_a_link_in_one_step_and_keeps_its_permissions() {
    use std::fs::{self, File, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::new().with("b.jadeite", UNTIDY);
    let path = sandbox.path("b.jadeite");
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    symlink(&path, sandbox.path("link.jadeite")).unwrap();
    let earlier_reader = File::open(&path).unwrap();

    sandbox.run("fmt link.jadeite").exits(0);
    assert_eq!(sandbox.read("b.jadeite"), TIDY);
    assert_eq!(std::io::read_to_string(earlier_reader).unwrap(), UNTIDY);
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(sandbox.path("link.jadeite").is_symlink());
}

#[test]
fn convert_turns_an_expression_into_the_other_syntax() {
    let sandbox = Sandbox::new();
    sandbox.run("convert --to halite --expr '-1 + a * 2'").exits(0).prints("(+ -1 (* a 2))\n");
    sandbox.run("convert --to jadeite -e '(* (+ a b) 2)'").exits(0).prints("(a + b) * 2\n");
    sandbox.run("convert --from jadeite --to jadeite -e '((a))+b'").exits(0).prints("a + b\n");
    sandbox.run("convert --to halite -e '1 +'").exits(1).says("h-err/syntax-error");
    sandbox.run("convert --to json -e 1").exits(2);
    sandbox.run("convert --to halite '1 + 2'").exits(2).says("--expr");
}

#[test]
fn a_spec_file_gives_the_same_verdicts_in_every_format() {
    let sandbox = Sandbox::new().with("a.jsonl", lines([0, 1, 100]));
    let verdicts =
        |specs| sandbox.run(&format!("validate -s {specs} -t shop/Line a.jsonl")).exits(1);
    let mut text = SHOP.to_owned();
    for format in ["json", "edn", "jadeite"] {
        text = sandbox.feed(&format!("convert --to {format}"), text).exits(0).out;
        sandbox.write(&format!("copy.{format}"), &text);
        assert_eq!(verdicts(format!("copy.{format}")), verdicts("shop.jadeite".into()));
    }
    sandbox.run("convert --to json missing.edn").exits(2);
}

#[test]
fn inspect_shows_each_stage_and_what_is_native() {
    let sandbox = Sandbox::new();
    let native = "shop/Charge: native\nshop/Line: native\nshop/Order: native\n";
    sandbox.run("inspect -s shop.jadeite").exits(0).prints(native);
    for (stage, part) in [("ir", "positive"), ("clif", "icmp"), ("asm", "ret")] {
        sandbox
            .run(&format!("inspect -s shop.jadeite --emit {stage}"))
            .exits(0)
            .shows(part)
            .shows(native);
    }
    sandbox.write(
        "b.jadeite",
        "spec a/B { v: Vec<Integer>; w: Vec<Integer>; constraint c: (sortBy(s in v) s) == w; }",
    );
    sandbox
        .run("inspect -s b.jadeite")
        .exits(0)
        .shows("the interpreter runs")
        .shows(" at b.jadeite:1:");
}
