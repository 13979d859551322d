//! Every model of cells is a method too.

use entrheo::{
    CellModel, Creep, Flow, Gaussian, MaxEnt, Method, Output, Polymer, Problem, Rheometer, Shells,
    Solution, Spring, Thinning, step_strain,
};

fn polymer(b: f64) -> Polymer {
    Polymer::new(Spring::Fene, b).unwrap()
}

/// The largest difference in a column, over its peak.
fn gap(first: &Solution, second: &Solution, name: &str) -> f64 {
    let peak = second[name].iter().fold(0.0, |most, value| value.abs().max(most));
    first[name].iter().zip(&second[name]).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) / peak
}

fn with_own_integrators() -> [(CellModel, Method, f64); 3] {
    [
        (CellModel::Gaussian, Gaussian::new().into(), 1e-3),
        (CellModel::MaxEnt, MaxEnt::new(1).unwrap().into(), 2e-3),
        // The two grids differ.
        (CellModel::Shells(0.0), Shells::new().into(), 2e-2),
    ]
}

#[test]
fn a_stepped_cell_follows_its_own_integrator() {
    let pulse = Flow::uniaxial("20*sin(3*t)^2".parse::<entrheo::Rate>().unwrap());
    for (model, method, tolerance) in with_own_integrators() {
        for (b, flow) in
            [(50.0, Flow::shear(10.0)), (3000.0, pulse.clone().with_stop(1.3).unwrap())]
        {
            let problem = Problem::new(polymer(b), flow, 2.3).unwrap();
            let [stepped, own] =
                [model.into(), method.clone()].map(|it| problem.solve(it).unwrap());
            let gap = gap(&stepped, &own, "tau_xx");
            assert!(gap < tolerance, "{model:?}, b = {b}: {gap}");
        }
    }
}

#[test]
fn every_model_serves_in_every_experiment() {
    let experiments = |method: Method| {
        let rheometer = Rheometer::new(polymer(50.0), method.clone()).unwrap();
        let step = Flow::shear(100.0).with_stop(0.01).unwrap();
        let creep = Creep::new(polymer(50.0), &Flow::uniaxial(1.0), 20.0, 0.3, &[1.0, 3.0]);
        let thinning = Thinning::new(polymer(50.0), 1.0, 30.0, 3.0).unwrap();
        [
            (rheometer.sweep(&Flow::shear(1.0), &[0.0, 0.5, 2.0]), "eta"),
            (rheometer.moduli(&[0.1, 3.0]), "g_prime"),
            (rheometer.laos(2.0, 1.0), "g_double_prime"),
            (
                step_strain(&Problem::new(polymer(50.0), step, 3.0).unwrap(), method.clone()),
                "tau_xy",
            ),
            (creep.unwrap().solve(method.clone()), "strain"),
            (thinning.with_times(&[0.2, 0.5]).unwrap().solve(method), "radius"),
        ]
        .map(|(solution, name)| (solution.unwrap(), name))
    };
    for (model, method, tolerance) in with_own_integrators() {
        for ((stepped, name), (own, _)) in
            experiments(model.into()).iter().zip(&experiments(method))
        {
            let gap = gap(stepped, own, name);
            assert!(gap < 2.0 * tolerance, "{model:?}, {name}: {gap}");
        }
    }
}

#[test]
fn a_stepped_closure_is_judged_by_the_kinetic_equation() {
    let problem = Problem::new(polymer(50.0), Flow::uniaxial(5.0), 1.0).unwrap();
    let truth = problem.solve(entrheo::FokkerPlanck::new()).unwrap();
    let closure = problem.with_output(Output::ErrorEstimate).solve(CellModel::MaxEnt).unwrap();
    let row = 40;
    let error = (closure["tau_xx"][row] - truth["tau_xx"][row]).abs();
    let stated = closure["error_estimate"][row];
    assert!(error > 1.0 && error < stated && stated < error + 0.02 * truth["tau_xx"][100]);
}
