//! The tuned path against the general method, which shares no integral with it.

use crate::common::*;
use entrheo::{Flow, General, Polymer, Spring, Variable};

/// Q_i Q_j (Q²)^k, or (Q²)^k alone.
fn monomial(name: String, axes: Option<(usize, usize)>, k: i32) -> Variable {
    Variable::new(name, move |q, gradient| {
        let s = q.iter().map(|x| x * x).sum::<f64>();
        let factor = axes.map_or(1.0, |(i, j)| q[i] * q[j]);
        for (gradient, q) in gradient.iter_mut().zip(q) {
            *gradient = factor * f64::from(2 * k) * s.powi(k - 1) * q;
        }
        if let Some((i, j)) = axes {
            gradient[i] += q[j] * s.powi(k);
            gradient[j] += q[i] * s.powi(k);
        }
        factor * s.powi(k)
    })
}

fn general(n: i32, components: usize) -> General {
    let degree = |k| {
        COMPONENTS[..components]
            .iter()
            .map(move |&(name, i, j)| monomial(format!("{name}{k}"), Some((i, j)), k))
    };
    General::new((0..n).flat_map(degree).collect()).unwrap().with_defect_of(monomial(
        "next".into(),
        None,
        n + 1,
    ))
}

#[test]
fn runs_agree() {
    let cases = [
        (with_rpy(Polymer::new(Spring::Cohen, 12.0).unwrap(), 0.25), Flow::new(SKEW, 1.0), 2, 6),
        (with_rpy(Polymer::hookean(), 0.2), Flow::shear(0.5), 1, 6),
        (
            Polymer::new(Spring::Wormlike, 30.0).unwrap().with_dimensions(1).unwrap(),
            Flow::uniaxial(1.5),
            3,
            1,
        ),
    ];
    for (polymer, flow, n, components) in cases {
        let problem = problem(polymer, flow, 2.0);
        let plain = problem.solve(general(n, components).with_quadrature(48, 18).unwrap()).unwrap();
        let tuned = problem.solve(order(n as usize)).unwrap();
        for prefix in ["tau_", "c_", "entropy"] {
            assert_below(gap(&plain, &tuned, prefix), 5e-6);
        }
        for (a, b) in plain["defect_next"].iter().zip(&tuned["defect_moment"]) {
            assert_below(a - b, 1e-4 * peak(&tuned["defect_moment"]));
        }
        // Kramers' stress equals the stress from the multipliers.
        assert_below(peak(&plain["quadrature_error"]), 1e-5);
    }
}

#[test]
fn states_agree_and_invert() {
    let polymer = with_rpy(fene(20.0), 0.2);
    let multipliers = [0.3, 0.25, -0.1, -0.2, 0.15, 0.05, 0.01, -0.02, 0.005, 0.004, 0.01, -0.03];
    let tuned = order(2).state(&polymer, &multipliers).unwrap();
    let plain =
        general(2, 6).with_quadrature(96, 24).unwrap().state(&polymer, &multipliers).unwrap();
    assert_close(tuned.generating_function, plain.generating_function, 1e-8);
    assert_close(tuned.entropy, plain.entropy, 1e-8);
    assert_close(tuned.entropy_production, plain.entropy_production, 1e-8);
    assert_tensors_close(&tuned.stress, &plain.stress, 1e-8);
    let numbers = |state: &entrheo::CanonicalState| {
        [state.moments.clone(), state.covariance.concat(), state.mobility.concat()].concat()
    };
    for (a, b) in numbers(&tuned).into_iter().zip(numbers(&plain)) {
        assert_close(a, b, 1e-6);
    }
    for (found, given) in
        order(2).multipliers(&polymer, &plain.moments).unwrap().into_iter().zip(multipliers)
    {
        assert_below(found - given, 1e-7);
    }
    assert!(order(1).multipliers(&polymer, &[1.0, 2.0, 0.0, 1.0, 0.0, 1.0]).is_err());
}

#[test]
fn a_coarse_rule_and_dependent_variables_are_reported() {
    let problem = problem(fene(50.0), Flow::uniaxial(5.0), 2.0);
    assert!(
        problem
            .solve(general(1, 6).with_quadrature(40, 4).unwrap())
            .unwrap_err()
            .to_string()
            .contains("finer quadrature")
    );
    let twice =
        General::new(vec![monomial("a".into(), None, 1), monomial("b".into(), None, 1)]).unwrap();
    assert_eq!(problem.solve(twice).unwrap_err().parameter(), Some("variables"));
}
