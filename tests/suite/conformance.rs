//! The conformance cases: on both engines, in both syntaxes, and after converting their specs.

use std::collections::BTreeSet;

use halite::{Engine, Error, Format, Json, Limits, Lints, Scratch, SpecFile, Specs, Syntax, Value};
use halite_tests::cases::{self, Case, Group, Record};

use crate::printed::Printed;
use crate::{error_id, load_with};

macro_rules! files {
    ($($file:ident),*) => {
        $(mod $file {
            #[test]
            fn interpreted() {
                super::check_file(stringify!($file), halite::Engine::Interp);
            }

            #[test]
            fn compiled() {
                super::check_file(stringify!($file), halite::Engine::Jit);
            }
        })*

        #[test]
        fn every_file_is_run() {
            assert_eq!(cases::files(), [$(stringify!($file).to_owned()),*].into());
        }
    };
}

files!(
    corners,
    data,
    desugarings,
    deviations,
    loading,
    numbers,
    operators,
    optionals,
    programs,
    specs
);

fn check_file(file: &str, engine: Engine) {
    let mut tally = Tally::default();
    for group in cases::groups(file) {
        for (syntax, formats) in [
            (Syntax::Jadeite, [Format::Json, Format::Edn]),
            (Syntax::Halite, [Format::Edn, Format::Json]),
        ] {
            let specs = formats.into_iter().find_map(|format| group.specs(format));
            let specs = specs.unwrap_or_else(|| SpecFile::new("specs.json", "{}"));
            tally.check_group(&group, specs, engine, syntax);
        }
    }
    tally.assert_clean();
}

#[test]
fn specs_give_the_same_results_through_jadeite() {
    check_conversions(Format::Json, Format::Jadeite);
}

#[test]
fn specs_give_the_same_results_through_edn() {
    check_conversions(Format::Json, Format::Edn);
}

#[test]
fn edn_specs_give_the_same_results_through_jadeite() {
    check_conversions(Format::Edn, Format::Jadeite);
}

/// Runs each group on its specs in the other format, and on those converted back.
fn check_conversions(home: Format, away: Format) {
    let mut tally = Tally::default();
    let groups = cases::files().into_iter().flat_map(|file| cases::groups(&file));
    for group in groups.filter(|group| group.load_error.is_none()) {
        let Some(mut file) = group.specs(home) else { continue };
        for format in [away, home] {
            let converted = file.convert(format, &Limits::default());
            let converted = converted.unwrap_or_else(|error| panic!("{}: {error}", group.id));
            assert!(converted.warnings().is_empty(), "{}: {:?}", group.id, converted.warnings());
            file = SpecFile::new("specs", converted.text()).with_format(format);
            tally.check_group(&group, file.clone(), Engine::Interp, Syntax::Jadeite);
        }
    }
    tally.assert_clean();
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failures: Vec<String>,
}

impl Tally {
    fn check_group(&mut self, group: &Group, file: SpecFile, engine: Engine, syntax: Syntax) {
        let loaded = load_with(file, engine, Limits::default());
        let specs = match (loaded, &group.load_error) {
            (Ok(specs), None) => specs,
            (loaded, expected) => {
                let holds = error_id(loaded.clone()) == expected.as_deref();
                return self.count(holds, || format!("{}: loading gave {loaded:?}", group.id));
            }
        };
        let mut scratch = Scratch::new();
        for case in &group.cases {
            if let Some(text) = case.text(syntax) {
                let answer = answer(&specs, case, text, syntax, &mut scratch);
                self.count(answer.is_right(case), || {
                    format!("{}: {case:?}\n  gave {answer:?}", group.id)
                });
            }
        }
        let validator = specs.tagged_validator();
        for record in &group.records {
            let verdict = validator.is_valid(Json(&record.data), &mut scratch).unwrap_or(false);
            let error = validator.validate(Json(&record.data), &mut scratch).err();
            let holds = verdict == record.valid && is_right_report(record, error.as_ref());
            self.count(holds, || {
                format!("{}: {record:?}\n  gave {verdict} and {error:?}", group.id)
            });
        }
    }

    fn count(&mut self, holds: bool, failure: impl FnOnce() -> String) {
        if holds { self.passed += 1 } else { self.failures.push(failure()) }
    }

    fn assert_clean(self) {
        let shown = self.failures[..self.failures.len().min(10)].join("\n");
        assert!(self.failures.is_empty(), "{} failed, such as:\n{shown}", self.failures.len());
        assert!(self.passed > 0);
    }
}

#[derive(Debug)]
struct Answer {
    ty: Option<serde_json::Value>,
    result: halite::Result<String>,
}

fn answer(specs: &Specs, case: &Case, text: &str, syntax: Syntax, scratch: &mut Scratch) -> Answer {
    let lints = match case.lint.as_deref() {
        Some("deny") => Lints::Deny,
        Some("allow") => Lints::Allow,
        _ => Lints::Default,
    };
    match specs.rule(text).syntax(syntax).lints(lints).compile::<Value>() {
        Ok(rule) => Answer {
            ty: serde_json::to_value(rule.result_type()).ok(),
            result: rule.eval_without_input(scratch).map(|value| value.to_string()),
        },
        Err(error) => Answer { ty: None, result: Err(error) },
    }
}

impl Answer {
    fn is_right(&self, case: &Case) -> bool {
        let error = self.result.as_ref().err();
        let value = self.result.as_deref().ok().map(Printed::parse);
        error.map(Error::id) == case.error.as_deref()
            && (case.ty.is_none() || case.ty == self.ty)
            && case.violated.as_ref().is_none_or(|expected| *expected == violated(error))
            && case.value.as_deref().is_none_or(|expected| Some(Printed::parse(expected)) == value)
    }
}

fn is_right_report(record: &Record, error: Option<&Error>) -> bool {
    // The reference stops at the first invalid instance in a record, where we list them all.
    let is_nested = record.data.matches("\"$type\"").count() > 1;
    let found = violated(error);
    let are_listed = |expected: &BTreeSet<_>| {
        if is_nested { expected.is_subset(&found) } else { *expected == found }
    };
    error.map(Error::id) == record.error.as_deref()
        && record.violated.as_ref().is_none_or(are_listed)
}

fn violated(error: Option<&Error>) -> BTreeSet<String> {
    let violations = error.into_iter().flat_map(Error::violations);
    violations.map(|violation| violation.constraint().to_string()).collect()
}
