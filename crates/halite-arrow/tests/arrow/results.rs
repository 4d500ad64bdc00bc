//! Verdicts, reports and refinements, on what the generator does not make.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, Decimal128Array, Decimal256Array, Int8Array, Int64Array, RecordBatch,
    RecordBatchOptions, StringArray, UInt64Array,
};
use arrow_buffer::i256;
use arrow_schema::Schema;
use halite::{Scratch, Specs, UnknownFields};
use halite_arrow::BatchValidator;
use serde_json::json;

use crate::{array, batch, bind, rows};

/// Checks a column `n` in the compiled loop and row by row.
#[track_caller]
fn check(spec: &str, column: ArrayRef, expected: &[bool]) {
    let (batch, scratch) = (batch([("n", column)]), &mut Scratch::new());
    let validator = bind(&format!("spec a/B {{ {spec} }}"), &batch).unwrap();
    let verdicts = validator.is_valid(&batch, scratch).unwrap();
    assert_eq!(Vec::from_iter(verdicts.values()), expected);
    assert_eq!(**validator.refine(&batch, "a/B", scratch).unwrap().column(0), verdicts);
}

fn decimals(units: &[i128], scale: i8) -> ArrayRef {
    array(Decimal128Array::from(units.to_vec()).with_precision_and_scale(38, scale).unwrap())
}

#[test]
fn a_number_that_does_not_fit_makes_only_its_row_invalid() {
    let most = i64::MAX as u64;
    check("n: Integer;", array(UInt64Array::from(vec![most, most + 1])), &[true, false]);
    check("n: Integer;", decimals(&[300, 350], 2), &[true, false]);
    check("n: Decimal<2>;", decimals(&[1 << 64, -(1 << 63)], 2), &[false, true]);
    check("n: Decimal<2>;", decimals(&[1230, 1234], 3), &[true, false]);
    check("n: Decimal<2>;", decimals(&[10_i128.pow(30), 1], 30), &[true, false]);
    check("n: Decimal<18>;", array(Int8Array::from(vec![9, 10])), &[true, false]);
    check("n: Integer; constraint c: n == 500;", decimals(&[5, 500], -2), &[true, false]);
    let widest = Decimal256Array::from(vec![i256::MIN, i256::ZERO]);
    check("n: Decimal<10>;", array(widest), &[false, true]);
    check("n: Decimal<2>;", array(StringArray::from(vec!["1.5", "one"])), &[true, false]);
}

#[test]
fn verdicts_keep_their_rows_at_every_length() {
    for length in 0..70 {
        let expected: Vec<_> = (0..length).map(|n| n % 3 == 0).collect();
        let column = array(Int64Array::from_iter_values(0..length));
        check("n: Integer; constraint c: n % 3 == 0;", column, &expected);
    }
}

#[test]
fn a_batch_with_no_columns_has_verdicts() {
    let options = RecordBatchOptions::new().with_row_count(Some(2));
    let batch = RecordBatch::try_new_with_options(Arc::new(Schema::empty()), vec![], &options);
    let batch = batch.unwrap();
    let validator = bind("spec a/B { n: Maybe<Integer>; }", &batch).unwrap();
    assert_eq!(validator.is_valid(&batch, &mut Scratch::new()).unwrap().true_count(), 2);
}

#[test]
fn a_report_says_what_is_wrong_with_each_row() {
    let specs = "spec a/C { half: Integer; }
        spec a/B { n: Integer; constraint even: n % 2 == 0; constraint small: n < 9;
                   refine r to a/C: {$type: a/C, half: n / 2}; }";
    let batch = batch([("n", array(Int8Array::from(vec![Some(4), Some(11), None])))]);
    let (validator, scratch) = (bind(specs, &batch).unwrap(), &mut Scratch::new());
    let report = rows(validator.refine(&batch, "a/C", scratch).unwrap());
    assert_eq!(report[0], json!({"valid": true, "violations": [], "refined": {"half": 2}}));
    let violations = ["a/B/even", "a/B/small"].map(|it| json!({"constraint": it, "path": ""}));
    let (error, message) = ("h-err/invalid-instance", "violates a/B/even, a/B/small");
    assert_eq!(
        report[1],
        json!({"valid": false, "error": error, "message": message, "violations": violations})
    );
    assert_eq!(report[2]["error"], "h-err/missing-required-vars");
    let error = validator.refine(&batch, "a/D", scratch).unwrap_err();
    assert_eq!(error.id(), "h-err/resource-spec-not-found");
}

#[test]
fn rows_may_name_their_specs() {
    let specs = Specs::from_text("spec a/B { n: Integer; } spec a/C { s: String; }").unwrap();
    let batch = batch([
        ("$type", array(StringArray::from(vec![Some("a/B"), Some("a/C"), Some("a/C"), None]))),
        ("n", array(Int8Array::from(vec![Some(1), None, Some(1), Some(1)]))),
        ("s", array(StringArray::from(vec![None, Some("x"), Some("x"), None]))),
    ]);
    let verdicts = |validator, unknown_fields| {
        let validator = BatchValidator::new(validator, batch.schema(), unknown_fields).unwrap();
        Vec::from_iter(validator.is_valid(&batch, &mut Scratch::new()).unwrap().values())
    };
    assert_eq!(verdicts(specs.tagged_validator(), UnknownFields::Deny), [true, true, false, false]);
    let only = specs.validator("a/B").unwrap();
    assert_eq!(verdicts(only, UnknownFields::Ignore), [true, false, false, true]);
}

#[test]
fn specs_that_double_at_each_level_refine_to_few_columns() {
    let level = |n| format!("spec a/S{n} {{ x: Maybe<a/S{0}>; y: Maybe<a/S{0}>; }}", n + 1);
    let levels: String = (0..60).map(level).collect();
    let specs = format!("{levels} spec a/S60 {{}} spec a/B {{ n: Integer; s: Maybe<a/S0>; }}");
    let batch = batch([("n", array(Int8Array::from(vec![1])))]);
    let refined = bind(&specs, &batch).unwrap().refine(&batch, "a/B", &mut Scratch::new()).unwrap();
    assert!(refined.schema().flattened_fields().len() < 3000);
    assert_eq!(rows(refined)[0]["refined"], json!({"n": 1}));
}
