use crate::common::*;
use entrheo::{ErrorKind, Flow, Gaussian, Polymer, Rate};

#[test]
fn oldroyd_b_starts_up_as_the_exact_solution() {
    let solution =
        problem(Polymer::hookean(), Flow::shear(3.0), 4.0).solve(Gaussian::new()).unwrap();
    for (row, &t) in solution["t"].iter().enumerate() {
        assert_below(solution["tau_xy"][row] - 3.0 * (1.0 - (-t).exp()), 1e-5);
        assert_below(solution["tau_xx"][row] - 18.0 * (1.0 - (1.0 + t) * (-t).exp()), 2e-5);
    }
}

#[test]
fn fene_p_reaches_its_steady_state_at_any_rate() {
    for (b, rate) in [(5.0, 1000.0), (1e4, 1000.0), (1e4, 10.0), (50.0, 0.01)] {
        let stretched =
            problem(fene(b), Flow::uniaxial(rate), 30.0).solve(Gaussian::new()).unwrap();
        let sheared = problem(fene(b), Flow::shear(rate), 30.0).solve(Gaussian::new()).unwrap();
        // In a steady state τ = κ·c + c·κᵀ.
        assert_close(last(&stretched, "tau_xx"), 2.0 * rate * last(&stretched, "c_xx"), 1e-6);
        assert_close(last(&sheared, "tau_xy"), rate * last(&sheared, "c_yy"), 1e-6);
    }
}

#[test]
fn unbounded_growth_is_reported_before_it_overflows() {
    let error =
        problem(Polymer::hookean(), Flow::uniaxial(10.0), 5.0).solve(Gaussian::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Failed);
    assert!(
        error.to_string().contains("without bound") && error.partial().unwrap().table.rows() > 2
    );
}

#[test]
fn taylor_series_and_implicit_steps_agree() {
    let kappa = [[1.0, 2.0, 0.5], [-1.0, 0.0, 1.0], [0.0, 0.4, -1.0]];
    let line = fene(50.0).with_dimensions(1).unwrap();
    let flows: [(Polymer, &dyn Fn(Rate) -> Flow); 3] = [
        (fene(20.0), &|rate| Flow::new(kappa, rate)),
        (Polymer::hookean(), &Flow::shear),
        (line, &Flow::uniaxial),
    ];
    for (polymer, flow) in flows {
        // A flow that changes, however slightly, takes implicit steps.
        let [series, steps] = ["2", "2 + 1e-12*t"].map(|rate| {
            let flow = flow(rate.parse().unwrap()).with_stop(2.0).unwrap();
            problem(polymer.clone(), flow, 4.0).solve(Gaussian::new()).unwrap()
        });
        assert!(3 * series.steps < steps.steps, "{} {}", series.steps, steps.steps);
        for ((_, first), (_, second)) in series.table.columns().zip(steps.table.columns()) {
            let peak = second.iter().fold(1e-9, |most: f64, value| most.max(value.abs()));
            first.iter().zip(second).for_each(|(a, b)| assert_below((a - b) / peak, 5e-6));
        }
    }
}
