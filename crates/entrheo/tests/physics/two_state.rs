//! The two-state closure with its real weights.

use crate::common::*;
use entrheo::{
    CellModel, Cells, Flow, FokkerPlanck, GradientOrder, Polymer, Rheometer, Spring, Tensor,
};

fn cells(b: f64) -> Cells {
    Cells::new(CellModel::TwoState, &fene(b), GradientOrder::Kappa).unwrap()
}

fn stress(cells: &Cells, states: &[f64]) -> Vec<f64> {
    let mut stress = vec![0.0; states.len() / 13 * 6];
    assert!(cells.stress(states, &mut stress).unwrap().is_empty());
    stress
}

/// None of these values of b was fitted.
#[test]
fn it_follows_the_kinetic_equation() {
    for (b, flow, until) in [
        (80.0, Flow::shear(12.0), 6.0),
        (80.0, Flow::planar(rate("9*sin(2*t)^2")), 3.0),
        (700.0, Flow::uniaxial(3.0).with_stop(1.4).unwrap(), 3.0),
        (2500.0, Flow::uniaxial(0.9), 14.0),
    ] {
        let case = problem(fene(b), flow, until);
        let truth = case.solve(FokkerPlanck::new().with_tolerance(0.005).unwrap()).unwrap();
        assert_below(gap(&case.solve(CellModel::TwoState).unwrap(), &truth, "tau_"), 0.06);
    }
}

#[test]
fn the_steady_stress_rises_with_the_rate() {
    let rates: Vec<f64> = (0..70).map(|step| 0.2 * 1.13_f64.powi(step)).collect();
    for b in [10.0, 120.0, 2000.0, 1e4] {
        for (flow, component) in [
            (Flow::shear(1.0), 1),
            (Flow::uniaxial(1.0), 0),
            (Flow::planar(1.0), 0),
            (Flow::biaxial(1.0), 0),
        ] {
            let (cells, shape) = (cells(b), flow.kappa(0.0));
            let mut states = cells.rest_state().repeat(rates.len());
            let gradients: Vec<f64> = rates
                .iter()
                .flat_map(|rate| shape.as_flattened().iter().map(move |it| it * rate))
                .collect();
            assert!(cells.advance(&mut states, &gradients, 1e5).unwrap().is_empty());
            let curve: Vec<f64> =
                stress(&cells, &states).chunks(6).map(|it| it[component]).collect();
            assert!(curve.is_sorted(), "b = {b}, {shape:?}: {curve:?}");
        }
    }
}

#[test]
fn no_flow_gives_back_more_work_than_it_took_and_every_state_relaxes() {
    const COUNT: usize = 64;
    let mut random = fastrand::Rng::with_seed(5);
    for b in [10.0, 300.0, 2e4] {
        for (rate, dt) in [(2.0, 0.02), (60.0, 7e-4)] {
            let cells = cells(b);
            let mut states = cells.rest_state().repeat(COUNT);
            let (mut gradients, mut work) = (vec![0.0; 9 * COUNT], [0.0; COUNT]);
            for stage in 0..12 {
                // Every other stage undoes the one before, which is how work comes back.
                gradients.iter_mut().for_each(|it| {
                    *it = if stage % 2 == 1 { -*it } else { rate * (2.0 * random.f64() - 1.0) }
                });
                gradients.chunks_mut(9).for_each(|kappa| kappa[8] = -kappa[0] - kappa[4]);
                for _ in 0..30 + 40 * (stage / 2) {
                    let before = stress(&cells, &states);
                    assert!(cells.advance(&mut states, &gradients, dt).unwrap().is_empty());
                    let after = stress(&cells, &states);
                    for (entry, kappa) in gradients.iter().enumerate() {
                        let place = 6 * (entry / 9) + [0, 1, 2, 1, 3, 4, 2, 4, 5][entry % 9];
                        work[entry / 9] += 0.5 * dt * kappa * (before[place] + after[place]);
                    }
                    assert!(work.iter().all(|it| *it > 0.0), "b = {b}: {work:?}");
                }
            }
            cells.advance(&mut states, &[0.0; 9 * COUNT], 1e3).unwrap();
            assert_below(peak(&stress(&cells, &states)), 1e-9);
            assert!(states.chunks(13).all(|state| state[0] < 1e-9));
        }
    }
}

#[test]
fn a_strain_of_a_tenth_is_step_enough() {
    for (b, rate) in [(50.0, 2.0), (1000.0, 100.0), (1e4, 10.0)] {
        for flow in [Flow::shear(rate), Flow::uniaxial(rate), Flow::planar(rate)] {
            let cells = cells(b);
            let curve = |pieces: usize| -> Vec<f64> {
                let mut state = cells.rest_state().to_vec();
                let row = |step: usize| {
                    let kappa = if step < 400 { flow.kappa(0.0) } else { [[0.0; 3]; 3] };
                    for _ in 0..pieces {
                        cells
                            .advance(&mut state, kappa.as_flattened(), 0.1 / (rate * pieces as f64))
                            .unwrap();
                    }
                    stress(&cells, &state)[0]
                };
                (0..420).map(row).collect()
            };
            let (coarse, fine) = (curve(1), curve(16));
            let gaps: Vec<f64> = coarse.iter().zip(&fine).map(|(a, b)| a - b).collect();
            assert_below(peak(&gaps) / peak(&fine), 0.02);
        }
    }
}

#[test]
fn it_is_a_method_of_the_rheometer_and_refuses_other_polymers() {
    let rheometer = Rheometer::new(fene(300.0), CellModel::TwoState).unwrap();
    let curve = rheometer.sweep(&Flow::uniaxial(1.0), &[0.0, 0.2, 1.5, 40.0]).unwrap();
    for row in 0..4 {
        assert_below(curve["eta_e_error"][row] / curve["eta_e"][row], 0.04);
    }
    assert_eq!(curve["method"], [6.0; 4]);
    for polymer in [
        Polymer::new(Spring::Wormlike, 50.0).unwrap(),
        with_rpy(fene(50.0), 0.1),
        chain(fene(50.0), 3),
    ] {
        let error = problem(polymer, Flow::shear(1.0), 1.0).solve(CellModel::TwoState).unwrap_err();
        assert!(error.to_string().contains("reduce"), "{error}");
    }
}

#[test]
fn the_indicator_rises_where_taut_molecules_turn_over_and_is_one_outside_the_fit() {
    let indicator = |cells: &Cells, state: &[f64], kappa: Tensor| {
        let mut value = [0.0];
        assert!(cells.indicator(state, kappa.as_flattened(), &mut value).unwrap().is_empty());
        value[0]
    };
    let (cells, short) = (cells(500.0), cells(5.0));
    let (mut state, planar) = (cells.rest_state().to_vec(), Flow::planar(10.0).kappa(0.0));
    cells.advance(&mut state, planar.as_flattened(), 3.0).unwrap();
    assert_below(indicator(&cells, &state, planar), 0.03);
    let reversed = Flow::planar(-10.0).kappa(0.0);
    cells.advance(&mut state, reversed.as_flattened(), 0.2).unwrap();
    assert_below(0.05, indicator(&cells, &state, reversed));
    let swelling = [[10.0, 0.0, 0.0], [0.0; 3], [0.0; 3]];
    for (cells, kappa) in
        [(&cells, Flow::shear(2e3).kappa(0.0)), (&cells, swelling), (&short, planar)]
    {
        assert_eq!(indicator(cells, cells.rest_state(), kappa), 1.0);
    }
}

/// An explicit midpoint can have false steady states in long steps.
#[test]
fn the_steady_state_does_not_depend_on_the_step() {
    let rates: Vec<f64> = (0..24).map(|step| 0.1 * 1.45_f64.powi(step)).collect();
    for b in [10.0, 25.0, 70.0, 1000.0] {
        for flow in
            [Flow::shear(1.0), Flow::uniaxial(1.0), Flow::biaxial(1.0), Flow::new(SKEW, 1.0)]
        {
            let cells = cells(b);
            let gradients = flow.kappa(0.0).as_flattened().repeat(rates.len());
            let steady = |strain: f64, steps: usize| {
                let mut states = cells.rest_state().repeat(rates.len());
                for _ in 0..steps {
                    cells.advance_scaled(&mut states, &gradients, &rates, strain).unwrap();
                }
                stress(&cells, &states)
            };
            let (short, long) = (steady(0.04, 20_000), steady(1e4, 1));
            for (rate, (short, long)) in rates.iter().zip(short.chunks(6).zip(long.chunks(6))) {
                let gaps: Vec<f64> = short.iter().zip(long).map(|(a, b)| a - b).collect();
                assert!(
                    peak(&gaps) < 1e-3 * peak(short),
                    "b = {b}, {flow:?} at {rate}: {short:?}, {long:?}"
                );
            }
        }
    }
}
