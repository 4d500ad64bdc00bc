//! What consumes a stream: quantifiers, `map`, `filter`, `count` and `reduce`.

use cranelift_codegen::ir::{InstBuilder, Value};
use halite_ir::{Each, Expr, Kind, Local, Loop, Op, Reduce, Step, Type};

use super::Lowering;
use super::memory::Place;
use super::native::{Native, element_of};
use super::streams::{FIXED_COST, cost_of};
use crate::helpers;

impl Lowering<'_, '_> {
    pub(super) fn each(&mut self, expr: &Expr, each: &Loop) -> Native {
        match each.each {
            _ if each.body.ty.is_optional() => self.each_of_optionals(expr, each),
            Each::Map | Each::Filter => self.collect(expr),
            Each::Every | Each::Any => Native::Word(self.quantifier(each)),
        }
    }

    /// The value of `each`'s body for one element.
    pub(super) fn body_for(&mut self, each: &Loop, element: Native) -> Native {
        self.bind(each.element, element);
        self.expr(&each.body)
    }

    fn quantifier(&mut self, each: &Loop) -> Value {
        let is_every = each.each == Each::Every;
        let (stream, neutral) =
            (self.stream(&each.source, each.body.may_fail()), self.boolean(is_every));
        // If nothing can fail, the elements after the one that decides need not run.
        let decided =
            (!each.body.may_fail() && !stream.may_fail()).then(|| self.block_like(&[neutral]));
        let state =
            self.run(&stream, cost_of(&each.body), &[neutral], &mut |this, element, state| {
                let holds = this.body_for(each, element);
                let holds = this.word(&holds);
                match (decided, is_every) {
                    (Some(decided), true) => this.jump_unless(holds, decided, &[holds]),
                    (Some(decided), false) => this.jump_if(holds, decided, &[holds]),
                    (None, true) => return vec![this.ins().band(state[0], holds)],
                    (None, false) => return vec![this.ins().bor(state[0], holds)],
                }
                state.to_vec()
            });
        let Some(decided) = decided else { return state[0] };
        self.jump(decided, &state);
        self.enter(decided)[0]
    }

    /// Writes out a `range`, or a `map` or `filter` whose body is definite.
    pub(super) fn collect(&mut self, expr: &Expr) -> Native {
        let stream = match &expr.kind {
            Kind::Each(stage) => self.stream_through(stage, false),
            _ => self.stream(expr, false),
        };
        let ty = element_of(&expr.ty);
        let (start, stride) =
            (self.allocate_elements(ty, stream.count, expr.site), self.stride(ty));
        let end = self.run(&stream, FIXED_COST, &[start], &mut |this, element, state| {
            this.store(ty, Place::at(state[0]), &element);
            vec![this.ins().iadd_imm_u(state[0], stride)]
        });
        if !stream.is_filtered() {
            return Native::Pair(start, stream.count);
        }
        Native::Pair(start, self.elements_between(ty, start, end[0]))
    }

    fn elements_between(&mut self, ty: &Type, start: Value, end: Value) -> Value {
        let (bytes, stride) = (self.ins().isub(end, start), self.stride(ty));
        self.ins().udiv_imm_u(bytes, stride)
    }

    /// Any kind of loop whose body may be unset.
    fn each_of_optionals(&mut self, expr: &Expr, each: &Loop) -> Native {
        let stream = self.stream(&each.source, each.body.may_fail());
        let output = expr.ty.definite().element();
        // The state is whether all bodies were set, the first origin, and the answer or the cursor.
        let start = match output {
            Some(ty) => self.allocate_elements(ty, stream.count, expr.site),
            None => self.boolean(each.each == Each::Every),
        };
        let state = [self.boolean(true), self.number(0), start];
        let state = self.run(&stream, cost_of(&each.body), &state, &mut |this, element, state| {
            let value = this.body_for(each, element.clone());
            let optional = this.optional(&value);
            let origin = this.origin(optional);
            let gathered = match (each.each, output) {
                (Each::Map, Some(ty)) => {
                    let payload = this.payload(&each.body.ty, &value);
                    this.append_if(optional.tag, ty, state[2], &payload)
                }
                (kind, _) => {
                    let is_true = this.is_true(&value);
                    match output {
                        Some(ty) => this.append_if(is_true, ty, state[2], &element),
                        None if kind == Each::Every => this.ins().band(state[2], is_true),
                        None => this.ins().bor(state[2], is_true),
                    }
                }
            };
            vec![
                this.ins().band(state[0], optional.tag),
                this.ins().select(state[0], origin, state[1]),
                gathered,
            ]
        });
        let result = match output {
            Some(ty) => Native::Pair(start, self.elements_between(ty, start, state[2])),
            None => Native::Word(state[2]),
        };
        let is_set =
            if each.each == Each::Any { self.ins().bor(state[0], state[2]) } else { state[0] };
        let (result, unset) =
            (Native::Optional(self.optional(&result)), self.unset(&expr.ty, state[1]));
        self.select(&expr.ty, is_set, &result, &unset)
    }

    /// Writes `value` at `cursor` if `condition` holds, and gives the cursor after that.
    fn append_if(&mut self, condition: Value, ty: &Type, cursor: Value, value: &Native) -> Value {
        let done = self.block_like(&[cursor]);
        self.jump_unless(condition, done, &[cursor]);
        self.store(ty, Place::at(cursor), value);
        let stride = self.stride(ty);
        let next = self.ins().iadd_imm_u(cursor, stride);
        self.jump(done, &[next]);
        self.enter(done)[0]
    }

    pub(super) fn count(&mut self, sequence: &Expr) -> Value {
        if let Some(count) = self.small_set_count(sequence) {
            return count;
        }
        let stream = self.stream(sequence, false);
        if !stream.is_filtered() && !stream.may_fail() {
            return stream.count;
        }
        let zero = self.number(0);
        self.run(&stream, FIXED_COST, &[zero], &mut |this, _, state| {
            vec![this.ins().iadd_imm_u(state[0], 1)]
        })[0]
    }

    pub(super) fn reduce(&mut self, expr: &Expr, fold: &Reduce) -> Native {
        let start = self.expr(&fold.start);
        let start = self.parts(&start);
        let stream = self.stream(&fold.source, fold.body.may_fail());
        let gathers = matches!(expr.ty, Type::Set(_)) && only_grows(&fold.body, fold.accumulator);
        self.frame.gathering.extend(gathers.then_some(fold.accumulator));
        let end = self.run(&stream, cost_of(&fold.body), &start, &mut |this, element, state| {
            this.bind(fold.accumulator, Native::from_parts(&expr.ty, state));
            this.bind(fold.element, element);
            let next = this.expr(&fold.body);
            this.parts(&next).to_vec()
        });
        let result = Native::from_parts(&expr.ty, &end);
        if !gathers {
            return result;
        }
        self.frame.gathering.pop();
        let values = self.pass(&[result]);
        let element = self.constants().keep(element_of(&expr.ty).clone());
        self.call_on_operands(helpers::gather as *const (), element, values, expr)
    }

    pub(super) fn is_gathering(&self, expr: &Expr) -> bool {
        matches!(expr.kind, Kind::Local(local) if self.frame.gathering.contains(&local))
    }

    /// A union with an accumulator that nothing reads before its fold ends. Appending now and
    /// sorting once keeps the fold from copying the set for each element.
    pub(super) fn gather(&mut self, expr: &Expr, operands: &[Expr]) -> Native {
        let values = self.evaluate_operands(operands, expr.site);
        let element = self.constants().keep(element_of(&expr.ty).clone());
        self.call_on_operands(helpers::gather as *const (), element, values, expr)
    }
}

/// Whether all that `body` does with the set `accumulator` is to give it, with or without more.
fn only_grows(body: &Expr, accumulator: Local) -> bool {
    let mut uses = 0;
    body.walk(&mut |expr| {
        uses += usize::from(matches!(expr.kind, Kind::Local(l) if l == accumulator))
    });
    uses == uses_as_result(body, accumulator)
}

fn uses_as_result(expr: &Expr, accumulator: Local) -> usize {
    let count = |expr| uses_as_result(expr, accumulator);
    match &expr.kind {
        Kind::Local(local) => usize::from(*local == accumulator),
        Kind::Apply(Op::Union, sets) if matches!(sets[0].kind, Kind::Local(_)) => count(&sets[0]),
        Kind::Cond(arms, otherwise) => {
            arms.iter().map(|arm| count(&arm.then)).sum::<usize>() + count(otherwise)
        }
        Kind::Block(steps, result) => {
            let guards = steps.iter().map(|step| match step {
                Step::Guard { otherwise, .. } => count(otherwise),
                Step::Bind(..) => 0,
            });
            guards.sum::<usize>() + count(result)
        }
        _ => 0,
    }
}
