//! From the keys to a polymer, a flow and a problem.

use super::{Case, FLOW_SOURCES, missing};
use crate::Outcome;
use entrheo::{Flow, Hydrodynamics, Output, Polymer, Problem, Rate, Spring, Tensor};

pub(super) type NamedFlow = (&'static str, fn(f64) -> Flow);

pub(super) const NAMED_FLOWS: [NamedFlow; 4] = [
    ("shear", Flow::shear),
    ("uniaxial", Flow::uniaxial),
    ("planar", Flow::planar),
    ("biaxial", Flow::biaxial),
];

impl Case {
    pub(crate) fn polymer(&self, notes: &mut Vec<String>) -> Outcome<Polymer> {
        self.review_fluid(notes)?;
        let springs: Vec<_> = Spring::ALL.iter().map(|spring| (spring.name(), *spring)).collect();
        let polymer =
            match (self.choice("spring", &springs)?.unwrap_or(Spring::Fene), self.extensibility()?)
            {
                (Spring::Hookean, b) => {
                    notes.extend(
                        b.map(|_| "note: a Hookean spring has no b, so b is not used".into()),
                    );
                    Polymer::hookean()
                }
                (spring, Some(b)) => self.check(Polymer::new(spring, b))?,
                (_, None) => {
                    return Err(missing(
                        "b",
                        "the spring's extensibility, such as 50, or choose --spring hookean",
                    ));
                }
            };
        type Interaction = Option<fn(f64) -> Hydrodynamics>;
        let kinds: [(&str, Interaction); 3] = [
            ("none", None),
            ("oseen", Some(Hydrodynamics::Oseen)),
            ("rpy", Some(Hydrodynamics::Rpy)),
        ];
        let hydrodynamics = match (self.choice("hydrodynamics", &kinds)?, self.number("h_star")?) {
            (Some(Some(kind)), Some(h_star)) => kind(h_star),
            (Some(Some(_)), None) => {
                return Err(missing("h_star", "the strength of the interaction, such as 0.25"));
            }
            (None, Some(h_star)) if h_star != 0.0 => {
                return Err(
                    self.refuse("h_star", "h* needs a tensor; set --hydrodynamics to rpy or oseen")
                );
            }
            (_, h_star) => {
                notes.extend(
                    h_star
                        .filter(|h_star| *h_star != 0.0 && !self.has_fluid())
                        .map(|_| "note: without hydrodynamics, h* is not used".into()),
                );
                Hydrodynamics::None
            }
        };
        let polymer = match (self.number("excluded_volume")?, self.number("excluded_range")?) {
            (Some(strength), range) => {
                self.check(polymer.with_excluded_volume(strength, range.unwrap_or(1.0)))?
            }
            (None, Some(_)) => {
                return Err(missing("excluded_volume", "the strength of the repulsion, such as 1"));
            }
            (None, None) => polymer,
        };
        let (beads, dimensions) =
            (self.count("beads")?.unwrap_or(2), self.count("dimensions")?.unwrap_or(3));
        self.check(polymer.with_beads(beads).and_then(|polymer| {
            polymer.with_hydrodynamics(hydrodynamics)?.with_dimensions(dimensions)
        }))
    }

    /// The flow, and the end of its table if it has one.
    pub(super) fn flow(
        &self,
        polymer: &Polymer,
        notes: &mut Vec<String>,
    ) -> Outcome<(Flow, Option<f64>)> {
        if let [first, second, ..] = FLOW_SOURCES
            .into_iter()
            .filter(|key| (*key != "history" || self.has("stages")) && self.has(key))
            .collect::<Vec<_>>()[..]
        {
            return Err(
                self.refuse(second, format!("{first} and {second} both give the flow; keep one"))
            );
        }
        let (flow, end) = if let Some(rows) = &self.single_track(notes)? {
            (self.check(Flow::history(rows))?, rows.last().map(|row| row.0))
        } else if let Some(text) = self.text("stages") {
            self.stages(text, polymer).map(|(flow, end)| (flow, Some(end)))?
        } else if let Some(named) = self.choice("flow", &NAMED_FLOWS)? {
            if polymer.dimensions() == 1 && named(1.0).kappa(0.0) != Flow::uniaxial(1.0).kappa(0.0)
            {
                return Err(self.refuse(
                    "flow",
                    "one dimension has only uniaxial flow; use that, or 3 dimensions",
                ));
            }
            (named(1.0), None)
        } else if let Some(kappa) =
            self.tensor("kappa", polymer, "nine numbers, xx,xy,xz,yx,yy,yz,zx,zy,zz")?
        {
            (Flow::new(kappa, 1.0), None)
        } else {
            return Err(missing(
                "flow",
                "shear, uniaxial, planar or biaxial, or give --kappa or --history",
            ));
        };
        let flow = self.text("rate").map_or(Ok(flow.clone()), |rate| {
            self.check(rate.parse::<Rate>()).map(|rate| flow.with_rate(rate))
        })?;
        Ok((
            self.number("stop")?
                .map_or(Ok(flow.clone()), |stop| self.check(flow.with_stop(stop)))?,
            end,
        ))
    }

    pub(super) fn tensor(
        &self,
        key: &str,
        polymer: &Polymer,
        wanted: &str,
    ) -> Outcome<Option<Tensor>> {
        let Some(values) = self.numbers(key)? else {
            return Ok(None);
        };
        Ok(Some(match values[..] {
            [xx, xy, xz, yx, yy, yz, zx, zy, zz] => [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]],
            [xx, xy, xz, yy, yz, zz] if key == "start" => {
                [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
            }
            [xx] if polymer.dimensions() == 1 => [[xx, 0.0, 0.0], [0.0; 3], [0.0; 3]],
            _ => {
                return Err(
                    self.refuse(key, format!("{key} has {} numbers; give {wanted}", values.len()))
                );
            }
        }))
    }

    /// `unit` is λ_H in the case's unit of time.
    pub(super) fn problem(
        &self,
        polymer: Polymer,
        unit: f64,
        notes: &mut Vec<String>,
    ) -> Outcome<Problem> {
        let (flow, end) = self.flow(&polymer, notes)?;
        let start = self.tensor("start", &polymer, "six numbers, xx,xy,xz,yy,yz,zz")?;
        let until = self
            .number("until")?
            .or(end)
            .ok_or_else(|| missing("until", "the time at which the run ends"))?;
        let mut problem = self.check(
            flow.with_time_unit(unit).and_then(|flow| Problem::new(polymer, flow, until / unit)),
        )?;
        if let Some(samples) = self.count("samples")? {
            problem = self.check(problem.with_samples(samples))?;
        }
        if let Some(start) = start {
            problem = self.check(problem.with_start(start))?;
        }
        if let Some(times) = self.numbers("snapshots")? {
            problem = self.check(problem.with_snapshots(&times))?;
        }
        for (key, output) in [
            ("multipliers", Output::Multipliers),
            ("defect_norm", Output::DefectNorm),
            ("error_estimate", Output::ErrorEstimate),
        ] {
            if self.switch(key)? {
                problem = problem.with_output(output);
            }
        }
        Ok(problem)
    }
}
