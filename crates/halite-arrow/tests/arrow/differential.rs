//! On generated programs, native code over Arrow must agree with the interpreter over JSON.
//!
//! `ARROW_CASES=20000` makes it a longer run.

use halite::{
    Engine, Error, Fixed, Json as JsonText, Limit, Limits, Scratch, Specs, UnknownFields,
};
use halite_arrow::BatchValidator;
use serde_json::{Value as Json, json};

use crate::encode::Encoder;
use crate::rows;

#[test]
fn flat_specs_agree_with_the_interpreter() {
    run(true);
}

#[test]
fn nested_specs_agree_with_the_interpreter() {
    run(false);
}

fn run(wants_flat: bool) {
    let cases = std::env::var("ARROW_CASES").map_or(150, |cases| cases.parse().unwrap());
    let trials = (0..).map(|seed| (seed, json!(halite_differential::generate(seed).trial())));
    let trials = trials.filter(|(_, trial)| is_flat(trial) == wants_flat).take(cases);
    let verdicts: Vec<bool> = trials.flat_map(|(seed, trial)| compare(seed, &trial)).collect();
    let valid = verdicts.iter().filter(|valid| **valid).count();
    println!("{} rows, {valid} valid", verdicts.len());
    assert!(valid > 2 * cases && verdicts.len() - valid > 2 * cases, "the verdicts are lopsided");
}

fn is_flat(trial: &Json) -> bool {
    let fields = trial["specs"][trial["root"].as_str().unwrap()]["fields"].to_string();
    !["Vec", "Set", "/"].iter().any(|nesting| fields.contains(nesting))
}

/// Gives the verdicts on the rows that were compared.
fn compare(seed: u64, trial: &Json) -> Vec<bool> {
    let (oracle, specs) = (load(trial, Engine::Interp), load(trial, Engine::Jit));
    let (root, mut records) = (trial["root"].as_str().unwrap(), trial["records"].clone());
    let records = records.as_array_mut().unwrap();
    // One record loses a field, which it may need.
    let spoiled = records[seed as usize % 7].as_object_mut().unwrap();
    spoiled.keys().next().cloned().and_then(|first| spoiled.remove(&first));

    let batch = Encoder::new(&specs, seed).batch(root, records);
    let validator = specs.validator(root).unwrap();
    let validator = BatchValidator::new(validator, batch.schema(), UnknownFields::Deny).unwrap();
    let to = specs.spec(root).unwrap().refines_to().next().map_or(root, |spec| spec.name());
    let (oracle, scratch) = (oracle.validator(root).unwrap(), &mut Scratch::new());
    let verdicts = validator.is_valid(&batch, scratch).unwrap();
    let reports = rows(validator.validate(&batch, scratch).unwrap());
    let refined = rows(validator.refine(&batch, to, scratch).unwrap());

    let mut compared = Vec::new();
    for (row, record) in records.iter().enumerate() {
        let (text, case) = (record.to_string(), format!("seed {seed}, row {row}: {record}"));
        let error = oracle.validate(JsonText(&text), scratch).err();
        let refinement = oracle.refine(JsonText(&text), to, scratch).map(|it| json!(it));
        // Native code may need fewer steps.
        if error.iter().chain(refinement.as_ref().err()).any(|it| it.id() == "h-err/limit-exceeded")
        {
            continue;
        }
        assert_eq!(verdicts.value(row), error.is_none(), "{case}\n{}", batch.schema());
        assert_eq!(without_words(&reports[row]), report(error.as_ref()), "{case}");
        assert_eq!(without_words(&refined[row]), report(refinement.as_ref().err()), "{case}");
        let expected = refinement.unwrap_or_default();
        assert!(
            is_same(&refined[row]["refined"], &expected),
            "{case}\n{}\n{expected}",
            refined[row]
        );
        compared.push(error.is_none());
    }
    compared
}

fn load(trial: &Json, engine: Engine) -> Specs {
    let mut limits = Limits::default().with(Limit::Steps, 100_000).unwrap();
    let sizes = [
        ("string", Limit::StringLength),
        ("vector", Limit::VectorLength),
        ("set", Limit::SetLength),
    ];
    for (name, limit) in sizes {
        limits = trial["sizes"][name].as_u64().map_or(limits, |it| limits.with(limit, it).unwrap());
    }
    Specs::builder()
        .function("mix", |a: i64, b: i64| a.checked_sub(b).ok_or("too far apart"))
        .function("halve", |it: Fixed<2>| Fixed::<2>::from_units(it.units() / 2))
        .function("evenLength", |it: &str| Some(it.len() as i64).filter(|it| it % 2 == 0))
        .function("checksum", |all: Vec<i64>| all.into_iter().fold(0, i64::wrapping_add))
        .function("agree", |number: Option<i64>, flag: bool| number.is_some() == flag)
        .function("spell", |number: i64| number.to_string())
        .text("specs.json", trial["specs"].to_string())
        .engine(engine)
        .limits(limits)
        .build()
        .unwrap()
}

fn report(error: Option<&Error>) -> Json {
    let violations = error.into_iter().flat_map(Error::violations).map(|violation| {
        json!({"constraint": violation.constraint().to_string(), "path": violation.path().to_string()})
    });
    json!([error.is_none(), error.map(Error::id), violations.collect::<Json>()])
}

fn without_words(report: &Json) -> Json {
    json!([report["valid"], report["error"], report["violations"]])
}

/// A struct has no `$type`, and an instance that no struct can hold is JSON text.
fn is_same(found: &Json, expected: &Json) -> bool {
    match (found, expected) {
        (Json::String(text), Json::Object(_)) => text.parse::<Json>().unwrap() == *expected,
        (Json::Object(found), Json::Object(expected)) => {
            found.len() + 1 == expected.len()
                && found.iter().all(|(name, value)| is_same(value, &expected[name]))
        }
        (Json::Array(found), Json::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| is_same(a, b))
        }
        _ => found == expected,
    }
}
