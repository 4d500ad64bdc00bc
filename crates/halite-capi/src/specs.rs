//! Loading specs.

use std::ffi::c_char;
use std::mem::{self, MaybeUninit};

use halite::{Limit, Limits, Specs, SpecsBuilder};

use crate::boundary::{bytes, create, guard, quietly, required, string, utf8};
use crate::error::HaliteError;
use crate::flags::Flags;

/// Checked specs.
pub struct HaliteSpecs(pub(crate) Specs);

/// The files and limits of specs that are yet to be loaded.
#[derive(Default)]
pub struct HaliteSpecsBuilder {
    builder: SpecsBuilder,
    limits: Limits,
}

/// Loads the text of one spec file, in any format.
///
/// # Safety
/// `text` has `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halite_specs_from_text(
    text: *const c_char,
    length: usize,
    out: Option<&mut MaybeUninit<Option<Box<HaliteSpecs>>>>,
) -> Option<Box<HaliteError>> {
    create(out, || {
        // SAFETY: the caller vouches for it.
        let text = unsafe { bytes(text, length, "text") }?;
        Ok(HaliteSpecs(Specs::from_text(utf8(text, "text")?)?))
    })
}

/// Loads a spec file, or all those in a folder.
///
/// # Safety
/// `path` ends with a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halite_specs_from_path(
    path: *const c_char,
    out: Option<&mut MaybeUninit<Option<Box<HaliteSpecs>>>>,
) -> Option<Box<HaliteError>> {
    // SAFETY: the caller vouches for it.
    create(out, || Ok(HaliteSpecs(Specs::from_path(unsafe { string(path, "path") }?)?)))
}

/// Frees specs. What was made from them stays usable.
#[unsafe(no_mangle)]
pub extern "C" fn halite_specs_free(specs: Option<Box<HaliteSpecs>>) {
    quietly(|| drop(specs));
}

/// Makes a builder, for specs from several files or with settings.
#[unsafe(no_mangle)]
pub extern "C" fn halite_specs_builder_new(
    out: Option<&mut MaybeUninit<Option<Box<HaliteSpecsBuilder>>>>,
) -> Option<Box<HaliteError>> {
    create(out, || Ok(HaliteSpecsBuilder::default()))
}

/// Adds the text of a spec file. Reports call it `name`, whose extension may tell its format.
///
/// # Safety
/// `name` ends with a NUL, and `text` has `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halite_specs_builder_text(
    builder: Option<&mut HaliteSpecsBuilder>,
    name: *const c_char,
    text: *const c_char,
    length: usize,
) -> Option<Box<HaliteError>> {
    guard(|| {
        // SAFETY: the caller vouches for both.
        let (name, text) = unsafe { (string(name, "name")?, bytes(text, length, "text")?) };
        let (builder, text) = (&mut required(builder, "builder")?.builder, utf8(text, "text")?);
        *builder = mem::take(builder).text(name, text);
        Ok(())
    })
}

/// Adds a spec file, or all those in a folder. They are read when the specs are built.
///
/// # Safety
/// `path` ends with a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halite_specs_builder_path(
    builder: Option<&mut HaliteSpecsBuilder>,
    path: *const c_char,
) -> Option<Box<HaliteError>> {
    guard(|| {
        // SAFETY: the caller vouches for it.
        let path = unsafe { string(path, "path") }?;
        let builder = &mut required(builder, "builder")?.builder;
        *builder = mem::take(builder).path(path);
        Ok(())
    })
}

/// Sets a limit by the name that the command gives it, such as "steps".
///
/// # Safety
/// `name` ends with a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halite_specs_builder_limit(
    builder: Option<&mut HaliteSpecsBuilder>,
    name: *const c_char,
    value: u64,
) -> Option<Box<HaliteError>> {
    guard(|| {
        // SAFETY: the caller vouches for it.
        let name = unsafe { string(name, "name") }?;
        let limit = Limit::ALL.iter().find(|limit| limit.name() == name);
        let limit = limit.ok_or_else(|| HaliteError::argument("name", "is not that of a limit"))?;
        let limits = &mut required(builder, "builder")?.limits;
        *limits = limits.with(*limit, value)?;
        Ok(())
    })
}

/// Loads the specs. The builder stays yours to use again or free.
#[unsafe(no_mangle)]
pub extern "C" fn halite_specs_builder_build(
    builder: Option<&HaliteSpecsBuilder>,
    flags: u32,
    out: Option<&mut MaybeUninit<Option<Box<HaliteSpecs>>>>,
) -> Option<Box<HaliteError>> {
    create(out, || {
        let (HaliteSpecsBuilder { builder, limits }, flags) =
            (required(builder, "builder")?, Flags::of_specs(flags)?);
        let builder = builder.clone().limits(*limits).engine(flags.engine()).lints(flags.lints());
        Ok(HaliteSpecs(builder.build()?))
    })
}

/// Frees a builder.
#[unsafe(no_mangle)]
pub extern "C" fn halite_specs_builder_free(builder: Option<Box<HaliteSpecsBuilder>>) {
    quietly(|| drop(builder));
}
