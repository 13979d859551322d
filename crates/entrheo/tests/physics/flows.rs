//! Flows of every kind, on the Oldroyd-B dumbbell: τ_xy(t) = ∫ e^(s−t) rate(s) ds.

use crate::common::*;
use entrheo::{ErrorKind, Flow, Gaussian, Method, Polymer, Problem};
use std::sync::Arc;

fn final_shear_stresses(flow: Flow, until: f64) -> [f64; 2] {
    let problem = problem(Polymer::hookean(), flow, until);
    [Method::from(Gaussian::new()), order(1).into()]
        .map(|method| last(&problem.solve(method).unwrap(), "tau_xy"))
}

#[test]
fn a_short_pulse_late_in_a_quiet_run_is_felt() {
    let row = |time, rate: f64| (time, Flow::shear(rate).kappa(0.0));
    let table =
        [row(0.0, 0.0), row(498.9999, 0.0), row(499.0, 1e4), row(499.0001, 0.0), row(500.0, 0.0)];
    let pulses = [
        Flow::shear(rate("1e4/sqrt(pi)*exp(-((t - 499)*1e4)^2)")),
        Flow::shear(rate("5e3*(abs(t - 499) < 1e-4)")),
        Flow::history(&table).unwrap(),
    ];
    for stress in pulses.into_iter().flat_map(|flow| final_shear_stresses(flow, 500.0)) {
        assert_close(stress, (-1.0_f64).exp(), 1e-5);
    }
}

#[test]
fn stress_relaxes_after_a_stop_or_a_jump_in_a_table() {
    let on = Flow::shear(2.0).kappa(0.0);
    let off = [[0.0; 3]; 3];
    let table = Flow::history(&[(0.0, on), (1.0, on), (1.0, off), (3.0, off)]).unwrap();
    for stress in [table, Flow::shear(2.0).with_stop(1.0).unwrap()]
        .into_iter()
        .flat_map(|flow| final_shear_stresses(flow, 3.0))
    {
        assert_close(stress, 2.0 * (1.0 - (-1.0_f64).exp()) * (-2.0_f64).exp(), 2e-5);
    }
}

#[test]
fn oscillation_gives_the_maxwell_moduli() {
    for stress in final_shear_stresses(Flow::shear(rate("cos(3*t)")), 25.0) {
        assert_close(stress, (75.0_f64.cos() + 3.0 * 75.0_f64.sin()) / 10.0, 2e-4);
    }
}

#[test]
fn an_interrupted_run_keeps_its_rows() {
    let problem = Problem::new(fene(50.0), Flow::shear(1.0), 10.0).unwrap();
    let error = problem.with_monitor(Arc::new(|done| done < 0.5)).solve(order(2)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
    assert!((45..=55).contains(&error.partial().unwrap().table.rows()));
}
