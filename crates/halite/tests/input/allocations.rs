//! What decoding takes from the heap.

use std::io::{self, Read};

use allocation_counter::measure;
use halite::{Batch, Data, Json, Limit, Limits, Reader, Scratch, Serde, UnknownFields};

use crate::agreement::Row;
use crate::{assert_refused, rows};

#[test]
fn decoding_allocates_nothing_once_warm() {
    let plain = r#"{"n":1,"price":"1.50","tags":["b","a"],"grid":[[3,1,2,5,4]],"points":[{"x":2},{"x":1}],
        "charge":{"$type":"t/Bundle","parts":[{"$type":"t/Fee","cents":1}]},"next":{"n":2}}"#;
    let unusual = r#"{"n":1e3,"note":"a\tb","other":[{"deep":[]}],
        "charge":{"parts":[{"cents":1,"$type":"t\/Fee"}],"$type":"t/Bundle"}}"#;
    let (rows, scratch) = (rows(), &mut Scratch::new());
    let (host, binding) =
        (serde_json::from_str::<Row>(plain).unwrap(), rows.bind::<Row>().unwrap());
    let mut row = rows.row().unwrap();
    let mut run = || {
        row.set_integer(0, 1).and_then(|()| row.set_string(2, "note")).unwrap();
        let verdicts = [
            rows.is_valid(Json(plain), scratch),
            rows.is_valid(Json(unusual).unknown_fields(UnknownFields::Ignore), scratch),
            rows.is_valid(binding.data(&host), scratch),
            rows.is_valid(Serde(&host), scratch),
            rows.is_valid(&row, scratch),
        ];
        assert_eq!(verdicts.map(Result::unwrap), [true; 5]);
    };
    (0..2).for_each(|_| run());
    assert_eq!(measure(run).count_total, 0);
    assert_eq!(measure(|| drop(rows.prepare(Json(plain), scratch).unwrap())).count_total, 1);
}

#[test]
fn the_reader_keeps_neither_an_oversized_record_nor_blank_space() {
    const LONG: u64 = 4 << 20;
    let (rows, scratch) = (rows(), &mut Scratch::new());
    let source = b"{\"n\":1}\n{\"note\":\""
        .chain(io::repeat(b'x').take(LONG))
        .chain(&b"\"}\n"[..])
        .chain(io::repeat(b' ').take(LONG))
        .chain(&b"{\"n\":1}"[..]);
    let mut reader =
        Reader::new(source).limits(&Limits::default().with(Limit::RecordBytes, 1000).unwrap());
    let (mut batch, mut outcomes) = (Batch::default(), Vec::new());
    let allocated = measure(|| {
        while reader.read_batch(&mut batch).unwrap() {
            outcomes.extend(batch.iter().map(|record| rows.validate(record, scratch)));
        }
    });
    assert!(allocated.bytes_max < LONG / 4, "{allocated:?}");
    let [Ok(()), oversized, Ok(())] = &outcomes[..] else { panic!("{outcomes:?}") };
    assert_refused(oversized.clone(), "size-exceeded", &["line 2"]);
}
