//! `halite explain`

use clap::Args;
use halite::Scratch;

use crate::options::Format;
use crate::output::{BAD, Console, Stream};
use crate::records::{DataOptions, Record, Report, Verdict, print_count};
use crate::status::Result;

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    input: DataOptions,

    /// Print the valid records too
    #[arg(long)]
    all: bool,
}

impl Explain {
    pub fn run(self, console: &mut Console) -> Result {
        let Self { input: DataOptions { specs, records, data }, all } = self;
        let specs = specs.load(console)?;
        let validator = records.validator(&specs)?;
        let tally = records.run(&data, &specs, console, || {
            let (validator, mut scratch) = (validator.clone(), Scratch::new());
            move |record: Record<'_>, report: &mut Report| {
                let (outcome, place) = (record.explain(&validator, &mut scratch), record.place());
                let Ok(Some(why)) = &outcome else {
                    let error = outcome.as_ref().err();
                    report.tally.count(error);
                    if all || error.is_some() {
                        report.verdict(Stream::Out, place, error);
                    }
                    return;
                };
                report.tally.count(Some(why.error()));
                if report.format == Format::Json {
                    return report.json(
                        Stream::Out,
                        place,
                        &Verdict { valid: false, error: Some(why) },
                    );
                }
                let lines = report.heading(Stream::Out, place, None);
                lines.styled(BAD, |lines| lines.words("invalid")).end();
                lines.indented(why);
            }
        })?;
        print_count(&tally, console)
    }
}
