//! The shell closure and the error estimate.

use crate::common::*;
use entrheo::{Flow, FokkerPlanck, Method, Output, Polymer, Shells};

#[test]
fn rest_is_exact() {
    for (spring, rank) in FINITE_SPRINGS.into_iter().zip([2, 4, 2, 4]) {
        let resting =
            problem(with_rpy(Polymer::new(spring, 50.0).unwrap(), 0.2), Flow::shear(0.0), 100.0);
        let solution = resting.solve(Shells::new().with_rank(rank).unwrap()).unwrap();
        assert_below(peak(&solution["tau_xx"]), 1e-10);
        assert_close(
            last(&solution, "c_xx"),
            last(&resting.solve(order(1)).unwrap(), "c_xx"),
            1e-5,
        );
    }
}

#[test]
fn steady_extension_is_within_one_percent() {
    for (spring, b) in
        FINITE_SPRINGS.into_iter().flat_map(|spring| [5.0, 300.0, 1000.0, 1e4].map(|b| (spring, b)))
    {
        for rate in [0.3, 0.52, 0.55, 0.6, 2.0, 1000.0] {
            let steady = problem(Polymer::new(spring, b).unwrap(), Flow::uniaxial(rate), 1e6)
                .with_samples(1)
                .unwrap();
            assert_close(
                last(&steady.solve(Shells::new()).unwrap(), "tau_xx"),
                last(&steady.solve(order(1)).unwrap(), "tau_xx"),
                0.01,
            );
        }
    }
}

#[test]
fn the_radial_error_falls_at_second_order() {
    let problem = problem(fene(50.0).with_dimensions(1).unwrap(), Flow::uniaxial(0.5), 100.0);
    let exact = last(&problem.solve(order(1)).unwrap(), "tau_xx");
    let errors = [16, 32].map(|count| {
        last(&problem.solve(Shells::new().with_count(count).unwrap()).unwrap(), "tau_xx") - exact
    });
    assert_close(errors[0] / errors[1], 4.0, 0.15);
}

#[test]
fn probability_is_kept_and_entropy_rises_at_rest() {
    let start = [[30.0, 9.0, -4.0], [9.0, 5.0, 0.5], [-4.0, 0.5, 3.0]];
    let problem = problem(fene(50.0), Flow::shear(0.0), 6.0)
        .with_start(start)
        .unwrap()
        .with_snapshots(&[1.0])
        .unwrap();
    let solution = problem.solve(Shells::new()).unwrap();
    assert_tensors_close(&tensor(&solution, "c", 0), &start, 1e-3);
    assert!(solution["entropy"].is_sorted());
    let lengths = solution.field("distribution").unwrap();
    let strip = |k: usize| {
        0.5 * (lengths["density"][k] + lengths["density"][k - 1])
            * (lengths["length"][k] - lengths["length"][k - 1])
    };
    assert_close((1..lengths.rows()).map(strip).sum(), 1.0, 0.01);
}

#[test]
fn the_estimate_has_the_size_of_the_error() {
    // Order 2 lingers far below the true stress in the second flow.
    for (flow, until, dimensions) in [(Flow::shear(8.0), 3.0, 3), (Flow::uniaxial(20.0), 1.0, 1)] {
        let problem = problem(fene(40.0).with_dimensions(dimensions).unwrap(), flow, until);
        let truth = problem.solve(FokkerPlanck::new()).unwrap();
        for method in [
            Method::from(order(1)),
            order(2).into(),
            order(3).into(),
            Shells::new().with_count(20).unwrap().into(),
        ] {
            let solution =
                problem.clone().with_output(Output::ErrorEstimate).solve(method).unwrap();
            let estimate = peak(&solution["error_estimate"]) / peak(&truth["tau_xx"]);
            let error = gap(&solution, &truth, "tau_");
            // It covers the error, which the grid gives to its tolerance of 10⁻³.
            assert!((error - 1e-3..3.0 * error).contains(&estimate), "{estimate} for {error}");
        }
    }
}

#[test]
fn fourth_moments_stay_stable_on_the_thin_shells_of_a_long_spring() {
    for (b, flow) in [(1000.0, Flow::uniaxial(2.0)), (1e4, Flow::shear(10.0))] {
        let problem = problem(fene(b), flow, 5.0);
        let rich = problem.solve(Shells::new().with_rank(4).unwrap()).unwrap();
        let truth = problem.solve(FokkerPlanck::new()).unwrap();
        assert!(rich.steps < 1000, "{}", rich.steps);
        for (name, allowed) in [("tau_xx", 0.01), ("c_yy", 0.05)] {
            let peak = truth[name].iter().copied().fold(0.0, f64::max);
            rich[name]
                .iter()
                .zip(&truth[name])
                .for_each(|(a, b)| assert_below((a - b) / peak, allowed));
        }
    }
}

#[test]
fn fast_start_up_of_extension_converges_with_the_shells() {
    let problem = problem(fene(35.0), Flow::uniaxial(34.0), 0.4);
    let truth = problem.solve(FokkerPlanck::new()).unwrap();
    let errors = [32, 40, 48, 64, 80].map(|count| {
        let solution = problem.solve(Shells::new().with_count(count).unwrap()).unwrap();
        let gaps = solution["tau_xx"].iter().zip(&truth["tau_xx"]).map(|(a, b)| (a - b).abs());
        gaps.fold(0.0, f64::max) / last(&truth, "tau_xx")
    });
    assert!(errors[0] < 0.03 && errors.is_sorted_by(|a, b| a > b), "{errors:?}");
}
