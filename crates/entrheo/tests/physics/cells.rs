use crate::common::*;
use entrheo::{
    CellModel, Cells, Flaw, Flow, Fluid, Gaussian, GradientOrder, Method, Mode, Polymer, Problem,
    Shells, Tensor,
};

const MODELS: [CellModel; 4] =
    [CellModel::Gaussian, CellModel::MaxEnt, CellModel::Shells(10.0), CellModel::TwoState];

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
    let methods: [(Method, f64); 4] = [
        (Gaussian::new().into(), 1e-5),
        (order(1).into(), 2e-4),
        (Shells::new().into(), 1e-2),
        (CellModel::TwoState.into(), 2e-4),
    ];
    for (model, (method, limit)) in MODELS.into_iter().zip(methods) {
        let cells = cells(model, &fene(30.0));
        let flow = Flow::new(SKEW, 2.0);
        let at = |steps: usize| {
            stress(&cells, &advanced(&cells, &flow.kappa(0.0), 1.5 / steps as f64, steps))
        };
        // Hops between shells or states are stiff, so their order shows only in shorter steps.
        let has_hops = matches!(model, CellModel::Shells(_) | CellModel::TwoState);
        let steps = if has_hops { 200 } else { 80 };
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
    for (model, b) in
        [CellModel::Gaussian, CellModel::MaxEnt, CellModel::Shells(1000.0), CellModel::TwoState]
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
fn the_indicator_follows_the_true_error_in_shear_and_extension() {
    for (b, flow, until) in [
        (50.0, Flow::shear(10.0), 20.0),
        (1000.0, Flow::shear(30.0), 20.0),
        (100.0, Flow::shear(2.0), 20.0),
        (100.0, Flow::uniaxial(2.0), 1.4),
        (50.0, Flow::uniaxial(5.0), 20.0),
        (1e4, Flow::shear(1.0), 20.0),
    ] {
        let cells = cells(CellModel::MaxEnt, &fene(b));
        let state = advanced(&cells, &flow.kappa(0.0), until / 1000.0, 1000);
        let mut expected = [0.0];
        cells.indicator(&state, flow.kappa(0.0).as_flattened(), &mut expected).unwrap();
        let truth = problem(fene(b), flow, until).solve(entrheo::Auto::new()).unwrap();
        let error = (last(&truth, "tau_xx") / stress(&cells, &state)[0] - 1.0).abs();
        assert!(
            expected[0] < 3.0 * error + 0.01 && error < 3.0 * expected[0] + 0.01,
            "b = {b}: {expected:?} for {error}"
        );
    }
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
        let flaw = |cell: usize| {
            cells
                .flaw(&states[cell * size..][..size], &gradients[9 * cell..][..9], 1.0, 1.0)
                .unwrap()
        };
        assert_eq!([flaw(2), flaw(10), flaw(7)], [Flaw::Gradient, Flaw::NotFinite, Flaw::Overflow]);
        assert!(matches!(flaw(4), Flaw::NotPositive | Flaw::NotNormalised));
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
fn order_one_has_a_map_for_every_b() {
    for b in [3.1, 10.0, 70.0, 80.0, 100.0, 366.0, 3e3, 1e5, 1e8] {
        let state = advanced(&cells(CellModel::MaxEnt, &fene(b)), &SKEW, 0.01, 200);
        let run = problem(fene(b), Flow::new(SKEW, 1.0), 2.0).solve(order(1)).unwrap();
        assert_close(state[0], last(&run, "c_xx"), 1e-3);
    }
}

fn three_modes() -> Fluid {
    let modes =
        [(fene(20.0), 3.0, 0.02), (fene(3000.0), 0.5, 0.05), (Polymer::hookean(), 1.0, 1e-3)];
    Fluid::new(
        modes.map(|(polymer, modulus, time)| Mode::new(polymer, modulus, time).unwrap()).into(),
    )
    .unwrap()
}

#[test]
fn modes_converge_at_second_order_to_a_run() {
    let cells = Cells::of_fluid(CellModel::Gaussian, &three_modes(), GradientOrder::Kappa).unwrap();
    assert_eq!(cells.rest_state().len(), 18);
    for flow in [Flow::new(SKEW, 100.0), Flow::shear(400.0), Flow::uniaxial(30.0)] {
        let run = Problem::new(three_modes(), flow.clone(), 0.04)
            .unwrap()
            .solve(Gaussian::new())
            .unwrap();
        let truth = COMPONENTS.map(|(name, ..)| last(&run, &format!("tau_{name}")));
        let [coarse, fine] = [100, 200].map(|steps| {
            distance(
                stress(&cells, &advanced(&cells, &flow.kappa(0.0), 0.04 / steps as f64, steps)),
                truth,
            )
        });
        assert!(fine < 5e-4 && coarse > 3.5 * fine, "{coarse:e}, {fine:e}");
    }
}

#[test]
fn short_steps_keep_a_steady_state_and_stay_admissible_at_full_stretch() {
    for b in [4.0, 1e4] {
        let cells = cells(CellModel::Gaussian, &fene(b));
        for flow in [Flow::shear(1000.0), Flow::uniaxial(1000.0), Flow::new(SKEW, 1000.0)] {
            let short = stress(&cells, &advanced(&cells, &flow.kappa(0.0), 1e-4, 200_000));
            assert_below(
                distance(short, stress(&cells, &advanced(&cells, &flow.kappa(0.0), 1e3, 50))),
                1e-5,
            );
        }
    }
}

#[test]
fn each_cell_may_have_its_own_time_and_modulus() {
    for model in MODELS {
        let common = cells(model, &fene(50.0));
        let size = common.rest_state().len();
        let mut states = advanced(&common, &SKEW, 0.1, 5).repeat(4);
        let mut alone = states[..size].to_vec();
        let factors = [2.5, 0.0, -1.0, f64::NAN];
        assert_eq!(
            common
                .advance_scaled(&mut states, &SKEW.as_flattened().repeat(4), &factors, 0.1)
                .unwrap(),
            [2, 3]
        );
        assert_eq!(common.flaw(&alone, SKEW.as_flattened(), -1.0, 0.1).unwrap(), Flaw::Factor);
        let mut got = [0.0; 24];
        assert!(common.stress_scaled(&states, &[7.0, 1.0, 0.0, 1.0], &mut got).unwrap().is_empty());
        let own = common.with_units(2.5, 7.0).unwrap();
        own.advance(&mut alone, SKEW.as_flattened(), 0.1).unwrap();
        assert_below(distance(got[..6].try_into().unwrap(), stress(&own, &alone)), 1e-6);
        // Without a relaxation time, or a modulus, there is no stress.
        assert_below(peak(&got[6..18]), 1e-3);
    }
}

#[test]
fn a_relaxation_time_without_end_gives_an_elastic_solid() {
    for polymer in [Polymer::hookean(), fene(1e9)] {
        for (time, steps) in [(1e12, 1), (1e12, 100), (1e30, 3), (1e300, 1)] {
            let cells = cells(CellModel::Gaussian, &polymer).with_units(time, 1.0).unwrap();
            let got = stress(
                &cells,
                &advanced(&cells, &Flow::shear(1.0).kappa(0.0), 1.0 / steps as f64, steps),
            );
            assert_below(distance(got, [1.0, 1.0, 0.0, 0.0, 0.0, 0.0]), 1e-6);
        }
    }
}
