use crate::common::*;
use entrheo::{CellModel, Cells, Flow, Gaussian, GradientOrder, Method, Polymer, Shells, Tensor};

const MODELS: [CellModel; 3] = [CellModel::Gaussian, CellModel::MaxEnt, CellModel::Shells(10.0)];

fn cells(model: CellModel, polymer: &Polymer) -> Cells {
    Cells::new(model, polymer, GradientOrder::Kappa).unwrap()
}

fn stress(cells: &Cells, state: &[f64]) -> [f64; 6] {
    let mut out = [0.0; 6];
    assert!(cells.stress(state, &mut out).unwrap().is_empty());
    out
}

fn advanced(cells: &Cells, kappa: &Tensor, dt: f64, steps: usize) -> Vec<f64> {
    let mut state = cells.rest_state().to_vec();
    (0..steps).for_each(|_| {
        assert!(cells.advance(&mut state, kappa.as_flattened(), dt).unwrap().is_empty())
    });
    state
}

fn distance(a: [f64; 6], b: [f64; 6]) -> f64 {
    peak(&std::array::from_fn::<_, 6, _>(|k| a[k] - b[k])) / peak(&b)
}

#[test]
fn steps_converge_at_second_order_to_the_method_of_a_run() {
    let methods: [(Method, f64); 3] =
        [(Gaussian::new().into(), 1e-5), (order(1).into(), 2e-4), (Shells::new().into(), 1e-2)];
    for (model, (method, limit)) in MODELS.into_iter().zip(methods) {
        let cells = cells(model, &fene(30.0));
        let flow = Flow::new(SKEW, 2.0);
        let at = |steps: usize| {
            stress(&cells, &advanced(&cells, &flow.kappa(0.0), 1.5 / steps as f64, steps))
        };
        // The shells' hops are stiff, so their order shows only in shorter steps.
        let steps = if matches!(model, CellModel::Shells(_)) { 200 } else { 80 };
        let fine = at(4 * steps);
        let run = problem(fene(30.0), flow.clone(), 1.5).solve(method).unwrap();
        assert_close(distance(at(steps), at(2 * steps)) / distance(at(2 * steps), fine), 4.0, 0.15);
        assert_below(
            distance(fine, COMPONENTS.map(|(name, ..)| last(&run, &format!("tau_{name}")))),
            limit,
        );
    }
}

#[test]
fn any_step_is_stable_and_admissible() {
    for (model, b) in [CellModel::Gaussian, CellModel::MaxEnt, CellModel::Shells(1000.0)]
        .into_iter()
        .flat_map(|model| [(model, 5.0), (model, 1000.0)])
    {
        let cells = cells(model, &fene(b));
        let stretched =
            stress(&cells, &advanced(&cells, &Flow::uniaxial(1000.0).kappa(0.0), 1.0, 4));
        assert_close(stretched[0], 2000.0 * b, 0.02);
        for flow in [Flow::shear(1000.0), Flow::biaxial(1000.0), Flow::new(SKEW, 1000.0)] {
            assert!(
                peak(&stress(&cells, &advanced(&cells, &flow.kappa(0.0), 1.0, 1))) < 8000.0 * b
            );
        }
    }
}

#[test]
fn the_fast_map_holds_up_to_full_stretch() {
    let mut random = fastrand::Rng::with_seed(3);
    for (spring, b) in FINITE_SPRINGS.into_iter().zip([1e4, 4.0, 50.0, 400.0]) {
        let polymer = Polymer::new(spring, b).unwrap();
        let cells = cells(CellModel::MaxEnt, &polymer);
        for case in 0..200 {
            let stretch = if case % 2 == 0 {
                1.0 - 1e-4_f64.powf(random.f64())
            } else {
                (0.1 / b).powf(random.f64()).min(0.99)
            };
            let shares = [1.0, random.f64().powi(3) + 1e-5, random.f64().powi(3) + 1e-5];
            let c = rotated(&std::array::from_fn(|i| {
                std::array::from_fn(|j| {
                    f64::from(i == j) * b * stretch * shares[i] / shares.iter().sum::<f64>()
                })
            }));
            let state = COMPONENTS.map(|(_, i, j)| c[i][j]);
            let exact = order(1)
                .state(&polymer, &order(1).multipliers(&polymer, &state).unwrap())
                .unwrap()
                .stress;
            for ((_, i, j), got) in COMPONENTS.into_iter().zip(stress(&cells, &state)) {
                assert_below((got - exact[i][j]) / (1.0 + peak(exact.as_flattened())), 1e-4);
            }
        }
    }
}

#[test]
fn the_indicator_is_the_relative_defect() {
    let polymer = fene(30.0);
    let flow = Flow::new(SKEW, 3.0);
    let cells = cells(CellModel::MaxEnt, &polymer);
    let mut got = [0.0];
    let run = problem(polymer.clone(), flow.clone(), 0.6).solve(order(1)).unwrap();
    let state = COMPONENTS.map(|(name, ..)| last(&run, &format!("c_{name}")));
    cells.indicator(&state, flow.kappa(0.0).as_flattened(), &mut got).unwrap();
    let moments = order(2)
        .state(&polymer, &[order(1).multipliers(&polymer, &state).unwrap(), vec![0.0; 6]].concat())
        .unwrap()
        .moments;
    let slack = 1.0 - (state[0] + state[3] + state[5]) / 30.0;
    assert_close(
        got[0],
        last(&run, "defect_moment").abs() * slack / (moments[6] + moments[9] + moments[11]),
        0.05,
    );
}

#[test]
fn a_bad_cell_is_named_and_spoils_no_other() {
    for (model, polymer) in MODELS
        .map(|model| (model, fene(50.0)))
        .into_iter()
        .chain([(CellModel::Gaussian, Polymer::hookean())])
    {
        let cells = cells(model, &polymer);
        let kappa = Flow::shear(2.0).kappa(0.0);
        let size = cells.rest_state().len();
        let mut states = cells.rest_state().repeat(11);
        let mut gradients = kappa.as_flattened().repeat(11);
        (gradients[9 * 2], states[4 * size], states[10 * size]) = (f64::NAN, -0.01, f64::INFINITY);
        let mut expected = vec![2, 4, 10];
        if polymer == Polymer::hookean() {
            gradients[9 * 7] = 1000.0;
            expected.insert(2, 7);
        }
        let before = states.clone();
        assert_eq!(cells.advance(&mut states, &gradients, 1.0).unwrap(), expected);
        let clean = stress(&cells, &advanced(&cells, &kappa, 1.0, 1));
        for (cell, state) in states.chunks_exact(size).enumerate() {
            assert!(if expected.contains(&cell) {
                state == &before[cell * size..][..size]
            } else {
                distance(stress(&cells, state), clean) < 1e-8
            });
        }
        assert_eq!(cells.repair(&mut states).unwrap(), [10]);
        assert_eq!(
            cells.advance(&mut states, &kappa.as_flattened().repeat(11), 0.1).unwrap(),
            [10]
        );
    }
}

#[test]
fn an_openfoam_gradient_in_si_stretches_xx() {
    for model in MODELS {
        let reduced = cells(model, &fene(50.0));
        let si = Cells::new(model, &fene(50.0), GradientOrder::Transposed)
            .unwrap()
            .with_units(0.01, 3.0)
            .unwrap();
        let got = stress(&si, &advanced(&si, &[[0.0; 3], [100.0, 0.0, 0.0], [0.0; 3]], 1e-3, 20));
        assert_below(
            distance(
                got.map(|entry| entry / 3.0),
                stress(&reduced, &advanced(&reduced, &Flow::shear(1.0).kappa(0.0), 0.1, 20)),
            ),
            1e-6,
        );
        assert!(got[0] > 10.0 * got[3].abs());
    }
}

#[test]
fn order_one_has_a_map_for_middling_springs() {
    for b in [70.0, 100.0, 366.0] {
        let state = advanced(&cells(CellModel::MaxEnt, &fene(b)), &SKEW, 0.01, 200);
        let run = problem(fene(b), Flow::new(SKEW, 1.0), 2.0).solve(order(1)).unwrap();
        assert_close(state[0], last(&run, "c_xx"), 1e-3);
    }
}
