//! `contains?` and `subset?`, with constant sets as compares, bit tests or hashes.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use halite_ir::{Expr, Op, Type};
use halite_runtime::{Storage, WORD};

use super::Lowering;
use super::equality::{MAX_INLINE_BYTES, pieces};
use super::memory::Place;
use super::native::{Native, element_of, is_number};
use crate::helpers::{self, StringTable};

/// The most numbers that are compared one by one.
const MAX_NUMBER_COMPARES: usize = 3;
/// The most compares that testing a string may take in line.
const MAX_STRING_COMPARES: usize = 12;
/// The steps that one test is taken to cost.
const STEPS_PER_TEST: u64 = 4;

impl Lowering<'_, '_> {
    pub(super) fn membership(&mut self, expr: &Expr, op: Op, operands: &[Expr]) -> Native {
        let values = [self.expr(&operands[0]), self.expr(&operands[1])];
        let (set, other) =
            if op == Op::Contains { (&values[0], &values[1]) } else { (&values[1], &values[0]) };
        let element = element_of(&operands[0].ty);
        let is_native =
            is_number(element) || (*element == Type::String && self.known_strings(set).is_some());
        if !is_native {
            return self.fall_back_on(expr, op, &operands[0].ty, &values);
        }
        if op == Op::Contains {
            return Native::Word(self.contains(element, set, other));
        }
        let stream = self.stream_over(element, other, expr.site);
        let all_so_far = self.boolean(true);
        let all = self.run(&stream, STEPS_PER_TEST, &[all_so_far], &mut |this, item, state| {
            let is_member = this.contains(element, set, &item);
            vec![this.ins().band(state[0], is_member)]
        });
        Native::Word(all[0])
    }

    /// `set` is of numbers, or is one of [`Self::known_strings`].
    fn contains(&mut self, element: &Type, set: &Native, wanted: &Native) -> Value {
        if *element == Type::String {
            let strings = self.known_strings(set).unwrap_or_default();
            return self.is_one_of_strings(wanted, strings);
        }
        let number = self.word(wanted);
        // SAFETY: a known set of numbers lives as long as the code.
        let constants = self.known(set).map(|set| unsafe { set.as_numbers() });
        let special = constants.and_then(|constants| self.is_one_of_numbers(number, constants));
        special.unwrap_or_else(|| self.binary_search(set, number))
    }

    /// The elements of a constant set of strings, if hashing a string of their length is cheap.
    fn known_strings<'c>(&self, set: &Native) -> Option<Vec<&'c str>> {
        let set = self.known(set)?;
        // SAFETY: the callers pass a set of strings, and a known one lives as long as the code.
        let strings =
            (0..set.count()).map(|index| unsafe { Storage::Pair.element(set, index).as_str() });
        strings.map(|string| (string.len() <= 1024).then_some(string)).collect()
    }

    fn is_one_of_strings(&mut self, text: &Native, mut constants: Vec<&str>) -> Value {
        let longest = constants.iter().map(|constant| constant.len()).max().unwrap_or(0);
        let compares: usize = constants.iter().map(|constant| pieces(constant.len()).count()).sum();
        if longest <= MAX_INLINE_BYTES && compares <= MAX_STRING_COMPARES {
            constants.sort_by_key(|constant| constant.len());
            let groups = constants.chunk_by(|a, b| a.len() == b.len());
            let matches: Vec<_> =
                groups.map(|group| self.is_one_of_same_length(text, group)).collect();
            return self.any(&matches);
        }
        let table =
            self.constants().keep(constants.into_iter().map(Box::from).collect::<StringTable>());
        let (start, length) = self.pair(text);
        // Hashing only what is short enough to match keeps the cost bounded.
        let may_match =
            self.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, length, longest as i64);
        let done = self.block_like(&[may_match]);
        self.jump_unless(may_match, done, &[may_match]);
        let table = self.address(table);
        let answer = self.call(helpers::table_contains as *const (), &[table, start, length]);
        let is_member = self.ins().icmp_imm_u(IntCC::NotEqual, answer, 0);
        self.jump(done, &[is_member]);
        self.enter(done)[0]
    }

    /// `constants` are sorted. Gives `None` if nothing beats a search.
    fn is_one_of_numbers(&mut self, number: Value, constants: &[i64]) -> Option<Value> {
        let (Some(&low), Some(&high)) = (constants.first(), constants.last()) else {
            return Some(self.boolean(false));
        };
        let span = high.abs_diff(low);
        if span == constants.len() as u64 - 1 {
            return Some(self.is_between(number, low, high));
        }
        if constants.len() <= MAX_NUMBER_COMPARES {
            let each = constants.iter().map(|&c| self.ins().icmp_imm_s(IntCC::Equal, number, c));
            let each: Vec<_> = each.collect();
            return Some(self.any(&each));
        }
        if span < 64 {
            let mask = self.number(constants.iter().fold(0, |mask, c| mask | 1 << (c - low)));
            let position = self.ins().iadd_imm_s(number, low.wrapping_neg());
            let shifted = self.ins().ushr(mask, position);
            let bit = self.ins().ireduce(cranelift_codegen::ir::types::I8, shifted);
            let is_within = self.is_between(number, low, high);
            return Some(self.ins().band(is_within, bit));
        }
        let PerfectHash { multiplier, shift, table } = PerfectHash::find(constants)?;
        let table = self.constants().keep_table(table);
        let mixed = self.ins().imul_imm_s(number, multiplier as i64);
        let index = self.ins().ushr_imm_u(mixed, i64::from(shift));
        let table = self.address(table);
        let place = self.word_at(table, index);
        let entry = self.load_word(Place::at(place));
        Some(self.ins().icmp(IntCC::Equal, entry, number))
    }

    /// Halves the set until one candidate is left, with a select and not a branch at each step.
    fn binary_search(&mut self, set: &Native, number: Value) -> Value {
        let ((start, length), absent) = (self.pair(set), self.boolean(false));
        let (halve, done) = (self.block_like(&[start, length]), self.block_like(&[absent]));
        self.jump_unless(length, done, &[absent]);
        self.jump(halve, &[start, length]);
        let state = self.enter(halve);
        let half = self.ins().ushr_imm_u(state[1], 1);
        let middle = self.word_at(state[0], half);
        let candidate = self.load_word(Place::at(middle));
        let is_above = self.ins().icmp(IntCC::SignedGreaterThan, candidate, number);
        let next = [self.ins().select(is_above, state[0], middle), self.ins().isub(state[1], half)];
        self.jump_if(half, halve, &next);
        let is_member = self.ins().icmp(IntCC::Equal, candidate, number);
        self.jump(done, &[is_member]);
        self.enter(done)[0]
    }

    fn word_at(&mut self, start: Value, index: Value) -> Value {
        let distance = self.ins().imul_imm_u(index, WORD as i64);
        self.ins().iadd(start, distance)
    }
}

/// A table in which each key is at the top bits of its product with a multiplier.
struct PerfectHash {
    multiplier: u64,
    shift: u32,
    /// A place that no key has holds a key too, which no number that hashes there can equal.
    table: Vec<i64>,
}

impl PerfectHash {
    const MAX_KEYS: usize = 96;
    const TRIES_PER_SIZE: u64 = 64;

    fn find(keys: &[i64]) -> Option<PerfectHash> {
        if keys.len() > Self::MAX_KEYS {
            return None;
        }
        let least_bits = keys.len().next_power_of_two().ilog2() + 1;
        let multipliers = (1..=Self::TRIES_PER_SIZE).map(|n| {
            // Any well-mixed odd numbers do, and fixed ones keep the code the same from run to run.
            let mixed = n.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) | 1
        });
        (least_bits..least_bits + 4).find_map(|bits| {
            multipliers.clone().find_map(|multiplier| Self::attempt(keys, multiplier, bits))
        })
    }

    fn attempt(keys: &[i64], multiplier: u64, bits: u32) -> Option<PerfectHash> {
        let (shift, mut places) = (u64::BITS - bits, vec![None; 1 << bits]);
        for &key in keys {
            if places[((key as u64).wrapping_mul(multiplier) >> shift) as usize]
                .replace(key)
                .is_some()
            {
                return None;
            }
        }
        let table = places.into_iter().map(|place| place.unwrap_or(keys[0])).collect();
        Some(PerfectHash { multiplier, shift, table })
    }
}
