use crate::common::*;
use entrheo::{Flow, FokkerPlanck, Polymer, Spring, spectrum};

#[test]
fn the_tan_spring_has_the_papers_closed_forms() {
    for b in [5.0, 50.0] {
        let modes = spectrum(&Polymer::new(Spring::Tan, b).unwrap().with_dimensions(1).unwrap(), 8)
            .unwrap();
        let functions = modes.field("eigenfunctions").unwrap();
        let b1 = 4.0 * b / std::f64::consts::PI.powi(2);
        for n in 1..=8 {
            assert_close(modes["time"][n - 1], modes["exact_time"][n - 1], 1e-8);
            let got = &functions[&format!("mode_{n}")];
            let want = &functions[&format!("exact_{n}")];
            (0..140).for_each(|point| {
                assert_below(got[point] - want[point], 1e-5 * peak(&want[..140]))
            });
        }
        let (sin, cos) = (functions["length"][50] / b1.sqrt()).sin_cos();
        let printed =
            ((b1 + 4.0) / (2.0 * (b1 + 1.0))).sqrt() * ((b1 + 1.0) * sin * sin - cos * cos);
        assert_close(-functions["exact_2"][50], printed, 1e-12);
    }
}

#[test]
fn a_hookean_dumbbell_has_the_times_two_over_n() {
    let modes = spectrum(&Polymer::hookean(), 8).unwrap();
    for (time, n) in modes["time"].iter().zip([1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0, 4.0]) {
        assert_close(*time, 2.0 / n, 1e-9);
    }
}

#[test]
fn stress_relaxes_with_the_slowest_mode_of_degree_two() {
    let polymer = with_rpy(Polymer::new(Spring::Wormlike, 20.0).unwrap(), 0.2);
    let modes = spectrum(&polymer, 4).unwrap();
    let slowest = modes["time"][modes["l"].iter().position(|l| *l == 2.0).unwrap()];
    let relaxing = problem(polymer, Flow::shear(0.1).with_stop(2.0).unwrap(), 10.0);
    let stress =
        &relaxing.solve(FokkerPlanck::new().with_tolerance(1e-5).unwrap()).unwrap()["tau_xy"];
    assert_close(2.0 / (stress[16] / stress[20]).ln(), slowest, 1e-3);
}
