use std::f64::consts::TAU;

use delam::Signal;

use crate::common::{grid, worst};

fn sampled(times: Vec<f64>, strain: impl Fn(f64) -> f64) -> Signal {
    Signal::new(times.clone(), times.into_iter().map(strain).collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_low_pass_has_its_stated_gain_and_no_delay() {
    let even = grid(-30.0, 70.0, 0.05);
    let jittered = even.iter().map(|t| t + 0.01 * (7.0 * t).sin()).collect();
    let two_rates = [grid(-30.0, 19.9, 0.1), grid(20.0, 70.0, 0.04)].concat();
    for (times, allowed) in [(even, 1e-9), (jittered, 1e-5), (two_rates, 1e-4)] {
        for (frequency, gain) in [(0.25, 256.0 / 257.0), (0.5, 0.5), (1.0, 1.0 / 257.0)] {
            let wave = |t: f64| (TAU * frequency * t + 1.0).sin();
            let smooth = sampled(times.clone(), |t| 3.0 + wave(t))
                .low_pass(0.5)
                .unwrap()
                .between(-10.0, 50.0)
                .unwrap();
            let error =
                worst(smooth.times().iter().zip(smooth.strains()).map(|(&t, e)| e - 3.0 - gain * wave(t)));
            assert!(error < allowed, "{frequency}: {error:e}");
        }
    }
}

#[test]
fn the_low_pass_does_not_carry_one_end_round_to_the_other() {
    for count in [2, 3, 7, 64, 1001, 5000] {
        let step =
            sampled(
                (0..count).map(f64::from).collect(),
                |t| if t < f64::from(count / 2) { 0.0 } else { 1.0 },
            );
        let cutoff = (40.0 / f64::from(count)).min(0.5);
        let Ok(smooth) = step.low_pass(cutoff) else {
            assert_eq!(count, 2);
            continue;
        };
        let allowed = if count > 100 { 1e-9 } else { 0.3 };
        assert!(
            smooth.strains()[0].abs() < allowed
                && (smooth.strains()[count as usize - 1] - 1.0).abs() < allowed
        );
    }
}

#[test]
fn a_window_keeps_the_samples_at_its_ends() {
    let signal = sampled((0..2000).map(|i| 0.2 * f64::from(i) * 1e-6).collect(), |_| 1.0);
    for i in 1..1000 {
        let [from, to] = [i, i + 900].map(|i| format!("{}e-7", 2 * i).parse::<f64>().unwrap());
        assert_eq!(signal.between(from, to).unwrap().times().len(), 901, "{from}");
    }
}

#[test]
fn a_trace_is_zeroed_and_scaled_and_bad_requests_are_named() {
    let signal = Signal::new(vec![-2.0, -1.0, 0.0, 1.0], vec![0.25, 0.75, 4.5, 1.5]).unwrap();
    assert_eq!(signal.zeroed(0.0).unwrap().scaled(-2.0).unwrap().strains().to_vec(), [0.5, -0.5, -8.0, -2.0]);
    let refused = [
        (signal.zeroed(-2.0), "until"),
        (signal.zeroed(50.0), "until"),
        (signal.scaled(f64::NAN), "factor"),
        (signal.scaled(1e308), "finite"),
        (signal.low_pass(2e5), "half the sampling rate"),
    ];
    for (result, said) in refused {
        assert!(result.unwrap_err().to_string().contains(said), "{said}");
    }
}
