//! Records, in every form that validators and rules take.

use halite_ir::{ErrorId, SpecId};
use halite_runtime::Root;

use crate::{Error, Result, Specs};
pub(crate) use sealed::{Decode, Store, Target};

/// A record in a form that a [`Validator`](crate::Validator) or a [`Rule`](crate::Rule) takes.
pub trait Data: Decode {}

mod sealed {
    use super::*;

    pub trait Decode {
        fn decode<'a>(self, target: Target<'a>, store: &'a mut Store) -> Result<Root<'a>>
        where
            Self: 'a;
    }

    /// What a record is decoded as. With no spec, its `$type` says.
    #[derive(Clone, Copy, Debug)]
    pub struct Target<'a> {
        pub(crate) specs: &'a Specs,
        pub(crate) spec: Option<SpecId>,
    }

    /// The memory that holds a decoded record.
    #[derive(Debug, Default)]
    pub struct Store {}
}

/// One record as JSON text.
#[derive(Clone, Copy, Debug)]
pub struct Json<T>(pub T);

impl<T: AsRef<[u8]> + ?Sized> Data for Json<&T> {}

impl<T: AsRef<[u8]> + ?Sized> Decode for Json<&T> {
    fn decode<'a>(self, target: Target<'a>, _: &'a mut Store) -> Result<Root<'a>>
    where
        Self: 'a,
    {
        let _ = (target.specs, target.spec);
        Err(Error::new(ErrorId::SyntaxError, "no decoder").with_path("").at_position(1, 1))
    }
}
