use clap::ValueEnum;
use halite_benches::engine::{Engine, JsonRule};
use halite_benches::shapes::{Case, Shape};

#[test]
fn every_shape_tells_its_two_records_apart() {
    for shape in Shape::value_variants() {
        let case = shape.case(20);
        for engine in [Engine::Jit, Engine::Interp] {
            let mut rule = JsonRule::load(engine, &case.specs, Case::ROOT).unwrap();
            let verdicts =
                [&case.valid, &case.invalid].map(|json| rule.is_valid(json.as_bytes()).unwrap());
            assert_eq!(verdicts, [true, false], "{shape:?} on {engine:?}");
        }
    }
}
