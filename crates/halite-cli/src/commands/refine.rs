//! `halite refine`

use clap::Args;
use halite::Scratch;

use crate::output::{Console, Stream};
use crate::records::{DataOptions, Record, Report, print_count};
use crate::status::Result;

#[derive(Args)]
pub struct Refine {
    #[command(flatten)]
    input: DataOptions,

    /// The spec to refine to
    #[arg(long, value_name = "SPEC")]
    to: String,
}

impl Refine {
    pub fn run(self, console: &mut Console) -> Result {
        let DataOptions { specs, records, data } = self.input;
        let specs = specs.load(console)?;
        let (validator, to) = (records.validator(&specs)?, specs.spec(&self.to)?.name());
        let tally = records.run(&data, &specs, console, || {
            let (validator, mut scratch) = (validator.clone(), Scratch::new());
            move |record: Record<'_>, report: &mut Report| {
                let refined = record.refine(&validator, to, &mut scratch);
                report.tally.count(refined.as_ref().err());
                match refined {
                    Ok(value) => report.out.json(&value),
                    Err(error) => report.verdict(Stream::Err, record.place(), Some(&error)),
                }
            }
        })?;
        print_count(&tally, console)
    }
}
