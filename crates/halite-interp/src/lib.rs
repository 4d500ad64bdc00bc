//! The interpreter of the halite engine.
