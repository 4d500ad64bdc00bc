//! The Cranelift back end of the halite engine.
