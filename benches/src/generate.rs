//! Makers of random records.
//!
//! Each verdict follows from how the record was made and shares no code with any contender, so it
//! can judge them all.

use fastrand::Rng;

use crate::Sample;

pub(crate) fn loan(rng: &mut Rng) -> Sample {
    let age = rng.i64(17..=76);
    let income = rng.i64(20_000..=250_000);
    let debt = income * rng.i64(0..=45) / 100;
    let score = rng.i64(645..=850);
    let odd_term = chance(rng, 0.03);
    let term = 12 * rng.i64(1..=30) + i64::from(odd_term);
    let abroad = chance(rng, 0.03);
    let country = if abroad { "DE" } else { pick(rng, &["US", "CA", "MX"]) };
    let cosigner = chance(rng, 0.4).then(|| rng.i64(692..=850));

    let has_credit = cosigner.map_or(score >= 660, |cosigner| cosigner >= 700);
    let cosigner = cosigner.map(|score| format!(r#","cosigner":{score}"#)).unwrap_or_default();
    Sample {
        json: format!(
            r#"{{"age":{age},"income":{income},"debt":{debt},"score":{score},"term":{term},"country":"{country}"{cosigner}}}"#
        ),
        valid: age != 17
            && age != 76
            && debt * 100 <= income * 43
            && has_credit
            && !odd_term
            && !abroad,
    }
}

pub(crate) fn vending(rng: &mut Rng) -> Sample {
    const LEGAL: &[[i64; 3]] =
        &[[5, 0, 0], [10, 0, 0], [25, 0, 0], [-50, 0, -1], [-100, -1, 0], [0, 0, 0]];
    const ILLEGAL: &[[i64; 3]] = &[[7, 0, 0], [-50, -1, 0], [0, 1, 0]];

    let legal = chance(rng, 0.87);
    let change = pick(rng, if legal { LEGAL } else { ILLEGAL });
    let current = [5 * rng.i64(0..=100), rng.i64(0..=20), rng.i64(0..=20)];
    let next: [i64; 3] = std::array::from_fn(|field| current[field] + change[field]);

    let machine = |[balance, drinks, snacks]: [i64; 3]| {
        format!(r#"{{"balance":{balance},"drinks":{drinks},"snacks":{snacks}}}"#)
    };
    Sample {
        json: format!(r#"{{"current":{},"next":{}}}"#, machine(current), machine(next)),
        valid: legal && next.iter().all(|&amount| amount >= 0),
    }
}

pub(crate) fn order(rng: &mut Rng) -> Sample {
    let lines: [(i64, i64); 20] = std::array::from_fn(|_| {
        let qty = if chance(rng, 0.004) { 0 } else { rng.i64(1..=99) };
        (qty, rng.i64(0..=20_000))
    });
    let total: i64 = lines.iter().map(|(qty, price)| qty * price).sum();
    let limit = total * rng.i64(88..=180) / 100;

    let written = lines.map(|(qty, price)| format!(r#"{{"qty":{qty},"price":{price}}}"#));
    Sample {
        json: format!(r#"{{"limit":{limit},"lines":[{}]}}"#, written.join(",")),
        valid: total <= limit && lines.iter().all(|&(qty, _)| qty != 0),
    }
}

pub(crate) fn plan(rng: &mut Rng) -> Sample {
    let base = rng.i64(999..=4999);
    let (extras, charges): (Vec<String>, Vec<i64>) =
        (0..rng.u8(1..=4)).map(|_| if rng.bool() { roaming(rng) } else { data(rng) }).unzip();
    Sample {
        json: format!(
            r#"{{"base":"{}.{:02}","extras":[{}]}}"#,
            base / 100,
            base % 100,
            extras.join(",")
        ),
        valid: charges.iter().all(|cents| (0..=6000).contains(cents))
            && base + charges.iter().sum::<i64>() <= 9500,
    }
}

/// A roaming extra and its monthly charge in cents.
fn roaming(rng: &mut Rng) -> (String, i64) {
    let mut zones = [r#""eu""#, r#""us""#, r#""asia""#, r#""latam""#];
    rng.shuffle(&mut zones);
    let count = rng.u8(1..=3);
    let zones = zones[..count.into()].join(",");
    (format!(r#"{{"$type":"bench/Roaming","zones":[{zones}]}}"#), 450 * i64::from(count))
}

/// A data extra and its monthly charge in cents.
fn data(rng: &mut Rng) -> (String, i64) {
    let gigabytes = rng.i64(1..=70);
    let (discount, cents_off) = pick(rng, &[("", 0), ("", 0), (r#","discount":"2.50""#, 250)]);
    let json = format!(r#"{{"$type":"bench/Data","gigabytes":{gigabytes}{discount}}}"#);
    (json, 75 * gigabytes - cents_off)
}

pub(crate) fn sudoku(rng: &mut Rng) -> Sample {
    let mut digits: [u8; 9] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
    rng.shuffle(&mut digits);
    let mut rows: [[u8; 9]; 9] = std::array::from_fn(|row| {
        std::array::from_fn(|column| digits[(3 * row + row / 3 + column) % 9])
    });
    let valid = chance(rng, 0.8);
    if !valid {
        // The row stays whole, and two columns each get a repeat.
        let column = rng.usize(..9);
        rows[rng.usize(..9)].swap(column, (column + rng.usize(1..9)) % 9);
    }
    Sample { json: format!(r#"{{"rows":{rows:?}}}"#).replace(' ', ""), valid }
}

fn chance(rng: &mut Rng, probability: f64) -> bool {
    rng.f64() < probability
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
