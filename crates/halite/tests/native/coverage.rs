//! What is native. `Specs::fallbacks` lists each call into the interpreter that was emitted, so
//! code with none listed cannot make one.

use halite::{Json, Scratch};

use crate::load;

#[test]
fn scalar_rules_and_refinements_never_call_the_interpreter() {
    let specs = load(
        r#"spec t/Loan {
          age: Integer; income: Integer; debt: Integer; score: Integer; term: Integer;
          cosigner: Maybe<Integer>; country: String;
          constraint age: 18 <= age && age <= 75;
          constraint amounts: income > 0 && debt >= 0;
          constraint debt_ratio: debt * 100 <= income * 43;
          constraint credit: ifValue(cosigner) { score >= 580 && cosigner >= 700 } else { score >= 660 };
          constraint term: term % 12 == 0 && term >= 12 && term <= 360;
          refine as_offer to t/Offer: {$type: t/Offer, monthly: #d "1.05" * debt / term, backer: cosigner};
        }
        spec t/Offer {
          monthly: Decimal<2>; backer: Maybe<Integer>;
          constraint affordable: monthly <= #d "500.00" || (backer else 0) > 0;
        }"#,
    );
    assert_eq!(specs.fallbacks().unwrap().len(), 0);
    let loan =
        r#"{"age": 30, "income": 9000, "debt": 2400, "score": 700, "term": 24, "country": "US"}"#;
    let (loans, mut scratch) = (specs.validator("t/Loan").unwrap(), Scratch::new());
    let offer = loans.refine(Json(loan), "t/Offer", &mut scratch).unwrap();
    assert_eq!(offer.to_string(), r#"{$type: t/Offer, monthly: #d "105.00"}"#);
}

#[test]
fn one_collection_node_falls_back_alone() {
    let specs = load(
        "spec t/A { v: Vec<Integer>; n: Integer; constraint least: (map(x in v) x * n).sort()[0] + 1 > 0; }",
    );
    let fallbacks = specs.fallbacks().unwrap();
    let texts: Vec<_> = fallbacks.iter().map(|node| node.location().unwrap().text()).collect();
    assert_eq!(texts, ["(map(x in v) x * n).sort()"]);
}
