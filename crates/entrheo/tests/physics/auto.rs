//! What the default method chooses, how right it is, and how much work it does.

use crate::common::*;
use entrheo::{
    Auto, Brownian, ErrorKind, Flow, FokkerPlanck, Gaussian, Hydrodynamics, Polymer, Problem,
    Rheometer, Solution, Spring, Verdict,
};
use std::sync::{Arc, Mutex};

fn chosen(solution: &Solution) -> &str {
    &solution.choice.as_ref().unwrap().chosen.method
}

/// Every stress is within its stated error of `truth`, which may have standard errors of its own.
#[track_caller]
fn assert_covers(solution: &Solution, truth: &Solution) {
    let stresses: Vec<_> = truth.table.tensor("tau_").collect();
    assert_eq!(stresses.len(), 6);
    for (name, values) in stresses {
        for (row, value) in values.iter().enumerate() {
            let noise = truth.table.column(&format!("{name}_se")).map_or(0.0, |se| 3.0 * se[row]);
            assert_below(solution[name][row] - value, solution["error_estimate"][row] + noise);
        }
    }
}

#[test]
fn auto_picks_among_the_methods_for_chains_and_says_when_it_cannot() {
    let choice =
        |polymer: Polymer, rate: f64| problem(polymer, Flow::shear(rate), 5.0).solve(Auto::new());
    assert!(chosen(&choice(chain(Polymer::hookean(), 10), 1.0).unwrap()) == "gaussian");
    assert!(chosen(&choice(chain(fene(1e4), 5), 0.2).unwrap()) == "gaussian");
    let stretched = choice(chain(fene(20.0), 3), 3.0).unwrap();
    assert!(chosen(&stretched) == "brownian");
    assert!(
        gap(
            &problem(chain(fene(20.0), 3), Flow::shear(3.0), 5.0).solve(Gaussian::new()).unwrap(),
            &stretched,
            "tau_"
        ) > 0.03
    );
    // Hookean springs with Oseen's tensor have only closures, which differ by more than the tolerance.
    let zimm = chain(Polymer::hookean(), 5).with_hydrodynamics(Hydrodynamics::Oseen(0.3)).unwrap();
    let error = choice(zimm, 0.3).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Failed
            && error.to_string().contains("cannot meet")
            && error.partial().unwrap().table.rows() == 21
    );
}

#[test]
fn a_mild_flow_gets_the_grid() {
    for (b, flow) in
        [(50.0, Flow::shear(10.0)), (1e4, Flow::shear(1.0)), (400.0, Flow::uniaxial(2.0))]
    {
        assert_eq!(
            chosen(&problem(fene(b), flow, 6.0).solve(Auto::new()).unwrap()),
            "fokker-planck"
        );
    }
}

#[test]
fn hard_flows_are_sampled_in_few_steps_and_within_their_errors() {
    for b in [50.0, 3600.0] {
        for flow in [
            Flow::shear(100.0).with_stop(2.0).unwrap(),
            Flow::shear(rate("20*cos(2*t)")),
            Flow::new(SKEW, rate("10*sin(3*t)")),
        ] {
            let case = problem(fene(b), flow, 3.0);
            let solution = case.solve(Auto::new()).unwrap();
            let choice = solution.choice.as_ref().unwrap();
            let mut tried = choice.passed_over.iter().chain([&choice.chosen]);
            let sampling = tried.find(|candidate| candidate.method == "brownian").unwrap();
            let work = solution.steps * sampling.settings[0].value.unwrap();
            // A tenth of a second, at the rate of the benchmarks.
            assert!(work < 60_000_000, "{work}");
            let fine = Brownian::new().with_dt(1e-3).unwrap().with_seed(1);
            assert_covers(&solution, &case.solve(fine.with_ensemble(50_000).unwrap()).unwrap());
        }
    }
}

#[test]
fn twins_resolve_weak_and_nearly_linear_flows_that_no_grid_affords() {
    let wobble = |index: usize| {
        (0.05 * index as f64, rotated(&Flow::new(SKEW, (index as f64).sin()).kappa(0.0)))
    };
    let rows: Vec<_> = (0..=60).map(wobble).collect();
    for strength in [1e-4, 0.1, 3.0] {
        let case = problem(fene(1000.0), Flow::history(&rows).unwrap().with_rate(strength), 3.0);
        let solution = case.solve(Auto::new()).unwrap();
        assert!(solution.statistics.ensemble.is_none_or(|ensemble| ensemble <= 2048));
        assert_covers(&solution, &case.solve(order(2)).unwrap());
    }
}

#[test]
fn no_more_accurate_result_is_passed_over_but_for_a_confirmed_closure() {
    let mut compared = 0;
    for (polymer, wi) in
        [(chain(fene(20.0), 3), 3.0), (chain(fene(300.0), 4), 1.0), (chain(fene(100.0), 3), 0.3)]
    {
        let choice =
            problem(polymer, Flow::shear(wi), 5.0).solve(Auto::new()).unwrap().choice.unwrap();
        let Verdict::Estimated(own) = choice.chosen.verdict else { panic!("{choice:?}") };
        for other in &choice.passed_over {
            let Verdict::Estimated(error) = other.verdict else { continue };
            let allowed = if other.method == "brownian" { 2.0 * error } else { error };
            assert!(own <= allowed, "{choice:?}");
            compared += 1;
        }
    }
    assert!(compared >= 2);
}

#[test]
fn many_rows_and_snapshots_are_sampled_too() {
    let repelling = fene(20.0).with_excluded_volume(1.0, 1.0).unwrap();
    let case = problem(repelling, Flow::uniaxial(3.0), 1.0);
    for case in [case.clone().with_samples(2100).unwrap(), case.with_snapshots(&[1.0]).unwrap()] {
        let solution = case.solve(Auto::new().with_tolerance(0.1).unwrap()).unwrap();
        let truth = case.solve(Brownian::new().with_ensemble(2000).unwrap().with_seed(1)).unwrap();
        assert_eq!(solution.fields.len(), truth.fields.len());
        assert_covers(&solution, &truth);
    }
}

#[test]
fn long_steps_in_shear_keep_the_steady_state() {
    for (spring, b, wi) in
        [(Spring::Fene, 10.0, 30.0), (Spring::Fene, 1000.0, 30.0), (Spring::Wormlike, 100.0, 20.0)]
    {
        let polymer = Polymer::new(spring, b).unwrap();
        let case =
            Problem::new(polymer.clone(), Flow::shear(wi), 40.0).unwrap().with_samples(1).unwrap();
        let method =
            Brownian::new().with_ensemble(30_000).unwrap().with_average_from(10.0).unwrap();
        let sampled = case.solve(method).unwrap();
        assert!((sampled.steps as f64) < 0.5 * 16.0 * wi * 40.0, "{}", sampled.steps);
        let grid = Rheometer::new(polymer, FokkerPlanck::new()).unwrap();
        let truth = grid.sweep(&Flow::shear(1.0), &[wi]).unwrap();
        let average = sampled.field("average").unwrap();
        for name in ["tau_xx", "tau_xy", "c_yy"] {
            let noise = 3.0 * average[&format!("{name}_se")][0];
            assert_below(average[name][0] - truth[name][0], noise + 0.003 * truth[name][0]);
        }
    }
}

#[test]
fn the_controls_of_steady_flow_lower_the_noise_and_keep_the_mean() {
    for (polymer, flow) in [
        (with_rpy(chain(fene(30.0), 3), 0.25), Flow::planar(1.0)),
        (with_rpy(chain(fene(30.0), 3), 0.25), Flow::shear(1.0)),
        (chain(fene(30.0), 4).with_excluded_volume(1.0, 1.0).unwrap(), Flow::uniaxial(1.0)),
    ] {
        let sweep = |method: entrheo::Method| {
            Rheometer::new(polymer.clone(), method).unwrap().sweep(&flow, &[0.1]).unwrap()
        };
        let controlled = sweep(Auto::new().into());
        let plain = sweep(Brownian::new().with_seed(1).with_ensemble(2048).unwrap().into());
        for name in ["tau_xx", "c_xx"] {
            let allowed =
                controlled[&format!("{name}_error")][0] + 3.0 * plain[&format!("{name}_se")][0];
            assert_below(controlled[name][0] - plain[name][0], allowed);
        }
        assert!(controlled["c_xx_se"][0] < plain["c_xx_se"][0]);
    }
}

fn recording() -> (Arc<Mutex<Vec<f64>>>, Arc<dyn entrheo::Monitor>) {
    let shares = Arc::new(Mutex::new(Vec::new()));
    let log = shares.clone();
    let monitor = move |done| {
        log.lock().unwrap().push(done);
        true
    };
    (shares, Arc::new(monitor))
}

#[test]
fn progress_never_falls_and_gets_most_of_the_way() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (of_run, monitor) = recording();
    let case = problem(fene(50.0), Flow::shear(100.0), 3.0).with_monitor(monitor);
    pool.install(|| case.solve(Auto::new())).unwrap();
    let (of_sweep, monitor) = recording();
    let rheometer = Rheometer::new(fene(8000.0), Auto::new()).unwrap().with_monitor(monitor);
    pool.install(|| rheometer.sweep(&Flow::shear(1.0), &[1.0, 100.0, 700.0])).unwrap();
    for shares in [of_run, of_sweep] {
        let shares = shares.lock().unwrap();
        assert!(shares.len() > 100 && shares.is_sorted());
        assert!((0.8..=1.0).contains(shares.last().unwrap()), "{:?}", shares.last());
    }
}

#[test]
fn an_interruption_keeps_what_is_finished() {
    let stop_at = |share: f64| Arc::new(move |done: f64| done < share);
    let case = problem(fene(50.0), Flow::shear(100.0), 3.0);
    let rows = [0.08, 0.6].map(|share| {
        let error = case.clone().with_monitor(stop_at(share)).solve(Auto::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Interrupted);
        error.partial().unwrap().table.rows()
    });
    // Within the pilot its first rows are finished, and after it all, with their errors.
    assert!((2..20).contains(&rows[0]) && rows[1] == 21, "{rows:?}");

    // The pilot does not meet this tolerance, so its rows are there when more batches are stopped.
    let tight = Auto::new().with_tolerance(0.01).unwrap();
    let rheometer = Rheometer::new(chain(fene(30.0), 3), tight).unwrap();
    let error = rheometer.with_monitor(stop_at(0.7)).laos(3.0, 1.0).unwrap_err();
    assert_eq!(error.partial().unwrap().table.rows(), 5);
}

#[test]
fn a_grid_goes_before_a_long_pilot() {
    let solution = problem(fene(50.0), Flow::uniaxial(1000.0), 20.0).solve(Auto::new()).unwrap();
    let choice = solution.choice.as_ref().unwrap();
    assert_eq!(choice.chosen.method, "fokker-planck");
    assert!(choice.passed_over.iter().all(|other| other.settings.is_empty()), "{choice:?}");
}

/// The mean field has the modulus nkT in a sudden strain, and real springs have more.
#[test]
fn a_chain_in_a_brief_flow_has_the_stiffness_of_real_springs() {
    let wormlike = Polymer::new(entrheo::Spring::Wormlike, 66.0).unwrap();
    for (polymer, flow, until, name) in [
        (chain(fene(10.0), 5), Flow::shear(1.0), 0.02, "tau_xy"),
        (chain(fene(40.0), 3), Flow::uniaxial(1.0), 0.05, "tau_xx"),
        (chain(wormlike, 3), Flow::shear(2.3), 0.6, "tau_xx"),
    ] {
        let case = problem(polymer, flow, until).with_samples(2).unwrap();
        let sampling = entrheo::Brownian::new().with_variance_reduction(true);
        let truth = case.solve(sampling.with_ensemble(60_000).unwrap()).unwrap();
        let found = case.solve(Auto::new()).unwrap();
        let allowed = last(&found, "error_estimate") + 3.0 * last(&truth, &format!("{name}_se"));
        assert_below((last(&found, name) - last(&truth, name)).abs(), allowed);
    }
}
