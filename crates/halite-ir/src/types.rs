//! The types of the language.

use std::sync::Arc;

use crate::SpecId;

/// A type. The language's `Unset` is `Maybe(Nothing)` and its `Any` is `Maybe(Value)`.
///
/// A `Maybe` is only ever outermost: collections hold no unset, and optionals do not nest.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// No value: an expression of this type never finishes.
    Nothing,
    /// `true` or `false`.
    Boolean,
    /// A signed 64-bit integer.
    Integer,
    /// 64 bits of units, with this many fraction digits (1 to 18).
    Decimal(u8),
    /// Unicode text.
    String,
    /// An instance of this spec.
    Spec(SpecId),
    /// An instance of a spec that is known only at run time.
    Instance,
    /// A vector.
    Vec(Arc<Type>),
    /// A set.
    Set(Arc<Type>),
    /// A vector or a set, known only at run time.
    Coll(Arc<Type>),
    /// Any definite value.
    Value,
    /// A value or unset.
    Maybe(Arc<Type>),
}

impl Type {
    /// A vector of `element`.
    pub fn vec(element: Type) -> Type {
        Type::Vec(Arc::new(element))
    }

    /// A set of `element`.
    pub fn set(element: Type) -> Type {
        Type::Set(Arc::new(element))
    }

    /// This type or unset.
    #[must_use]
    pub fn optional(self) -> Type {
        if self.is_optional() { self } else { Type::Maybe(Arc::new(self)) }
    }

    /// Whether a value of this type can be unset.
    #[inline]
    pub fn is_optional(&self) -> bool {
        matches!(self, Type::Maybe(_))
    }

    /// This type without unset.
    #[inline]
    pub fn definite(&self) -> &Type {
        match self {
            Type::Maybe(payload) => payload,
            other => other,
        }
    }

    /// The type of a collection's elements.
    #[inline]
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Vec(element) | Type::Set(element) | Type::Coll(element) => Some(element),
            _ => None,
        }
    }

    /// What is left inside the optional and every level of collection.
    pub fn innermost(&self) -> &Type {
        let mut inner = self.definite();
        while let Some(element) = inner.element() {
            inner = element;
        }
        inner
    }

    /// Whether a value of this type can contain an instance.
    pub fn holds_instances(&self) -> bool {
        matches!(self.innermost(), Type::Spec(_) | Type::Instance | Type::Value)
    }
}
