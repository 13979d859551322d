//! Results in SI units.

use super::Scales;
use crate::columns::{derive, put_errors_last};
use crate::plot::Figure;
use crate::write::number;
use entrheo::{Flow, Solution, Table};

impl Scales {
    /// λ_H in seconds; one without a fluid.
    pub(crate) fn time_unit(scales: Option<Self>) -> f64 {
        scales.map_or(1.0, |scales| scales.time)
    }

    /// The SI value of a column's reduced unit. Conformations stay reduced.
    fn unit(&self, column: &str) -> f64 {
        // The name of a user's variable follows one of these prefixes, and says nothing itself.
        let quantity = match column.split_once('_') {
            Some((kind @ ("mean" | "lambda" | "defect" | "tau" | "longest"), _)) => kind,
            _ if column == "quadrature_error" || column == "quadrature_error_se" => "tau",
            _ => column.trim_end_matches("_se").trim_end_matches("_error"),
        };
        match quantity {
            "t" | "time" | "exact_time" | "rouse_time" | "zimm_time" | "longest" => self.time,
            "rate" | "omega" | "entropy_production" | "defect" => self.time.recip(),
            "tau" | "error_estimate" | "modulus" | "g_prime" | "g_double_prime" => self.stress,
            "eta" | "eta_e" => self.stress * self.time,
            "psi1" | "psi2" => self.stress * self.time * self.time,
            _ => 1.0,
        }
    }

    /// Converts every table of a solution.
    pub(crate) fn convert(&self, solution: &mut Solution) {
        for table in
            solution.fields.iter_mut().map(|field| &mut field.1).chain([&mut solution.table])
        {
            table.rescale(|column| self.unit(column));
        }
        let (time, stress) = (number(self.time, 6), number(self.stress, 6));
        solution.notes.push(format!("units are SI, with λ_H = {time} s and nkT = {stress} Pa; tau is the polymer's stress alone"));
    }

    /// Adds `total_xx` and so on, the polymer's stress plus the solvent's, to a converted run.
    pub(crate) fn add_total_stress(&self, table: &mut Table, flow: &Flow) {
        let Some(viscosity) = self.solvent_viscosity else {
            return;
        };
        let total = |(name, stress): (&str, &[f64])| {
            let [i, j] = [4, 5].map(|place| usize::from(name.as_bytes()[place] - b'x'));
            let solvent = table["t"]
                .iter()
                .map(|time| flow.kappa(time / self.time))
                .map(|kappa| viscosity * (kappa[i][j] + kappa[j][i]) / self.time);
            (
                name.replace("tau", "total"),
                stress.iter().zip(solvent).map(|(polymer, solvent)| polymer + solvent).collect(),
            )
        };
        let totals: Vec<(String, Vec<f64>)> = table.tensor("tau_").map(total).collect();
        *table = totals
            .into_iter()
            .fold(std::mem::take(table), |table, (name, values)| table.with(name, values));
    }

    /// Adds `eta_total` or `eta_e_total` to a converted sweep of the unit tensor `kappa`.
    pub(crate) fn add_total_viscosity(&self, table: &mut Table, kappa: &entrheo::Tensor) {
        let trouton = 2.0 * (kappa[0][0] - kappa[1][1].min(kappa[2][2]));
        if let Some(solvent) = self.solvent_viscosity {
            derive(table, "eta_total", "eta", 1.0, solvent);
            derive(table, "eta_e_total", "eta_e", 1.0, trouton * solvent);
            put_errors_last(table);
        }
    }
}

impl Figure {
    /// Rewrites the units in the labels, if the case is in SI.
    pub fn in_units_of(mut self, case: &crate::case::Case) -> Self {
        for label in
            self.panels.iter_mut().flat_map(|panel| &mut panel.labels).filter(|_| case.has_fluid())
        {
            *label = label.replace("nkT", "Pa").replace("λ_{H}", "s");
        }
        self
    }
}
