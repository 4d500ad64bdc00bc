use halite::{Color, Error, Specs};
use insta::assert_snapshot;

use crate::{SHOP, eval, refusal, text};

fn rendered(error: &Error) -> String {
    error.findings().map(|finding| finding.render(Color::None)).collect::<Vec<_>>().join("\n")
}

fn assert_inert(text: &str) {
    let is_control = |c: char| c.is_control() && c != '\n' || c == '\u{202e}';
    assert!(!text.contains(is_control), "{text:?}");
}

#[test]
fn mistakes_in_a_spec_file() {
    let specs = r#"spec shop/Line {
  qty: Integer;
  price: Decimal<2>;
  note: Maybe<String>;
  constraint misspelt: qti > 0;
  constraint mixed: price > 0;
  constraint optional: str(note, "!") == "";
  constraint method: [qty].cuont() > 0;
  constraint unfinished: qty >;
  constraint linted: qty != "0";
  constraint over_lines: if(qty)
    true
  else false;
}
spec shop/Order { lines: Vec<shop/Lien>; }
"#;
    assert_snapshot!(rendered(&text(specs).build().unwrap_err()));
}

#[test]
fn a_mistake_inside_a_json_string() {
    let specs = "{\"a/B\": {\r\n\t\"constraints\": {\"c\": \"\\\"\\u00e9\\\" == nmae\"},\r\n\t\"fields\": {\"name\": \"String\"}}}";
    assert_snapshot!(rendered(&Specs::builder().text("b.json", specs).build().unwrap_err()));
}

#[test]
fn text_that_ends_too_soon() {
    let specs = Specs::builder().build().unwrap();
    let errors = ["", "1 +", "[1,\n"].map(|text| rendered(&eval(&specs, text).unwrap_err()));
    assert_snapshot!(errors.join("\n"));
}

#[test]
fn refused_records() {
    let specs = text(SHOP)
        .text(
            "b.jadeite",
            "spec a/B { n: Integer;\n  constraint a: 1 / n > 0;\n  constraint b: n != 0; }",
        )
        .build()
        .unwrap();
    let errors = [
        refusal(&specs, "shop/Order", r#"{"lines": [{"qty": -1, "price": 1}]}"#),
        refusal(&specs, "shop/Order", r#"{"lines": []}"#),
        refusal(&specs, "shop/Order", r#"{"lines": [{"qty": "1", "price": 1}]}"#),
        refusal(&specs, "a/B", r#"{"n": 0}"#),
        eval(&specs, "{ x = when(false) 1;\n  deopt(x) }").unwrap_err(),
        eval(&specs, r#"{$type: shop/Line, qty: 0, price: #d "1.00"}"#).unwrap_err(),
    ];
    assert_snapshot!(errors.iter().map(rendered).collect::<Vec<_>>().join("\n"));
}

#[test]
fn controls_in_users_text_stay_text() {
    const ATTACK: &str = "\x1b[2J\u{9b}\u{202e}\r\x07";
    let quoted = serde_json::to_string(ATTACK).unwrap();
    let specs = format!(
        r#"{{"a/B": {{"fields": {{"s": "String"}}, "constraints": [
            {{"name": {quoted}, "message": {quoted}, "expr": "s == \"\""}},
            {{"name": "raised", "expr": "if(s == \"\") true else error(s)"}}]}}}}"#
    );
    let specs = Specs::builder().text(format!("{ATTACK}.json"), specs).build().unwrap();
    let record = format!(r#"{{"s": {quoted}}}"#);
    let raised = refusal(&specs, "a/B", &record);
    assert!(raised.message().to_string().contains(ATTACK));

    let errors = [
        raised,
        refusal(&specs, "a/B", &format!("{{{quoted}: 1}}")),
        eval(&specs, &format!("x // {ATTACK}")).unwrap_err(),
        eval(&specs, ATTACK).unwrap_err(),
        specs.spec(ATTACK).unwrap_err(),
        Specs::from_path(ATTACK).unwrap_err(),
    ];
    for error in errors {
        [error.to_string(), format!("{error:?}"), error.to_json(), rendered(&error)]
            .iter()
            .for_each(|text| assert_inert(text));
        error.violations().for_each(|violation| assert_inert(&violation.to_string()));
    }
    let validator = specs.validator("a/B").unwrap();
    let why = validator.explain(halite::Json(record.as_str()), &mut halite::Scratch::new());
    let why = why.unwrap().unwrap();
    assert_inert(&why.to_string());
    assert_inert(&why.to_json());
}

#[test]
fn a_huge_line_or_place_is_cut_short() {
    let specs = Specs::builder().build().unwrap();
    let wide = " ".repeat(1 << 20);
    let error = eval(&specs, &format!("1 +{wide}\"é\"{wide}+ nothing +{wide}2")).unwrap_err();
    assert_snapshot!(rendered(&error));

    let tall = format!("1 + [{}]", "0,\n".repeat(100_000));
    let long = format!("1 + \"{}\"", "é".repeat(1 << 20));
    for expression in [tall, long] {
        assert!(rendered(&eval(&specs, &expression).unwrap_err()).len() < 2000);
    }
    assert!(rendered(&specs.spec(&"x".repeat(1 << 20)).unwrap_err()).len() < 5000);
}

proptest::proptest! {
    #[test]
    fn any_mistake_renders(text in "[ \t\r\nx1+\\[\"é😀\u{300}\u{1b}]{0,200}") {
        if let Err(error) = eval(&Specs::builder().engine(halite::Engine::Interp).build().unwrap(), &text) {
            let report = rendered(&error);
            assert_inert(&report);
            proptest::prop_assert!(report.contains(&error.location().unwrap().to_string()), "{report}");
        }
    }
}
