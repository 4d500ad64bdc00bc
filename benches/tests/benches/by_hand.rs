//! The baseline makes the checks that no generated record trips, so it does all of the spec's work.

use halite_benches::Workload::{self, Loan, Order, Plan, Sudoku, Vending};
use halite_benches::{Sample, prepared_contenders};
use serde_json::{Value, json};

fn corner_cases() -> Vec<(Workload, Value, bool)> {
    let loan = |income: i64, term: i64| json!({"age": 30, "income": income, "debt": 0, "score": 700, "term": term, "country": "US"});
    let machine = |drinks: i64| json!({"balance": 0, "drinks": drinks, "snacks": 0});
    let order = |qty: i64, price: i64| json!({"limit": i64::MAX, "lines": [{"qty": qty, "price": price}, {"qty": 1, "price": 1}]});
    let plan = |extra: Value, count: usize| json!({"base": "1.00", "extras": vec![extra; count]});
    let roaming = |zones: &[&str]| json!({"$type": "bench/Roaming", "zones": zones});
    let data = |gigabytes: i64| json!({"$type": "bench/Data", "gigabytes": gigabytes});
    let board = |rows: usize, lowest: usize| {
        let row = |r: usize| (0..9).map(|c| (3 * r + r / 3 + c) % 9 + lowest).collect::<Vec<_>>();
        json!({"rows": (0..rows).map(row).collect::<Vec<_>>()})
    };
    vec![
        (Loan, loan(1, 360), true),
        (Loan, loan(0, 360), false),
        (Loan, loan(1, 372), false),
        (Loan, loan(i64::MAX / 20, 360), false),
        (Vending, json!({"current": machine(20), "next": machine(20)}), true),
        (Vending, json!({"current": machine(21), "next": machine(21)}), false),
        (Order, order(1, i64::MAX - 1), true),
        (Order, order(1, i64::MAX), false),
        (Order, order(2, i64::MAX - 1), false),
        (Order, order(100, 1), false),
        (Order, order(1, -1), false),
        (Plan, plan(data(1), 4), true),
        (Plan, plan(data(1), 5), false),
        (Plan, plan(data(81), 1), false),
        (Plan, plan(data(i64::MAX), 1), false),
        (Plan, plan(roaming(&["eu"]), 1), true),
        (Plan, plan(roaming(&["eu", "moon"]), 1), false),
        (Sudoku, board(9, 1), true),
        (Sudoku, board(10, 1), true),
        (Sudoku, board(8, 1), false),
        (Sudoku, board(9, 0), false),
    ]
}

#[test]
fn the_baseline_and_both_engines_agree_on_corner_cases() {
    for (workload, record, valid) in corner_cases() {
        let samples = [Sample { json: record.to_string(), valid }];
        for mut contender in prepared_contenders(workload, &samples, false).unwrap() {
            assert_eq!(contender.run(0..1).unwrap(), usize::from(valid));
        }
    }
}
