use crate::common::*;
use entrheo::{
    Auto, Brownian, Flow, FokkerPlanck, Gaussian, Method, Polymer, Problem, Shells, step_strain,
};

fn step(polymer: Polymer, flow: fn(f64) -> Flow, strain: f64, rise: f64, until: f64) -> Problem {
    problem(polymer, flow(strain / rise).with_stop(rise).unwrap(), until)
}

#[test]
fn the_tail_is_right_to_its_own_size() {
    let methods: [Method; 3] =
        [Auto::new().into(), FokkerPlanck::new().into(), Shells::new().into()];
    for method in methods {
        let found = step_strain(&step(fene(50.0), Flow::shear, 0.1, 0.01, 20.0), method).unwrap();
        // From a separate Galerkin code.
        assert_resolved(&found, ("tau_xy", 8), 1.16904e-5, 5e-6, 0.003);
        assert_resolved(&found, ("tau_xy", 10), 1.20652e-6, 5e-6, 0.003);
    }
}

#[test]
fn a_rouse_chain_relaxes_as_its_modes() {
    let problem = step(chain(Polymer::hookean(), 8), Flow::shear, 2.0, 0.1, 200.0);
    let methods: [(Method, usize, f64); 2] =
        [(Gaussian::new().into(), 20, 0.003), (Brownian::new().into(), 1, 0.1)];
    for (method, rows, tolerance) in methods {
        let found = step_strain(&problem, method).unwrap();
        for row in 1..=rows {
            let mode =
                |time: f64| 20.0 * time * (0.1 / time).exp_m1() * (-found["t"][row] / time).exp();
            assert_resolved(
                &found,
                ("tau_xy", row),
                rouse_times(8).map(mode).sum(),
                0.0,
                tolerance,
            );
        }
        assert_eq!(is_warned(&found), rows == 1);
    }
}

#[test]
fn after_a_large_step_sampled_dumbbells_relax_without_noise() {
    for (b, strain) in [(50.0, 12.0), (1e4, 30.0)] {
        let problem = step(fene(b), Flow::shear, strain, 0.013, 16.0);
        let found = step_strain(&problem, Auto::new()).unwrap();
        assert!(found["method"][0] == 5.0 && !is_warned(&found));
        let plain =
            problem.solve(Brownian::new().with_ensemble(100_000).unwrap().with_seed(1)).unwrap();
        for (name, row) in [("tau_xy", 1), ("tau_xx", 1), ("tau_xx", 3), ("c_xx", 2)] {
            let known = 4.0 * plain[&format!("{name}_se")][row] / plain[name][row];
            assert_resolved(&found, (name, row), plain[name][row], known, 0.033);
        }
        // The tail decays with the slowest mode of l = 2.
        let modes = entrheo::spectrum(&fene(b), 8).unwrap();
        let slowest = modes["time"][modes["l"].iter().position(|l| *l == 2.0).unwrap()];
        assert_close(found["tau_xy"][20] / found["tau_xy"][15], (-4.0 / slowest).exp(), 3e-3);
    }
}

#[test]
fn many_rows_are_interpolated_within_their_errors() {
    let problem = step(fene(500.0), Flow::uniaxial, 0.7, 0.37, 11.0).with_samples(20_000).unwrap();
    let found = step_strain(&problem, Auto::new()).unwrap();
    let exact = problem.solve(FokkerPlanck::new().with_tolerance(1e-6).unwrap()).unwrap();
    (1..=20_000)
        .for_each(|row| assert_resolved(&found, ("tau_xx", row), exact["tau_xx"][row], 1e-4, 0.03));
}

#[test]
fn a_stretched_start_is_resolved_from_the_first_row_on() {
    let start = [[3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let problem = step(fene(50.0), Flow::shear, 1.0, 0.1, 1.0).with_start(start).unwrap();
    let found = step_strain(&problem, Auto::new()).unwrap();
    let shells = problem.solve(Shells::new().with_count(200).unwrap()).unwrap();
    (1..=20).for_each(|row| {
        assert_resolved(&found, ("tau_xy", row), shells["tau_xy"][row], 0.01, 0.003)
    });
}
