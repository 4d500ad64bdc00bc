//! Random Jadeite, as tokens. It is well formed, though rarely well typed.

use proptest::prelude::*;
use proptest::sample::select;

pub type Tokens = Vec<&'static str>;

const LEAVES: [&str; 22] = [
    "a",
    "a_rather_long_name_for_a_variable",
    "it",
    "'valid'",
    "'valid?'",
    "'else'",
    "'xor'",
    "guard",
    "if",
    "map",
    "in",
    "'a-b'",
    "'$no-value'",
    "0",
    "17",
    "-3",
    "true",
    "\"\"",
    "\"é // \\\"\\n\"",
    "#d\"-1.50\"",
    "[]",
    "#{}",
];

/// Every form, with `@` for each operand. An operand is put in parentheses.
const FORMS: [&str; 56] = [
    "@ => @",
    "@ || @ || @",
    "@ xor @ || @",
    "@ && @",
    "@ == @",
    "@ != @",
    "@ < @",
    "@ >= @ > @",
    "@ else @ else @",
    "@ + @",
    "@ - @",
    "@ + @ - @ - @",
    "@ * @",
    "@ / @ % @",
    "! @",
    "- @",
    "@ . f",
    "@ . 'unit-cost'",
    "@ [ @ ]",
    "@ . count ( )",
    "@ . conj ( @ , @ )",
    "@ . host ( @ )",
    "@ . and ( )",
    "@ . '+' ( @ )",
    "@ . 'get-in' ( [ ] )",
    "@ . refineTo ( a/B )",
    "@ . refinesTo? ( 'a/B?' )",
    "@ &. f",
    "@ &. conj ( @ )",
    "@ &. get ( @ )",
    "@ &. not ( )",
    "@ &. refineTo ( a/B )",
    "abs ( @ )",
    "equalTo ( @ , @ , @ )",
    "'sortBy' ( @ )",
    "maybe ( @ )",
    "hadZero ( @ )",
    "[ @ , @ , ]",
    "#{ @ }",
    "{ $type : a/B , x : @ , 'y-z' : @ }",
    "{ x : @ , $type : a/B }",
    "{ @ }",
    "{ a = @ ; guard b else @ ; c = @ ; @ }",
    "[ ] . let ( @ )",
    "if ( @ ) @ else @",
    "if ( @ ) { @ } else if ( @ ) { @ } else { @ }",
    "when ( @ ) @",
    "ifValue ( a ) @ else @",
    "whenValue ( a ) { @ }",
    "ifValueLet ( a = @ ) @ else @",
    "whenValueLet ( a = @ ) @",
    "map ( x in @ ) @",
    "every? ( x in @ ) { @ }",
    "reduce ( a = @ ; x in @ ) @",
    "valid @",
    "valid? @",
];

const FILE: &str = "abstract spec a/B { f : Maybe < Set < a/C > > ; constraint c \"m\" : @ ; g : Decimal < 2 > ; \
                    extrinsic refine to to a/C : @ ; } test \"t\" : @ ; spec a/C { }";

fn fill(pattern: &'static str, operands: Vec<Tokens>) -> Tokens {
    let mut operands = operands.into_iter();
    let expand = |token| match token {
        "@" => [vec!["("], operands.next().unwrap(), vec![")"]].concat(),
        _ => vec![token],
    };
    pattern.split_whitespace().flat_map(expand).collect()
}

pub fn expression() -> impl Strategy<Value = Tokens> {
    select(&LEAVES[..]).prop_map(|leaf| vec![leaf]).prop_recursive(4, 40, 2, |inner| {
        (select(&FORMS[..]), prop::collection::vec(inner, 5))
            .prop_map(|(form, operands)| fill(form, operands))
    })
}

pub fn file() -> impl Strategy<Value = Tokens> {
    prop::collection::vec(expression(), 3).prop_map(|operands| fill(FILE, operands))
}
