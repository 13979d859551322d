use crate::common::*;
use entrheo::{Auto, Brownian, FokkerPlanck, Method, Polymer, Rheometer, Shells, Solution};

fn laos(polymer: Polymer, method: impl Into<Method>, amplitude: f64, frequency: f64) -> Solution {
    Rheometer::new(polymer, method).unwrap().laos(amplitude, frequency).unwrap()
}

#[test]
fn the_third_harmonic_grows_as_the_square_of_the_amplitude() {
    let third = |polymer, amplitude| laos(polymer, order(1), amplitude, 1.0)["intensity"][1];
    assert_close(third(fene(20.0), 0.2) / third(fene(20.0), 0.1), 4.0, 0.01);
    assert_below(third(Polymer::hookean(), 5.0), 1e-5);
}

#[test]
fn the_third_harmonic_is_right_to_its_own_size() {
    let methods: [Method; 3] =
        [Auto::new().into(), FokkerPlanck::new().into(), Shells::new().into()];
    for method in methods {
        // From a separate Galerkin code.
        for (amplitude, storage, loss) in
            [(1.0, 5.24626e-3, -5.8271e-4), (0.1, 5.32759e-5, -1.09279e-5)]
        {
            let found = laos(fene(50.0), method.clone(), amplitude, 1.0);
            let tolerance =
                if is_warned(&found) && matches!(method, Method::Shells(_)) { 0.3 } else { 0.03 };
            assert_resolved(&found, ("g_prime", 1), storage, 1e-5, tolerance);
            assert_resolved(&found, ("g_double_prime", 1), loss, 1e-5, tolerance);
        }
    }
}

#[test]
fn a_long_spring_has_the_third_harmonic_of_first_order_in_one_over_b() {
    // Order 1 of the closure has that term exactly.
    for (b, amplitude, frequency) in [(1e3, 0.3, 0.2), (1e4, 1.0, 5.0)] {
        let closure = laos(fene(b), order(1), amplitude, frequency);
        let found = laos(fene(b), Auto::new(), amplitude, frequency);
        for name in ["g_prime", "g_double_prime"] {
            assert_resolved(&found, (name, 1), closure[name][1], 40.0 / b, 0.03);
        }
    }
}

#[test]
fn sampled_harmonics_cover_those_of_the_grid() {
    for (polymer, amplitude, frequency) in
        [(fene(50.0), 5.0, 0.7), (fene(2e3), 2.0, 9.0), (with_rpy(fene(20.0), 0.2), 20.0, 0.1)]
    {
        let exact = laos(polymer.clone(), Auto::new(), amplitude, frequency);
        let sampled = laos(polymer, Brownian::new(), amplitude, frequency);
        assert_eq!([exact["method"][0], sampled["method"][0]], [4.0, 5.0]);
        for name in ["g_prime", "g_double_prime"] {
            assert_resolved(&sampled, (name, 0), exact[name][0], 0.0, 0.2);
            let errors = |row: usize| {
                sampled[&format!("{name}_error")][row] + exact[&format!("{name}_error")][row]
            };
            (1..5).for_each(|row| assert_below(sampled[name][row] - exact[name][row], errors(row)));
        }
        let cycles = [&exact, &sampled].map(|found| found.field("cycle").unwrap());
        assert_eq!(cycles[0]["strain"], cycles[1]["strain"]);
        for row in 0..cycles[0].rows() {
            assert_below(
                cycles[0]["tau_xy"][row] - cycles[1]["tau_xy"][row],
                0.06 * peak(&cycles[0]["tau_xy"]),
            );
        }
    }
}

#[test]
fn a_sampled_chain_has_its_radius_along_the_cycle() {
    let rouse = chain(Polymer::hookean(), 4);
    let exact = laos(rouse.clone(), Auto::new(), 3.0, 0.5);
    let sampled = laos(rouse, Brownian::new().with_ensemble(2000).unwrap(), 3.0, 0.5);
    let [exact, sampled] = [&exact, &sampled].map(|found| found.field("cycle").unwrap());
    for row in [0, 40, 100] {
        let gap = sampled["gyration_radius"][row] - exact["gyration_radius"][row];
        assert_below(gap, 4.0 * sampled["gyration_radius_se"][row] + 0.01);
    }
}

#[test]
fn the_steps_of_a_linear_spring_err_less_than_stated() {
    let rheometer =
        entrheo::Rheometer::new(entrheo::Polymer::hookean(), entrheo::Auto::new()).unwrap();
    for frequency in [0.11, 0.63, 2.3, 3.8, 7.9] {
        let found = rheometer.laos(1.448, frequency).unwrap();
        let loss = frequency / (1.0 + frequency * frequency);
        assert_below(
            (found["g_double_prime"][0] - loss).abs(),
            1.5 * found["g_double_prime_error"][0],
        );
    }
}
