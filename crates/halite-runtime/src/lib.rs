//! Value layout, scratch memory and collections of the halite engine.
