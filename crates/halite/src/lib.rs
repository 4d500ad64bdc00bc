//! Compiles Halite and Jadeite specs to native code and validates records with them.
