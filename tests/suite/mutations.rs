//! The fuzz targets' properties, on seeded mutations of their seeds.

use std::panic::catch_unwind;

use fastrand::Rng;
use halite_tests::Target;

const MUTANTS: usize = 600;

/// Text that a parser treats specially, and that a random byte would seldom spell.
const FRAGMENTS: [&str; 16] = [
    "\"",
    "\\",
    "\\ud83d",
    "'",
    "//",
    "#_",
    "#{",
    "{",
    "]",
    "(",
    "\n",
    "\u{1b}",
    "é",
    "-",
    "1e400",
    "9223372036854775808",
];

fn mutant(rng: &mut Rng, seeds: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = rng.choice(seeds).unwrap().clone();
    for _ in 0..rng.usize(0..=2) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.choice([0, 0, 1, 1, 4, 30, 10_000]).unwrap());
        let replacement = match rng.u8(..4) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => rng.choice(FRAGMENTS).unwrap().into(),
            _ => {
                let other = rng.choice(seeds).unwrap();
                other
                    .iter()
                    .copied()
                    .skip(rng.usize(..=other.len()))
                    .take(rng.usize(1..40))
                    .collect()
            }
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn check(name: &str) {
    let target = Target::ALL.into_iter().find(|target| target.name == name).unwrap();
    let (seeds, mut rng) = (target.seeds(), Rng::with_seed(1));
    for _ in 0..MUTANTS {
        let bytes = mutant(&mut rng, &seeds);
        assert!(
            catch_unwind(|| (target.check)(&bytes)).is_ok(),
            "on b\"{}\"",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn jadeite() {
    check("jadeite");
}

#[test]
fn edn() {
    check("edn");
}

#[test]
fn json() {
    check("json");
}

#[test]
fn data() {
    check("data");
}

#[test]
fn data_in_an_encoding_that_is_refused() {
    halite_tests::properties::data(b"\0\xff\xfe\0\0{\0\0\0}\0\0\0");
}

#[test]
fn run() {
    check("run");
}
