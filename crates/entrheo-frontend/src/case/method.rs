//! From the keys to a method.

use super::{Case, Entry, KEYS, brownian, missing};
use crate::Outcome;
use entrheo::{Auto, Averaging, FokkerPlanck, Gaussian, MaxEnt, Method, Polymer, Shells, Spring};

/// A name that `method` can take.
#[derive(Clone, Copy)]
struct Recipe {
    /// The keys of `[method]` that it reads.
    options: &'static [&'static str],
    /// The keys that the name of a model fixes.
    fixed: &'static [(&'static str, &'static str)],
    build: fn(&Case, &Polymer) -> Outcome<Method>,
}

const GAUSSIAN: Recipe =
    Recipe { options: &["averaging"], fixed: &[], build: |case, _| Ok(case.gaussian()?.into()) };

/// Without a `method`, the first that reads all the options given is used.
const RECIPES: &[(&str, Recipe)] = &[
    ("auto", Recipe { options: &["tolerance"], fixed: &[], build: auto }),
    (
        "maxent",
        Recipe {
            options: &["order", "integrator", "step_tolerance", "dt", "points", "seed"],
            fixed: &[],
            build: maxent,
        },
    ),
    ("shells", Recipe { options: &["rank", "shells"], fixed: &[], build: shells }),
    ("gaussian", GAUSSIAN),
    ("fokker-planck", Recipe { options: &["tolerance"], fixed: &[], build: fokker_planck }),
    ("brownian", Recipe { options: brownian::OPTIONS, fixed: &[], build: brownian::build }),
    ("rouse", Recipe { fixed: &[("spring", "hookean"), ("hydrodynamics", "none")], ..GAUSSIAN }),
    (
        "zimm",
        Recipe {
            fixed: &[
                ("spring", "hookean"),
                ("hydrodynamics", "oseen"),
                ("averaging", "equilibrium"),
            ],
            ..GAUSSIAN
        },
    ),
    ("fene-p", Recipe { fixed: &[("spring", "fene")], ..GAUSSIAN }),
    (
        "oldroyd-b",
        Recipe {
            fixed: &[("spring", "hookean"), ("beads", "2"), ("hydrodynamics", "none")],
            ..GAUSSIAN
        },
    ),
];

fn maxent(case: &Case, polymer: &Polymer) -> Outcome<Method> {
    let usual = if polymer.spring() == Spring::Hookean || polymer.beads() > 2 { 1 } else { 2 };
    let mut method =
        case.check(MaxEnt::new(case.count("order")?.unwrap_or(usual)))?.with_seed(case.seed()?);
    if let Some(points) = case.count("points")? {
        method = case.check(method.with_points(points))?;
    }
    let euler = case
        .choice("integrator", &[("adaptive", false), ("euler", true)])?
        .unwrap_or(case.has("dt"));
    Ok(case
        .check(match (euler, case.number("dt")?, case.number("step_tolerance")?) {
            (true, None, _) => return Err(missing("dt", "the fixed step, such as 0.001")),
            (true, _, Some(_)) => {
                return Err(case.refuse(
                    "step_tolerance",
                    "euler has a fixed step and no tolerance; drop one",
                ));
            }
            (false, Some(_), _) => {
                return Err(case.refuse(
                    "dt",
                    "the adaptive integrator chooses its steps; drop dt, or use euler",
                ));
            }
            (true, Some(dt), None) => method.with_fixed_step(dt),
            (false, None, Some(tolerance)) => method.with_step_tolerance(tolerance),
            (false, None, None) => Ok(method),
        })?
        .into())
}

fn auto(case: &Case, _: &Polymer) -> Outcome<Method> {
    Ok(case.with_number(Auto::new(), "tolerance", Auto::with_tolerance)?.into())
}

fn shells(case: &Case, _: &Polymer) -> Outcome<Method> {
    let method = case.check(Shells::new().with_rank(case.count("rank")?.unwrap_or(2)))?;
    Ok(case
        .count("shells")?
        .map_or(Ok(method.clone()), |count| case.check(method.with_count(count)))?
        .into())
}

fn fokker_planck(case: &Case, _: &Polymer) -> Outcome<Method> {
    Ok(case.with_number(FokkerPlanck::new(), "tolerance", FokkerPlanck::with_tolerance)?.into())
}

impl Case {
    /// Applies a builder's `setter` if the key is set.
    pub(super) fn with_number<T>(
        &self,
        built: T,
        key: &str,
        setter: fn(T, f64) -> entrheo::Result<T>,
    ) -> Outcome<T> {
        match self.number(key)? {
            Some(value) => self.check(setter(built, value)),
            None => Ok(built),
        }
    }

    pub(crate) fn gaussian(&self) -> Outcome<Gaussian> {
        let kinds: Vec<_> = Averaging::ALL.iter().map(|kind| (kind.name(), *kind)).collect();
        Ok(Gaussian::new().with_averaging(self.choice("averaging", &kinds)?.unwrap_or_default()))
    }

    pub(super) fn seed(&self) -> Outcome<u64> {
        let seed =
            self.parsed("seed", "a whole number from 0 to 2^64 − 1", |text| text.parse().ok())?;
        Ok(seed.unwrap_or(0))
    }

    /// Whether the method's springs are mean-field ones.
    pub(crate) fn is_mean_field(&self) -> Outcome<bool> {
        Ok(self.recipe()?.options == GAUSSIAN.options)
    }

    pub(super) fn options(&self) -> impl Iterator<Item = &'static str> {
        KEYS.iter()
            .filter(|key| key.table == "method" && key.name != "method" && self.asks(key))
            .map(|key| key.name)
    }

    fn recipe(&self) -> Outcome<Recipe> {
        // Only a closure has multipliers and a defect, so asking for them passes over auto.
        let mut fitting = RECIPES
            .iter()
            .skip(usize::from(self.switch("multipliers")? || self.switch("defect_norm")?))
            .filter(|(_, recipe)| self.options().all(|option| recipe.options.contains(&option)));
        // A seed implies brownian, unless another option rules that out.
        let implied = if self.has("seed") { fitting.next_back() } else { fitting.next() };
        let chosen = self.choice("method", RECIPES)?.or(implied.map(|known| known.1));
        chosen.ok_or_else(|| missing("method", "one method, since these options belong to several"))
    }

    /// The case with another method, written as `name` or `name:value`. The value is that of the
    /// method's first option, such as the order.
    pub(crate) fn with_method(&self, source: &str, written: &str) -> Outcome<Self> {
        let (name, value) =
            written.split_once(':').map_or((written, None), |(name, value)| (name, Some(value)));
        let mut case = self.clone();
        // The name of a model then overrides the polymer, as a flag overrides a file.
        case.entries.values_mut().for_each(|entry| _ = entry.folder.get_or_insert_default());
        case.set("method", name, source, "")?;
        match (value, case.recipe()?.options.first()) {
            (Some(value), Some(option)) => case.set(option, value, source, &format!("{name}:"))?,
            (Some(_), None) => {
                return Err(case.refuse("method", format!("{name} takes no value; drop the colon")));
            }
            (None, _) => {}
        }
        // A step meant for another method would turn maxent into the paper's scheme.
        if name == "maxent" && !case.has("integrator") {
            case.entries.remove("dt");
        }
        Ok(case)
    }

    /// The case with the keys that a name such as `fene-p` stands for.
    pub(crate) fn with_model_name_expanded(&self, notes: &mut Vec<String>) -> Outcome<Self> {
        let mut case = self.clone();
        if self.has("convention") && !self.is_mean_field()? {
            notes.push("note: the springs are real FENE ones; the other code's own numbers need --method fene-p".into());
        }
        for &(key, value) in self.recipe()?.fixed {
            let named = &self.entries["method"];
            if let Some(given) =
                self.entries.get(key).filter(|given| !given.text.eq_ignore_ascii_case(value))
            {
                let meaning = format!("{} means {key} = {value}", named.text);
                // Only a flag may override the case file.
                if given.folder.is_none() || named.folder.is_some() {
                    return Err(self.refuse(
                        key,
                        format!("{meaning}; drop {key}, or use the gaussian method"),
                    ));
                }
                notes.push(format!("note: {meaning}, so {} is not used", given.text));
            }
            case.entries.insert(key, Entry { text: value.into(), ..named.clone() });
        }
        Ok(case)
    }

    pub(crate) fn method(&self, polymer: &Polymer, notes: &mut Vec<String>) -> Outcome<Method> {
        if let Some(general) = &self.general {
            return self.general_method(general.clone(), notes);
        }
        if self.lacks_variables && !self.has("method") {
            return Err(crate::Failure::invalid(
                "this result is of a closure in your own variables, which a file cannot hold; rerun it from Python with variables=, or set --method",
            ));
        }
        let recipe = self.recipe()?;
        let method = (recipe.build)(self, polymer)?;
        // A dumbbell's closure samples nothing.
        let is_exact = matches!(method, Method::MaxEnt(_)) && polymer.beads() == 2;
        let unused = self.options().filter(|option| {
            !recipe.options.contains(option) || (is_exact && ["points", "seed"].contains(option))
        });
        notes.extend(unused.map(|option| {
            format!("note: the {} method has no {option}, so it is not used", method.name())
        }));
        Ok(method)
    }
}
