use crate::common::*;
use entrheo::{ErrorKind, Flow, FokkerPlanck, Polymer, Problem, Solution};

fn steady(polymer: Polymer, flow: Flow, tolerance: f64) -> Solution {
    let problem = Problem::new(polymer, flow, 1e9).unwrap().with_samples(1).unwrap();
    problem.solve(FokkerPlanck::new().with_tolerance(tolerance).unwrap()).unwrap()
}

/// The values are from a Galerkin solver in Jacobi polynomials and spherical harmonics.
#[test]
fn steady_shear_has_the_known_values() {
    let slow = steady(fene(50.0), Flow::shear(1.0), 1e-6);
    assert_close(last(&slow, "tau_xy"), 0.8674737, 2e-6);
    assert_close(last(&slow, "tau_xx") - last(&slow, "tau_yy"), 1.4286466, 2e-6);
    let fast = steady(fene(50.0), Flow::shear(30.0), 1e-4);
    assert_close(last(&fast, "tau_xx"), 88.673, 1e-4);
    assert_close(last(&fast, "tau_xy"), 7.6049, 2e-4);
}

#[test]
fn steady_potential_flow_is_the_canonical_distribution() {
    let flows = [
        Flow::uniaxial(20.0),
        Flow::biaxial(2.0),
        Flow::planar(1.5),
        Flow::new(rotated(&Flow::uniaxial(3.0).kappa(0.0)), 1.0),
    ];
    for (spring, flow) in FINITE_SPRINGS.into_iter().zip(flows) {
        let polymer = Polymer::new(spring, 50.0).unwrap();
        let packed =
            COMPONENTS.map(|(_, i, j)| flow.kappa(0.0)[i][j] * if i == j { 1.0 } else { 2.0 });
        let exact = order(1).state(&polymer, &packed).unwrap().stress;
        assert_tensors_close(&tensor(&steady(polymer, flow, 2e-4), "tau", 1), &exact, 2e-4);
    }
}

#[test]
fn strong_start_up_ends_in_the_steady_state() {
    for (flow, until) in [(Flow::shear(100.0), 3.0), (Flow::uniaxial(20.0), 1.0)] {
        let solution = problem(fene(50.0), flow.clone(), until).solve(FokkerPlanck::new()).unwrap();
        assert_tensors_close(
            &tensor(&solution, "tau", 20),
            &tensor(&steady(fene(50.0), flow, 1e-3), "tau", 1),
            1e-3,
        );
    }
}

#[test]
fn exponentials_and_time_steps_agree_from_a_skew_start() {
    let start = [[6.0, 2.0, -1.0], [2.0, 3.0, 0.5], [-1.0, 0.5, 2.0]];
    let run = |rate| {
        let flow = Flow::new(SKEW, rate).with_stop(1.0).unwrap();
        problem(with_rpy(fene(20.0), 0.2), flow, 2.0)
            .with_start(start)
            .unwrap()
            .solve(FokkerPlanck::new())
            .unwrap()
    };
    let (leaping, stepping) = (run(rate("1")), run(rate("1 + 1e-9*t")));
    assert!(leaping.steps == 2 && stepping.steps > 20);
    assert_below(gap(&leaping, &stepping, "tau_"), 1e-3);
    assert_tensors_close(&tensor(&leaping, "c", 0), &start, 1e-3);
}

#[test]
fn snapshots_match_the_exact_distribution() {
    let problem = problem(fene(20.0), Flow::planar(0.7), 200.0).with_snapshots(&[200.0]).unwrap();
    let kinetic = problem.solve(FokkerPlanck::new()).unwrap();
    let exact = problem.solve(order(1)).unwrap();
    let [got, want] =
        [&kinetic, &exact].map(|solution| &solution.field("slice").unwrap()["density"]);
    assert_below(
        got.iter().zip(want).map(|(a, b)| (a - b).abs()).sum::<f64>() / want.iter().sum::<f64>(),
        0.02,
    );
}

#[test]
fn what_cannot_be_resolved_is_reported() {
    let narrow = problem(fene(1e8).with_dimensions(1).unwrap(), Flow::uniaxial(1e3), 1.0);
    let error = narrow.solve(FokkerPlanck::new().with_tolerance(1e-7).unwrap()).unwrap_err();
    assert!(error.kind() == ErrorKind::Failed && error.to_string().contains("brownian"));
}
