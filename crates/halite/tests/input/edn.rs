use halite::{Edn, Json};

use crate::{assert_refused, read, rows};

#[test]
fn every_spelling_gives_the_json_records_value() {
    let rows = rows();
    let json =
        r#"{"n":7,"price":1.5,"tags":["a"],"grid":[[1,2]],"charge":{"$type":"t/Fee","cents":1}}"#;
    for text in [
        r#"{:n 7 :price #d "1.50" :tags #{"a"} :grid [#{2 1}] :charge {:$type :t/Fee :cents 1}}"#,
        r#"{:n 7N, :price 1.5M, :tags ["a" "a"], :grid ([1 2]), :charge {:cents 1 :$type :t/Fee}}"#,
        "; a row\n{\"n\" +7.0 :price \"1.5\" #_:flag :note nil :tags #{\"a\"} :grid [[1 2]]
          :charge {:$type \"t/Fee\" :cents 1} :$type :t/Row}",
    ] {
        assert_eq!(read(&rows, Edn(text)).unwrap(), read(&rows, Json(json)).unwrap(), "{text}");
    }
}

#[test]
fn each_mistake_has_its_id_its_cause_and_its_place() {
    let cases: &[(&[u8], &str, &[&str])] = &[
        (b"{:n 1 :n 2}", "syntax-error", &["column 7:", "repeated"]),
        (b"{:n 1", "syntax-error", &[]),
        (b"{:n 1} {:n 2}", "syntax-error", &["column 8:", "end of the record"]),
        (b"{:n 1 :note \"\xff\"}", "syntax-error", &["not UTF-8"]),
        (b"{:n 1\n :note :a}", "wrong-type", &["line 2, column 8:", "a keyword", "/note"]),
        (b"{:n 1 :grid #{}}", "wrong-type", &["a set"]),
        (b"{:n 1/2}", "wrong-type", &["1/2"]),
        (b"{:n 1 :price #d \"1.505\"}", "wrong-type", &["1.505"]),
        (b"{:n 1 2 3}", "field-name-not-in-spec", &["an integer"]),
        (b"{:n 1 :Note \"\"}", "field-name-not-in-spec", &["letter case"]),
        (b"{:n 1 :charge {}}", "missing-type-field", &["/charge"]),
    ];
    let rows = rows();
    for (text, id, parts) in cases {
        assert_refused(read(&rows, Edn(text)), id, parts);
    }
}
