//! Each spec's keys, in the forms that decoders look them up by.

use std::sync::{Arc, OnceLock};

use halite_ir::{Program, Spec, SpecId};
use rustc_hash::FxHashMap;

use super::json::KeyPattern;

/// The key that names an object's spec.
pub(super) const TYPE_KEY: &str = "$type";

/// The [`Schema`] of each spec of a program, made on first use.
#[derive(Debug)]
pub(crate) struct Schemas(Box<[OnceLock<Schema>]>);

impl Schemas {
    pub fn new(program: &Program) -> Schemas {
        Schemas(program.specs.iter().map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub(super) fn get(&self, program: &Program, spec: SpecId) -> &Schema {
        self.0[spec.index()].get_or_init(|| Schema::new(program.spec(spec)))
    }
}

#[derive(Debug)]
pub(super) struct Schema {
    /// One for each field.
    pub patterns: Box<[KeyPattern]>,
    positions: FxHashMap<Arc<str>, usize>,
}

impl Schema {
    fn new(spec: &Spec) -> Schema {
        let names = spec.fields.iter().map(|field| &field.name);
        Schema {
            patterns: names.clone().map(|name| KeyPattern::new(name)).collect(),
            positions: names.cloned().zip(0..).collect(),
        }
    }

    /// The position of the field with this name.
    #[inline]
    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }
}
