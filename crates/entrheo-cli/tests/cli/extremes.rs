//! Cases at the edge of what a method can be asked.

use crate::common::*;

const CLOSURES: [&str; 3] = ["fene-p", "maxent --order 1", "shells"];
const BROWNIAN: &str = "brownian --ensemble 1000";

fn run(flags: &str, method: &str) -> Done {
    println!("{flags} --method {method}");
    entrheo(&repository(), &format!("{flags} --method {method}"))
}

/// Beyond its reach, Fokker–Planck must say so and name a method that serves.
fn assert_unresolved(done: &Done) {
    assert!(done.status == 1 && done.err.contains("use the brownian method"), "{}", done.err);
}

#[test]
fn long_springs_in_fast_extension_reach_the_limit_of_rods() {
    for method in CLOSURES.into_iter().chain(["shells --rank 4", "auto", "fokker-planck", BROWNIAN])
    {
        for rate in [10.0, 1000.0] {
            let flags = format!(
                "run --b 1e4 --flow uniaxial --rate {rate} --until {} --samples 2",
                15.0 / rate
            );
            if (method, rate) == ("fokker-planck", 1000.0) {
                assert_unresolved(&run(&flags, method));
                continue;
            }
            let stress = run(&flags, method).table()["tau_xx"][2];
            // A spring held where its force balances the drag: f = 2 rate, and τ = b (f − 1).
            assert!((stress / (1e4 * (2.0 * rate - 1.0)) - 1.0).abs() < 0.03, "{stress}");
        }
    }
}

#[test]
fn long_springs_in_fast_shear_start_affinely_and_stay_inside_their_length() {
    for method in CLOSURES.into_iter().chain(["maxent --order 2", "auto --tolerance 0.1", BROWNIAN])
    {
        for rate in [10.0_f64, 1000.0] {
            let flags = format!(
                "run --b 1e4 --flow shear --rate {rate} --until {} --samples 50",
                250.0 / rate
            );
            let table = run(&flags, method).table();
            let hookean = rate * -(-5.0 / rate).exp_m1();
            // At a strain of 5 the springs are still Hookean. Only sampling and the shells' grid err.
            let tolerance = if method.starts_with("fene-p") || method.starts_with("maxent") {
                0.01
            } else {
                0.15
            };
            assert!(
                (table["tau_xy"][1] / hookean - 1.0).abs() < tolerance,
                "{}",
                table["tau_xy"][1]
            );
            assert!(table["c_xx"].iter().all(|stretch| (0.0..1e4).contains(stretch)));
        }
    }
}

#[test]
fn fokker_planck_follows_a_long_spring_in_shear_or_says_that_it_cannot() {
    let shear = |rate: f64, until: f64, method: &str| {
        run(&format!("run --b 1e4 --flow shear --rate {rate} --until {until} --samples 5"), method)
    };
    let kinetic = shear(10.0, 2.0, "fokker-planck").table();
    assert!(gap(&kinetic, &shear(10.0, 2.0, "maxent --order 2").table(), "tau_") < 1e-3);
    assert_unresolved(&shear(1000.0, 0.25, "fokker-planck"));
}

#[test]
fn high_orders_of_a_long_spring_near_the_kinetic_stress_before_it_turns_taut() {
    let flags = "run --b 1e4 --flow uniaxial --rate 10 --until 0.3 --samples 1";
    let stress = |method: &str| run(flags, method).table()["tau_xx"][1];
    let kinetic = stress("fokker-planck --tolerance 1e-4");
    let [first, second, third] =
        [1, 2, 3].map(|order| (stress(&format!("maxent --order {order}")) / kinetic - 1.0).abs());
    assert!(first > 0.05 && second < 0.01 && third < 0.7 * second, "{first} {second} {third}");
}

#[test]
fn high_orders_of_a_long_spring_in_extension_stay_inside_it_or_name_a_remedy() {
    for (order, rate) in [(2, 10.0), (2, 1000.0), (3, 10.0), (3, 1000.0)] {
        let flags = format!("run --b 1e4 --flow uniaxial --rate {rate} --until {}", 15.0 / rate);
        let done = run(&flags, &format!("maxent --order {order}"));
        let stretches = &parse(&done.out)["c_xx"];
        assert!(stretches.iter().all(|stretch| (0.0..1e4).contains(stretch)));
        // Order 3 may stop, but not before the springs turn taut, at a strain of 4.5 in row 30.
        let may_stop = order == 3 && stretches.len() > 30 && stretches[30] > 3000.0;
        match done.status {
            0 => assert_eq!(stretches.len(), 101),
            1 if may_stop => assert!(done.err.contains("try a lower order"), "{}", done.err),
            status => panic!("status {status} after {} rows: {}", stretches.len(), done.err),
        }
        // At a strain of 1.5 they are still Hookean.
        let growth = 2.0 * rate - 1.0;
        let hookean = (2.0 * rate * f64::exp(1.5 * growth / rate) - 1.0) / growth;
        assert!((stretches[10] / hookean - 1.0).abs() < 2e-3, "{}", stretches[10]);
    }
}

#[test]
fn order_3_nears_oldroyd_b_as_1_over_b_until_order_1_stands_in() {
    const STAND_IN: &str = "the results and the defect of order 1";
    let flags = "run --flow shear --rate 2 --until 3 --samples 6";
    let exact = run(flags, "oldroyd-b").table();
    let third = |b: f64| {
        let done = run(&format!("{flags} --b {b}"), "maxent --order 3");
        (gap(&done.table(), &exact, "tau_"), done.err.contains(STAND_IN))
    };
    let [short, long, endless] = [1e4, 1e5, 1e8].map(third);
    assert_eq!([short.1, long.1, endless.1], [false, false, true]);
    assert!(long.0 < 2e-4 && (short.0 / long.0 - 10.0).abs() < 0.3, "{short:?} {long:?}");
    assert!(endless.0 < 1e-5, "{endless:?}");
}

#[test]
fn an_endless_spring_is_oldroyd_b() {
    let flags = "run --flow shear --rate 2 --until 3 --samples 6";
    let exact = run(flags, "oldroyd-b").table();
    for (method, tolerance) in [
        ("fene-p", 1e-5),
        ("maxent --order 1", 1e-5),
        ("maxent --order 2", 1e-5),
        ("auto", 1e-5),
        ("shells", 0.05),
        ("shells --rank 4", 0.02),
        ("fokker-planck", 2e-3),
        (BROWNIAN, 5e-3),
    ] {
        let error = gap(&run(&format!("{flags} --b 1e8"), method).table(), &exact, "tau_");
        assert!(error < tolerance, "{error}");
    }
}

#[test]
fn a_skew_start_is_kept_and_an_impossible_one_is_refused() {
    for method in CLOSURES.into_iter().chain(["maxent --order 2", "fokker-planck", BROWNIAN]) {
        let from = |start: &str| {
            run(
                &format!(
                    "run --b 50 --flow shear --rate 0 --until 0.05 --samples 1 --start {start}"
                ),
                method,
            )
        };
        let table = from("4,3,-2,4,-2,3").table();
        for (name, want) in [("c_xx", 4.0), ("c_xy", 3.0), ("c_xz", -2.0), ("c_zz", 3.0)] {
            let noise = table.get(&format!("{name}_se")).map_or(0.0, |errors| 4.5 * errors[0]);
            assert!((table[name][0] - want).abs() < 0.02 + noise, "{name} {}", table[name][0]);
        }
        from("30,0,0,10,0,10").assert_refused(&["start"]);
        from("1,2,0,1,0,1").assert_refused(&["start", "positive"]);
    }
}

#[test]
fn a_sweep_passes_through_zero() {
    for method in CLOSURES.into_iter().chain(["maxent --order 2", "auto", "fokker-planck"]) {
        let table = run("sweep --b 50 --flow shear --rates -1,0,1", method).table();
        let eta = &table["eta"];
        assert!((eta[0] / eta[2] - 1.0).abs() < 1e-3, "{eta:?}");
        // The kinetic equation has η₀ = b/(b + 5), and FENE-P b/(b + 3).
        let exact = if method == "fene-p" { 50.0 / 53.0 } else { 50.0 / 55.0 };
        assert!((eta[1] - exact).abs() < 0.01 && eta[1] > eta[2], "{eta:?}");
    }
}

#[test]
fn an_openfoam_gradient_stretches_xx() {
    let place = folder(&[("grad.txt", "0 (0 0 0 1 0 0 0 0 0)\n2 (0 0 0 1 0 0 0 0 0)\n")]);
    for method in
        CLOSURES.into_iter().chain(["maxent --order 2", "auto", "fokker-planck", BROWNIAN])
    {
        let line =
            format!("run --b 50 --history grad.txt --gradient-order transposed --method {method}");
        let table = entrheo(place.path(), &line).table();
        assert!(table["c_xx"][100] > 1.5 * table["c_yy"][100], "{method}");
    }
}
