use crate::common::*;

const TWO: &str = "[[mode]]\nb = 50\nmodulus = 2\nrelaxation_time = \"10 ms\"\n\n[[mode]]\nb = 900\nmodulus = 0.5\nrelaxation_time = 0.04\n";
const FLOW: &str = "--flow planar --rate 60 --until 0.1 --samples 4";

#[test]
fn bad_modes_are_refused_at_their_line() {
    for (text, hints) in [
        (TWO.replace("0.5", "-0.5"), ["modulus", "line 8"]),
        (TWO.replace("900", "3"), ["above 3", "line 7"]),
        (TWO.replace("b = 900\n", ""), ["b is missing", "line 6"]),
        (TWO.replace("b = 50", "rate = 50"), ["same for all modes", "line 2"]),
        ("mode = []".into(), ["no mode", "line 1"]),
        (TWO.repeat(1000), ["2000 modes", "line 451"]),
    ] {
        entrheo(folder(&[("case.toml", &text)]).path(), &format!("run case.toml {FLOW}"))
            .assert_refused(&hints);
    }
}

#[test]
fn modes_add_up_in_each_convention_and_after_a_rerun() {
    let rheotool = format!(
        "[fluid]\nconvention = \"rheotool\"\n[[mode]]\nL2 = 53\netaP = {}\nlambda = 0.01\n[[mode]]\nL2 = 903\netaP = {}\nlambda = 0.04",
        0.02 * 50.0 / 53.0,
        0.02 * 900.0 / 903.0
    );
    let place = folder(&[("own.toml", TWO), ("theirs.toml", &rheotool)]);
    let run =
        |case: &str| entrheo(place.path(), &format!("run {case} {FLOW} --method fene-p")).table();
    let whole = run("own.toml --shares");
    for (number, mode) in
        [(1, "--b 50 --modulus 2 --lambda 0.01"), (2, "--b 900 --modulus 0.5 --lambda 0.04")]
    {
        let share = whole[&format!("tau_xx_mode{number}")][4];
        assert!((share / run(mode)["tau_xx"][4] - 1.0).abs() < 1e-6);
    }
    assert!(gap(&whole, &run("theirs.toml"), "tau_") < 1e-6);
    entrheo(
        place.path(),
        &format!("run own.toml {FLOW} --method fene-p --shares --out result.json"),
    );
    assert_eq!(entrheo(place.path(), "run result.json").table(), whole);
}

#[test]
fn a_reduced_model_is_a_case_in_si_and_one_seed_gives_one() {
    const FLUID: &str = "--b 200 --lambda 0.02 --modulus 3 --solvent-viscosity 0.1";
    let place = folder(&[(
        "tracks.csv",
        "id,t,dudy\n1,0,100\n1,0.2,400\n2,0,300\n2,0.2,50\n3,0,200\n3,0.1,200\n",
    )]);
    let reduce = format!("reduce {FLUID} --history tracks.csv --count 2");
    let done = entrheo(place.path(), &format!("{reduce} --out model.toml --threads 1"));
    assert!(done.status == 0 && done.err.contains("FENE-P"), "{}", done.err);
    let modes = entrheo(place.path(), &reduce).table();
    let viscosity: f64 = modes["viscosity"].iter().chain(&modes["added_viscosity"]).sum();
    assert!((viscosity / (0.06 * 200.0 / 205.0) - 1.0).abs() < 1e-6);
    assert!(gap(&entrheo(place.path(), "reduce model.toml").table(), &modes, "b") < 1e-9);
    let run = |case: &str, rate: u32| {
        entrheo(place.path(), &format!("run {case} --flow shear --rate {rate} --until 0.15"))
    };
    assert!(gap(&run("model.toml", 250).table(), &run(FLUID, 250).table(), "total_") < 0.15);
    assert!(run("model.toml", 2000).err.contains("fitted up to"));
    let strict = entrheo(
        place.path(),
        &format!("reduce {FLUID} --history tracks.csv --tolerance 0.001 --method shells"),
    );
    assert!(strict.status == 1 && strict.err.contains("out of reach"), "{}", strict.err);
}
