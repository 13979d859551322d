use crate::common::*;

fn close(got: f64, want: f64) -> bool {
    (got / want - 1.0).abs() < 1e-5
}

#[test]
fn rheotools_check_value_comes_out_in_both_conventions() {
    let rheotool = "--convention rheotool --etaP 1 --lambda 1 --L2 100";
    let basilisk = format!(
        "--convention basilisk --mup {} --lambda 1 --L2 {}",
        info(rheotool, "basilisk_mup"),
        info(rheotool, "basilisk_L2")
    );
    // rheoTool's FENE-P has τ = f A − a I with f = L²/(L² − tr A), and a its value at rest. Steady
    // shear gives f³ − f² = a (3 f² + 2 Wi²)/L², τ_xy = a Wi/f and Ψ₁ = 2a/f².
    let a = 100.0 / 97.0;
    let f = (0..200).fold(1.0_f64, |f, _| (f * f + a * (3.0 * f * f + 200.0) / 100.0).cbrt());
    for fluid in [rheotool, &basilisk] {
        let curve = entrheo(
            &repository(),
            &format!("sweep {fluid} --method fene-p --flow shear --rates 10"),
        )
        .table();
        assert!(
            close(curve["tau_xy"][0], 10.0 * a / f) && close(curve["psi1"][0], 2.0 * a / (f * f)),
            "{curve:?}"
        );
    }
}

#[test]
fn a_protocol_in_seconds_is_the_maxwell_fluid() {
    let case = "[fluid]\nrelaxation_time = \"20 ms\"\npolymer_viscosity = \"3 mPa s\"\nsolvent_viscosity = \"1 cP\"\n\
        [[stage]]\nflow = \"rest\"\nduration = \"10 ms\"\n[[stage]]\nflow = \"shear\"\nrate = \"5000*t\"\nduration = 0.02\n";
    let run = entrheo(
        folder(&[("case.toml", case)]).path(),
        "run case.toml --method oldroyd-b --samples 3",
    )
    .table();
    // After one relaxation time of a ramp to 100/s, τ = η rate/e.
    assert!(close(run["t"][3], 0.03) && close(run["tau_xy"][3], 0.3 / std::f64::consts::E));
    assert!(close(run["total_xy"][3] - run["tau_xy"][3], 0.1));
}

#[test]
fn the_polymer_viscosity_is_that_of_the_chosen_model() {
    for method in ["fene-p", "maxent"] {
        let line = format!(
            "sweep --b 10 --longest-time 2ms --polymer-viscosity 4cP --method {method} --flow shear --rates 0"
        );
        assert!(close(entrheo(&repository(), &line).table()["eta"][0], 4e-3));
    }
}

#[test]
fn dna_has_its_known_numbers() {
    assert!(
        close(info("examples/dna.toml", "b"), 3.0 * 21.0 / 0.106 / 10.0)
            && close(info("examples/dna.toml", "wi_longest"), 3.0)
    );
    assert!(close(info("examples/dna.toml", "nkt"), 1e-4 / 31.5e3 * 8.314462618 * 296.15));
    // Seconds and a micrometre, as single molecules show.
    assert!(
        (2.0..6.0).contains(&info("examples/dna.toml", "longest_time"))
            && (5e-7..8e-7).contains(&info("examples/dna.toml", "gyration_radius"))
    );
}

#[test]
fn a_step_strain_relaxes_as_the_modulus() {
    let run = entrheo(
        &repository(),
        "run --method oldroyd-b --flow shear --strain 3 --rise-time 1e-6 --until 1 --samples 1",
    )
    .table();
    assert!(close(run["modulus"][1], (-1.0_f64).exp()));
}

#[test]
fn bad_fluids_are_refused() {
    for (flags, hint) in [
        ("--relaxation-time 3kg --polymer-viscosity 1", "ms"),
        ("--polymer-viscosity 1", "relaxation_time"),
        ("--until 3ms", "[fluid]"),
        ("--L2 9", "keep one"),
    ] {
        entrheo(&repository(), &format!("run --b 50 --flow shear --until 1 {flags}"))
            .assert_refused(&[hint]);
    }
}
