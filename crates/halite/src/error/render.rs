//! An error as a report with its source.

use std::collections::HashSet;
use std::fmt::Display;

use halite_ir::Site;
use halite_runtime::Reason;
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, Severity, SourceCode};

use super::Rejected;
use super::excerpt::Excerpts;
use crate::text::{clipped, escaped};
use crate::{Color, Error};

/// The most violations, and the most faults, whose source is shown.
const MAX_SHOWN: usize = 8;

#[derive(Debug, thiserror::Error)]
#[error("{headline}")]
struct Report<'a> {
    error: &'a Error,
    headline: String,
    excerpts: Excerpts,
}

pub(super) fn render(error: &Error, color: Color) -> String {
    let mut excerpts = Excerpts::default();
    if let Some(location) = error.location() {
        excerpts.add(location, None);
    }
    if let Some(rejected) = error.as_rejected() {
        add_causes(&mut excerpts, rejected);
    }
    // A record's text is not kept, so a place in it is told and not shown.
    let is_in_data = error.location().is_some_and(|location| location.file().is_none());
    let headline = if is_in_data { error.to_string() } else { error.headline().to_string() };
    let theme = match color {
        Color::None => GraphicalTheme::unicode_nocolor(),
        Color::Ansi => GraphicalTheme::unicode(),
    };
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut text = String::new();
    match handler.render_report(&mut text, &Report { error, headline, excerpts }) {
        Ok(()) => text,
        Err(_) => format!("{error:?}\n"),
    }
}

fn add_causes(excerpts: &mut Excerpts, rejected: &Rejected) {
    let mut seen = HashSet::new();
    let mut add = |site: Site, label: &dyn Display| {
        if let Some(location) = rejected.map.locate(site).filter(|_| seen.insert(site)) {
            excerpts.add(location, Some(escaped(clipped(label, 200)).to_string()));
        }
    };
    let (first, program) = (rejected.first(), &rejected.map.program);
    for cause in first.causes.iter().take(MAX_SHOWN) {
        add(cause.site, &cause.describe(program));
    }
    if let Some((id, site)) = first.reason.kept_failure() {
        add(site, &format_args!("the refinement failed here with {id}"));
    }
    let reasons = std::iter::once(&first.reason).chain(first.causes.iter().take(MAX_SHOWN));
    let mut origins: Vec<Site> = reasons.filter_map(Reason::origin).collect();
    let violations = rejected.failures.iter().flat_map(|failure| &failure.violations);
    for violation in violations.take(MAX_SHOWN) {
        let constraint = &program.spec(violation.spec).constraints[violation.constraint as usize];
        let outcome = if violation.origin.is_some() { "unset" } else { "false" };
        add(constraint.site, &format_args!("`{}` is {outcome}", constraint.name));
        origins.extend(violation.origin);
    }
    for origin in origins {
        add(origin, &"the unset arose here");
    }
}

impl miette::Diagnostic for Report<'_> {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.error.id()))
    }

    fn severity(&self) -> Option<Severity> {
        Some(if self.error.is_warning() { Severity::Warning } else { Severity::Error })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(escaped(self.error.help()?)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpts)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.excerpts.labels.iter().cloned()))
    }
}
