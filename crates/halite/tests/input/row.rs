use halite::{Decimal, Json};

use crate::{assert_refused, read, rows, specs};

#[test]
fn a_row_keeps_each_value_until_it_is_replaced() {
    let rows = rows();
    let mut row = rows.row().unwrap();
    let [n, price, note, flag] =
        ["n", "price", "note", "flag"].map(|name| row.index(name).unwrap());
    assert_refused(read(&rows, &row), "missing-required-vars", &["`n`"]);

    row.set_integer(n, 4).unwrap();
    row.set_decimal(price, Decimal::new(15, 1).unwrap()).unwrap();
    row.set_string(note, "é").unwrap();
    row.set_boolean(flag, true).unwrap();
    let json = r#"{"n":4,"price":1.5,"note":"é","flag":true}"#;
    assert_eq!(read(&rows, &row).unwrap(), read(&rows, Json(json)).unwrap());

    row.unset(note).unwrap();
    row.set_integer(price, 2).unwrap();
    assert_refused(
        row.set_decimal(price, Decimal::new(1, 3).unwrap()),
        "wrong-type",
        &["0.001", "/price"],
    );
    assert_refused(row.set_string(n, "1"), "wrong-type", &["/n"]);
    assert_refused(row.set_boolean(99, true), "field-name-not-in-spec", &["99"]);
    assert_refused(row.index("Price"), "field-name-not-in-spec", &["did you mean `price`"]);
    let json = r#"{"n":4,"price":2,"flag":true}"#;
    assert_eq!(read(&rows, &row).unwrap(), read(&rows, Json(json)).unwrap());

    row.clear();
    assert_refused(read(&rows, &row), "missing-required-vars", &["`n`"]);
}

#[test]
fn a_row_needs_one_spec_that_requires_only_scalars() {
    assert_refused(specs().validator("t/Bundle").unwrap().row(), "wrong-type", &["`parts`"]);
    assert_refused(specs().tagged_validator().row(), "missing-type-field", &[]);
}
