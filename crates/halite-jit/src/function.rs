//! The kinds of function that are generated for a program.

use halite_ir::{Program, SpecId};
use halite_runtime::Keep;

/// A generated function. Each takes the scratch and a record, and gives 0 if all is well.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    /// The verdict on a whole input, as the host calls it.
    Entry(SpecId, Keep),
    /// The verdict on an instance within an input, and on all that is in it.
    Nested(SpecId, Keep),
    /// The same for an instance of any spec that a field declared with this abstract one may hold.
    Refining(SpecId, Keep),
    /// The verdict on an instance that code has just built.
    Built(SpecId, Keep),
    /// All the rules of one instance, with the interpreter's fault as the status.
    Exact(SpecId),
}

impl Function {
    pub fn spec(self) -> SpecId {
        let (Self::Entry(spec, _)
        | Self::Nested(spec, _)
        | Self::Refining(spec, _)
        | Self::Built(spec, _)
        | Self::Exact(spec)) = self;
        spec
    }

    /// What listings call it.
    pub fn title(self, program: &Program) -> String {
        let role = match self {
            Self::Entry(..) => "verdict on an input",
            Self::Nested(..) => "verdict on a nested instance",
            Self::Refining(..) => "verdict on an instance that refines to it",
            Self::Built(..) => "verdict on a built instance",
            Self::Exact(_) => "exact check, for reports",
        };
        format!("{}: {role}", program.spec(self.spec()).name)
    }
}
