//! The AVX-512, AVX2 and portable kernels agree, as far as the processor has them.

use crate::common::*;

const SKEW: &str = "run --b 50 --kappa 1,2,0.5,-1,0,1,0,0.4,-1 --until 1 --samples 5";

#[test]
fn every_method_agrees_with_itself() {
    // Steps that adapt magnify rounding up to their own tolerance, and RPY has single precision.
    for (method, tolerance) in [
        ("maxent --order 3", 1e-7),
        ("maxent --order 1 --beads 3 --points 512", 1e-6),
        ("gaussian --beads 4 --hydrodynamics rpy --h-star 0.2", 1e-7),
        ("shells", 1e-4),
        ("shells --rank 4", 1e-4),
        ("fokker-planck", 1e-7),
        ("fokker-planck --rate t", 1e-5),
        ("brownian --ensemble 50", 1e-7),
        ("brownian --ensemble 50 --spring tan --beads 5 --hydrodynamics rpy --h-star 0.2", 1e-4),
    ] {
        let line = format!("{SKEW} --method {method}");
        let run = |level| finish(command(&repository(), &line).env("ENTRHEO_SIMD", level)).table();
        let best = run("best");
        for mut other in ["portable", "avx2"].map(run) {
            // The same noise must give the same numbers.
            other.retain(|name, _| !name.ends_with("_se"));
            let mut same = best.clone();
            same.retain(|name, _| other.contains_key(name));
            assert!(gap(&other, &same, "tau_") < tolerance, "{method}");
        }
    }
}
