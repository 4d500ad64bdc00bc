//! Each thread's working memory, which Python never sees.

use std::cell::Cell;

use halite::Scratch;

thread_local! {
    static IDLE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// Lends the thread's scratch. Reading a record can run Python code that calls in again, and such a
/// call gets a new one.
pub(crate) fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    let mut scratch = IDLE.take().unwrap_or_default();
    let result = work(&mut scratch);
    IDLE.set(Some(scratch));
    result
}
