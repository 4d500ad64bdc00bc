//! Every expression and spec map of the conformance cases parses as its case says, and round-trips.

use halite_syntax::Syntax::{Halite, Jadeite};
use halite_syntax::{Format, Syntax};
use serde_json::Value;

use crate::{convert, format, program, reprint};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/conformance");

fn groups() -> impl Iterator<Item = Value> {
    let paths = std::fs::read_dir(CASES).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    files.flat_map(|path| {
        let text = std::fs::read_to_string(path).unwrap();
        serde_json::Deserializer::from_str(&text)
            .into_iter()
            .map(Result::unwrap)
            .collect::<Vec<_>>()
    })
}

fn check_case(text: &str, syntax: Syntax, error: Option<&str>) {
    match reprint(text, syntax, Halite) {
        Err(found) => assert_eq!(Some(found.id.as_str()), error, "{text}"),
        Ok(halite) => {
            assert_ne!(error, Some("h-err/syntax-error"), "{text}");
            match reprint(&halite, Halite, Halite) {
                // A long run of mixed operators is flat in Jadeite, and nests in Halite.
                Err(found) if syntax == Jadeite && halite.matches('(').count() > 256 => {
                    assert_eq!(found.id.as_str(), "h-err/limit-exceeded")
                }
                again => assert_eq!(again.unwrap(), halite),
            }
            assert_eq!(program(&reprint(text, syntax, Jadeite).unwrap()).unwrap(), halite);
        }
    }
}

#[test]
fn every_expression_parses_or_fails_as_its_case_says() {
    let mut count = 0;
    for group in groups() {
        for case in group["cases"].as_array().into_iter().flatten() {
            for (key, syntax) in [("jadeite", Jadeite), ("halite", Halite)] {
                let Some(text) = case[key].as_str() else { continue };
                check_case(text, syntax, case["error"].as_str());
                count += 1;
            }
        }
    }
    assert!(count > 1000);
}

#[test]
fn every_spec_map_survives_the_jadeite_format() {
    let mut count = 0;
    for group in groups().filter(|group| group["load_error"].is_null()) {
        for (key, from) in [("specs_json", Format::Json), ("specs_edn", Format::Edn)] {
            let Some(specs) = group.get(key) else { continue };
            let text = specs.as_str().map_or_else(|| specs.to_string(), str::to_owned);
            let jadeite = convert(&text, from, Format::Jadeite);
            assert_eq!(convert(&jadeite, Format::Jadeite, from), convert(&text, from, from));
            assert_eq!(format(&jadeite), jadeite);
            count += 1;
        }
    }
    assert!(count > 10);
}
