//! The Rust types that a rule can give.

use halite_ir::ErrorId;

use crate::{Decimal, Error, Fixed, Result, Type, Value};

/// A Rust type that a [`Rule`](crate::Rule) can give. The match is checked once, when it compiles.
///
/// | Rust | Rule |
/// | --- | --- |
/// | `bool` | `Boolean` |
/// | `i64` | `Integer` |
/// | [`Fixed<2>`](Fixed), or [`Decimal`] for any scale | `Decimal<2>` |
/// | `&str`, `String` | `String` |
/// | `Vec<T>` | `Vec<T>`, `Set<T>` |
/// | `Option<T>` | `Maybe<T>`, `T` |
/// | [`Value`] | any |
///
/// ```
/// # use halite::{Scratch, Specs};
/// let specs = Specs::builder().build()?;
/// let rule = specs.rule("when(1 < 2) range(3)").compile::<Option<Vec<i64>>>()?;
/// assert_eq!(rule.eval_without_input(&mut Scratch::new())?, Some(vec![0, 1, 2]));
///
/// let error = specs.rule("when(1 < 2) 3").compile::<i64>().unwrap_err();
/// assert_eq!(error.message().to_string(), "the rule gives `Maybe<Integer>`, and must give `Integer`");
/// # Ok::<(), halite::Error>(())
/// ```
pub trait Output: sealed::Shape {
    /// The same type, borrowing from a scratch for `'a` if it borrows at all.
    type Borrowed<'a>;

    #[doc(hidden)]
    fn read(value: Value<'_>) -> Option<Self::Borrowed<'_>>;
}

/// Reads a value whose type was checked against `T`.
#[inline]
pub(crate) fn convert<T: Output>(value: Value<'_>) -> Result<T::Borrowed<'_>> {
    T::read(value).ok_or_else(|| Error::new(ErrorId::WrongResultType, "the value has another type"))
}

mod sealed {
    use crate::Type;

    pub trait Shape {
        /// Whether it can hold every value of `ty`, which is not `Nothing`.
        fn fits(ty: &Type) -> bool;

        /// The rule's type that matches it best.
        fn describe() -> String;

        fn holds(ty: &Type) -> bool {
            *ty == Type::Nothing || Self::fits(ty)
        }
    }
}

macro_rules! outputs {
    ($($rust:ty as $borrowed:ty: $ty:pat, $name:literal, $read:expr;)*) => {$(
        impl sealed::Shape for $rust {
            fn fits(ty: &Type) -> bool {
                matches!(ty, $ty)
            }

            fn describe() -> String {
                $name.to_owned()
            }
        }

        impl Output for $rust {
            type Borrowed<'a> = $borrowed;

            #[inline]
            fn read(value: Value<'_>) -> Option<Self::Borrowed<'_>> {
                Some(value).and_then($read)
            }
        }
    )*};
}

outputs! {
    bool as bool: Type::Boolean, "Boolean", |it| it.as_boolean();
    i64 as i64: Type::Integer, "Integer", |it| it.as_integer();
    Decimal as Decimal: Type::Decimal(_), "Decimal", |it| it.as_decimal();
    &str as &'a str: Type::String, "String", |it| it.as_str();
    String as String: Type::String, "String", |it| it.as_str().map(str::to_owned);
    Value<'_> as Value<'a>: _, "Any", Some;
}

impl<const SCALE: u8> sealed::Shape for Fixed<SCALE> {
    fn fits(ty: &Type) -> bool {
        *ty == Type::Decimal(Self::CHECKED_SCALE)
    }

    fn describe() -> String {
        Type::Decimal(SCALE).to_string()
    }
}

impl<const SCALE: u8> Output for Fixed<SCALE> {
    type Borrowed<'a> = Self;

    #[inline]
    fn read(value: Value<'_>) -> Option<Self> {
        Some(Fixed::from_units(value.as_decimal()?.units))
    }
}

impl<T: Output> sealed::Shape for Option<T> {
    fn fits(ty: &Type) -> bool {
        match ty {
            Type::Unset => true,
            Type::Maybe(payload) => T::holds(payload),
            definite => T::holds(definite),
        }
    }

    fn describe() -> String {
        format!("Maybe<{}>", T::describe())
    }
}

impl<T: Output> Output for Option<T> {
    type Borrowed<'a> = Option<T::Borrowed<'a>>;

    #[inline]
    fn read(value: Value<'_>) -> Option<Self::Borrowed<'_>> {
        if value.is_unset() { Some(None) } else { T::read(value).map(Some) }
    }
}

impl<T: Output> sealed::Shape for Vec<T> {
    fn fits(ty: &Type) -> bool {
        matches!(ty, Type::Vec(it) | Type::Set(it) | Type::Coll(it) if T::holds(it))
    }

    fn describe() -> String {
        format!("Vec<{}>", T::describe())
    }
}

impl<T: Output> Output for Vec<T> {
    type Borrowed<'a> = Vec<T::Borrowed<'a>>;

    fn read(value: Value<'_>) -> Option<Self::Borrowed<'_>> {
        value.as_items()?.map(T::read).collect()
    }
}
