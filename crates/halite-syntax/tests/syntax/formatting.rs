//! The layout that the formatter gives.

use crate::format;

const UNTIDY: &str = r#"

// A shop.


/// A line.
spec shop/Line{ // header

qty:Integer;   // how many, with a comment that is far too long to fit on the line that it started on
constraint positive"at least one":((qty>0)&&(qty<100))||(qty)==1000;



price : Decimal< 2 >;
constraint long: every?(part in parts) part.quantity * part.unit_price <= budget_for_each_part && part.quantity > minimum_order;
constraint table: if(qty < 10) price > #d"100.00" else if(qty < 100) price > #d"50.00" else price > #d"1.00";
constraint codes: #{100000,100001,100002,100003,100004,100005,100006,100007,100008,100009,100010,100011,100012}.contains?(qty);
refine to shop/Charge: {
  // first
  net = price * qty; // before tax
  {amount: net, // all of it
   $type: shop/Charge}
  // last
};
// no more
}
test "t": !(valid? {$type: shop/Line}) // why
  && a.matches("x");
// end"#;

const TIDY: &str = r#"// A shop.

/// A line.
spec shop/Line { // header
  qty: Integer; // how many, with a comment that is far too long to fit on the line that it started on
  constraint positive "at least one": ((qty > 0) && (qty < 100)) || qty == 1000;

  price: Decimal<2>;
  constraint long:
    every?(part in parts) {
      part.quantity * part.unit_price <= budget_for_each_part && part.quantity > minimum_order
    };
  constraint table:
    if (qty < 10) {
      price > #d "100.00"
    } else if (qty < 100) {
      price > #d "50.00"
    } else {
      price > #d "1.00"
    };
  constraint codes:
    #{
      100000, 100001, 100002, 100003, 100004, 100005, 100006, 100007, 100008, 100009, 100010,
      100011, 100012,
    }.contains?(qty);
  refine to shop/Charge: {
    // first
    net = price * qty; // before tax
    {
      $type: shop/Charge,
      amount: net, // all of it
    }
    // last
  };
  // no more
}
test "t":
  !(valid? {$type: shop/Line}) // why
    && a.matches("x");
// end
"#;

#[test]
fn an_untidy_file_gets_the_standard_layout() {
    let formatted = format(UNTIDY);
    assert!(formatted == TIDY, "{formatted}");
    assert_eq!(format(TIDY), TIDY);
}

#[test]
fn line_endings_are_kept() {
    assert_eq!(format(&UNTIDY.replace('\n', "\r\n")), TIDY.replace('\n', "\r\n"));
}

#[test]
fn a_file_may_hold_nothing() {
    assert_eq!(format(" \n"), "");
    assert_eq!(format("// only\n\n\n"), "// only\n");
    assert_eq!(format("spec a/B {\n\n}"), "spec a/B {}\n");
}
