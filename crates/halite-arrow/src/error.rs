//! Why a whole batch cannot be checked.

use std::fmt::{self, Display, Write};

use arrow_schema::ArrowError;

/// The result of all that can fail here.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a schema or a whole batch is refused. What is wrong with one row is in its verdict instead.
#[derive(Clone, Debug)]
pub struct Error {
    id: &'static str,
    message: String,
    help: Option<String>,
    column: Option<String>,
}

impl Error {
    /// The stable id, such as `h-err/field-value-of-wrong-type`.
    pub fn id(&self) -> &'static str {
        self.id
    }

    /// What went wrong. It holds the names of columns as they are, where `Display` escapes them.
    pub fn message(&self) -> impl Display {
        &self.message
    }

    /// How to mend it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The name of the column at fault, with a dot before the name of each nested one.
    pub fn column(&self) -> Option<&str> {
        self.column.as_deref()
    }

    pub(crate) fn of_column(id: &'static str, column: &str, problem: impl Display) -> Error {
        let message = format!("the column `{column}` {problem}");
        Error { id, message, help: None, column: Some(column.to_owned()) }
    }

    pub(crate) fn wrong_input(message: impl Display) -> Error {
        Error { id: "x-err/wrong-input", message: message.to_string(), help: None, column: None }
    }

    pub(crate) fn unbuildable(cause: ArrowError) -> Error {
        Error::wrong_input(format_args!("cannot build the result: {cause}"))
    }

    pub(crate) fn with_help(self, help: &str) -> Error {
        Error { help: Some(help.to_owned()), ..self }
    }
}

impl From<halite::Error> for Error {
    fn from(error: halite::Error) -> Error {
        let help = error.help().map(str::to_owned);
        Error { id: error.id(), message: error.to_string(), help, column: None }
    }
}

/// One line that is safe to print, whatever the columns are called.
impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.chars().try_for_each(|it| match it {
            '"' | '\'' | '\\' => f.write_char(it),
            _ => it.escape_debug().fmt(f),
        })
    }
}

impl std::error::Error for Error {}
