use std::collections::BTreeSet;

use serde_json::json;

use crate::Probe;

#[test]
fn constant_sets_of_numbers_have_just_their_members() {
    let spread = |count: i64| (0..count).map(|n| n * n * 977 - 5000).collect();
    let sets: [Vec<i64>; 8] = [
        vec![7],
        vec![3, 4, 5, 6],
        vec![i64::MIN, 0, i64::MAX],
        vec![-3, 0, 9, 60],
        vec![-3, 0, 9, 61],
        vec![i64::MAX - 63, i64::MAX - 9, i64::MAX - 2, i64::MAX],
        spread(40),
        spread(300),
    ];
    for set in sets {
        let literal: Vec<_> = set.iter().map(i64::to_string).collect();
        let probe = Probe::new("a: Integer;", &format!("#{{{}}}.contains?(a)", literal.join(", ")));
        for a in
            set.iter().flat_map(|n| [0, 1, -1, 64, -64].map(|distance| n.wrapping_add(distance)))
        {
            assert_eq!(
                probe.answer(json!({"a": a})),
                set.contains(&a).to_string(),
                "{a} in {set:?}"
            );
        }
    }
}

#[test]
fn constant_strings_are_compared_in_every_byte() {
    let alphabet = "abcdefghijklmnopqrstuvwxyz0123456789";
    for length in 0..=alphabet.len() {
        let constant = &alphabet[..length];
        let many: Vec<_> = (0..20).map(|n| format!("\"<{n}\"")).collect();
        let tests = format!(
            "[s == {constant:?}, #{{{constant:?}, \"<\"}}.contains?(s), #{{{constant:?}, {}}}.contains?(s)]",
            many.join(", ")
        );
        let probe = Probe::new("s: String;", &tests);
        assert_eq!(probe.answer(json!({"s": constant})), "[true, true, true]");
        let changed = (0..length).map(|at| format!("{}_{}", &constant[..at], &constant[at + 1..]));
        for s in changed.chain([format!("{constant}\0"), "\0".repeat(length.max(1))]) {
            assert_eq!(probe.answer(json!({"s": s})), "[false, false, false]", "{s:?}");
        }
    }
}

#[test]
fn sets_in_a_register_give_way_to_large_numbers() {
    let count = Probe::new("v: Vec<Integer>;", "#{}.concat(v).count()");
    let equal = Probe::new("v: Vec<Integer>;", "#{}.concat(v) == #{0, 63}");
    for v in
        [vec![], vec![0, 63, 0], vec![64, 63], vec![0, 64, 128], vec![0, -1], vec![i64::MIN, 63, 0]]
    {
        let set = BTreeSet::from_iter(v.iter().copied());
        assert_eq!(count.answer(json!({"v": v})), set.len().to_string());
        assert_eq!(equal.answer(json!({"v": v})), (set == BTreeSet::from([0, 63])).to_string());
    }
}
