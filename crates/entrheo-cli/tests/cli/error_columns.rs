//! The columns `NAME_error` and `method`, as the command line prints them.

use crate::common::*;

const FLUID: &str = "--lambda 20ms --etaP 3mPas --etaS 1mPas";

fn run(line: &str) -> Done {
    entrheo(&repository(), line)
}

#[test]
fn they_follow_the_older_columns() {
    for (line, before, last) in [
        ("sweep --flow shear --rates 1", "steady,eta_total,eta_error", "eta_total_error,method"),
        (
            "moduli --frequencies 1",
            "omega,g_prime,g_double_prime,g_prime_error",
            "g_double_prime_error,method",
        ),
        ("laos --frequency 1 --amplitude 1", "intensity,g_prime_error", "intensity_error,method"),
        (
            "run --flow shear --strain 1 --rise-time 1ms --until 0.1",
            "total_zz,tau_xx_error",
            "modulus_error,method",
        ),
    ] {
        let done = run(&format!("{line} --method oldroyd-b {FLUID}"));
        let header = done.out.lines().next().unwrap();
        assert!(header.contains(before) && header.contains(last), "{header}");
    }
}

#[test]
fn errors_have_the_units_of_their_quantities() {
    // With λ_H = 20 ms, 100/s is 2/λ_H, so each pair is one computation.
    for (line, names) in [
        ("sweep --flow shear --rates", &["eta", "psi1", "tau_xx", "c_xx"][..]),
        ("moduli --frequencies", &["g_prime", "g_double_prime"]),
        ("laos --amplitude 1 --frequency", &["g_prime", "g_double_prime"]),
    ] {
        let reduced = run(&format!("{line} 2 --b 50")).table();
        let si = run(&format!("{line} 100 --b 50 {FLUID}")).table();
        for name in names {
            let share = |table: &Columns| table[&format!("{name}_error")][0] / table[*name][0];
            assert!((share(&si) / share(&reduced) - 1.0).abs() < 1e-6, "{line}: {name}");
        }
    }
}

#[test]
fn the_flow_curve_of_a_real_fluid_is_within_its_errors() {
    let done = run("sweep --b 10000 --longest-time 60ms --molar-mass 4MDa --concentration 200ppm \
        --case-version 1 --temperature 25C --solvent-viscosity 20mPas --flow shear --rates 0.1,100,1666.17");
    let table = done.table();
    assert!(!done.err.contains("warning"), "{}", done.err);
    // The codes of fokker-planck and brownian.
    assert_eq!(table["method"], [4.0, 4.0, 5.0]);
    // nkT = cRT/M, and the longest time is λ_H b/(b + 3).
    let unit = (0.2 * 8.314462618 * 298.15 / 4000.0) * (0.06 * 10003.0 / 1e4);
    // η₀ = b/(b + 5) exactly. At Wi = 100 a separate Brownian code gives 0.543 ± 0.002.
    assert!((table["eta"][0] / unit - 1e4 / 10005.0).abs() < 1e-4);
    assert!((table["eta"][2] / unit - 0.543).abs() < table["eta_error"][2] / unit + 0.002);
    for name in ["eta", "psi1"] {
        assert!((0..3).all(|row| table[&format!("{name}_error")][row] < 0.03 * table[name][row]));
    }
}
