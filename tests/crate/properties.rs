use delam::*;
use proptest::prelude::*;

use crate::common::*;

#[derive(Clone, Debug)]
struct Case {
    epsilon: f64,
    v: f64,
    /// The length and kind of each section after the first.
    sections: Vec<(f64, Section)>,
}

fn sections() -> impl Strategy<Value = Section> {
    (0.8..1.8, -1.5..2.0, 0.2..1.3).prop_map(|(c, alpha, beta)| Section::new(c, alpha, beta))
}

fn cases() -> impl Strategy<Value = Case> {
    let lengths = (-2.0..1.4_f64).prop_map(|power| 10_f64.powf(power));
    (0.005..0.04, 0.2..0.7, prop::collection::vec((lengths, sections()), 1..4))
        .prop_map(|(epsilon, v, sections)| Case { epsilon, v, sections })
}

impl Case {
    /// The problem moved by `shift`, in units of length and time that are `stretch` times smaller.
    fn placed(&self, shift: f64, stretch: f64) -> Problem {
        let mut x = 0.0;
        let mut bar = Bar::bonded(self.epsilon * stretch * stretch);
        for &(length, section) in &self.sections {
            bar = bar.then(shift + stretch * x, section);
            x += length;
        }
        let wave = Soliton::new(self.v / (stretch * stretch), shift - 45.0 * stretch);
        Problem::new(bar, wave, 85.0 * stretch).sensor(shift + 26.0 * stretch)
    }

    fn problem(&self) -> Problem {
        self.placed(0.0, 1.0)
    }
}

const TOLERANCE: f64 = 1e-6;

fn controlled() -> [&'static dyn Method; 2] {
    const BOTH: [&dyn Method; 2] = [&SpectralElement::new(TOLERANCE), &SemiAnalytical::spectral(TOLERANCE)];
    BOTH
}

/// How far `other`, moved and stretched back, is from `base`.
fn mapped_gap(base: &Solution, other: &Solution, shift: f64, stretch: f64) -> f64 {
    let back = |strain: Result<f64>| strain.unwrap() * stretch * stretch;
    let profile = grid(-130.013, 130.0, 0.37)
        .into_iter()
        .map(|x| base.strain(x).unwrap() - back(other.strain(shift + stretch * x)));
    let signal = grid(0.0, 84.0, 0.3)
        .into_iter()
        .map(|t| base.signals()[0].at(t).unwrap() - back(other.signals()[0].at(stretch * t)));
    worst(profile.chain(signal))
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_direct_solvers_agree_within_their_estimates_and_conserve(case in cases()) {
        let spectral = case.problem().solve(SpectralElement::new(TOLERANCE)).unwrap();
        let finite = case.problem().solve(FiniteDifference::new(0.04, 0.01).with_error_estimate()).unwrap();
        let (allowed, found) = (spectral.error_estimate().unwrap() + finite.error_estimate().unwrap(), gap(&spectral, &finite));
        prop_assert!(found <= allowed && allowed < 5.0 * found, "{found:e} against {allowed:e}");
        let (precise, rough) = (spectral.drift().unwrap(), finite.drift().unwrap());
        prop_assert!(precise.energy < 1e-8 && precise.momentum < TOLERANCE, "{precise:?}");
        prop_assert!(rough.energy < 3e-4 && rough.momentum < TOLERANCE, "{rough:?}");
    }

    #[test]
    fn splitting_a_section_changes_nothing(case in cases(), share in 0.05..0.95) {
        let mut split = case.clone();
        let (length, section) = case.sections[0];
        split.sections.splice(0..1, [(share * length, section), ((1.0 - share) * length, section)]);
        for method in controlled() {
            prop_assert!(gap(&case.problem().solve(method).unwrap(), &split.problem().solve(method).unwrap()) <= 2.0 * TOLERANCE);
        }
    }

    #[test]
    fn moving_everything_changes_nothing(case in cases(), shift in -5e3..5e3) {
        for method in controlled().into_iter().chain([&FiniteDifference::new(0.1, 0.02) as &dyn Method, &SemiAnalytical::ssprk(0.25, 0.002)]) {
            let [base, moved] = [0.0, shift].map(|shift| case.placed(shift, 1.0).solve(method).unwrap());
            prop_assert!(mapped_gap(&base, &moved, shift, 1.0) <= 2.0 * TOLERANCE, "{base}");
        }
    }

    #[test]
    fn only_the_product_of_epsilon_and_v_matters(case in cases(), stretch in 0.1..10.0_f64) {
        let scaled = TOLERANCE / (stretch * stretch);
        let scaled: [&dyn Method; 2] = [&SpectralElement::new(scaled), &SemiAnalytical::spectral(scaled)];
        for (method, scaled) in controlled().into_iter().zip(scaled) {
            let (base, other) = (case.problem().solve(method).unwrap(), case.placed(0.0, stretch).solve(scaled).unwrap());
            prop_assert!(mapped_gap(&base, &other, 0.0, stretch) <= 2.0 * TOLERANCE);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn closed_form_wavenumbers_are_those_of_the_sampled_well(section in sections(), v in 0.05..2.0_f64) {
        let (c, width) = (section.c(), 2.0 * section.c() / v.sqrt());
        let depth = section.alpha() * v / (section.beta() * c * (1.0 + c));
        let well: Vec<f64> = grid(-18.0, 18.0, 0.1).into_iter().map(|z| -depth * sech2(z)).collect();
        let (found, exact) = (bound_states(&well, 0.1 * width).unwrap(), fission(section, v).unwrap().transmitted_wavenumbers);
        prop_assert_eq!(found.len(), exact.len());
        prop_assert!(worst(found.iter().zip(&exact).map(|(a, b)| a - b)) < 1e-8);
    }

    #[test]
    fn a_saved_signal_reads_back_equal(start in -1e3..1e3, power in -12..6, steps in prop::collection::vec((1e-3..5.0, any::<f64>()), 2..40)) {
        let times: Vec<f64> = steps.iter().scan(start, |t: &mut f64, (step, _)| { *t += step; Some(*t * 10_f64.powi(power)) }).collect();
        let signal = Signal::new(times, steps.iter().map(|step| step.1).collect::<Vec<_>>()).unwrap();
        let file = tempfile::NamedTempFile::new().unwrap();
        signal.save(&file).unwrap();
        prop_assert_eq!(Signal::read(&file).unwrap(), signal);
    }
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn the_reader_never_panics(
        bytes in prop::collection::vec(any::<u8>(), 0..60),
        text in "(-?[0-9]{1,2}([.,]5)?|[,;\t ]|[,;\t ]|\n|\r|\"|#|µs|−|e|time|index|start|increment|=|\\(|\\)|\n1,2\n2,3\n){0,30}",
        channel in 0..3_usize,
    ) {
        for contents in [&bytes[..], text.as_bytes(), &[text.as_bytes(), &bytes].concat()] {
            let channel = [Channel::Only, 1.into(), "e".into()][channel].clone();
            if let Ok(signal) = crate::reader::read_bytes(contents, channel) {
                prop_assert!(Signal::new(signal.times().to_vec(), signal.strains().to_vec()).is_ok());
            }
        }
    }
}

/// Numbers from each piece of vector code and of parallel code.
fn fingerprint() -> Vec<f64> {
    let problem =
        Problem::new(defect_bar(0.04, 0.0, 40.0, 0.3), Soliton::new(0.6, -30.0), 130.0).sensor(70.0);
    let fixed: [&dyn Method; 2] = [&FiniteDifference::new(0.1, 0.05), &SemiAnalytical::ssprk(0.25, 0.005)];
    let methods = controlled().into_iter().chain(fixed);
    let mut numbers: Vec<f64> = methods
        .flat_map(|method| problem.solve(method).unwrap().profile().sample(70.0, 110.0, 9).unwrap())
        .collect();
    let lossy = Bar::bonded(0.04)
        .then(0.0, Section::new(1.2, 1.0, 0.5).area(1.5).relaxation(0.1, 0.01).relaxation(0.05, 9.0));
    for method in [&SpectralElement::new(TOLERANCE) as &dyn Method, &OneWay::new(1e-3)] {
        let run =
            Problem::new(lossy.clone().free_end(40.0), Soliton::new(0.6, -30.0), 60.0).solve(method).unwrap();
        numbers.extend(run.profile().sample(20.0, 40.0, 9).unwrap());
    }
    numbers.extend(
        bound_states(&grid(-15.0, 15.0, 0.1).iter().map(|&x| -5.0 * sech2(x)).collect::<Vec<_>>(), 0.1)
            .unwrap(),
    );
    numbers
}

#[test]
fn vector_instructions_change_only_the_rounding() {
    if let Some(path) = std::env::var_os("DELAM_TEST_FINGERPRINT") {
        return std::fs::write(path, serde_json::to_string(&fingerprint()).unwrap()).unwrap();
    }
    for setting in ["off", "avx2"] {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        again
            .arg("vector_instructions")
            .env("DELAM_SIMD", setting)
            .env("DELAM_TEST_FINGERPRINT", file.path());
        assert!(again.output().unwrap().status.success());
        let theirs: Vec<f64> = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
        assert_eq!(theirs.len(), 56);
        assert!(worst(fingerprint().iter().zip(&theirs).map(|(a, b)| a - b)) < 1e-11);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let wave = Soliton::new(0.6, -30.0);
    let clean = Problem::new(defect_bar(0.04, 0.0, 60.0, 0.3), wave, 170.0)
        .sensor(100.0)
        .solve(FiniteDifference::new(0.1, 0.1))
        .unwrap();
    let signal = noisy(grid(0.0, 169.0, 0.2), 0.003, 8, |t| clean.signals()[0].at(t).unwrap());
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Inspection::new(0.04, wave, 100.0).locate(&signal).unwrap().defect.unwrap())
    });
    assert_eq!(one, three);
}
