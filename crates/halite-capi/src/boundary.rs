//! What every exported function does first and last: check its arguments, and stop a panic.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::HaliteError;

pub(crate) type Result<T> = std::result::Result<T, Box<HaliteError>>;

/// Runs `body`, and gives its error, if it has one or panics.
#[inline]
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> Option<Box<HaliteError>> {
    // What a call leaves half done is in a scratch or a row, and the next call overwrites it.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(outcome) => outcome.err(),
        Err(panic) => Some(HaliteError::panicked(&*panic)),
    }
}

/// As [`guard`], with the result written to `out`, which is zeroed if there is none.
#[inline]
pub(crate) fn produce<T: Default>(
    out: Option<&mut MaybeUninit<T>>,
    body: impl FnOnce() -> Result<T>,
) -> Option<Box<HaliteError>> {
    guard(|| {
        let out = required(out, "out")?.write(T::default());
        *out = body()?;
        Ok(())
    })
}

/// As [`produce`], for a result that is a new handle.
pub(crate) fn create<T>(
    out: Option<&mut MaybeUninit<Option<Box<T>>>>,
    body: impl FnOnce() -> Result<T>,
) -> Option<Box<HaliteError>> {
    produce(out, || Ok(Some(Box::new(body()?))))
}

/// Runs `body`, which has no way to report an error, and gives zero if it panics.
pub(crate) fn quietly<T: Default>(body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_default()
}

#[inline]
pub(crate) fn required<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| HaliteError::argument(name, "is null"))
}

/// # Safety
/// `start` is null, or points to `length` bytes that stay unchanged for `'a`.
#[inline]
pub(crate) unsafe fn bytes<'a>(
    start: *const c_char,
    length: usize,
    name: &str,
) -> Result<&'a [u8]> {
    required((!start.is_null()).then_some(()), name)?;
    if isize::try_from(length).is_err() {
        return Err(HaliteError::argument(name, "has a length that no object can have"));
    }
    // SAFETY: it is not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(start.cast(), length) })
}

/// # Safety
/// `start` is null, or points to a C string that stays unchanged for `'a`.
pub(crate) unsafe fn string<'a>(start: *const c_char, name: &str) -> Result<&'a str> {
    required((!start.is_null()).then_some(()), name)?;
    // SAFETY: it is not null, and the caller vouches for the rest.
    utf8(unsafe { CStr::from_ptr(start) }.to_bytes(), name)
}

pub(crate) fn utf8<'a>(bytes: &'a [u8], name: &str) -> Result<&'a str> {
    std::str::from_utf8(bytes).map_err(|_| HaliteError::argument(name, "is not UTF-8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_and_the_result_is_zeroed() {
        let mut out = MaybeUninit::new(7_u8);
        let error = produce(Some(&mut out), || panic!("broken {}", "promise")).unwrap();
        assert_eq!(error.texts().id.to_str(), Ok("x-err/internal"));
        assert_eq!(error.texts().message.to_str(), Ok("a fault in halite: broken promise"));
        // SAFETY: it was initialised above.
        assert_eq!(unsafe { out.assume_init() }, 0);
        assert_eq!(quietly(|| -> usize { panic!("again") }), 0);
    }
}
