use crate::common::*;
use entrheo::{ErrorKind, Flow, Gaussian, Output, Polymer, Solution, Spring};

#[test]
fn potential_flow_ends_in_the_exact_state_with_no_defect() {
    // Ψ ∝ Ψ_eq exp(κ:QQ), so Λ₀ = κ.
    let kappa = rotated(&[[0.9, 0.0, 0.0], [0.0, -0.2, 0.0], [0.0, 0.0, -0.7]]);
    for (spring, n) in FINITE_SPRINGS.into_iter().zip([4, 3, 2, 1]) {
        let problem = problem(Polymer::new(spring, 20.0).unwrap(), Flow::new(kappa, 1.0), 200.0);
        let solution = problem
            .with_output(Output::Multipliers)
            .with_output(Output::DefectNorm)
            .solve(order(n))
            .unwrap();
        assert_tensors_close(&tensor(&solution, "lambda0", 20), &kappa, 1e-6);
        assert_below(last(&solution, "defect_moment"), 1e-8 * 20.0_f64.powi(n as i32 + 1));
        assert_below(last(&solution, "defect_norm"), 1e-6);
    }
    // By quadrature of Ψ_eq exp(κ:QQ).
    for (rate, viscosity) in [(0.5, 8.38357), (1.0, 45.6236), (2.0, 73.3152), (5.0, 89.3762)] {
        let solution = problem(fene(50.0), Flow::uniaxial(rate), 200.0).solve(order(3)).unwrap();
        assert_close(
            (last(&solution, "tau_xx") - last(&solution, "tau_yy")) / rate,
            viscosity,
            2e-6,
        );
    }
}

#[test]
fn weak_shear_gives_the_zero_rate_limits() {
    let b = 50.0;
    let rate = 1e-4;
    let solution = problem(fene(b), Flow::shear(rate), 30.0).solve(order(3)).unwrap();
    assert_close(solution["c_xx"][0], b / (b + 5.0), 1e-9);
    assert_close(last(&solution, "tau_xy") / rate, b / (b + 5.0), 1e-6);
    let first_normal = (last(&solution, "tau_xx") - last(&solution, "tau_yy")) / (rate * rate);
    assert_close(first_normal, 2.0 * b * b / ((b + 5.0) * (b + 7.0)), 1e-5);
}

#[test]
fn order_one_is_oldroyd_b_for_a_hookean_spring() {
    let problem = problem(Polymer::hookean(), Flow::new(SKEW, rate("2*cos(t)")), 6.0)
        .with_output(Output::DefectNorm);
    let solution = problem.solve(order(1)).unwrap();
    let exact = crate::common::problem(Polymer::hookean(), problem.flow().clone(), 6.0)
        .solve(Gaussian::new())
        .unwrap();
    assert_below(gap(&solution, &exact, "tau_"), 1e-5);
    assert_below(peak(&solution["defect_norm"]), 1e-5);
}

#[test]
fn entropy_never_falls_at_rest() {
    let starts = [
        [[30.0, 9.0, -4.0], [9.0, 5.0, 0.5], [-4.0, 0.5, 3.0]],
        rotated(&[[49.9, 0.0, 0.0], [0.0, 0.01, 0.0], [0.0, 0.0, 1e-4]]),
    ];
    for (start, n) in starts.into_iter().flat_map(|start| [(start, 1), (start, 3)]) {
        let problem =
            problem(with_rpy(fene(50.0), 0.15), Flow::shear(0.0), 16.0).with_samples(400).unwrap();
        let solution = problem.with_start(start).unwrap().solve(order(n)).unwrap();
        assert_tensors_close(&tensor(&solution, "c", 0), &start, 1e-8);
        assert!(
            solution["entropy"].is_sorted()
                && solution["entropy_production"].iter().all(|rate| *rate >= 0.0)
        );
        assert_below(last(&solution, "entropy"), 1e-6);
    }
}

#[test]
fn entropy_changes_by_production_minus_work() {
    let samples = 2000;
    let until = 4.0;
    let problem = problem(with_rpy(fene(30.0), 0.2), Flow::new(SKEW, rate("3*sin(t)")), until)
        .with_samples(samples)
        .unwrap();
    let solution = problem.solve(order(3)).unwrap();
    let change = |row: usize| {
        let kappa = problem.flow().kappa(solution["t"][row]);
        let stress = tensor(&solution, "tau", row);
        solution["entropy_production"][row]
            - (0..9).map(|n| kappa[n / 3][n % 3] * stress[n / 3][n % 3]).sum::<f64>()
    };
    let mut entropy = 0.0;
    for row in (2..=samples).step_by(2) {
        entropy +=
            (change(row - 2) + 4.0 * change(row - 1) + change(row)) * until / (3 * samples) as f64;
        assert_below(entropy - solution["entropy"][row], 2e-5 * peak(&solution["entropy"]));
    }
}

#[test]
fn the_papers_scheme_is_of_first_order_and_says_when_it_is_unstable() {
    let problem = problem(fene(50.0), Flow::shear(2.0), 2.0);
    let exact = problem.solve(order(2)).unwrap();
    let errors = [0.004, 0.002, 0.001].map(|dt| {
        gap(&problem.solve(order(2).with_fixed_step(dt).unwrap()).unwrap(), &exact, "tau_")
    });
    assert_close(errors[0] / errors[1], 2.0, 0.03);
    assert_close(errors[1] / errors[2], 2.0, 0.03);

    let stiff = crate::common::problem(fene(50.0), Flow::uniaxial(10.0), 2.0);
    let error = stiff.solve(order(1).with_fixed_step(0.01).unwrap()).unwrap_err();
    assert!(error.kind() == ErrorKind::Failed && error.to_string().contains("lower dt"));
}

#[test]
fn a_rotated_flow_gives_rotated_results() {
    let shear = Flow::shear(8.0);
    let plain = problem(fene(50.0), shear.clone(), 3.0).solve(order(3)).unwrap();
    let turned = problem(fene(50.0), Flow::new(rotated(&shear.kappa(0.0)), 1.0), 3.0)
        .solve(order(3))
        .unwrap();
    for row in 1..=20 {
        assert_tensors_close(
            &tensor(&turned, "tau", row),
            &rotated(&tensor(&plain, "tau", row)),
            1e-5,
        );
    }
    assert_below(gap(&turned, &plain, "defect_moment"), 1e-4);
}

#[test]
fn pure_rotation_makes_no_stress() {
    let spin = [[0.0, 5.0, -2.0], [-5.0, 0.0, 1.0], [2.0, -1.0, 0.0]];
    let solution = problem(fene(50.0), Flow::new(spin, 1.0), 5.0).solve(order(3)).unwrap();
    (0..=20)
        .for_each(|row| assert_below(peak(tensor(&solution, "tau", row).as_flattened()), 1e-10));
}

#[test]
fn higher_orders_converge() {
    for (dimensions, flow, top) in [(1, Flow::uniaxial(1.0), 6), (3, Flow::shear(3.0), 4)] {
        let problem = problem(fene(50.0).with_dimensions(dimensions).unwrap(), flow, 8.0);
        let best = problem.solve(order(top + 1)).unwrap();
        let errors: Vec<f64> =
            (1..=top).map(|n| gap(&problem.solve(order(n)).unwrap(), &best, "tau_")).collect();
        assert!(errors.is_sorted_by(|a, b| a > b) && errors[top - 1] < 1e-3, "{errors:?}");
    }
}

#[test]
fn low_orders_get_through_extreme_flows() {
    for (spring, b) in
        FINITE_SPRINGS.into_iter().flat_map(|spring| [5.0, 300.0, 1e4].map(|b| (spring, b)))
    {
        let run = |flow: Flow, n| {
            problem(Polymer::new(spring, b).unwrap(), flow, 2.0).solve(order(n)).unwrap()
        };
        // In a steady state τ = κ·c + c·κᵀ.
        let sheared = run(Flow::shear(1000.0), 1);
        assert_close(last(&sheared, "tau_xy"), 1000.0 * last(&sheared, "c_yy"), 1e-2);
        for flow in [Flow::uniaxial(1000.0), Flow::planar(1000.0), Flow::biaxial(1000.0)] {
            for stretched in [run(flow.clone(), 1), run(flow, 2)] {
                assert_close(last(&stretched, "tau_xx"), 2000.0 * last(&stretched, "c_xx"), 1e-3);
                assert!(last(&stretched, "c_xx") < b);
            }
        }
    }
}

/// Ψ* of order 2 for FENE, b = 20, from the multipliers of a row, up to a constant factor.
fn density(solution: &Solution, row: usize) -> impl Fn([f64; 3]) -> f64 + use<> {
    let lambda = ["lambda0", "lambda1"].map(|prefix| tensor(solution, prefix, row));
    let packed = lambda
        .map(|tensor| COMPONENTS.map(|(_, i, j)| tensor[i][j] * if i == j { 1.0 } else { 2.0 }));
    let normaliser =
        order(2).state(&fene(20.0), packed.as_flattened()).unwrap().generating_function;
    move |q| {
        let s: f64 = q.iter().map(|x| x * x).sum();
        let exponent: f64 = (0..9)
            .map(|n| q[n / 3] * q[n % 3] * (lambda[0][n / 3][n % 3] + s * lambda[1][n / 3][n % 3]))
            .sum();
        (1.0 - s / 20.0).max(0.0).powi(10) * (exponent - normaliser).exp()
    }
}

#[test]
fn the_defect_field_matches_its_definition_by_finite_differences() {
    let h_star = 0.2;
    let dt = 1e-3;
    let h = 1e-3;
    let problem = problem(with_rpy(fene(20.0), h_star), Flow::new(SKEW, 2.0), 0.801)
        .with_samples(801)
        .unwrap();
    let problem = problem
        .with_snapshots(&[0.8])
        .unwrap()
        .with_output(Output::Multipliers)
        .with_output(Output::DefectNorm);
    let solution = problem.solve(order(2).with_step_tolerance(1e-9).unwrap()).unwrap();
    let [before, now, after] = [799, 800, 801].map(|row| density(&solution, row));
    let slope = |f: &dyn Fn([f64; 3]) -> f64, q: [f64; 3], i: usize| {
        let shifted = |by: f64| f(std::array::from_fn(|k| q[k] + if k == i { by } else { 0.0 }));
        (shifted(h) - shifted(-h)) / (2.0 * h)
    };
    let flux = |q: [f64; 3], i: usize| {
        let s: f64 = q.iter().map(|x| x * x).sum();
        let x = s.sqrt() / (std::f64::consts::PI.sqrt() * h_star);
        let (plain, dyadic) = if x < 2.0 {
            (1.0 - 9.0 * x / 32.0, 3.0 * x / 32.0)
        } else {
            (0.75 / x + 0.5 / x.powi(3), 0.75 / x - 1.5 / x.powi(3))
        };
        let diffusion = |j: usize| f64::from(i == j) * (1.0 - plain) - dyadic * q[i] * q[j] / s;
        (0..3)
            .map(|j| {
                2.0 * SKEW[i][j] * q[j] * now(q)
                    - 0.5 * diffusion(j) * (q[j] / (1.0 - s / 20.0) * now(q) + slope(&now, q, j))
            })
            .sum::<f64>()
    };
    let defect = |q: [f64; 3]| {
        -(0..3).map(|i| slope(&|q| flux(q, i), q, i)).sum::<f64>()
            - (after(q) - before(q)) / (2.0 * dt)
    };

    let slice = solution.field("slice").unwrap();
    let points: Vec<usize> =
        (0..slice.rows()).step_by(7).filter(|point| slice["density"][*point] > 1e-9).collect();
    assert!(points.len() > 100, "{}", points.len());
    for point in points {
        let q = [slice["x"][point], slice["y"][point], 0.0];
        assert_below(
            slice["defect"][point] - slice["density"][point] * defect(q) / now(q),
            1e-3 * peak(&slice["defect"]),
        );
    }
    let grid = (0..216_000)
        .map(|n| [n % 60, n / 60 % 60, n / 3600].map(|k| 0.15 * (f64::from(k) - 29.5)))
        .filter(|q| now(*q) > 1e-12);
    let (square, total) = grid.fold((0.0, 0.0), |(square, total), q| {
        (square + defect(q).powi(2) / now(q), total + now(q))
    });
    assert_close(solution["defect_norm"][800], (square / total).sqrt(), 2e-3);

    let lengths = solution.field("distribution").unwrap();
    let integral = |column: &str, power: i32| {
        let value = |k: usize| lengths[column][k] * lengths["length"][k].powi(power);
        (1..lengths.rows())
            .map(|k| {
                0.5 * (value(k) + value(k - 1)) * (lengths["length"][k] - lengths["length"][k - 1])
            })
            .sum::<f64>()
    };
    assert_close(integral("density", 0), 1.0, 1e-3);
    assert_close(integral("defect", 6), solution["defect_moment"][800], 5e-3);
}

/// The value is from a quadrature of the defect's definition; docs/theory.md lists the correction.
#[test]
fn the_papers_defect_in_one_dimension_has_its_corrected_start() {
    let polymer = Polymer::new(Spring::Tan, 50.0).unwrap().with_dimensions(1).unwrap();
    let solution = problem(polymer, Flow::uniaxial(0.5), 1.0).solve(order(1)).unwrap();
    assert_close(
        solution["defect_moment"][0] / (200.0 / std::f64::consts::PI.powi(2)).powi(2),
        3.9e-4,
        0.02,
    );
}

#[test]
fn steps_grow_once_a_ringing_state_has_settled() {
    for (n, rate) in [(3, 30.0), (4, 30.0)] {
        let run = |until| problem(fene(50.0), Flow::shear(rate), until).solve(order(n)).unwrap();
        let (short, long) = (run(10.0), run(1e4));
        assert!(long.steps < short.steps + 300, "{} {}", short.steps, long.steps);
        assert_close(last(&long, "tau_xy"), last(&short, "tau_xy"), 1e-5);
    }
}
