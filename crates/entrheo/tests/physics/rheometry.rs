use crate::common::*;
use entrheo::{
    Auto, Brownian, Flow, FokkerPlanck, Gaussian, Hydrodynamics, Polymer, Rheometer, Shells,
};

#[test]
fn sweeps_give_the_exact_results() {
    let rheometer = Rheometer::new(fene(50.0), Auto::new().with_tolerance(1e-3).unwrap()).unwrap();
    let shear = rheometer.sweep(&Flow::shear(1.0), &[0.0, 1.0, -1.0, 10.0]).unwrap();
    for (got, want) in shear["eta"].iter().zip([50.0 / 55.0, 0.8674737, 0.8674737, 0.452078]) {
        assert_close(*got, want, 3e-5);
    }
    assert_close(shear["psi1"][0], 5000.0 / (55.0 * 57.0), 1e-5);
    assert_close(shear["psi1"][2], 1.4286466, 2e-5);
    let stretch = rheometer.sweep(&Flow::uniaxial(1.0), &[0.0, 0.5, 1.0, 2.0, 5.0]).unwrap();
    for (got, want) in
        stretch["eta_e"].iter().zip([150.0 / 55.0, 8.38357, 45.6236, 73.3152, 89.3762])
    {
        assert_close(*got, want, 1e-5);
    }
    let oseen = Polymer::hookean().with_hydrodynamics(Hydrodynamics::Oseen(0.15)).unwrap();
    assert_close(
        Rheometer::new(oseen, Gaussian::new()).unwrap().sweep(&Flow::shear(1.0), &[1.0]).unwrap()["psi2"]
            [0],
        -0.013072,
        1e-4,
    );
}

#[test]
fn every_method_has_the_zero_rate_limit() {
    let methods: [entrheo::Method; 3] =
        [Shells::new().into(), FokkerPlanck::new().into(), order(1).into()];
    for method in methods {
        let curve =
            Rheometer::new(fene(50.0), method).unwrap().sweep(&Flow::planar(1.0), &[0.0]).unwrap();
        assert_close(curve["eta_e"][0], 200.0 / 55.0, 1e-3);
    }
}

#[test]
fn brownian_error_bars_cover_the_truth() {
    let run = |seed| {
        Rheometer::new(fene(50.0), Brownian::new().with_ensemble(256).unwrap().with_seed(seed))
            .unwrap()
            .sweep(&Flow::shear(1.0), &[1.0])
            .unwrap()
    };
    let scores: Vec<f64> =
        (0..30).map(run).map(|curve| (curve["eta"][0] - 0.8674737) / curve["eta_se"][0]).collect();
    assert_close((scores.iter().map(|score| score * score).sum::<f64>() / 30.0).sqrt(), 1.0, 0.4);
}

#[test]
fn a_rate_without_a_steady_state_is_marked() {
    let curve = Rheometer::new(Polymer::hookean(), Gaussian::new())
        .unwrap()
        .sweep(&Flow::uniaxial(1.0), &[0.6, 0.25])
        .unwrap();
    assert!(curve["steady"] == [0.0, 1.0] && curve["eta_e"][0].is_nan());
    assert_close(curve["eta_e"][1], 3.0 / (0.5 * 1.25), 1e-6);
}

#[test]
fn rouse_moduli_are_a_sum_of_maxwell_modes() {
    let frequencies = [1e-3, 0.1, 3.0, 30.0];
    let moduli = Rheometer::new(chain(Polymer::hookean(), 6), Auto::new())
        .unwrap()
        .moduli(&frequencies)
        .unwrap();
    for (row, omega) in frequencies.into_iter().enumerate() {
        let sum = |power| {
            rouse_times(6)
                .map(|time| (omega * time).powi(power) / (1.0 + (omega * time).powi(2)))
                .sum()
        };
        assert_close(moduli["g_prime"][row], sum(2), 1e-3);
        assert_close(moduli["g_double_prime"][row], sum(1), 1e-3);
    }
}

#[test]
fn the_third_harmonic_grows_as_the_square_of_the_amplitude() {
    let third = |polymer, amplitude| {
        Rheometer::new(polymer, order(1)).unwrap().laos(amplitude, 1.0).unwrap()["intensity"][1]
    };
    assert_close(third(fene(20.0), 0.2) / third(fene(20.0), 0.1), 4.0, 0.01);
    assert_below(third(Polymer::hookean(), 5.0), 1e-5);
}

#[test]
fn auto_samples_the_rates_that_no_grid_resolves() {
    let rheometer = Rheometer::new(fene(50.0), Auto::new()).unwrap();
    let curve = rheometer.sweep(&Flow::shear(1.0), &[30.0, 3000.0]).unwrap();
    assert_close(curve["tau_xx"][0], 88.673, 3e-4);
    // Far into thinning, τ_xx grows as the rate to the power 2/3.
    assert_close(curve["tau_xx"][1], 88.673 * 100_f64.powf(2.0 / 3.0), 0.25);
    assert_eq!(curve.notes.iter().filter(|note| note.contains("took brownian")).count(), 1);
}
