//! Gaussian chains.

use crate::common::*;
use entrheo::{
    Averaging, Brownian, Flow, Gaussian, Hydrodynamics, Output, Polymer, Spring, spectrum,
};
use std::f64::consts::SQRT_2;

fn chain_with(polymer: Polymer, beads: usize, hydrodynamics: Hydrodynamics) -> Polymer {
    chain(polymer, beads).with_hydrodynamics(hydrodynamics).unwrap()
}

fn averaged(averaging: Averaging) -> Gaussian {
    Gaussian::new().with_averaging(averaging)
}

#[test]
fn a_hookean_dumbbell_has_the_known_viscosities() {
    let h_star = 0.15;
    let rate = 1e-4;
    let polymer = chain_with(Polymer::hookean(), 2, Hydrodynamics::Oseen(h_star));
    for (&averaging, share) in Averaging::ALL.iter().zip([1.0, 1.0, 0.7]) {
        let exact = 1.0 / (1.0 - share * SQRT_2 * h_star);
        let solution =
            problem(polymer.clone(), Flow::shear(rate), 50.0).solve(averaged(averaging)).unwrap();
        assert_close(last(&solution, "tau_xy") / rate, exact, 1e-6);
        assert_close(averaged(averaging).longest_time(&polymer).unwrap(), exact, 1e-6);
    }
    // From a separate solver of the moment equations; see docs/validation.md.
    let solution = problem(polymer, Flow::shear(1.0), 60.0).solve(Gaussian::new()).unwrap();
    assert_close(last(&solution, "tau_xy"), 1.135532, 1e-6);
    assert_close(last(&solution, "tau_xx") - last(&solution, "tau_yy"), 2.564832, 1e-6);
    assert_close(last(&solution, "tau_yy") - last(&solution, "tau_zz"), -0.013072, 1e-4);
}

#[test]
fn normal_modes_and_the_coupled_equations_give_rouse() {
    let beads = 12.0;
    let run = |polymer| {
        let problem =
            problem(chain_with(polymer, 12, Hydrodynamics::None), Flow::shear(0.05), 800.0);
        problem.with_output(Output::Multipliers).solve(Gaussian::new()).unwrap()
    };
    let modal = run(Polymer::hookean());
    let coupled = run(fene(1e11));
    assert_close(last(&modal, "tau_xy") / 0.05, (beads * beads - 1.0) / 3.0, 1e-6);
    assert_close(modal["gyration_radius"][0].powi(2), (beads * beads - 1.0) / (2.0 * beads), 1e-12);
    for prefix in ["tau_", "c_", "entropy", "entropy_production", "gyration_radius"] {
        assert_below(gap(&coupled, &modal, prefix), 1e-5);
    }
    for (field, column) in [("stretch", "length"), ("multipliers", "xy")] {
        let [a, b] = [&modal, &coupled].map(|solution| &solution.field(field).unwrap()[column]);
        assert_eq!(a.len(), b.len());
        a.iter().zip(b).for_each(|(x, y)| assert_below(x - y, 1e-5 * peak(b)));
    }
}

#[test]
fn the_spectrum_gives_the_relaxation_of_the_stress() {
    let polymer = chain_with(fene(30.0), 8, Hydrodynamics::Oseen(0.2));
    let modes = spectrum(&polymer, 7).unwrap();
    for (hookean, time) in rouse_times(8).zip(&modes["rouse_time"]) {
        assert_close(*time, 30.0 / 33.0 * hookean, 1e-10);
    }
    for &averaging in Averaging::ALL {
        let flow = Flow::shear(1e-3).with_stop(20.0).unwrap();
        let stress =
            &problem(polymer.clone(), flow, 100.0).solve(averaged(averaging)).unwrap()["tau_xy"];
        assert_close(
            10.0 / (stress[18] / stress[20]).ln(),
            modes[&format!("longest_{}", averaging.name())][0],
            3e-3,
        );
    }
}

#[test]
fn entropy_changes_by_production_minus_work() {
    let polymer =
        chain_with(Polymer::new(Spring::Wormlike, 20.0).unwrap(), 5, Hydrodynamics::Rpy(0.3));
    let solution = problem(polymer, Flow::shear(1.0), 4.0)
        .with_samples(400)
        .unwrap()
        .solve(Gaussian::new())
        .unwrap();
    for row in (20..400).step_by(20) {
        let change = (solution["entropy"][row + 1] - solution["entropy"][row - 1]) / 0.02;
        assert_below(change - solution["entropy_production"][row] + solution["tau_xy"][row], 1e-3);
    }
}

#[test]
fn the_variance_vanishes_unless_the_diffusion_fluctuates() {
    let problem =
        problem(chain_with(fene(30.0), 4, Hydrodynamics::Rpy(0.2)), Flow::shear(0.5), 5.0)
            .with_samples(2)
            .unwrap();
    let problem = problem.with_output(Output::DefectNorm).with_snapshots(&[5.0]).unwrap();
    for &averaging in Averaging::ALL {
        let solution = problem.solve(averaged(averaging)).unwrap();
        let norm = &solution["defect_norm"];
        let field = peak(&solution.field("slice").unwrap()["defect"]);
        assert_below(norm[0], 1e-9);
        assert!(if averaging == Averaging::Fluctuating {
            norm[2] > 0.01 && field > 1e-6
        } else {
            norm[2] < 1e-12 && field < 1e-14
        });
    }
}

#[test]
fn fluctuating_averaging_is_nearest_to_brownian_dynamics() {
    let problem = problem(
        chain_with(Polymer::hookean(), 4, Hydrodynamics::Rpy(0.3)),
        Flow::shear(0.05),
        60.0,
    );
    let brownian = Brownian::new()
        .with_variance_reduction(true)
        .with_ensemble(3000)
        .unwrap()
        .with_average_from(20.0)
        .unwrap();
    let truth = problem.solve(brownian).unwrap().field("average").unwrap()["tau_xy"][0];
    let [zimm, fluctuating] = [Averaging::Equilibrium, Averaging::Fluctuating]
        .map(|kind| last(&problem.solve(averaged(kind)).unwrap(), "tau_xy"));
    // It is an approximation, good to a few percent.
    assert_close(fluctuating, truth, 0.03);
    assert!((zimm - truth).abs() > 2.0 * (fluctuating - truth).abs());
}

#[test]
fn finite_chains_get_through_extreme_flows() {
    for (spring, b, hydrodynamics) in
        [(Spring::Fene, 1e4, Hydrodynamics::None), (Spring::Wormlike, 5.0, Hydrodynamics::Rpy(0.2))]
    {
        let polymer = chain_with(Polymer::new(spring, b).unwrap(), 6, hydrodynamics);
        let stretched =
            problem(polymer.clone(), Flow::uniaxial(1000.0), 1.0).solve(Gaussian::new()).unwrap();
        assert_close(last(&stretched, "c_xx"), 25.0 * b, 0.02);
        let sheared = problem(polymer, Flow::shear(1000.0), 5.0).solve(Gaussian::new()).unwrap();
        assert!(last(&sheared, "c_xx") < 25.0 * b && last(&sheared, "c_yy") > 0.0);
    }
}

#[test]
fn what_the_model_cannot_do_is_said() {
    let refusal = |polymer| {
        problem(polymer, Flow::shear(1.0), 1.0).solve(Gaussian::new()).unwrap_err().parameter()
    };
    assert_eq!(
        refusal(chain_with(Polymer::hookean(), 10, Hydrodynamics::Oseen(0.7))),
        Some("h_star")
    );
    assert_eq!(refusal(chain_with(fene(50.0), 301, Hydrodynamics::None)), Some("beads"));
    let zimm = chain_with(Polymer::hookean(), 5, Hydrodynamics::Oseen(0.2));
    let critical = 0.5 / Gaussian::new().longest_time(&zimm).unwrap();
    let run =
        |rate: f64, until| problem(zimm.clone(), Flow::planar(rate), until).solve(Gaussian::new());
    assert!(run(0.9 * critical, 5.0).unwrap().notes.is_empty());
    assert!(run(1.1 * critical, 5.0).unwrap().notes[0].contains("without bound"));
    assert!(run(10.0 * critical, 1e3).unwrap_err().to_string().contains("without bound"));
}
