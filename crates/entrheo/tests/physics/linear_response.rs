use crate::common::*;
use entrheo::{
    Auto, Brownian, Flow, FokkerPlanck, Gaussian, Hydrodynamics, Method, Polymer, Rheometer,
    Shells, Solution, Spring,
};

const NAMES: [&str; 2] = ["g_prime", "g_double_prime"];

fn moduli(polymer: &Polymer, method: impl Into<Method>, frequencies: &[f64]) -> Solution {
    Rheometer::new(polymer.clone(), method).unwrap().moduli(frequencies).unwrap()
}

#[test]
fn rouse_moduli_are_a_sum_of_maxwell_modes() {
    let frequencies = [1e-9, 1e-3, 0.1, 3.0, 30.0, 1e9];
    let moduli = moduli(&chain(Polymer::hookean(), 6), Auto::new(), &frequencies);
    for (row, omega) in frequencies.into_iter().enumerate() {
        let sum = |power| {
            rouse_times(6)
                .map(|time| (omega * time).powi(power) / (1.0 + (omega * time).powi(2)))
                .sum()
        };
        assert_resolved(&moduli, ("g_prime", row), sum(2), 0.0, 1e-8);
        assert_resolved(&moduli, ("g_double_prime", row), sum(1), 0.0, 1e-8);
    }
}

#[test]
fn a_fene_dumbbell_has_its_exact_limits() {
    for b in [5.0, 8.0, 50.0, 1e3, 1e4, 1e8] {
        let found = moduli(&fene(b), Auto::new(), &[1e-8, 1e16]);
        // η₀, Ψ₁₀/2, and G(0) = ⟨(Q·F)²⟩/15.
        assert_resolved(&found, ("g_double_prime", 0), 1e-8 * b / (b + 5.0), 0.0, 1e-5);
        assert_resolved(&found, ("g_prime", 0), 1e-16 * b * b / ((b + 5.0) * (b + 7.0)), 0.0, 1e-5);
        assert_resolved(&found, ("g_prime", 1), b / (b - 2.0), 0.0, 1e-5);
    }
}

#[test]
fn the_loss_modulus_is_right_at_high_frequency() {
    let methods: [Method; 3] =
        [Auto::new().into(), Shells::new().into(), FokkerPlanck::new().into()];
    for method in methods {
        // From a separate Galerkin code.
        assert_resolved(
            &moduli(&fene(50.0), method, &[1000.0]),
            ("g_double_prime", 0),
            1.207817e-3,
            1e-6,
            1e-5,
        );
    }
}

#[test]
fn every_dumbbell_is_resolved_at_every_frequency_and_has_the_steady_limits() {
    let frequencies: Vec<f64> = (-6..=9).map(|power| 10_f64.powi(power)).collect();
    for spring in FINITE_SPRINGS {
        for (b, h_star) in [(3.1, 0.0), (5.0, 0.25), (300.0, 0.1), (1e4, 0.0)] {
            let polymer = with_rpy(Polymer::new(spring, b).unwrap(), h_star);
            let found = moduli(&polymer, Auto::new(), &frequencies);
            for name in NAMES {
                let errors = found[&format!("{name}_error")].iter().zip(&found[name]);
                errors.for_each(|(error, value)| assert_below(*error, 1e-5 * value));
            }
            let steady = Rheometer::new(polymer, Auto::new())
                .unwrap()
                .sweep(&Flow::shear(1.0), &[0.0])
                .unwrap();
            assert_resolved(&steady, ("eta", 0), found["g_double_prime"][0] * 1e6, 0.0, 0.01);
            assert_resolved(&steady, ("psi1", 0), 2e12 * found["g_prime"][0], 0.0, 0.01);
        }
    }
}

#[test]
fn closures_agree_with_their_own_small_oscillations() {
    let oseen = |polymer: Polymer| polymer.with_hydrodynamics(Hydrodynamics::Oseen(0.2)).unwrap();
    let cases: [(Polymer, Method); 4] = [
        (oseen(chain(Polymer::hookean(), 7)), Gaussian::new().into()),
        (with_rpy(chain(fene(12.0), 4), 0.25), Gaussian::new().into()),
        (with_rpy(fene(10.0), 0.2), order(1).into()),
        (fene(10.0), order(2).into()),
    ];
    for (polymer, method) in cases {
        for frequency in [0.2, 3.0] {
            let linear = moduli(&polymer, method.clone(), &[frequency]);
            let stepped = Rheometer::new(polymer.clone(), method.clone())
                .unwrap()
                .laos(0.005, frequency)
                .unwrap();
            NAMES
                .into_iter()
                .for_each(|name| assert_close(linear[name][0], stepped[name][0], 5e-5));
        }
    }
}

#[test]
fn sampled_moduli_cover_the_exact_ones() {
    let frequencies = [1e-3, 0.3, 2.0, 25.0, 40.0, 1e3, 1e6];
    let swollen = fene(30.0).with_excluded_volume(2.0, 0.8).unwrap();
    let wormlike = Polymer::new(Spring::Wormlike, 1e3).unwrap();
    for polymer in [fene(50.0), with_rpy(fene(20.0), 0.2), swollen, wormlike] {
        let exact = moduli(&polymer, Auto::new(), &frequencies);
        let sampled =
            moduli(&polymer, Brownian::new().with_ensemble(30_000).unwrap(), &frequencies);
        for (name, row) in
            NAMES.into_iter().flat_map(|name| (0..frequencies.len()).map(move |row| (name, row)))
        {
            // G″ at high frequency comes from rare springs near the wall.
            let tolerance = if name == NAMES[1] && frequencies[row] > 10.0 { 1.0 } else { 0.15 };
            assert_resolved(&sampled, (name, row), exact[name][row], 0.0, tolerance);
        }
    }
}

#[test]
fn a_kinetic_chain_has_its_exact_limits() {
    let b = 200.0;
    let beads = 5;
    let found = moduli(&chain(fene(b), beads), Auto::new(), &[1e-4, 1.0, 1e4]);
    assert!(!is_warned(&found) && found["method"] == [5.0; 3]);
    assert_resolved(&found, ("g_double_prime", 0), 1e-4 * 8.0 * b / (b + 5.0), 0.0, 0.03);
    assert_resolved(&found, ("g_prime", 2), 4.0 * b / (b - 2.0), 0.0, 0.03);
}
