//! How a run ends.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

/// The exit status. Of several outcomes, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// All is well.
    #[default]
    Success = 0,
    /// The job ran, and found something bad.
    Invalid = 1,
    /// The job, or a part of it, could not run.
    Trouble = 2,
}

impl Status {
    /// Most errors are the fault of a record, an expression or a spec. These two are not.
    pub fn of(error: &halite::Error) -> Self {
        match error.id() {
            "x-err/engine-mismatch" | "x-err/unreadable-file" => Self::Trouble,
            _ => Self::Invalid,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

pub type Result<T = (), E = Stop> = std::result::Result<T, E>;

/// Why a command stopped early.
#[derive(Debug)]
pub enum Stop {
    /// There is nothing to say: whoever read our output has gone, as `head` does.
    Quietly,
    /// The job cannot run, because the library refused its specs or settings.
    Refused(halite::Error),
    /// The job cannot run, for this reason.
    Because(String),
}

impl Stop {
    pub fn reading(name: impl Display, error: &io::Error) -> Self {
        Self::Because(format!("cannot read {name}: {error}"))
    }

    pub fn writing(name: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::Quietly,
            _ => Self::Because(format!("cannot write {name}: {error}")),
        }
    }
}

impl From<halite::Error> for Stop {
    fn from(error: halite::Error) -> Self {
        Self::Refused(error)
    }
}
