//! The JIT, and what stands in its place in a build without it.

#[cfg(not(feature = "jit"))]
pub(crate) use absent::Native;
#[cfg(feature = "jit")]
pub(crate) use present::Native;

/// The nodes of one spec that the interpreter runs, or `None` if it runs the whole spec.
type Fallbacks = Option<Vec<(halite_ir::Op, halite_ir::Site)>>;

fn unavailable(cause: impl std::fmt::Display) -> crate::Error {
    let message = format_args!("native code is not available: {cause}");
    crate::Error::new(halite_ir::ErrorId::JitUnavailable, message)
}

#[cfg(feature = "jit")]
mod present {
    use std::sync::Arc;

    use halite_jit::{Emit, Jit};
    use halite_runtime::{Engine, Runtime};

    use super::{Fallbacks, unavailable};
    use crate::{Error, Result};

    pub(crate) struct Native(Arc<Jit>);

    impl Native {
        pub fn new(runtime: &Arc<Runtime>) -> Result<Native> {
            Ok(Native(Arc::new(Jit::new(Arc::clone(runtime)).map_err(unavailable)?)))
        }

        pub fn engine(&self) -> Arc<dyn Engine> {
            self.0.clone()
        }

        pub fn compile_all(&self) -> Result<()> {
            self.0.compile_all().map_err(unavailable)
        }

        /// A compilation that failed, and whose code the interpreter runs instead.
        pub fn failure(&self) -> Option<Error> {
            self.0.failure().map(unavailable)
        }

        pub fn clif(runtime: &Arc<Runtime>) -> Result<String> {
            halite_jit::inspect(runtime, Emit::Clif).map_err(unavailable)
        }

        pub fn assembly(runtime: &Arc<Runtime>) -> Result<String> {
            halite_jit::inspect(runtime, Emit::Asm).map_err(unavailable)
        }

        pub fn fallbacks(runtime: &Arc<Runtime>) -> Result<Vec<Fallbacks>> {
            halite_jit::fallbacks(runtime).map_err(unavailable)
        }
    }
}

#[cfg(not(feature = "jit"))]
mod absent {
    use std::sync::Arc;

    use halite_runtime::{Engine, Runtime};

    use super::Fallbacks;
    use crate::{Error, Result};

    pub(crate) enum Native {}

    fn refuse<T>() -> Result<T> {
        Err(super::unavailable("this build does not have the `jit` feature"))
    }

    impl Native {
        pub fn new(_: &Arc<Runtime>) -> Result<Native> {
            refuse()
        }

        pub fn engine(&self) -> Arc<dyn Engine> {
            match *self {}
        }

        pub fn compile_all(&self) -> Result<()> {
            match *self {}
        }

        pub fn failure(&self) -> Option<Error> {
            match *self {}
        }

        pub fn clif(_: &Arc<Runtime>) -> Result<String> {
            refuse()
        }

        pub fn assembly(_: &Arc<Runtime>) -> Result<String> {
            refuse()
        }

        pub fn fallbacks(_: &Arc<Runtime>) -> Result<Vec<Fallbacks>> {
            refuse()
        }
    }
}
