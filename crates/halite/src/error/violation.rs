//! A constraint that did not hold, and where an unset came from.

use std::fmt::{self, Display};

use halite_runtime::PathStep;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Pointer;
use crate::json::AsString;
use crate::source_map::SourceMap;
use crate::text::escaped;
use crate::{Constraint, Location};

/// A constraint that one instance did not satisfy.
///
/// ```
/// # use halite::{Json, Scratch, Specs};
/// let specs = Specs::from_text(
///     r#"spec shop/Order { lines: Vec<shop/Line>; }
///        spec shop/Line { qty: Integer; constraint positive "order at least one": qty > 0; }"#,
/// )?;
/// let order = Json(r#"{"lines": [{"qty": 1}, {"qty": 0}]}"#);
/// let error = specs.validator("shop/Order")?.validate(order, &mut Scratch::new()).unwrap_err();
///
/// let violation = error.violations().next().unwrap();
/// assert_eq!(violation.constraint().to_string(), "shop/Line/positive");
/// assert_eq!(violation.path().to_string(), "/lines/1");
/// assert!(!violation.is_unset());
/// assert_eq!(violation.to_string(), "shop/Line/positive at /lines/1 (order at least one)");
/// # Ok::<(), halite::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Violation<'a> {
    map: &'a SourceMap,
    path: &'a [PathStep],
    violation: halite_runtime::Violation,
}

impl<'a> Violation<'a> {
    pub(crate) fn new(
        map: &'a SourceMap,
        path: &'a [PathStep],
        violation: halite_runtime::Violation,
    ) -> Violation<'a> {
        Violation { map, path, violation }
    }

    /// The constraint, with its spec, name and message.
    #[inline]
    pub fn constraint(&self) -> Constraint<'a> {
        Constraint::new(self.map, self.violation.spec, self.violation.constraint)
    }

    /// A JSON Pointer to the instance in the record. It is empty for the record itself.
    #[inline]
    pub fn path(&self) -> impl Display + use<'a> {
        Pointer { program: &self.map.program, steps: self.path }
    }

    /// Whether the constraint was unset, and not false.
    #[inline]
    pub fn is_unset(&self) -> bool {
        self.violation.origin.is_some()
    }

    /// Where the unset arose, if the constraint was unset.
    #[inline]
    pub fn origin(&self) -> Option<Origin<'a>> {
        self.map.origin(self.violation.origin?)
    }

    /// What `Display` writes, before controls are escaped.
    pub(crate) fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constraint = self.constraint();
        constraint.fmt(f)?;
        if !self.path.is_empty() {
            f.write_str(" at ")?;
            self.path().fmt(f)?;
        }
        if let Some(message) = constraint.message() {
            [" (", message, ")"].into_iter().try_for_each(|part| f.write_str(part))?;
        }
        if let Some(origin) = self.origin() {
            f.write_str(" because ")?;
            origin.write(f)?;
        }
        Ok(())
    }
}

impl Display for Violation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        escaped(fmt::from_fn(|f| self.write(f))).fmt(f)
    }
}

impl fmt::Debug for Violation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// `constraint` and `path`, and those that it has of `message`, `unset` and `origin`.
impl Serialize for Violation<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("constraint", &AsString(self.constraint()))?;
        map.serialize_entry("path", &AsString(self.path()))?;
        if let Some(message) = self.constraint().message() {
            map.serialize_entry("message", message)?;
        }
        if self.is_unset() {
            map.serialize_entry("unset", &true)?;
        }
        if let Some(origin) = self.origin() {
            map.serialize_entry("origin", &origin)?;
        }
        map.end()
    }
}

/// The place where an unset first arose. It displays as the source text there, on one line.
///
/// ```
/// # use halite::{Json, Scratch, Specs};
/// let specs = Specs::from_text("spec a/B { age: Maybe<Integer>; constraint adult: maybe(age >= 18); }")?;
/// let error = specs.validator("a/B")?.validate(Json("{}"), &mut Scratch::new()).unwrap_err();
///
/// let origin = error.violations().next().unwrap().origin().unwrap();
/// assert_eq!(origin.field(), Some("age"));
/// assert_eq!(origin.location().column(), 57);
/// # Ok::<(), halite::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Origin<'a> {
    location: Location<'a>,
    field: Option<&'a str>,
}

impl<'a> Origin<'a> {
    pub(crate) fn new(location: Location<'a>, field: Option<&'a str>) -> Origin<'a> {
        Origin { location, field }
    }

    /// The source text that gave the unset.
    pub fn location(&self) -> Location<'a> {
        self.location
    }

    /// The name of the field, if that text reads one.
    pub fn field(&self) -> Option<&'a str> {
        self.field
    }

    /// Says that it is unset.
    pub(crate) fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.field.is_some() { "the field " } else { "" };
        write!(f, "{kind}`{}` is unset", self.location.quote())
    }
}

impl Display for Origin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        escaped(self.location.quote()).fmt(f)
    }
}

/// The source text, as a string.
impl Serialize for Origin<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.location.quote())
    }
}
