//! Spec files: their spellings, their errors, and conversion between them.

use halite_syntax::Format::{Edn, Jadeite, Json};
use halite_syntax::{Bump, ParseLimits, Parser, convert_spec_file};

use crate::{SOURCE, check, convert, describe, file_errors};

const JADEITE: &str = r#"abstract spec d/A {
  n: Integer;
  'unit-costs': Maybe<Vec<Decimal<2>>>;
  tags: Set<String>;
  constraint positive "n is \"positive\"": n > 0;
  constraint "not huge": n < 10;
  extrinsic refine as_b to d/B: {$type: d/B, s: str("a", "b")};
  refine to d/C: when (n > 1) { {$type: d/C} };
}

spec d/C {}
"#;

const JSON: &str = r#"{
  "d/A": {
    "abstract?": true,
    "fields": {
      "n": "Integer",
      "unit-costs": ["Maybe", ["Vec", ["Decimal", 2]]],
      "tags": ["Set", "String"]
    },
    "constraints": [
      {"name": "positive", "message": "n is \"positive\"", "expr": "n > 0"},
      {"name": "not huge", "expr": "n < 10"}
    ],
    "refines-to": {
      "d/B": {"name": "as_b", "expr": "{$type: d/B, s: str(\"a\", \"b\")}", "extrinsic?": true},
      "d/C": {"expr": "when (n > 1) { {$type: d/C} }"}
    }
  },
  "d/C": {}
}
"#;

const EDN: &str = r#"{
  :d/A {
    :abstract? true
    :fields {
      :n :Integer
      :unit-costs [:Maybe [:Vec [:Decimal 2]]]
      :tags [:Set :String]
    }
    :constraints #{
      {:name "positive" :message "n is \"positive\"" :expr (> n 0)}
      {:name "not huge" :expr (< n 10)}
    }
    :refines-to {
      :d/B {:name "as_b" :expr {:$type :d/B :s (str "a" "b")} :extrinsic? true}
      :d/C {:expr (when (> n 1) {:$type :d/C})}
    }
  }
  :d/C {}
}
"#;

#[test]
fn each_format_converts_to_each() {
    let files = [(Jadeite, JADEITE), (Json, JSON), (Edn, EDN)];
    for (from, text) in files {
        for (to, wanted) in files {
            assert_eq!(convert(text, from, to), wanted, "{from:?} to {to:?}");
        }
        assert_eq!(convert(&format!("\u{feff}{}", text.replace('\n', "\r\n")), from, Json), JSON);
    }
}

#[test]
fn every_spelling_gives_the_same_spec() {
    let json = r#"{"d/A": {
        "refines-to": {"d/B": {"inverted?": true, "name": "as_b", "expr": {"s": ["str", "\"a\"", "\"b\""], "$type": "d/B"}},
                       "d/C": {"expr": ["when", [">", "n", 1e0], {"$type": "d\/C"}], "extrinsic?": null}},
        "spec-vars": {"n": "Integer", "unit-costs": ["Maybe", [["Decimal", 2.0]]], "tags": ["Set", "String"]},
        "constraints": ["{expr: (n > 0), name: \"positive\", message: \"n is \\\"positive\\\"\"}", ["not huge", "n \u003c 10"]],
        "abstract?": true}, "d/C": {"fields": []}}"#;
    let edn = r#"#:d{:A {:abstract? true
        :spec-vars {:n "Integer" :unit-costs [:Maybe [[:Decimal 2]]] :tags #{:String}}
        :constraints {:positive {:expr '(> n 0) :message "n is \"positive\""} "not huge" (< n 10)}
        :refines-to #:d{:B {:name "as_b" :expr '{:$type :d/B :s (str "a" "b")} :inverted? true}
                        :C {:expr (when (> n 1) {:$type :d/C})}}} :C {}}"#;
    assert_eq!(convert(json, Json, Jadeite), JADEITE);
    assert_eq!(convert(edn, Edn, Jadeite), JADEITE);
}

#[test]
fn conversion_says_what_it_leaves_out() {
    let warnings = |text: &str, from| {
        let converted =
            convert_spec_file(SOURCE, text, from, Json, ParseLimits::default()).unwrap();
        converted.warnings.iter().map(|warning| describe(text, warning)).collect::<Vec<_>>()
    };
    assert_eq!(
        warnings("/// Doc.\nspec a/B {}\ntest \"t\": true;", Jadeite),
        [
            "x-err/not-converted at [//]: this comment and any others are left out",
            "x-err/not-converted at [\"t\"]: test `t` is left out: only a .jadeite file holds tests",
        ]
    );
    assert_eq!(warnings("{} ; note", Edn).len(), 1);
    assert_eq!(warnings("{:a/B {:constraints {\";\" true}}}", Edn).len(), 0);
}

#[test]
fn json_errors_name_the_cause_and_the_place() {
    check(
        r#"
        {"a/B": {},}                                   ~> h-err/syntax-error at [,]: JSON allows no trailing comma (remove it)
        {"a/B": {                                      ~> h-err/syntax-error at []: expected a key in double quotes, but the file ends here: it may be truncated
        {"a/B                                          ~> h-err/syntax-error at ["a/B]: the file ends inside this string: it may be truncated
        {"a/\udc00": {}}                               ~> h-err/syntax-error at [\udc00]: `\udc00` is a lone surrogate..
        {} {}                                          ~> h-err/syntax-error at [{]: expected the end of the file..
        {"a/B": {"abstract?": True}}                   ~> h-err/syntax-error at [True]: expected a value..
        [1]                                            ~> x-err/invalid-spec at [[1]]: expected a map from spec id to spec, found an array (if this file holds records, keep it out of the folder of specs)
        {"B": {}}                                      ~> x-err/invalid-spec at ["B"]: expected a spec id..
        {"a/B": {}, "a/B": {}}                         ~> x-err/invalid-spec at ["a/B"]: repeated spec `a/B`
        {"a/B": {"Fields": {}}}                        ~> x-err/invalid-spec at ["Fields"]: unknown key `Fields` (did you mean `fields`? letter case matters)
        {"a/B": {"abstract": true}}                    ~> x-err/invalid-spec at ["abstract"]: unknown key `abstract` (did you mean `abstract?`?)
        {"a/B": {"fields": {}, "spec-vars": {}}}       ~> x-err/invalid-spec at ["spec-vars"]: repeated key `fields` or `spec-vars`
        {"a/B": {"fields": {"n": "Int"}}}              ~> x-err/invalid-spec at ["Int"]: unknown type `Int` (did you mean `Integer`?)
        {"a/B": {"fields": {"n": "Decimal"}}}          ~> x-err/invalid-spec at ["Decimal"]: `Decimal` needs a scale..
        {"a/B": {"fields": {"n": ["Decimal", 19]}}}    ~> x-err/invalid-spec at [19]..
        {"a/B": {"fields": {"n": [["Maybe", "a/B"]]}}} ~> x-err/invalid-spec at [["Maybe", "a/B"]]: a `Vec` cannot hold a `Maybe`..
        {"a/B": {"fields": {"$type": "String"}}}       ~> x-err/invalid-spec at ["$type"]..
        {"a/B": {"fields": {"\u001b[2J": "String"}}}   ~> h-err/invalid-keyword-char at ["\u001b[2J"]: `\u{1b}[2J` is not a legal name..
        {"a/B": {"constraints": [{"expr": "true"}]}}   ~> x-err/invalid-spec at [{"expr": "true"}]: missing key `name`
        {"a/B": {"constraints": ["{name: \"c\"}"]}}    ~> x-err/invalid-spec at [{name: \"c\"}]..
        {"a/B": {"constraints": {"c": "\"\ud83d\ude00\\n\" == \"\\q\""}}} ~> h-err/syntax-error at [\\q]..
        {"a/B": {"constraints": {"c": "\"é\"\n\u0040"}}} ~> h-err/syntax-error at [\u0040]..
    "#,
        |text| file_errors(text, Json).join(" AND "),
    );
}

#[test]
fn a_spec_map_reports_every_error() {
    let text = "{:a/B {:fields {:n :Int :n :Integer} :constraints [[:c (if)] 7] :refines-to {:a/C {}}} :D {}}";
    let places: Vec<_> = file_errors(text, Edn)
        .iter()
        .map(|error| error.split(": ").next().unwrap().to_owned())
        .collect();
    assert_eq!(
        places,
        [
            "x-err/invalid-spec at [:Int]",
            "x-err/invalid-spec at [:n]",
            "h-err/wrong-arg-count at [(if)]",
            "x-err/invalid-spec at [7]",
            "x-err/invalid-spec at [{}]",
            "x-err/invalid-spec at [:D]",
        ]
    );
}

const BROKEN: &str = r#"
spec a/A {
  one: Integr;
  two: Integer
  constraint c1: reduce(t = 0 0; x in v) { t; };
  constraint c2: (one > ;
  constraint c3: one == "open;
  constraint c4: one >
  constraint c5: {$type: a/B,
    x: ?,
    y: 1};
  constrant c6: true;
  three: Vec<Maybe<String>>;
  constraint fine: true;

spec B { lost: Integer; }
tset "x": true;
test "t": 1 +;
spec a/C { four: String; four: String; }
"#;

#[test]
fn a_jadeite_file_reports_each_error_once() {
    assert_eq!(
        file_errors(BROKEN, Jadeite),
        [
            "x-err/invalid-spec at [Integr]: unknown type `Integr` (did you mean `Integer`?)",
            "h-err/syntax-error at []: expected `;`",
            "h-err/syntax-error at [0]: expected `;`, found `0`",
            "h-err/syntax-error at [;]: expected an expression, found `;`",
            "h-err/syntax-error at [\"open;]: this string has no closing quote",
            "h-err/syntax-error at [constraint]: expected an expression, found `constraint`",
            "h-err/syntax-error at [?]: expected an expression, found `?`",
            "h-err/syntax-error at [constrant]: expected a field (`name: Type;`), `constraint` or `refine`, found `constrant` (did you mean `constraint`?)",
            "x-err/invalid-spec at [Maybe<String>]: a `Vec` cannot hold a `Maybe` (only a whole field can be optional)",
            "h-err/syntax-error at [spec]: expected `}` to close `a/A`, found `spec`",
            "x-err/invalid-spec at [B]: expected a spec id (a spec id has a namespace, as in `shop/Order`)",
            "h-err/syntax-error at [tset]: expected `spec` or `test`, found `tset` (did you mean `test`?)",
            "h-err/syntax-error at [;]: expected an expression, found `;`",
            "x-err/invalid-spec at [four]: repeated field `four`",
        ]
    );
}

#[test]
fn what_did_parse_is_kept_for_the_checker() {
    let arena = Bump::new();
    let mut parser = Parser::new(&arena, ParseLimits::default());
    let (file, _) = parser.spec_file(SOURCE, BROKEN, Jadeite);
    let (names, spec) = (parser.names(), &file.specs[0]);
    let fields: Vec<_> =
        spec.fields.iter().map(|field| (&names[field.name], field.ty.is_some())).collect();
    let whole: Vec<_> =
        spec.constraints.iter().filter(|c| c.expr.is_some()).map(|c| &names[c.name]).collect();
    assert_eq!(fields, [("one", false), ("two", true), ("three", false)]);
    assert_eq!((whole, file.specs.len()), (vec!["fine"], 2));
}

#[test]
fn doc_comments_belong_to_what_follows() {
    let text = "/// One.\n///  Two.\nspec a/B { /// not a doc\n  spec: Integer;\n  /// Field.\n  // aside\n  constraint: String;\n}";
    let arena = Bump::new();
    let (file, errors) =
        Parser::new(&arena, ParseLimits::default()).spec_file(SOURCE, text, Jadeite);
    let spec = &file.specs[0];
    assert_eq!(errors, []);
    assert_eq!(
        [spec.doc, spec.fields[0].doc, spec.fields[1].doc],
        [Some("One.\n Two."), None, Some("Field.")]
    );
}
