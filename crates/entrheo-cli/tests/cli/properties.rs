//! What must hold for every method, on seeded random cases.

use crate::common::*;
use fastrand::Rng;

/// Each with the error of its discretisation, which limits how well a symmetry can hold.
const METHODS: [(&str, f64); 6] = [
    ("gaussian", 1e-5),
    ("maxent --order 1", 1e-4),
    ("maxent --order 2", 1e-4),
    ("shells", 1e-3),
    ("fokker-planck", 3e-3),
    ("brownian --ensemble 4000", 0.1),
];
const NAMES: [[&str; 3]; 3] = [["xx", "xy", "xz"], ["xy", "yy", "yz"], ["xz", "yz", "zz"]];
type Tensor = [[f64; 3]; 3];

/// Gives `check` a runner of gradients, b, the tolerance and the source of randomness.
fn for_random_cases(seed: u64, check: impl Fn(&dyn Fn(&Tensor) -> Columns, f64, f64, &mut Rng)) {
    let mut random = Rng::with_seed(seed);
    for (method, tolerance) in METHODS {
        for spring in ["fene", "tan", "cohen", "wormlike"] {
            let b = 6.0 * 20.0_f64.powf(random.f64());
            let run = |kappa: &Tensor| {
                let kappa: Vec<String> = kappa.as_flattened().iter().map(f64::to_string).collect();
                let line = format!(
                    "run --spring {spring} --b {b} --kappa {} --until 1 --samples 4 --method {method}",
                    kappa.join(",")
                );
                println!("{line}");
                entrheo(&repository(), &line).table()
            };
            check(&run, b, tolerance, &mut random);
        }
    }
}

fn tensor(table: &Columns, prefix: &str, row: usize) -> Tensor {
    NAMES.map(|names| names.map(|name| table[&format!("{prefix}_{name}")][row]))
}

fn turned(r: &Tensor, a: &Tensor) -> Tensor {
    r.map(|p| r.map(|q| (0..9).map(|n| p[n / 3] * a[n / 3][n % 3] * q[n % 3]).sum()))
}

#[track_caller]
fn assert_alike(got: &Tensor, want: &Tensor, tolerance: f64) {
    let peak = want.as_flattened().iter().fold(0.0, |most, entry| entry.abs().max(most));
    let mut pairs = got.as_flattened().iter().zip(want.as_flattened());
    assert!(pairs.all(|(a, b)| (a - b).abs() <= tolerance * peak), "{got:?} is not {want:?}");
}

#[test]
fn results_are_admissible_and_turn_with_the_frame() {
    const ROTATION: Tensor = [[0.36, 0.48, -0.8], [-0.8, 0.6, 0.0], [0.48, 0.64, 0.6]];
    for_random_cases(1, |run, b, tolerance, random| {
        let mut kappa = [[0.0; 3]; 3].map(|row| row.map(|_| 2.0 * random.f64() - 1.0));
        kappa[2][2] = -kappa[0][0] - kappa[1][1];
        let table = run(&kappa);
        assert!(table.values().flatten().all(|value| value.is_finite()));
        for row in 0..5 {
            let [[xx, xy, xz], [_, yy, yz], [.., zz]] = tensor(&table, "c", row);
            let determinant =
                xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
            assert!(xx > 0.0 && xx * yy > xy * xy && determinant > 0.0 && xx + yy + zz < b);
        }
        let other = run(&turned(&ROTATION, &kappa));
        assert_alike(
            &tensor(&other, "c", 4),
            &turned(&ROTATION, &tensor(&table, "c", 4)),
            tolerance,
        );
    });
}

#[test]
fn reversed_shear_gives_the_mirror_image() {
    const MIRROR: Tensor = [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    for_random_cases(2, |run, _, tolerance, random| {
        let kappa = [[0.0, 3.0 + 3.0 * random.f64(), 0.0], [0.0; 3], [0.0; 3]];
        let stress = |kappa: &Tensor| tensor(&run(kappa), "tau", 4);
        assert_alike(
            &stress(&turned(&MIRROR, &kappa)),
            &turned(&MIRROR, &stress(&kappa)),
            tolerance,
        );
    });
}

/// A free-draining dumbbell has τ = κ·c + c·κᵀ when steady, and so η₀ = c_xx at rest.
#[test]
fn slow_shear_has_the_viscosity_of_the_resting_coil() {
    for (method, tolerance) in &METHODS[..5] {
        for polymer in ["fene --b 7", "tan --b 30", "cohen --b 100", "wormlike --b 400"] {
            let line = format!(
                "run --spring {polymer} --flow shear --rate 1e-3 --until 20 --method {method}"
            );
            let table = entrheo(&repository(), &line).table();
            let ratio = table["tau_xy"][100] / (1e-3 * table["c_xx"][0]);
            // The shells' grid enters here in full, which it does not in a symmetry.
            let tolerance = if *method == "shells" { 1e-2 } else { *tolerance };
            assert!((ratio - 1.0).abs() < tolerance, "{line}: {ratio}");
        }
    }
}
