use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use halite_benches::Contender;
use halite_benches::markdown::{Table, figure};
use halite_benches::measure::{Schedule, Series, race};

#[test]
fn a_slow_spell_and_an_outlier_leave_a_ratio_alone() {
    let baseline: Series = [10.0, 30.0, 30.0, 10.0, 10.0].into_iter().collect();
    let other: Series = [20.0, 60.0, 60.0, 900.0, 20.0].into_iter().collect();
    assert_eq!(other.over(&baseline).median(), 2.0);
}

#[test]
fn quantiles_go_by_rank() {
    let series: Series = (0..=1000).rev().map(f64::from).collect();
    assert_eq!([0.0, 0.5, 0.999, 1.0].map(|q| series.quantile(q)), [0.0, 500.0, 999.0, 1000.0]);
}

#[test]
fn contenders_take_turns() {
    let log = Rc::new(RefCell::new(String::new()));
    let mut jobs = ["a", "b"].map(|name| {
        let log = Rc::clone(&log);
        Contender::job(name, move || {
            log.borrow_mut().push_str(name);
            Ok(())
        })
    });
    race(&mut jobs, Schedule { rounds: 3, duration: Duration::ZERO, turn: Duration::ZERO })
        .unwrap();
    assert_eq!(*log.borrow(), "ababab");
}

#[test]
fn figures_keep_about_three_digits() {
    let figures = [0.456, 9.999, 45.67, 99.99, 1_002_003.4, f64::NAN].map(figure);
    assert_eq!(figures, ["0.46", "10.0", "45.7", "100", "1,002,003", "–"]);
}

#[test]
fn a_table_prints_as_markdown_once_it_has_a_row() {
    let mut table = Table::new("Times", ["Name", "ns"]);
    assert_eq!(table.to_string(), "");
    table.push(["a", "1,234"]);
    assert_eq!(
        table.to_string(),
        "### Times\n\n| Name |    ns |\n| ---- | ----: |\n| a    | 1,234 |\n\n"
    );
}
