//! FENE-P modes, τ = Σ G (f c − I) with f = 1/(1 − tr c/b), in the terms of other codes.

use crate::base::number;
use crate::units::UnitSystem;
use entrheo::internal::Fitted;
use serde_json::json;

const DIGITS: usize = 10;

/// A format for the modes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Export {
    /// The dictionary `parameters` of `constant/constitutiveProperties`.
    RheoTool,
    /// Lines of C for `fene-p.h`.
    Basilisk,
    /// A row for each mode.
    Csv,
    /// The same, with the equations.
    Json,
}

/// One mode. Oldroyd-B has an infinite `b`.
pub(crate) struct FenePMode {
    pub modulus: f64,
    pub time: f64,
    pub b: f64,
    /// In a model of two states.
    pub closure: Option<Fitted>,
}

impl FenePMode {
    pub fn has_two_states(&self) -> bool {
        matches!(self.closure, Some(Fitted::TwoState(_)))
    }

    /// At zero shear rate.
    pub fn viscosity(&self) -> f64 {
        self.modulus * self.time / (1.0 + if self.has_two_states() { 5.0 } else { 3.0 } / self.b)
    }
}

/// Modes in the units of their case.
pub(crate) struct FenePModel {
    pub modes: Vec<FenePMode>,
    pub added_viscosity: f64,
    pub solvent_viscosity: Option<f64>,
    pub density: Option<f64>,
    /// The largest Weissenberg number of the fit, and the time in it.
    pub fitted_range: Option<(f64, f64)>,
    pub units: UnitSystem,
}

impl FenePModel {
    /// What a flow code takes as the solvent's viscosity.
    fn newtonian_viscosity(&self) -> f64 {
        self.added_viscosity + self.solvent_viscosity.unwrap_or(0.0)
    }

    /// The comment above the parameters, in which `solvent` names the Newtonian viscosity.
    fn preamble(&self, solvent: &str) -> Vec<String> {
        let mut lines = vec![match self.units {
            UnitSystem::Si => "FENE-P modes from entrheo, in SI units.".into(),
            UnitSystem::Reduced => "FENE-P modes from entrheo. Multiply times by the polymer's lambda_H, and viscosities by nkT lambda_H.".into(),
        }];
        lines.extend(self.fitted_range.map(|(weissenberg, time)| {
            format!(
                "They hold up to the rate {}, which is Wi = {}.",
                number(weissenberg / time, 4),
                number(weissenberg, 4)
            )
        }));
        let added = number(self.added_viscosity, DIGITS);
        lines.extend(match (self.solvent_viscosity, self.added_viscosity > 0.0) {
            (Some(_), true) => {
                Some(format!("{solvent} is the solvent's viscosity plus {added} of the polymer's."))
            }
            (Some(_), false) => None,
            (None, _) => Some(format!("The case has no solvent_viscosity: add it to {solvent}.")),
        });
        lines
    }

    /// rheoTool's f has L2/(L2 − tr A), with A = c (b + 3)/b. It sums etaS over the modes, and averages rho.
    pub fn rheotool(&self) -> String {
        let density =
            self.density.unwrap_or(if self.units == UnitSystem::Si { 1000.0 } else { 1.0 });
        let names: Vec<String> = (1..=self.modes.len()).map(|mode| format!("M{mode}")).collect();
        let each =
            |line: &dyn Fn(&str) -> String| names.iter().map(|name| line(name)).collect::<Vec<_>>();
        let mut lines = self.preamble("etaS of M1");
        lines.extend(
            self.density
                .is_none()
                .then(|| format!("The case has no density, so rho is {density}.")),
        );
        lines.push("Paste this into constant/constitutiveProperties. The case then needs:".into());
        lines.push("- in 0/, these volSymmTensorFields, zero for a fluid at rest:".into());
        lines.extend(each(&|name| {
            format!(
                "    tau{name} with dimensions [1 -1 -2 0 0 0 0], theta{name} with [0 0 0 0 0 0 0]"
            )
        }));
        lines.push("- in the divSchemes of system/fvSchemes:".into());
        lines.extend(each(&|name| format!("    div(phi,theta{name}) GaussDefCmpw cubista;")));
        lines.push("    div(tau) Gauss linear;\n//     div(grad(U)) Gauss linear;".into());
        lines.push("- in its laplacianSchemes: laplacian(eta,U) Gauss linear corrected;".into());
        lines.push(
            "- in the solvers of system/fvSolution, an entry that matches \"thetaM.*\".".into(),
        );
        let mut text: String = lines.iter().map(|line| format!("// {line}\n")).collect();
        text += "parameters\n{\n    type multiMode;\n\n    models\n    (\n";
        for (index, (mode, name)) in self.modes.iter().zip(&names).enumerate() {
            let kind = if mode.b.is_finite() { "FENE-PLog" } else { "Oldroyd-BLog" };
            text += &format!("        {name}\n        {{\n            type {kind};\n");
            for (key, dimensions, value) in [
                ("rho", "1 -3 0", density),
                ("etaS", "1 -1 -1", if index == 0 { self.newtonian_viscosity() } else { 0.0 }),
                ("etaP", "1 -1 -1", mode.viscosity()),
                ("lambda", "0 0 1", mode.time),
                ("L2", "0 0 0", mode.b + 3.0),
            ] {
                if value.is_finite() {
                    text += &format!(
                        "            {key} {key} [{dimensions} 0 0 0 0] {};\n",
                        number(value, DIGITS)
                    );
                }
            }
            text += "            stabilization coupling;\n        }\n";
        }
        text + "    );\n}\n"
    }

    /// `fene-p.h` has one mode, with L2 = b and mup = G λ.
    pub fn basilisk(&self) -> String {
        let mode = &self.modes[0];
        let mut text: String =
            self.preamble("mus").iter().map(|line| format!("// {line}\n")).collect();
        let [time, polymer, solvent, b] =
            [mode.time, mode.modulus * mode.time, self.newtonian_viscosity(), mode.b]
                .map(|value| number(value, DIGITS));
        let header = if mode.b.is_finite() { "fene-p.h" } else { "log-conform.h" };
        text += &format!(
            "// Include \"{header}\", and put this into main(), before run(). The trace has three components,\n// as in the axisymmetric form.\n"
        );
        text += &format!(
            "const scalar relaxation_time[] = {time};\nconst scalar polymer_viscosity[] = {polymer};\n"
        );
        text += &format!("const face vector mus[] = {{{solvent}, {solvent}}};\n");
        text += "lambda = relaxation_time;\nmup = polymer_viscosity;\nmu = mus;\n";
        if mode.b.is_finite() {
            text += &format!("L2 = {b};\n");
        }
        text
    }

    pub fn json(&self) -> String {
        let mode =
            |it: &FenePMode| json!({"modulus": it.modulus, "relaxation_time": it.time, "b": it.b});
        let model = json!({
            "stress": "tau = sum of modulus (f c - I) + added_viscosity (kappa + kappa^T), f = 1/(1 - tr c/b)",
            "evolution": "dc/dt = kappa c + c kappa^T - (f c - I)/relaxation_time, from c = I b/(b + 3) at rest",
            "units": if self.units == UnitSystem::Si { "SI" } else { "reduced" },
            "modes": self.modes.iter().map(mode).collect::<Vec<_>>(),
            "added_viscosity": self.added_viscosity,
            "solvent_viscosity": self.solvent_viscosity,
            "fitted_wi": self.fitted_range.map(|range| range.0),
            "fitted_time": self.fitted_range.map(|range| range.1),
        });
        format!("{model:#}\n")
    }
}
