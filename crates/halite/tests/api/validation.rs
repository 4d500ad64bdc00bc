use halite::{Json, Scratch};

use crate::{SHOP, on_each_engine, refusal, text};

const LINE: &str = r#"{"qty": 2, "price": 1.25}"#;

#[test]
fn a_report_lists_the_violations_of_every_nested_instance() {
    let order =
        r#"{"lines": [{"qty": 0, "price": 1}, {"qty": 1, "price": 1}, {"qty": -1, "price": 1}]}"#;
    for specs in on_each_engine(text(SHOP)) {
        let error = refusal(&specs, "shop/Order", order);
        assert_eq!(
            serde_json::to_value(&error).unwrap(),
            serde_json::json!({
                "error": "h-err/invalid-instance",
                "message": "violates shop/Line/positive at /lines/0, shop/Line/positive at /lines/2, \
                            shop/Charge/not_negative at /lines/2 (a charge is never a refund)",
                "path": "/lines/0",
                "violations": [
                    {"constraint": "shop/Line/positive", "path": "/lines/0"},
                    {"constraint": "shop/Line/positive", "path": "/lines/2"},
                    {"constraint": "shop/Charge/not_negative", "path": "/lines/2",
                     "message": "a charge is never a refund"},
                ],
            })
        );
    }
}

#[test]
fn an_unset_constraint_names_its_origin() {
    for specs in on_each_engine(text(SHOP)) {
        let error = refusal(&specs, "shop/Order", r#"{"lines": []}"#);
        let violation = error.violations().next().unwrap();
        assert_eq!(
            serde_json::to_string(&violation).unwrap(),
            r#"{"constraint":"shop/Order/adult","path":"","unset":true,"origin":"age"}"#
        );
        assert_eq!(violation.origin().unwrap().location().to_string(), "specs.jadeite:15:27");
        assert_eq!(error.to_string(), "violates shop/Order/adult because the field `age` is unset");

        let error = refusal(&specs, "shop/Order", r#"{"lines": [], "age": 9}"#);
        assert!(error.violations().all(|it| !it.is_unset() && it.origin().is_none()));
    }
}

#[test]
fn a_failed_deopt_points_at_itself_and_at_the_origin() {
    for specs in on_each_engine(text(SHOP)) {
        let rule =
            specs.rule("{ n = note; deopt(n) }").input("shop/Line").compile::<&str>().unwrap();
        let error = rule.eval(Json(LINE), &mut Scratch::new()).unwrap_err();
        assert_eq!(
            (error.id(), error.location().unwrap().text()),
            ("x-err/unwrap-unset", "deopt(n)")
        );
        let origin = error.origin().unwrap();
        assert_eq!((origin.field(), origin.location().column()), (Some("note"), 7));
    }
}

#[test]
fn a_fault_has_its_place_in_the_spec_and_in_the_record() {
    let order = r#"{"lines": [{"qty": 9223372036854775807, "price": 1}]}"#;
    for specs in on_each_engine(text(SHOP)) {
        let error = refusal(&specs, "shop/Order", order);
        assert_eq!(error.id(), "h-err/overflow");
        assert_eq!(
            error.to_string(),
            "specs.jadeite:10:65: the result does not fit in 64 bits at /lines/0"
        );
        let orders = specs.validator("shop/Order").unwrap();
        assert!(!orders.is_valid(Json(order), &mut Scratch::new()).unwrap());
    }
}

#[test]
fn a_long_list_of_violations_is_short_in_the_message_and_whole_in_the_report() {
    let order = format!(r#"{{"lines": [{}]}}"#, [r#"{"qty": 0, "price": 1}"#; 100].join(","));
    let error = refusal(&text(SHOP).build().unwrap(), "shop/Order", &order);
    assert!(error.to_string().ends_with("shop/Line/positive at /lines/7 and 92 more"));
    assert_eq!(error.violations().count(), 100);
}

#[test]
fn refinement_checks_the_record_and_needs_a_path() {
    for specs in on_each_engine(text(SHOP)) {
        let (records, mut scratch) = (specs.tagged_validator(), Scratch::new());
        let mut refine = |qty: i64, to| {
            let line = format!(r#"{{"$type": "shop/Line", "qty": {qty}, "price": 1.25}}"#);
            let result = records.refine(Json(line.as_str()), to, &mut scratch);
            result.map(|value| value.to_string()).map_err(|error| error.id())
        };
        assert_eq!(refine(2, "shop/Charge").unwrap(), r#"{$type: shop/Charge, amount: #d "2.50"}"#);
        assert_eq!(
            refine(2, "shop/Line").unwrap(),
            r#"{$type: shop/Line, qty: 2, price: #d "1.25"}"#
        );
        assert_eq!(refine(0, "shop/Charge"), Err("h-err/invalid-instance"));
        assert_eq!(refine(2, "shop/Order"), Err("h-err/no-refinement-path"));
        assert_eq!(refine(2, "shop/None"), Err("h-err/resource-spec-not-found"));
    }
}

#[test]
fn an_input_of_another_spec_or_load_is_an_error() {
    let mut scratch = Scratch::new();
    let many = text(SHOP).text("z.jadeite", "spec z/Last {}").build().unwrap();
    let prepare =
        |spec, record| many.validator(spec).unwrap().prepare(Json(record), &mut Scratch::new());
    let foreign = [prepare("shop/Line", LINE).unwrap(), prepare("z/Last", "{}").unwrap()];
    for specs in on_each_engine(text(SHOP)) {
        let (lines, orders) =
            (specs.validator("shop/Line").unwrap(), specs.validator("shop/Order").unwrap());
        let order = orders.prepare(Json(r#"{"lines": []}"#), &mut scratch).unwrap();
        let (tagged, rule) = (specs.tagged_validator(), specs.rule("qty").input("shop/Line"));
        let rule = rule.compile::<i64>().unwrap();

        let of_another_load = foreign.iter().flat_map(|input| [(&lines, input), (&tagged, input)]);
        for (validator, input) in of_another_load.chain([(&lines, &order)]) {
            let errors = [
                validator.is_valid(input, &mut scratch).err(),
                validator.validate(input, &mut scratch).err(),
                validator.refine(input, "shop/Charge", &mut scratch).err(),
                validator.explain(input, &mut scratch).err(),
                rule.eval(input, &mut scratch).err(),
            ];
            assert_eq!(errors.map(|error| error.unwrap().id()), ["x-err/wrong-input"; 5]);
        }
        let constant = specs.rule("1").compile::<i64>().unwrap();
        assert_eq!(constant.eval(&order, &mut scratch).unwrap_err().id(), "x-err/wrong-input");
        assert_eq!(rule.eval_without_input(&mut scratch).unwrap_err().id(), "x-err/wrong-input");
    }
}

#[test]
fn an_error_outlives_its_specs() {
    let error = refusal(&text(SHOP).build().unwrap(), "shop/Line", r#"{"qty": 0, "price": 1}"#);
    let constraint = error.violations().next().unwrap().constraint();
    assert_eq!(constraint.location().unwrap().text(), "qty > 0");
}
