//! Reading printed values without the engine, so that it is not its own judge.

use std::iter::Peekable;
use std::str::Chars;

/// A value in which the order of sets and fields, and the spelling of escapes, do not show.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Printed {
    Word(String),
    String(String),
    Decimal(Box<Printed>),
    Vec(Vec<Printed>),
    Set(Vec<Printed>),
    Instance(Vec<Vec<Printed>>),
}

impl Printed {
    pub fn parse(text: &str) -> Printed {
        let mut rest = text.chars().peekable();
        let value = value(&mut rest).expect("a value");
        assert_eq!(rest.next(), None, "there is more after the value in {text}");
        value
    }
}

/// The next value, or `None` at a closing bracket.
fn value(rest: &mut Peekable<Chars<'_>>) -> Option<Printed> {
    let is_separator = |c: &char| " ,:".contains(*c);
    let items =
        |rest: &mut Peekable<Chars<'_>>| std::iter::from_fn(|| value(rest)).collect::<Vec<_>>();
    Some(match rest.find(|c| !is_separator(c))? {
        ']' | '}' => return None,
        '[' => Printed::Vec(items(rest)),
        '{' => Printed::Instance(sorted(items(rest).chunks(2).map(Vec::from).collect())),
        '#' if rest.next() == Some('{') => Printed::Set(sorted(items(rest))),
        '#' => Printed::Decimal(Box::new(value(rest)?)),
        '"' => Printed::String(string(rest)),
        '\'' => Printed::Word(rest.take_while(|c| *c != '\'').collect()),
        first => {
            let others =
                std::iter::from_fn(|| rest.next_if(|c| !is_separator(c) && !"]}".contains(*c)));
            Printed::Word([first].into_iter().chain(others).collect())
        }
    })
}

fn string(rest: &mut Peekable<Chars<'_>>) -> String {
    let mut json = String::from('"');
    loop {
        match rest.next().expect("a closing quote") {
            '"' => return serde_json::from_str(&(json + "\"")).unwrap(),
            '\\' => json.extend(['\\', rest.next().expect("an escape")]),
            control @ ..' ' => json += &format!("\\u{:04x}", u32::from(control)),
            plain => json.push(plain),
        }
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

#[test]
fn only_order_and_spelling_are_ignored() {
    let same = |left, right| Printed::parse(left) == Printed::parse(right);
    assert!(same(r#"{$type: a/B, 'x': #{1, "é"}}"#, r#"{x: #{"\u00e9", 1}, $type: a/B}"#));
    assert!(!same("[1, 2]", "[2, 1]"));
    assert!(!same("[1]", "#{1}"));
    assert!(!same("#{1, 1}", "#{1}"));
    assert!(!same("{a: 1, b: 2}", "{a: 2, b: 1}"));
    assert!(!same(r#"#d "1.0""#, r#""1.0""#));
}
