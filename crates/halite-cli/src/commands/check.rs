//! `halite check`

use clap::Args;
use halite::{Error, Location};
use serde::Serialize;

use crate::options::{Format, FormatOption, Lint, SpecArguments};
use crate::output::{Console, Stream, counted};
use crate::status::{Result, Status};

#[derive(Args)]
pub struct Check {
    /// What a lint does. By default it warns
    #[arg(long, value_enum)]
    lint: Option<Lint>,

    #[command(flatten)]
    output: FormatOption,

    #[command(flatten)]
    specs: SpecArguments,
}

impl Check {
    pub fn run(self, console: &mut Console) -> Result {
        let loaded = self.specs.builder().lints(Lint::policy(self.lint)).build();
        let findings: Vec<&Error> = match &loaded {
            Ok(specs) => specs.warnings().iter().collect(),
            Err(error) if error.findings().any(|it| Status::of(it) == Status::Trouble) => {
                return Err(error.clone().into());
            }
            Err(error) => {
                console.raise(Status::Invalid);
                error.findings().collect()
            }
        };
        match self.output.format {
            Format::Text => console.render(Stream::Out, findings.iter().copied())?,
            Format::Json => findings.iter().try_for_each(|it| console.json(&Finding::of(it)))?,
        }
        let warnings = findings.iter().filter(|finding| finding.is_warning()).count();
        let (errors, warnings) =
            (counted(findings.len() - warnings, "error"), counted(warnings, "warning"));
        console.line(Stream::Err, format_args!("{errors}, {warnings}"))
    }
}

#[derive(Serialize)]
struct Finding<'a> {
    severity: &'static str,
    error: &'static str,
    message: String,
    #[serde(flatten)]
    location: Option<Location<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
}

impl<'a> Finding<'a> {
    fn of(error: &'a Error) -> Self {
        Self {
            severity: if error.is_warning() { "warning" } else { "error" },
            error: error.id(),
            message: error.message().to_string(),
            location: error.location(),
            help: error.help(),
        }
    }
}
