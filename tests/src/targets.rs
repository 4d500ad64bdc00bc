//! The fuzz targets, each with its property and the inputs that it starts from.

use halite::{Format, Limits, SpecFile, Syntax};

use crate::cases::{self, Group};
use crate::properties::{self, SEPARATOR};

const JSON_RECORDS: [&str; 3] = [
    r#"{"$type": "data/Row", "n": 1e3, "flag": true, "price": "1.50", "note": "\u00e9\ud83d\ude00\n", "at": null}"#,
    r#"{"n":3.0,"at":{"x":1,"y":2},"path":[{"x":-1,"y":0},{"x":2,"y":1}],"grid":[[1,2],[]],"price":-0.5}"#,
    r#"{"tags": ["b", "a", "b"], "shapes": [{"side": 2, "$type": "data/Square"}], "next": {"n": 0}, "n": 7, "more": [{}]}"#,
];

const EDN_RECORDS: [&str; 2] = [
    r#"{:$type :data/Row :n 1 :flag false :price #d "1.50" :note "é\n" #_ :skipped :at {:x 1, :y 2}} ; why"#,
    r#"{:n 2 :tags #{"a" "b"} :grid [[1] []] :shapes #{{:$type :data/Square :side 3}} :next {:n -1}}"#,
];

/// A property of all byte strings.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// Its name in `tools/fuzz`.
    pub name: &'static str,
    /// Panics if the property does not hold.
    pub check: fn(&[u8]),
    seeds: fn(&[Group]) -> Vec<Vec<u8>>,
}

impl Target {
    /// Every target.
    pub const ALL: [Target; 5] = [
        Target { name: "jadeite", check: properties::jadeite, seeds: jadeite_seeds },
        Target { name: "edn", check: properties::edn, seeds: edn_seeds },
        Target { name: "json", check: properties::json, seeds: json_seeds },
        Target { name: "data", check: properties::data, seeds: data_seeds },
        Target { name: "run", check: properties::run, seeds: run_seeds },
    ];

    /// Inputs to mutate, most of them made from the conformance cases.
    pub fn seeds(&self) -> Vec<Vec<u8>> {
        let groups: Vec<_> = cases::files().iter().flat_map(|file| cases::groups(file)).collect();
        (self.seeds)(&groups)
    }
}

fn expressions(groups: &[Group], syntax: Syntax) -> impl Iterator<Item = Vec<u8>> {
    groups
        .iter()
        .flat_map(|group| &group.cases)
        .filter_map(move |case| Some(case.text(syntax)?.into()))
}

fn spec_files(groups: &[Group], format: Format) -> impl Iterator<Item = Vec<u8>> {
    groups.iter().filter_map(move |group| Some(group.specs(format)?.text().into()))
}

fn jadeite_specs(group: &Group) -> Option<String> {
    let file: SpecFile = group.specs(Format::Json)?;
    Some(file.convert(Format::Jadeite, &Limits::default()).ok()?.text().to_owned())
}

fn jadeite_seeds(groups: &[Group]) -> Vec<Vec<u8>> {
    let files: Vec<String> = groups.iter().filter_map(jadeite_specs).collect();
    let commented = files.iter().map(|file| file.replace('\n', " // why\n").into());
    let plain = files.iter().map(|file| file.as_bytes().into());
    expressions(groups, Syntax::Jadeite).chain(plain).chain(commented).collect()
}

fn edn_seeds(groups: &[Group]) -> Vec<Vec<u8>> {
    expressions(groups, Syntax::Halite).chain(spec_files(groups, Format::Edn)).collect()
}

fn json_seeds(groups: &[Group]) -> Vec<Vec<u8>> {
    spec_files(groups, Format::Json).collect()
}

fn data_seeds(_: &[Group]) -> Vec<Vec<u8>> {
    let lines = JSON_RECORDS.join("\n");
    let utf16 = format!("\u{feff}{lines}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let streams: [Vec<u8>; 6] = [
        format!("\u{feff}{}\r\n", JSON_RECORDS.join("\r\n\r\n")).into(),
        format!("[\n{}\n]", JSON_RECORDS.join(",\n")).into(),
        lines.replace(',', ",\n  ").into(),
        lines.into(),
        utf16,
        EDN_RECORDS.join("\n").into(),
    ];
    let with_options =
        |stream: Vec<u8>| (0..16).map(move |options| [&[options * 17], &stream[..]].concat());
    streams.into_iter().flat_map(with_options).collect()
}

fn run_seeds(groups: &[Group]) -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for group in groups {
        let specs = jadeite_specs(group).unwrap_or_default();
        let mut records = group.records.iter().map(|record| record.data.as_str()).cycle();
        // The cases of a group are much alike, and a large corpus takes long to start.
        let expressions =
            group.cases.iter().filter_map(|case| case.text(Syntax::Jadeite)).step_by(5);
        for expression in expressions {
            seeds.push(
                [&specs, expression, records.next().unwrap_or_default()].join(SEPARATOR).into(),
            );
        }
    }
    seeds
}
