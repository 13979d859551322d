//! Flows that answer to the stress, against their exact limits and against each other.

use crate::common::*;
use entrheo::{
    Auto, Brownian, Creep, Flow, Fluid, Gaussian, Method, Mode, Polymer, Rheometer, Shells,
    Solution, Thinning,
};

const RADIUS: f64 = 5e-4;
const TENSION: f64 = 0.03;

fn fluid(polymer: Polymer, modulus: f64, time: f64) -> Fluid {
    Fluid::new(vec![Mode::new(polymer, modulus, time).unwrap()]).unwrap()
}

fn filament(polymer: Polymer, modulus: f64, solvent: f64) -> Thinning {
    Thinning::new(fluid(polymer, modulus, 0.04), RADIUS, TENSION, solvent).unwrap()
}

fn summary(solution: &Solution, name: &str) -> f64 {
    solution.field("summary").unwrap()[name][0]
}

#[test]
fn a_newtonian_filament_thins_linearly_and_an_inviscid_one_as_two_thirds() {
    for factor in [0.7127, 1.5] {
        let viscous = filament(fene(50.0), 1e-12, 2.0)
            .with_shape_factor(factor)
            .unwrap()
            .solve(Gaussian::new())
            .unwrap();
        let speed = (2.0 * factor - 1.0) * TENSION / 12.0;
        for (time, radius) in viscous["t"].iter().zip(&viscous["radius"]) {
            assert_below(radius - (RADIUS - speed * time), 1e-4 * RADIUS);
        }
        assert_close(summary(&viscous, "break_up_time"), RADIUS / speed, 1e-4);
        assert!(summary(&viscous, "apparent_time").is_nan());
        let inviscid = filament(fene(50.0), 1e-12, 0.0)
            .with_shape_factor(factor)
            .unwrap()
            .with_inertia(1000.0, 0.7)
            .unwrap();
        let life = (RADIUS / 0.7).powf(1.5) * (1000.0 / TENSION).sqrt();
        assert_close(
            summary(&inviscid.solve(Gaussian::new()).unwrap(), "break_up_time"),
            life,
            1e-4,
        );
    }
}

#[test]
fn a_hookean_filament_thins_exponentially_from_the_elastocapillary_radius() {
    for (factor, prestretch) in [(1.0, 0.0), (1.5, 0.0), (1.0, 1.0)] {
        let thinning = filament(Polymer::hookean(), 0.01, 1e-6)
            .with_shape_factor(factor)
            .unwrap()
            .with_prestretch(prestretch)
            .unwrap();
        let solution = thinning.with_times(&[0.1, 0.3]).unwrap().solve(Auto::new()).unwrap();
        let start = RADIUS
            * (0.01 * (2.0 * prestretch).exp() * RADIUS / ((2.0 * factor - 1.0) * TENSION)).cbrt();
        for (time, radius) in solution["t"].iter().zip(&solution["radius"]) {
            assert_close(*radius, start * (-time / 0.12).exp(), 2e-3);
        }
        assert_close(summary(&solution, "apparent_time"), 0.04, 1e-3);
    }
}

#[test]
fn taut_springs_thin_linearly_with_their_extensional_viscosity() {
    let methods: [Method; 2] = [Gaussian::new().into(), Auto::new().into()];
    for (method, b) in methods.into_iter().zip([30.0, 300.0]) {
        let solution = filament(fene(b), 0.5, 0.06).solve(method).unwrap();
        let speed = 0.5 * last(&solution, "rate") * last(&solution, "radius");
        assert_close(speed, TENSION / (2.0 * (0.18 + 2.0 * b * 0.02)), 5e-3);
    }
}

#[test]
fn fene_p_thins_as_a_separate_code_found() {
    let times = [0.00306344, 0.081874, 0.191721, 0.257742];
    let solution = filament(fene(5000.0), 0.5, 0.06)
        .with_times(&times)
        .unwrap()
        .solve(Gaussian::new())
        .unwrap();
    for (radius, share) in solution["radius"].iter().zip([0.5, 0.1, 0.03, 0.01]) {
        assert_close(*radius, share * RADIUS, 1e-4);
    }
}

#[test]
fn shells_and_sampling_thin_alike_within_their_errors() {
    let thinning = filament(fene(2000.0), 0.5, 0.06);
    let [smooth, sampled] = [Method::from(Auto::new()), Brownian::new().into()]
        .map(|method| thinning.solve(method).unwrap());
    for name in ["apparent_time", "break_up_time"] {
        let error = summary(&smooth, &format!("{name}_error"))
            + summary(&sampled, &format!("{name}_error"));
        assert!(error < 0.03 * summary(&smooth, name));
        assert_below(summary(&smooth, name) - summary(&sampled, name), error);
    }
    assert!(
        summary(&thinning.solve(Gaussian::new()).unwrap(), "apparent_time")
            > 1.15 * summary(&smooth, "apparent_time")
    );
}

#[test]
fn hookean_dumbbells_creep_and_recover_as_jeffreys_fluid() {
    let (modulus, time, solvent, stress, stop) = (3.0, 0.02, 0.015, 40.0, 0.05);
    let total: f64 = solvent + modulus * time;
    let retardation = time * solvent / total;
    let compliance =
        |t: f64| (t.max(0.0) - (time - retardation) * (-t.max(0.0) / retardation).exp_m1()) / total;
    let times = [1e-4, 0.003, 0.05, 0.052, 0.2];
    let creep = Creep::new(
        fluid(Polymer::hookean(), modulus, time),
        &Flow::shear(1.0),
        stress,
        solvent,
        &times,
    )
    .unwrap();
    // The closure of order 1 is exact here, and takes the way of the defect correction.
    for (method, limit) in [(Method::from(Auto::new()), 1e-4), (order(1).into(), 1e-3)] {
        let solution = creep.clone().with_stop(stop).unwrap().solve(method).unwrap();
        for (t, strain) in times.iter().zip(&solution["strain"]) {
            assert_close(*strain, stress * (compliance(*t) - compliance(t - stop)), limit);
        }
    }
}

#[test]
fn creep_ends_at_the_rate_whose_steady_stress_it_bears() {
    let rouse = chain(Polymer::hookean(), 4);
    let cases: [(Polymer, Flow, &str, f64, Method, f64); 5] = [
        (fene(50.0), Flow::shear(1.0), "eta", 8.0, Auto::new().into(), 0.03),
        (fene(3000.0), Flow::uniaxial(1.0), "eta_e", 2.0, Auto::new().into(), 0.01),
        (fene(20.0), Flow::biaxial(1.0), "eta_e", 2.0, Shells::new().into(), 0.01),
        (fene(100.0), Flow::shear(1.0), "eta", -300.0, Gaussian::new().into(), 1e-4),
        (rouse, Flow::shear(1.0), "eta", 1.0, Auto::new().into(), 1e-3),
    ];
    for (polymer, flow, name, rate, method, limit) in cases {
        let viscosity =
            Rheometer::new(polymer.clone(), method.clone()).unwrap().sweep(&flow, &[rate]).unwrap()
                [name][0];
        let solution = Creep::new(polymer, &flow, viscosity * rate, 0.0, &[40.0])
            .unwrap()
            .solve(method)
            .unwrap();
        assert_close(solution["rate"][0], rate, limit);
    }
}

#[test]
fn an_interruption_keeps_rows_in_thinning_in_creep_and_of_a_distribution() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    type Run<'a> = &'a dyn Fn(Arc<dyn entrheo::Monitor>) -> entrheo::Result<Solution>;
    let creep = Creep::new(fene(50.0), &Flow::shear(1.0), 2.0, 0.5, &[0.5, 1.0, 3.0]).unwrap();
    let typical = Mode::new(fene(100.0), 1.0, 1.0).unwrap();
    let masses =
        entrheo::MassDistribution::log_normal(1.2).unwrap().fluid(&typical, 0.5, 0.03).unwrap();
    let runs: [Run; 5] = [
        &|it| filament(fene(500.0), 0.5, 0.06).with_monitor(it).solve(Auto::new()),
        &|it| filament(fene(500.0), 0.5, 0.06).with_monitor(it).solve(Shells::new()),
        &|it| creep.clone().with_monitor(it).solve(Brownian::new()),
        &|it| {
            entrheo::Problem::new(masses.clone(), Flow::shear(1.0), 2.0)?
                .with_monitor(it)
                .solve(Auto::new())
        },
        &|it| {
            Rheometer::new(masses.clone(), Auto::new())?
                .with_monitor(it)
                .sweep(&Flow::shear(1.0), &[0.5, 2.0])
        },
    ];
    for (index, run) in runs.into_iter().enumerate() {
        let stopped_after = |calls: usize| {
            let count = Arc::new(AtomicUsize::new(0));
            let own = Arc::clone(&count);
            (run(Arc::new(move |_| own.fetch_add(1, Relaxed) < calls)), count.load(Relaxed))
        };
        let (whole, calls) = stopped_after(usize::MAX);
        let error = stopped_after(calls - calls / 50 - 2).0.unwrap_err();
        assert_eq!(error.kind(), entrheo::ErrorKind::Interrupted, "{index}");
        let (whole, kept) = (whole.unwrap(), error.partial().unwrap());
        assert_close(kept["tau_xx"][1], whole["tau_xx"][1], 0.2);
    }
}
