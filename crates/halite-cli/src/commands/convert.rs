//! `halite convert`

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use halite::{Format, Limits, SpecFile, Syntax};

use crate::options::LimitOptions;
use crate::output::{Console, Stream};
use crate::records::{is_standard_input, name_of};
use crate::status::{Result, Stop};

#[derive(Args)]
pub struct Convert {
    /// What to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Notation,

    /// What to read. By default a file's extension or content decides, and an expression is in the
    /// other syntax
    #[arg(long, value_enum, value_name = "FORMAT")]
    from: Option<Notation>,

    /// Convert this expression, in place of a spec file
    #[arg(short, long, conflicts_with = "file", allow_hyphen_values = true)]
    expr: Option<String>,

    /// The spec file. Standard input if there is none, or for `-`
    #[arg(default_value = "-", hide_default_value = true, value_hint = ValueHint::FilePath)]
    file: PathBuf,

    #[command(flatten)]
    limits: LimitOptions,
}

/// An EDN spec file holds Halite expressions, so either name stands for both.
#[derive(Clone, Copy, ValueEnum)]
enum Notation {
    Jadeite,
    Halite,
    Json,
    Edn,
}

impl Notation {
    fn format(self) -> Format {
        match self {
            Self::Jadeite => Format::Jadeite,
            Self::Json => Format::Json,
            Self::Halite | Self::Edn => Format::Edn,
        }
    }

    fn syntax(self) -> Result<Syntax> {
        match self {
            Self::Jadeite => Ok(Syntax::Jadeite),
            Self::Halite | Self::Edn => Ok(Syntax::Halite),
            Self::Json => {
                Err(Stop::Because("an expression is `jadeite` or `halite`, not `json`".into()))
            }
        }
    }
}

impl Convert {
    pub fn run(self, console: &mut Console) -> Result {
        match &self.expr {
            Some(expr) => self.expression(expr, console),
            None if !is_standard_input(&self.file)
                && matches!(self.file.try_exists(), Ok(false)) =>
            {
                let name = name_of(&self.file);
                Err(Stop::Because(format!("no file is named `{name}`; an expression needs --expr")))
            }
            None => self.spec_file(console),
        }
    }

    fn expression(&self, expr: &str, console: &mut Console) -> Result {
        let to = self.to.syntax()?;
        let other = if to == Syntax::Jadeite { Syntax::Halite } else { Syntax::Jadeite };
        let from = self.from.map_or(Ok(other), Notation::syntax)?;
        match halite::convert_expression(expr, from, to, &self.limits.0) {
            Ok(text) => console.document(&(text + "\n")),
            Err(error) => console.reject(&error),
        }
    }

    fn spec_file(&self, console: &mut Console) -> Result {
        let converted = read_spec_file(&self.file, &self.limits.0).and_then(|file| {
            let format = self.from.map_or(file.format(), Notation::format);
            file.with_format(format).convert(self.to.format(), &self.limits.0)
        });
        match converted {
            Ok(converted) => {
                console.render(Stream::Err, converted.warnings())?;
                console.document(converted.text())
            }
            Err(error) => console.reject(&error),
        }
    }
}

/// Reads the file at `path`, or standard input for `-`.
pub fn read_spec_file(path: &Path, limits: &Limits) -> halite::Result<SpecFile> {
    if is_standard_input(path) {
        SpecFile::from_reader(name_of(path), io::stdin(), limits)
    } else {
        SpecFile::read(path, limits)
    }
}
