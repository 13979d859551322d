use crate::common::*;
use entrheo::{
    Auto, Brownian, Flow, Fluid, Gaussian, Method, Mode, Output, Polymer, Problem, Reduction,
    Rheometer, Shells,
};

const MAXWELL: [(f64, f64); 3] = [(30.0, 1e-3), (2.0, 0.04), (0.1, 1.5)];

fn maxwell() -> Fluid {
    let modes =
        MAXWELL.map(|(modulus, time)| Mode::new(Polymer::hookean(), modulus, time).unwrap());
    Fluid::new(modes.into()).unwrap().with_added_viscosity(0.02).unwrap()
}

fn sum(term: impl Fn(f64, f64) -> f64) -> f64 {
    MAXWELL.iter().map(|(modulus, time)| term(*modulus, *time)).sum()
}

#[test]
fn hookean_modes_are_maxwells_in_every_experiment() {
    let run = Problem::new(maxwell(), Flow::shear(3.0), 0.1).unwrap().solve(Auto::new()).unwrap();
    assert_close(
        last(&run, "tau_xy"),
        0.06 + sum(|g, time| -3.0 * g * time * (-0.1 / time).exp_m1()),
        1e-5,
    );
    let rheometer = Rheometer::new(maxwell(), Auto::new()).unwrap();
    let curve = rheometer.sweep(&Flow::shear(1.0), &[7.0]).unwrap();
    assert_close(curve["eta"][0], 0.02 + sum(|g, time| g * time), 1e-5);
    assert_close(curve["psi1"][0], sum(|g, time| 2.0 * g * time * time), 1e-5);
    let loss = 0.1 + sum(|g, time| 5.0 * g * time / (1.0 + 25.0 * time * time));
    assert_close(rheometer.moduli(&[5.0]).unwrap()["g_double_prime"][0], loss, 1e-6);
    assert_close(rheometer.laos(2.0, 5.0).unwrap()["g_double_prime"][0], loss, 1e-3);
}

#[test]
fn shares_add_up_and_standard_errors_add_in_squares() {
    let fluid = Fluid::new(vec![Mode::new(fene(50.0), 2.0, 0.5).unwrap(); 2]).unwrap();
    let problem =
        Problem::new(fluid, Flow::uniaxial(2.0), 1.0).unwrap().with_output(Output::Shares);
    let methods: [Method; 2] = [Shells::new().into(), Brownian::new().into()];
    let [smooth, sampled] = methods.map(|method| problem.solve(method).unwrap());
    let shares = |name: &str| [1, 2].map(|mode| last(&sampled, &format!("{name}_mode{mode}")));
    let [first, second] = shares("tau_xx");
    assert!(first != second);
    assert_close(last(&sampled, "tau_xx"), first + second, 1e-12);
    let error = last(&sampled, "tau_xx_se");
    assert_close(error, shares("tau_xx_se")[0].hypot(shares("tau_xx_se")[1]), 1e-12);
    assert_below(first + second - last(&smooth, "tau_xx"), 4.0 * error);
}

#[test]
fn a_reduction_recovers_modes_that_are_fene_p_already() {
    let modes = [(40.0, 1.0, 0.3), (900.0, 0.2, 1.0)]
        .map(|(b, g, time)| Mode::new(fene(b), g, time).unwrap());
    let reduction =
        Reduction::new(Fluid::new(modes.to_vec()).unwrap()).with_method(Gaussian::new());
    let reduced = reduction.with_tolerance(0.05).unwrap().with_max_wi(20.0).unwrap().run().unwrap();
    assert!(reduced.is_within_tolerance && reduced.fluid.modes().len() == 2, "{:?}", reduced.fluid);
    for mode in modes {
        let is_near = |other: &Mode| (other.polymer().b() / mode.polymer().b() - 1.0).abs() < 0.05;
        assert!(reduced.fluid.modes().iter().any(is_near), "{:?}", reduced.fluid);
    }
}

#[test]
fn three_modes_beat_fene_p_keep_the_viscosity_and_warn_beyond_their_range() {
    let reduced = Reduction::new(fene(1000.0)).with_max_wi(20.0).unwrap().run().unwrap();
    let rheometer = Rheometer::new(reduced.fluid.clone(), Gaussian::new()).unwrap();
    assert_close(
        rheometer.sweep(&Flow::shear(1.0), &[0.0]).unwrap()["eta"][0],
        1000.0 / 1005.0,
        1e-6,
    );
    for flow in [Flow::shear(15.0), Flow::planar(3.0)] {
        let truth = problem(fene(1000.0), flow.clone(), 4.0).solve(Brownian::new()).unwrap();
        let [own, plain] = [reduced.fluid.clone(), fene(1000.0).into()].map(|fluid| {
            let run = Problem::new(fluid, flow.clone(), 4.0)
                .unwrap()
                .with_samples(20)
                .unwrap()
                .solve(Gaussian::new())
                .unwrap();
            assert!(!is_warned(&run));
            gap(&run, &truth, "tau_")
        });
        assert!(own < 0.6 * plain, "{own} beside {plain}");
    }
    assert!(is_warned(
        &Problem::new(reduced.fluid, Flow::shear(40.0), 1.0)
            .unwrap()
            .solve(Gaussian::new())
            .unwrap()
    ));
}
