//! What a solution says of itself: dimensions, levels, tensors and statistics.

use crate::common::*;
use entrheo::{
    Auto, Brownian, Dimension, Flow, FokkerPlanck, Gaussian, Level, Output, Polymer, Rheometer,
    Shells, Verdict,
};

#[test]
fn columns_convert_by_their_dimensions() {
    let (time, modulus) = (0.02, 7.0);
    let rheometer = Rheometer::new(Polymer::hookean(), Gaussian::new()).unwrap();
    let mut table = rheometer.sweep(&Flow::shear(1.0), &[3.0]).unwrap().table;
    table.convert(time, modulus);
    // Oldroyd-B in any units.
    assert_close(table["rate"][0], 3.0 / time, 1e-12);
    assert_close(table["eta"][0], modulus * time, 1e-6);
    assert_close(table["psi1"][0], 2.0 * modulus * time * time, 1e-6);
    assert_close(table["tau_xy"][0], 3.0 * modulus, 1e-6);
    assert_close(table["c_xy"][0], 3.0, 1e-6);
    assert_eq!(table.dimension("psi1_error"), Some(Dimension::NORMAL_STRESS_COEFFICIENT));
    assert_eq!(table.dimension("psi3"), None);

    let run = problem(fene(50.0), Flow::shear(1.0), 1.0).with_output(Output::DefectNorm);
    let table = run.with_output(Output::ErrorEstimate).solve(order(2)).unwrap().table;
    for (name, dimension) in [
        ("t", Dimension::TIME),
        ("entropy", Dimension::NONE),
        ("entropy_production", Dimension::RATE),
        ("defect_norm", Dimension::RATE),
        ("error_estimate", Dimension::STRESS),
    ] {
        assert_eq!(table.dimension(name), Some(dimension), "{name}");
    }
}

#[test]
fn a_row_comes_as_tensors() {
    let solution = problem(fene(50.0), Flow::new(SKEW, 1.0), 1.0).solve(Gaussian::new()).unwrap();
    assert_eq!(solution.stress(7), Some(tensor(&solution, "tau", 7)));
    assert_eq!(solution.conformation(20), Some(tensor(&solution, "c", 20)));
    assert_eq!(solution.stress(21), None);
}

#[test]
fn a_note_has_its_level_and_its_line() {
    let solution =
        problem(Polymer::hookean(), Flow::uniaxial(1.0), 1.0).solve(Gaussian::new()).unwrap();
    let [note] = &solution.remarks[..] else { panic!("{:?}", solution.remarks) };
    assert_eq!(note.level, Level::Warning);
    assert_eq!(solution.notes, [format!("warning: {}", note.message)]);
}

#[test]
fn the_resolution_and_the_choice_are_data() {
    let case = problem(fene(50.0), Flow::shear(2.0), 2.0);
    let shells = case.solve(Shells::new().with_count(40).unwrap()).unwrap();
    assert_eq!(shells.statistics.entries(), [("shells", 40.0)]);
    let sampled = case.solve(Brownian::new().with_ensemble(100).unwrap()).unwrap();
    assert_eq!(sampled.statistics.ensemble, Some(100));
    assert_below(case.solve(FokkerPlanck::new()).unwrap().statistics.grid_error.unwrap(), 1e-3);

    let solution = case.solve(Auto::new()).unwrap();
    let choice = solution.choice.as_ref().unwrap();
    let stresses = solution.table.tensor("tau_").map(|column| peak(column.1)).fold(0.0, f64::max);
    let share = peak(&solution["error_estimate"]) / stresses;
    assert_eq!(choice.chosen.verdict, Verdict::Estimated(share));
    assert!(share <= choice.tolerance);
}
