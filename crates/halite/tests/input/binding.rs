use std::borrow::Cow;
use std::collections::HashSet;

use halite::{Decimal, Json, Record, Scratch, Specs};

use crate::{assert_refused, read, rows, specs};

#[derive(Record)]
struct Generic<N, P> {
    n: N,
    price: P,
}

#[test]
fn names_wrappers_and_enums_map_as_documented() {
    #[derive(Record)]
    struct Id(u64);
    #[derive(Record)]
    #[halite(rename_all = "kebab-case")]
    enum Tier {
        GoldPlus,
        #[halite(rename = "basic")]
        Free,
    }
    #[derive(Record)]
    #[halite(rename_all = "camelCase")]
    struct Account<'a> {
        account_id: Id,
        r#type: Cow<'a, str>,
        #[halite(rename = "tiers")]
        history: &'a [Tier],
        always_there: bool,
        #[halite(skip)]
        _cache: std::cell::Cell<f64>,
    }
    let specs = Specs::from_text(
        "spec t/Row { tiers: Set<String>; never: Maybe<String>; accountId: Integer;
                      alwaysThere: Maybe<Boolean>; type: String; }",
    );
    let validator = specs.unwrap().validator("t/Row").unwrap();
    let account = Account {
        account_id: Id(7),
        r#type: "x".into(),
        history: &[Tier::GoldPlus, Tier::Free, Tier::GoldPlus],
        always_there: false,
        _cache: 0.0.into(),
    };
    let json = r#"{"accountId":7,"type":"x","tiers":["basic","gold-plus"],"alwaysThere":false}"#;
    let binding = validator.bind::<Account>().unwrap();
    assert_eq!(
        read(&validator, binding.data(&account)).unwrap(),
        read(&validator, Json(json)).unwrap()
    );
}

#[test]
fn a_shape_that_differs_is_refused_when_bound() {
    #[derive(Record)]
    struct Empty;
    #[derive(Record)]
    struct Misspelt {
        n: i64,
        notes: String,
    }
    #[derive(Record)]
    struct Twice {
        n: i64,
        #[halite(rename = "n")]
        m: i64,
    }
    #[derive(Record)]
    struct Nested<G, C> {
        n: i64,
        grid: G,
        charge: C,
    }
    #[derive(Record)]
    #[halite(spec = "t/Fees")]
    struct Unknown;

    type Grid = Vec<Vec<i64>>;
    let rows = rows();
    assert_refused(rows.bind::<Empty>(), "missing-required-vars", &["Empty", "`n`"]);
    assert_refused(rows.bind::<Misspelt>(), "field-name-not-in-spec", &["did you mean `note`"]);
    assert_refused(rows.bind::<Twice>(), "wrong-type", &["two fields named `n`"]);
    assert_refused(
        rows.bind::<Generic<String, Decimal>>(),
        "wrong-type",
        &["a string", "`Integer`", "`n`"],
    );
    assert_refused(rows.bind::<Generic<i64, i64>>(), "wrong-type", &["Fixed<2>"]);
    assert_refused(rows.bind::<Generic<Option<i64>, Decimal>>(), "wrong-type", &["required"]);
    assert_refused(
        rows.bind::<Generic<i64, Option<Option<Decimal>>>>(),
        "wrong-type",
        &["`Option`"],
    );
    assert_refused(
        rows.bind::<Nested<HashSet<Vec<i64>>, Empty>>(),
        "wrong-type",
        &["a set", "`grid`"],
    );
    assert_refused(
        rows.bind::<Nested<Vec<Vec<Option<i64>>>, Empty>>(),
        "wrong-type",
        &["required"],
    );
    assert_refused(rows.bind::<Nested<Grid, Empty>>(), "missing-type-field", &["`charge`"]);
    assert_refused(rows.bind::<Nested<Grid, Unknown>>(), "spec-not-found", &["`t/Fee`"]);
}

#[test]
fn a_value_that_does_not_fit_is_an_error_of_its_record() {
    let rows = rows();
    let binding = rows.bind::<Generic<u64, Decimal>>().unwrap();
    let record = |n, units| Generic { n, price: Decimal::new(units, 3).unwrap() };
    assert!(read(&rows, binding.data(&record(1, 1500))).unwrap().contains(r#"#d "1.50""#));
    assert_refused(read(&rows, binding.data(&record(1, 1505))), "wrong-type", &["/price"]);
    assert_refused(read(&rows, binding.data(&record(u64::MAX, 0))), "wrong-type", &["/n"]);
    assert_refused(read(&crate::rows(), binding.data(&record(1, 0))), "wrong-input", &[]);
}

#[test]
fn a_tagged_validator_binds_an_enum_of_specs() {
    use crate::agreement::{Bundle, Charge, Fee};
    let (tagged, mut scratch) = (specs().tagged_validator(), Scratch::new());
    let binding = tagged.bind::<Charge>().unwrap();
    let fee = |cents| Charge::Fee(Fee { cents });
    let bundle = Charge::Bundle(Bundle { parts: vec![fee(1), fee(20)] });
    let charge =
        tagged.refine(binding.data(&bundle), "t/Charge", &mut scratch).unwrap().to_string();
    assert_eq!(charge, "{$type: t/Charge, cents: 21}");
    assert!(!tagged.is_valid(binding.data(&fee(0)), &mut scratch).unwrap());
}
