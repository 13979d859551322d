//! The sum over molar masses, against integrals over the whole distribution.

use crate::common::*;

fn table(line: &str) -> Columns {
    entrheo(&repository(), line).table()
}

/// ∫ term(nkT, λ) over the molar mass, for a total nkT of 1, λ = m^1.5 and this ln(dw/d ln m).
fn integral(dispersity: f64, is_schulz: bool, term: impl Fn(f64) -> f64) -> f64 {
    let (variance, order) = (dispersity.ln(), 1.0 + 1.0 / (dispersity - 1.0));
    let (mut sum, mut weight) = (0.0, 0.0);
    for log in (-8000..4000).map(|step| 0.005 * f64::from(step)) {
        let density = match is_schulz {
            true => (order * (log - log.exp())).exp(),
            false => (-0.5 * (log + 0.5 * variance).powi(2) / variance).exp(),
        };
        sum += density * (-log).exp() * term((1.5 * log).exp());
        weight += density;
    }
    sum / (weight * dispersity)
}

#[track_caller]
fn assert_within(table: &Columns, name: &str, error: &str, row: usize, want: f64) {
    let (got, error) = (table[name][row], table[error][row]);
    assert!(
        (got - want).abs() <= error + 1e-9 * want,
        "{name}[{row}] = {got} ± {error}, for {want}"
    );
    assert!(error < 0.03 * want, "{name}[{row}] = {got} ± {error}");
}

#[test]
fn moduli_and_viscosity_hold_far_from_the_typical_time() {
    for (dispersity, shape) in [
        (1.3, "schulz"),
        (2.0, "schulz"),
        (20.0, "schulz"),
        (3.0, "log-normal"),
        (20.0, "log-normal"),
    ] {
        let fluid = format!("--spring hookean --dispersity {dispersity} --distribution {shape}");
        let sum = |term: &dyn Fn(f64) -> f64| integral(dispersity, shape == "schulz", term);
        let moduli = table(&format!("moduli {fluid} --frequencies 1e-4,0.7,3.16e4,1e5"));
        for (row, omega) in moduli["omega"].iter().enumerate() {
            let loss = |time: f64| 1.0 / (omega * time + 1.0 / (omega * time));
            assert_within(&moduli, "g_double_prime", "g_double_prime_error", row, sum(&loss));
            let storage = sum(&|time| omega * time * loss(time));
            assert_within(&moduli, "g_prime", "g_prime_error", row, storage);
        }
        let sweep = table(&format!("sweep {fluid} --flow shear --rates 1"));
        assert_within(&sweep, "eta", "eta_error", 0, sum(&|time| time));
        assert_within(&sweep, "psi1", "psi1_error", 0, sum(&|time| 2.0 * time * time));
    }
}

#[test]
fn start_up_and_relaxation_hold_over_six_decades() {
    for (dispersity, shape) in [(10.0, "schulz"), (4.0, "log-normal")] {
        let fluid = format!("--spring hookean --dispersity {dispersity} --distribution {shape}");
        let sum = |term: &dyn Fn(f64) -> f64| integral(dispersity, shape == "schulz", term);
        let run = table(&format!("run {fluid} --flow shear --times 1e-3:1000:13"));
        for (row, t) in run["t"].iter().enumerate() {
            let want = sum(&|time| -time * (-t / time).exp_m1());
            assert!((run["tau_xy"][row] - want).abs() <= run["error_estimate"][row], "t = {t}");
            assert!((run["tau_xy"][row] / want - 1.0).abs() < 0.03, "t = {t}");
        }
        let step = table(&format!(
            "run {fluid} --flow shear --strain 1 --rise-time 1e-7 --times 0.001,1,40"
        ));
        for (row, t) in step["t"].iter().enumerate() {
            assert_within(&step, "tau_xy", "tau_xy_error", row, sum(&|time| (-t / time).exp()));
        }
    }
}

/// The right values are each mass's Boltzmann average, summed over 6000 classes.
#[test]
fn the_heavy_tail_unravels_first() {
    let sweep = table("sweep --b 1000 --dispersity 3 --flow uniaxial --rates 0.001,0.003");
    for (row, want) in [1.4556, 5.8815].into_iter().enumerate() {
        assert_within(&sweep, "eta_e", "eta_e_error", row, want);
    }
    // Here the transition lies at the edge of a panel.
    let fluid = "--b 4347 --flory-exponent 0.588 --dispersity 2.446";
    let sweep = table(&format!("sweep {fluid} --flow uniaxial --rates 0.006361"));
    assert_within(&sweep, "eta_e", "eta_e_error", 0, 131.1916);
}

#[test]
fn fixed_modes_that_do_not_suffice_are_warned_of() {
    let line = "moduli --spring hookean --dispersity 20 --frequencies 3.16e4 --shares";
    let done = entrheo(&repository(), line);
    assert!(done.err.contains("the sum over molar masses may be off"), "{}", done.err);
    let moduli = done.table();
    assert!((moduli["g_double_prime"][0] - 0.09971).abs() < moduli["g_double_prime_error"][0]);
}

/// The right values are from FENE-P's equations, integrated apart on a fine grid of masses.
#[test]
fn high_harmonics_count_the_sum_too() {
    let laos = table("laos --method fene-p --b 3000 --dispersity 4 --amplitude 100 --frequency 1");
    for (row, want) in [(2, -7.61e-4), (3, -1.430e-4), (4, -2.25e-5)] {
        let (got, error) = (laos["g_prime"][row], laos["g_prime_error"][row]);
        assert!((got - want).abs() < error && error < 5e-5, "{got} ± {error}, for {want}");
    }
}
