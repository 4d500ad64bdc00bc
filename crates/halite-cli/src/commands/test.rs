//! `halite test`

use clap::Args;
use halite::{Explanation, Location, TestOutcome, TestReport};
use serde::Serialize;

use crate::options::{Format, FormatOption, SpecArguments};
use crate::output::{AsString, BAD, Console, GOOD, Lines, Stream};
use crate::status::{Result, Status};

#[derive(Args)]
pub struct Test {
    #[command(flatten)]
    output: FormatOption,

    #[command(flatten)]
    specs: SpecArguments,
}

impl Test {
    pub fn run(self, console: &mut Console) -> Result {
        let specs = self.specs.load(console)?;
        let report = specs.run_tests();
        let failures: Vec<_> = report.outcomes().iter().filter_map(TestOutcome::failure).collect();
        failures.iter().for_each(|failure| console.raise(Status::of(failure.error())));
        console.write(Stream::Out, |lines| match self.output.format {
            Format::Text => write_text(&report, lines),
            Format::Json => write_json(&report, lines),
        })?;
        let (passed, failed) = (report.outcomes().len() - failures.len(), failures.len());
        console.line(Stream::Err, format_args!("{passed} passed, {failed} failed"))
    }
}

fn write_text(report: &TestReport<'_>, lines: &mut Lines) {
    for outcome in report.outcomes() {
        let (style, word) =
            if outcome.failure().is_some() { (BAD, "FAIL") } else { (GOOD, "ok  ") };
        lines.styled(style, |lines| lines.words(word)).words(" ").text(outcome.name());
        if let Some(location) = outcome.failure().and(outcome.location()) {
            lines.words(" (").text(location).words(")");
        }
        lines.end();
        outcome.failure().inspect(|failure| lines.indented(failure));
    }
    if !report.never_failed().is_empty() {
        lines.words("No test makes these constraints fail:").end();
    }
    for constraint in report.never_failed() {
        lines.words("  ").text(constraint).end();
    }
}

fn write_json(report: &TestReport<'_>, lines: &mut Lines) {
    #[derive(Serialize)]
    struct Ran<'a> {
        test: &'a str,
        #[serde(flatten)]
        location: Option<Location<'a>>,
        passed: bool,
        #[serde(flatten)]
        failure: Option<&'a Explanation>,
    }

    #[derive(Serialize)]
    struct Untested<'a, T> {
        untested: T,
        #[serde(flatten)]
        location: Option<Location<'a>>,
    }

    for outcome in report.outcomes() {
        let (location, failure) = (outcome.location(), outcome.failure());
        lines.json(&Ran { test: outcome.name(), location, passed: failure.is_none(), failure });
    }
    for constraint in report.never_failed() {
        lines.json(&Untested { untested: AsString(constraint), location: constraint.location() });
    }
}
