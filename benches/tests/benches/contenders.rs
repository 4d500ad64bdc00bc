use halite_benches::engine::{self, Engine};
use halite_benches::{Contender, Workload, by_hand};

#[test]
fn rust_by_hand_gives_the_generators_verdicts() {
    for workload in Workload::ALL {
        let samples = workload.distinct_samples(500);
        let valid = samples.iter().filter(|sample| sample.valid).count();
        for contender in [by_hand::prepared, by_hand::from_json] {
            assert_eq!(contender(workload, &samples).unwrap().run(0..500).unwrap(), valid);
        }
    }
}

#[test]
fn both_engines_give_the_generators_verdicts_on_every_form_of_record() {
    for workload in Workload::ALL {
        let samples = workload.distinct_samples(500);
        let valid = samples.iter().filter(|sample| sample.valid).count();
        for on in [Engine::Jit, Engine::Interp] {
            let mut forms = vec![
                engine::prepared(on, workload, &samples),
                engine::from_json(on, workload, &samples),
            ];
            if workload == Workload::Loan {
                forms.push(engine::host_loans(on, &samples));
            }
            for contender in forms {
                assert_eq!(contender.unwrap().run(0..500).unwrap(), valid);
            }
        }
    }
}

#[cfg(feature = "peers")]
#[test]
fn peers_give_the_generators_verdicts() {
    for workload in Workload::ALL {
        let peers = halite_benches::peers::prepared(workload, &workload.distinct_samples(500));
        assert_eq!(peers.unwrap().len(), if workload == Workload::Order { 5 } else { 6 });
    }
}

#[test]
fn a_contender_with_a_wrong_verdict_is_refused() {
    let samples = Workload::Loan.distinct_samples(100);
    let refusal = Contender::per_line("yes-man", &samples, |_| Ok(true)).err().unwrap();
    let first_invalid = &samples.iter().find(|sample| !sample.valid).unwrap().json;
    assert_eq!(
        format!("{refusal:#}"),
        format!("yes-man failed: its verdict is true on {first_invalid}")
    );
}
