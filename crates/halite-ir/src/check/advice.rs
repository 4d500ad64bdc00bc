//! Help for what an author who knows other languages is likely to write.

use crate::{Expr, Type};

/// For a name that nothing defines.
pub(super) fn for_variable(name: &str) -> Option<String> {
    ["null", "nil", "None", "undefined"].contains(&name).then(|| {
        "to test whether `x` is set, write `occurs(x)` or `absent(x)`; unset is `'$no-value'`"
            .to_owned()
    })
}

/// For a function or a method that the language spells in another way.
pub(super) fn for_function(name: &str) -> Option<String> {
    let advice = match name {
        "len" | "length" | "size" => "`.count()` gives the size of a collection",
        "sum" => "add the items with `reduce(total = 0; x in items) total + x`",
        "isEmpty" | "empty?" => "compare `.count()` with 0",
        "min" | "max" => "choose between two values with `if(a < b) a else b`",
        _ => return None,
    };
    Some(advice.to_owned())
}

/// For operands that no signature of `function` takes.
pub(super) fn for_operands(function: &str, operands: &[Expr]) -> Option<&'static str> {
    let types: Vec<_> = operands.iter().map(|operand| &operand.ty).collect();
    let is_comparison = ["<", "<=", ">", ">="].contains(&function);
    let differ = types.windows(2).any(|pair| pair[0] != pair[1]);
    Some(match (function, types.as_slice()) {
        _ if types.contains(&&Type::Value) => {
            "a `Value` comes from branches, or a value and its default, that differ in type"
        }
        ("*", [Type::Integer, Type::Decimal(_)]) => "put the decimal first",
        ("contains?", [Type::Vec(_), _]) => "for a vector, write `any?(x in items) x == value`",
        (_, [Type::Boolean, last]) if is_comparison && last.is_number() => {
            "to test a range, write `low < x && x < high`"
        }
        _ if (is_comparison || ["+", "-"].contains(&function))
            && differ
            && types.iter().all(|ty| ty.is_number()) =>
        {
            SCALES_DIFFER
        }
        _ => return None,
    })
}

pub(super) const SCALES_DIFFER: &str =
    r#"write a literal at the same scale, as in `#d "0.00"`, or use `rescale`"#;
