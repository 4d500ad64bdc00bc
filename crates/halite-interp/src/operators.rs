//! The strict operators, on operands that have been computed. Native code falls back to this.

use halite_ir::{Expr, Op, Site, Type};
use halite_runtime::{Context, FaultKind, Outcome, Value, power, subtract};

/// A strict node without its children.
#[derive(Clone, Copy, Debug)]
pub struct Operation<'a> {
    /// The operator.
    pub op: Op,
    /// The type of the first operand, or `Nothing` if there is none.
    pub operand: &'a Type,
    /// The type of the result.
    pub result: &'a Type,
    /// Where faults and unsets are reported.
    pub site: Site,
}

impl<'a> Operation<'a> {
    /// The operation of `expr`, which applies `op` to `operands`.
    #[inline]
    pub fn of(expr: &'a Expr, op: Op, operands: &'a [Expr]) -> Operation<'a> {
        let operand = operands.first().map_or(&Type::Nothing, |first| &first.ty);
        Operation { op, operand, result: &expr.ty, site: expr.site }
    }
}

/// Applies an operator. For [`Op::Build`] that only makes the record, which the engine then checks.
///
/// # Safety
/// `operation` must be that of a checked node, and `operands` live at the types of its children.
#[inline]
pub unsafe fn apply(
    context: &mut Context<'_>,
    operation: Operation<'_>,
    operands: &[Value],
) -> Outcome<Value> {
    let number = |index: usize| operands[index].as_number();
    let outcome = match operation.op {
        Op::Add => fold(operands, i64::checked_add),
        Op::Subtract => fold(operands, subtract),
        Op::Multiply => fold(operands, i64::checked_mul),
        Op::Divide | Op::Modulo if number(1) == 0 => Err(FaultKind::DivideByZero.into()),
        Op::Divide => fold(operands, i64::checked_div),
        Op::Modulo => Ok(Value::number(modulo(number(0), number(1)))),
        Op::Power => power(number(0), number(1)).map(Value::number),
        Op::Abs => number(0).checked_abs().map(Value::number).ok_or(FaultKind::AbsOfMinimum.into()),
        Op::Less => Ok(Value::boolean(number(0) < number(1))),
        Op::LessOrEqual => Ok(Value::boolean(number(0) <= number(1))),
        Op::Greater => Ok(Value::boolean(number(0) > number(1))),
        Op::GreaterOrEqual => Ok(Value::boolean(number(0) >= number(1))),
        Op::Not => Ok(Value::boolean(!operands[0].is_true())),
        Op::And => Ok(Value::boolean(operands.iter().all(|operand| operand.is_true()))),
        Op::Or => Ok(Value::boolean(operands.iter().any(|operand| operand.is_true()))),
        Op::Occurs => Ok(Value::boolean(operands[0].is_set())),
        Op::Count => Ok(Value::word(operands[0].second)),
        // SAFETY: the caller vouches for the operands.
        Op::Field(index) => Ok(unsafe { field(context, operation, operands[0], index) }),
        // SAFETY: as above.
        _ => unsafe { apply_in_context(context, operation, operands) },
    };
    outcome.map_err(|fault| fault.or_at(operation.site))
}

/// The operators that read memory, allocate, or leave detail with a fault.
unsafe fn apply_in_context(
    context: &mut Context<'_>,
    Operation { op, operand, result, site }: Operation<'_>,
    operands: &[Value],
) -> Outcome<Value> {
    let (first, rest) = operands.split_first().map_or((Value::EMPTY, operands), |(a, b)| (*a, b));
    let element = element_of(operand);
    let storage = context.runtime.storage(element);
    // SAFETY: the operands have the types that `Op` documents for each operator, which are those
    // that each call asks for, and indexes are checked first.
    unsafe {
        match op {
            Op::Equal => {
                for &other in rest {
                    if !context.equal(operand, first, other)? {
                        return Ok(Value::boolean(false));
                    }
                }
                Ok(Value::boolean(true))
            }
            Op::Join => context.join(operands),
            Op::Error => Err(context.fault(FaultKind::Raised, [first.first, first.second])),
            Op::Deopt if first.is_set() => Ok(first),
            Op::Deopt => Err(context.fault(FaultKind::UnwrapUnset, [first.first, 0])),
            Op::Widen | Op::Narrow => context.convert(operand, result, first),
            Op::Vector => context.vector(context.runtime.storage(element_of(result)), operands),
            Op::Range => context.range(first.as_number(), rest[0].as_number(), rest[1].as_number()),
            Op::Index if rest[0].first < first.second => {
                Ok(storage.element(first, rest[0].first as usize))
            }
            Op::Index => {
                Err(context.fault(FaultKind::IndexOutOfBounds, [rest[0].first, first.second]))
            }
            Op::First | Op::Only if first.count() == 0 => Err(FaultKind::Empty.into()),
            Op::Only if first.count() > 1 => Err(FaultKind::NotSingleton.into()),
            Op::First | Op::Only => Ok(storage.element(first, 0)),
            Op::Rest if first.count() == 0 => Ok(first),
            Op::Rest => Ok(Value::slice(first.start().add(storage.words()), first.count() - 1)),
            Op::Concat => context.concat(element, first, rest[0]),
            Op::ToSet => context.to_set(element, first),
            Op::Items if matches!(operand, Type::Coll(_)) => Ok(context.items(first)),
            Op::Items => Ok(first),
            Op::Rewrap => context.rewrap(element_of(result), first, rest[0]),
            Op::Contains => context.contains(element, first, rest[0]).map(Value::boolean),
            Op::Subset => context.subset(element, first, rest[0]).map(Value::boolean),
            Op::Union => rest.iter().try_fold(first, |all, &set| context.union(element, all, set)),
            Op::Intersection => {
                rest.iter().try_fold(first, |all, &set| context.intersection(element, all, set))
            }
            Op::Difference => context.difference(element, first, rest[0]),
            Op::Sort => context.sort(first),
            Op::SortBy => context.sort_by(element, first, rest[0]),
            Op::Build(spec) => context.record(spec, operands).map(Value::from),
            Op::RefineTo(target) => context.refine(first.as_record(), target).map(Value::from),
            Op::RefinesTo(target) => {
                Ok(Value::boolean(context.find_refinement(first.as_record(), target)?.is_some()))
            }
            Op::Host(host) => context.call_host(host, site, operands),
            _ => apply(context, Operation { op, operand, result, site }, operands),
        }
    }
}

#[inline]
unsafe fn field(
    context: &Context<'_>,
    operation: Operation<'_>,
    instance: Value,
    index: u32,
) -> Value {
    let record = instance.as_record();
    // SAFETY: the caller passes a live instance that has this field.
    let value = unsafe { context.runtime.field(record.spec(), record, index as usize) };
    if value.is_set() { value } else { Value::unset(operation.site) }
}

fn element_of(collection: &Type) -> &Type {
    collection.element().unwrap_or(&Type::Nothing)
}

#[inline]
fn fold(operands: &[Value], step: impl Fn(i64, i64) -> Option<i64>) -> Outcome<Value> {
    let first = operands[0].as_number();
    let total = operands[1..].iter().try_fold(first, |total, next| step(total, next.as_number()));
    total.map(Value::number).ok_or(FaultKind::Overflow.into())
}

/// The remainder with the sign of `divisor`, which is not zero.
fn modulo(dividend: i64, divisor: i64) -> i64 {
    let remainder = dividend.wrapping_rem(divisor);
    if remainder != 0 && (remainder < 0) != (divisor < 0) { remainder + divisor } else { remainder }
}
