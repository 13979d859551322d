//! Brownian dynamics does not depend on where rows, kinks and jumps fall.

use crate::common::*;
use entrheo::{Brownian, ErrorKind, Flow, FokkerPlanck, Polymer, Problem, Solution};

fn uniaxial_table(rows: &[(f64, f64)]) -> Flow {
    let rows: Vec<_> =
        rows.iter().map(|&(time, rate)| (time, Flow::uniaxial(rate).kappa(0.0))).collect();
    Flow::history(&rows).unwrap()
}

fn sampled(problem: &Problem, ensemble: usize) -> Solution {
    problem.solve(Brownian::new().with_ensemble(ensemble).unwrap()).unwrap()
}

#[test]
fn kinks_just_before_the_rows_leave_a_taut_chain_alone() {
    for polymer in [chain(fene(100.0), 10), with_rpy(chain(fene(100.0), 4), 0.2)] {
        let solve = |flow| {
            sampled(
                &Problem::new(polymer.clone(), flow, 5.0).unwrap().with_samples(50).unwrap(),
                200,
            )
        };
        let plain = solve(Flow::uniaxial(2.0));
        for lead in [1e-15, 1e-11, 1e-7, 1e-5, 1e-4, 1e-3] {
            let kinks = (1..=50).map(|row| (f64::from(row) / 10.0 - lead, 2.0));
            let rows: Vec<_> = [(0.0, 2.0)].into_iter().chain(kinks).chain([(5.0, 2.0)]).collect();
            let found = solve(uniaxial_table(&rows));
            for row in 40..=50 {
                let noise = found["tau_xx_se"][row].hypot(plain["tau_xx_se"][row]);
                assert_below(found["tau_xx"][row] - plain["tau_xx"][row], 4.5 * noise);
                assert_close(found["tau_xx"][row], plain["tau_xx"][row], 0.15);
            }
        }
    }
}

#[test]
fn a_steep_fall_of_the_rate_is_a_jump_however_it_is_written() {
    let flows = [
        Flow::uniaxial(100.0).with_stop(0.2).unwrap(),
        uniaxial_table(&[(0.0, 100.0), (0.2, 100.0), (0.2 + 1e-9, 0.0), (1.0, 0.0)]),
        uniaxial_table(&[
            (0.0, 100.0),
            (0.2, 100.0),
            (0.2 + 1e-8, 80.0),
            (0.2 + 2e-8, 40.0),
            (0.2 + 3e-8, 0.0),
            (1.0, 0.0),
        ]),
        Flow::uniaxial(rate("50*(1 - tanh(1e7*(t - 0.2)))")),
    ];
    for until in [0.2001, 0.2005, 0.203] {
        let problem = |flow: &Flow| {
            Problem::new(fene(50.0), flow.clone(), until).unwrap().with_samples(1).unwrap()
        };
        let exact =
            problem(&flows[0]).solve(FokkerPlanck::new().with_tolerance(3e-3).unwrap()).unwrap();
        for flow in &flows {
            assert_close(
                last(&sampled(&problem(flow), 4000), "tau_xx"),
                last(&exact, "tau_xx"),
                0.02,
            );
        }
    }
}

#[test]
fn a_stress_that_the_conformation_contradicts_is_a_failure() {
    // Steps of this much strain stretch a spring far less than the flow does.
    let problem = Problem::new(Polymer::hookean(), Flow::uniaxial(10.0), 1.0)
        .unwrap()
        .with_samples(1)
        .unwrap();
    let error = problem.solve(Brownian::new().with_dt(0.25).unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Failed);
    assert!(error.to_string().contains("change of the conformation"), "{error}");
    assert_eq!(error.partial().unwrap().table.rows(), 1);
}

#[test]
fn taut_springs_have_the_tension_of_the_row_in_a_rough_flow() {
    let mut random = fastrand::Rng::with_seed(3);
    let rows: Vec<_> =
        (0..=400).map(|row| (1e-4 * f64::from(row), 300.0 + 400.0 * random.f64())).collect();
    let problem =
        Problem::new(fene(100.0), uniaxial_table(&rows), 0.04).unwrap().with_samples(7).unwrap();
    let fine =
        problem.solve(Brownian::new().with_ensemble(1000).unwrap().with_dt(4e-7).unwrap()).unwrap();
    let found = sampled(&problem, 1000);
    (4..=7).for_each(|row| assert_close(found["tau_xx"][row], fine["tau_xx"][row], 0.015));
}

#[test]
fn a_short_step_before_a_row_leaves_a_taut_dumbbell_alone() {
    let steady = |flow| Problem::new(fene(5.0), flow, 0.1).unwrap().with_samples(1).unwrap();
    let plain = steady(Flow::uniaxial(100.0));
    // Order 1 is exact in steady extension.
    let exact = last(&plain.solve(order(1)).unwrap(), "tau_xx");
    for lead in [1e-6, 1e-5, 3e-5, 1e-4, 2e-4] {
        let kinked = steady(uniaxial_table(&[(0.0, 100.0), (0.1 - lead, 100.0), (0.1, 100.0)]));
        for problem in [plain.clone().with_snapshots(&[0.1 - lead]).unwrap(), kinked] {
            assert_close(last(&sampled(&problem, 50_000), "tau_xx"), exact, 0.015);
        }
    }
}

#[test]
fn long_taut_springs_do_not_ring() {
    let flow = Flow::planar(rate("100*(0.7 + sin(50*t))"));
    let problem = Problem::new(fene(1e4), flow, 0.3).unwrap().with_samples(73).unwrap();
    let fine =
        problem.solve(Brownian::new().with_ensemble(500).unwrap().with_dt(4e-6).unwrap()).unwrap();
    assert_below(gap(&sampled(&problem, 500), &fine, "tau_xx"), 0.1);
    assert_close(sampled(&problem, 500)["tau_xx"][62], fine["tau_xx"][62], 0.015);
}

#[test]
fn a_jump_at_the_very_start_is_no_obstacle() {
    let solve = |text| sampled(&problem(fene(50.0), Flow::shear(rate(text)), 3.0), 4000);
    assert_below(gap(&solve("sign(sin(0.5*t))"), &solve("1"), "tau_xy"), 0.15);
}
