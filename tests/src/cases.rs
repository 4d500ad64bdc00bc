//! The files in `tests/conformance`, whose format `docs/testing.md` gives.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use halite::{Format, SpecFile, Syntax};
use jiter::Jiter;
use serde::Deserialize;

/// One line of a file: a spec map, and what is asked of it.
#[derive(Debug, Deserialize)]
pub struct Group {
    /// Its name within the file.
    pub id: String,
    #[serde(skip)]
    specs_json: Option<String>,
    specs_edn: Option<String>,
    /// The first error that loading the specs must give.
    pub load_error: Option<String>,
    /// Expressions to evaluate.
    #[serde(default)]
    pub cases: Vec<Case>,
    /// Records to validate.
    #[serde(default)]
    pub records: Vec<Record>,
}

/// An expression and its result.
#[derive(Debug, Deserialize)]
pub struct Case {
    jadeite: Option<String>,
    halite: Option<String>,
    /// `deny` or `allow`, if not the default.
    pub lint: Option<String>,
    /// Its type, as a spec file spells it.
    #[serde(rename = "type")]
    pub ty: Option<serde_json::Value>,
    /// Its value as Jadeite text.
    pub value: Option<String>,
    /// The id of its error.
    pub error: Option<String>,
    /// The constraints that it violates.
    pub violated: Option<BTreeSet<String>>,
}

/// A record and its verdict.
#[derive(Debug, Deserialize)]
pub struct Record {
    /// Its JSON, with a `$type`.
    #[serde(skip)]
    pub data: String,
    /// Whether it is valid.
    pub valid: bool,
    /// The id of its error.
    pub error: Option<String>,
    /// The constraints that it violates.
    pub violated: Option<BTreeSet<String>>,
}

impl Group {
    /// The spec map, if the group gives it in this format.
    pub fn specs(&self, format: Format) -> Option<SpecFile> {
        let text = match format {
            Format::Json => self.specs_json.as_ref(),
            Format::Edn => self.specs_edn.as_ref(),
            _ => None,
        };
        text.map(|text| SpecFile::new("specs", text).with_format(format))
    }

    fn parse(line: &str) -> Group {
        let mut group: Group = serde_json::from_str(line).expect("a group");
        // These two keep their own text, since a tree would lose digits and the order of keys.
        group.specs_json = member(line, "specs_json")
            .map(|specs| serde_json::from_str(specs).unwrap_or_else(|_| specs.to_owned()));
        let records = member(line, "records").map(elements).unwrap_or_default();
        for (record, text) in group.records.iter_mut().zip(records) {
            record.data = member(text, "data").expect("a record's data").to_owned();
        }
        group
    }
}

impl Case {
    /// The expression, if the case gives it in this syntax.
    pub fn text(&self, syntax: Syntax) -> Option<&str> {
        if syntax == Syntax::Halite { &self.halite } else { &self.jadeite }.as_deref()
    }
}

/// The name of each file, without its extension.
pub fn files() -> BTreeSet<String> {
    let paths = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| path.file_stem().unwrap().to_string_lossy().into_owned()).collect()
}

/// The groups of the file with this name.
pub fn groups(file: &str) -> Vec<Group> {
    let text = fs::read_to_string(folder().join(format!("{file}.jsonl"))).unwrap();
    text.lines().map(Group::parse).collect()
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("conformance")
}

/// The text of one member of a JSON object.
fn member<'a>(object: &'a str, wanted: &str) -> Option<&'a str> {
    let mut parser = Jiter::new(object.as_bytes());
    let mut is_wanted = parser.next_object().unwrap()? == wanted;
    while !is_wanted {
        parser.next_skip().unwrap();
        is_wanted = parser.next_key().unwrap()? == wanted;
    }
    Some(next_text(&mut parser, object))
}

/// The text of each element of a JSON array.
fn elements(array: &str) -> Vec<&str> {
    let (mut parser, mut texts) = (Jiter::new(array.as_bytes()), Vec::new());
    let mut next = parser.next_array().unwrap();
    while next.is_some() {
        texts.push(next_text(&mut parser, array));
        next = parser.array_step().unwrap();
    }
    texts
}

fn next_text<'a>(parser: &mut Jiter<'_>, text: &'a str) -> &'a str {
    let start = parser.current_index();
    parser.next_skip().unwrap();
    text[start..parser.current_index()].trim()
}
