//! Fast extension that ends as the first springs turn taut, so that a rare tail carries the stress.

use crate::common::*;
use entrheo::{Auto, Brownian, Flow, FokkerPlanck, Polymer, Problem, Solution, step_strain};

/// τ_xx of FENE dumbbells in fast uniaxial flow, by quadrature over a start of this `variance`.
///
/// u = Q_x²/b follows du/dt = 2 rate u − u/(1 − u), and the noise only widens the start.
fn by_quadrature(b: f64, rate: f64, time: f64, variance: f64) -> f64 {
    const NODES: usize = 20_000;
    let growth = 2.0 * rate - 1.0;
    let clock = |u: f64| u.ln() - (growth - 2.0 * rate * u).ln() / (2.0 * rate);
    let (mut sum, mut weights) = (0.0, 0.0);
    for node in 0..NODES {
        let square = variance * ((node as f64 + 0.5) * 7.0 / NODES as f64).powi(2);
        let weight = (1.0 - square / (variance + growth.recip()) / b).powf(0.5 * b + 1.0);
        let goal = clock(square / b) + growth * time;
        let (mut low, mut high) = (square / b, growth / (2.0 * rate));
        for _ in 0..40 {
            let u = 0.5 * (low + high);
            (low, high) = if clock(u) < goal { (u, high) } else { (low, u) };
        }
        sum += weight * b * low / (1.0 - low);
        weights += weight;
    }
    sum / weights - 1.0
}

fn ending(polymer: Polymer, stages: &[(f64, Flow)]) -> Problem {
    let until = stages.iter().map(|stage| stage.0).sum();
    problem(polymer, Flow::sequence(stages).unwrap(), until).with_samples(1).unwrap()
}

fn brownian(ensemble: usize) -> Brownian {
    Brownian::new().with_ensemble(ensemble).unwrap()
}

/// The last τ_xx is within four standard errors of `truth`, and those are below this `share` of it.
#[track_caller]
fn assert_sampled(run: &Solution, truth: f64, share: f64) {
    let (value, error) = (last(run, "tau_xx"), last(run, "tau_xx_se"));
    assert!((value - truth).abs() < 4.0 * error, "{value} ± {error}, not {truth}");
    assert_below(error, share * truth);
    assert!(!is_warned(run));
}

/// A weak stage, after which Q_x has the variance 2.5 − 1.5 e^(−0.8), and a fast one. With its τ_xx.
fn after_a_weak_stage() -> (Problem, f64) {
    let stages = [(2.0, Flow::uniaxial(0.3)), (0.004, Flow::uniaxial(1000.0))];
    (ending(fene(1e5), &stages), by_quadrature(1e5, 1000.0, 0.004, 2.5 - 1.5 * (-0.8_f64).exp()))
}

#[test]
fn auto_is_within_its_error_for_a_dumbbell_and_a_chain() {
    assert_close(by_quadrature(1e5, 1000.0, 0.0043, 1.0), 10_121.0, 2e-3);
    // The chain's value is the mean of 1.5 million without weights, whose standard error is 13.
    for (polymer, rate, until, truth, known) in [
        (fene(1e5), 1000.0, 0.0043, 10_121.0, 0.0),
        (chain(fene(1e4), 3), 100.0, 0.032, 1604.0, 26.0),
    ] {
        let run = ending(polymer, &[(until, Flow::uniaxial(rate))]).solve(Auto::new()).unwrap();
        let error = last(&run, "error_estimate");
        assert_below((last(&run, "tau_xx") - truth).abs(), error + known);
        assert_below(error, 0.031 * truth);
    }
}

#[test]
fn a_step_strain_has_its_tail() {
    let flow = Flow::uniaxial(1000.0).with_stop(0.002).unwrap();
    let case = problem(fene(1000.0), flow, 1.0).with_times(&[0.002, 1.0]).unwrap();
    let run = step_strain(&case, Auto::new()).unwrap();
    assert_resolved(&run, ("tau_xx", 1), by_quadrature(1000.0, 1000.0, 0.002, 1.0), 2e-3, 0.03);
    assert!(!is_warned(&run));
}

#[test]
fn every_row_across_the_onset_is_right() {
    for (b, rate) in [(1e5_f64, 1000.0), (1e3, 30.0)] {
        // The wall is then so many standard deviations away.
        let times = [5.0, 4.2, 3.4, 2.5, 1.8].map(|k| (b.sqrt() / k).ln() / rate);
        let case = problem(fene(b), Flow::uniaxial(rate), times[4]).with_times(&times).unwrap();
        let run = case.solve(brownian(20_000)).unwrap();
        for (row, time) in (1..).zip(times) {
            let truth = by_quadrature(b, rate, time, 1.0);
            assert_below((run["tau_xx"][row] - truth).abs(), 4.0 * run["tau_xx_se"][row]);
            assert_below(run["tau_xx_se"][row], 0.05 * truth);
        }
    }
}

#[test]
fn a_rest_before_the_flow_changes_nothing() {
    let case = ending(fene(1e5), &[(2.0, Flow::shear(0.0)), (0.0043, Flow::uniaxial(1000.0))]);
    assert_sampled(&case.solve(brownian(20_000)).unwrap(), 10_121.0, 0.03);
}

#[test]
fn splitting_has_no_bias_and_true_errors() {
    const SEEDS: u64 = 30;
    let (case, truth) = after_a_weak_stage();
    let (mut sum, mut squares, mut stated) = (0.0, 0.0, 0.0);
    for seed in 0..SEEDS {
        let run = case.solve(brownian(8192).with_seed(seed)).unwrap();
        let miss = last(&run, "tau_xx") - truth;
        (sum, squares) = (sum + miss, squares + miss * miss);
        stated += last(&run, "tau_xx_se").powi(2);
    }
    assert_below(sum.abs(), 4.0 * stated.sqrt());
    assert_close((squares / stated).sqrt(), 1.0, 0.4);
    assert_below((stated / SEEDS as f64).sqrt(), 0.08 * truth);
}

#[test]
fn splitting_with_hydrodynamics_agrees_with_the_grid() {
    let stages = [(1.5, Flow::uniaxial(0.3)), (0.018, Flow::uniaxial(100.0))];
    let case = ending(with_rpy(fene(1000.0), 0.25), &stages);
    let truth = last(&case.solve(FokkerPlanck::new()).unwrap(), "tau_xx");
    assert_sampled(&case.solve(brownian(20_000)).unwrap(), truth, 0.03);
}

#[test]
fn weights_keep_the_bulk_of_a_swollen_chain() {
    let polymer = chain(fene(1e4), 3).with_excluded_volume(5.0, 1.0).unwrap();
    let early = problem(polymer.clone(), Flow::uniaxial(1000.0), 1e-4).with_samples(1).unwrap();
    let late = problem(polymer, Flow::uniaxial(1000.0), 0.0031).with_times(&[1e-4, 0.0031]);
    let plain = early.solve(brownian(4000)).unwrap();
    let weighted = late.unwrap().solve(brownian(4000)).unwrap();
    for name in ["c_xx", "c_yy", "tau_xx", "gyration_radius"] {
        let errors = format!("{name}_se");
        let noise = last(&plain, &errors).hypot(weighted[&errors][1]);
        assert_below((weighted[name][1] - last(&plain, name)).abs(), 4.0 * noise);
    }
}

#[test]
fn a_histogram_has_the_weights() {
    let case = ending(fene(1e5), &[(0.0043, Flow::uniaxial(1000.0))]);
    let run = case.with_snapshots(&[0.0043]).unwrap().solve(brownian(4000)).unwrap();
    let table = &run.fields[0].1;
    let width = 2.0 * table["length"][0];
    let bins = table["length"].iter().zip(&table["density"]);
    let square: f64 = bins.map(|(length, density)| length * length * density * width).sum();
    assert_close(square, last(&run, "c_xx"), 0.01);
}

#[test]
fn a_run_that_cannot_sample_the_tail_says_so() {
    let case = ending(fene(1e5), &[(0.0043, Flow::uniaxial(1000.0))]);
    assert!(is_warned(&case.solve(brownian(100)).unwrap()));
    assert!(is_warned(&case.solve(brownian(1000).with_trajectories(1).unwrap()).unwrap()));
    assert!(is_warned(&after_a_weak_stage().0.solve(brownian(300)).unwrap()));
}

#[test]
fn the_check_of_the_stress_allows_for_the_steps_of_a_very_fast_flow() {
    let rows = |polymer| problem(polymer, Flow::uniaxial(1000.0), 0.004).with_samples(10).unwrap();
    assert_sampled(&rows(fene(1e5)).solve(Brownian::new()).unwrap(), 3286.0, 0.02);
    let exact = (1999.0_f64 * 0.004).exp_m1() * 2000.0 / 1999.0;
    let hookean = rows(Polymer::hookean()).solve(Brownian::new()).unwrap();
    assert_below((last(&hookean, "tau_xx") - exact).abs(), 4.0 * last(&hookean, "tau_xx_se"));
}

#[test]
fn the_grid_resolves_a_decay_from_a_peak_between_its_rows() {
    let stages = [(0.1, Flow::uniaxial(100.0)), (4.0, Flow::uniaxial(0.0))];
    let method = FokkerPlanck::new().with_tolerance(0.02).unwrap();
    let run = ending(fene(1000.0), &stages).solve(method).unwrap();
    // So far from the wall τ = f c − I, with f = 1/(1 − ⟨Q⁴⟩/⟨Q²⟩b) and ⟨Q⁴⟩/⟨Q²⟩ about 12.
    assert_close(last(&run, "tau_xx"), 1.012 * last(&run, "c_xx") - 1.0, 0.004);
}

#[test]
fn coarse_grids_that_agree_at_one_row_by_chance_are_not_believed() {
    for (b, rate, until) in [(2600.0, 73.0, 0.03176), (4900.0, 230.0, 0.01129)] {
        let run = ending(fene(b), &[(until, Flow::uniaxial(rate))]).solve(Auto::new()).unwrap();
        let miss = last(&run, "tau_xx") - by_quadrature(b, rate, until, 1.0);
        assert_below(miss.abs(), last(&run, "error_estimate"));
    }
}
