use crate::common::*;
use entrheo::{Flow, Fluid, Gaussian, MassDistribution, Mode, Rheometer};

fn typical(b: f64) -> Mode {
    Mode::new(fene(b), 2.0, 0.1).unwrap()
}

#[test]
fn the_modes_have_the_moments_of_their_distribution() {
    for (dispersity, exponent) in [(1.0, 0.5), (1.05, 0.588), (2.0, 0.5), (4.0, 0.588)] {
        // Ψ₁ goes as ⟨m^(6ν − 1)⟩ by weight.
        let moment = |distribution: MassDistribution, power: i32| {
            let fluid = distribution.fluid(&typical(1e4), exponent, 0.01).unwrap();
            fluid
                .modes()
                .iter()
                .map(|mode| 0.5 * mode.modulus() * (10.0 * mode.relaxation_time()).powi(power))
                .sum::<f64>()
        };
        for power in [1, 2] {
            let k = 3.0 * exponent * f64::from(power) - 1.0;
            assert_close(
                moment(MassDistribution::log_normal(dispersity).unwrap(), power),
                f64::powf(dispersity, 0.5 * k * (k - 1.0)),
                0.01,
            );
        }
        if exponent == 0.5 {
            // M_z/M_w.
            assert_close(
                moment(MassDistribution::schulz(dispersity).unwrap(), 2),
                2.0 - 1.0 / dispersity,
                0.01,
            );
        }
        assert_close(
            MassDistribution::log_normal(dispersity).unwrap().number_ratio(),
            dispersity,
            1e-6,
        );
    }
}

#[test]
fn extension_is_within_the_tolerance_of_a_fine_sum() {
    let rates: Vec<f64> = (0..25).map(|step| 0.13 * 1.37_f64.powi(step)).collect();
    let viscosity = |fluid: Fluid| {
        Rheometer::new(fluid, Gaussian::new()).unwrap().sweep(&Flow::uniaxial(1.0), &rates).unwrap()
            ["eta_e"]
            .to_vec()
    };
    let variance = 1.8_f64.ln();
    let mut fine = vec![0.0; rates.len()];
    for log in (-100..=200).map(|step| 0.03 * f64::from(step)) {
        let weight = 0.03 * (-0.5 * (log + 0.5 * variance).powi(2) / variance).exp()
            / (std::f64::consts::TAU * variance).sqrt();
        let mode =
            Mode::new(fene(3000.0 * log.exp()), 2.0 * weight / log.exp(), 0.1 * (1.5 * log).exp())
                .unwrap();
        fine.iter_mut()
            .zip(viscosity(Fluid::new(vec![mode]).unwrap()))
            .for_each(|(sum, own)| *sum += own);
    }
    let counts = [0.05, 0.01].map(|tolerance| {
        let fluid = MassDistribution::log_normal(1.8)
            .unwrap()
            .fluid(&typical(3000.0), 0.5, tolerance)
            .unwrap();
        let count = fluid.modes().len();
        viscosity(fluid)
            .into_iter()
            .zip(&fine)
            .for_each(|(got, want)| assert_close(got, *want, tolerance));
        count
    });
    assert!(counts[0] < counts[1], "{counts:?}");
}
