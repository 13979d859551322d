//! A fluid as a sum of modes. Dilute molecules do not interact, so their stresses add.

use super::mass_sum::{MAX_MODES, MassSum};
pub use super::mode::Mode;
use super::polymer::Polymer;
use super::polymer::hydrodynamics::Averaging;
use crate::numerics::eigen::eigen;
use crate::numerics::tensor::{self, Sym, Tensor};
use crate::report::error::{Error, Result, positive};
use crate::report::note::Note;
use crate::report::prose::Short;

/// A fit still holds this far beyond its largest Weissenberg number.
const FIT_SLACK: f64 = 1.1;

/// Modes whose stresses add. A [`Polymer`] converts into one mode with nkT = λ_H = 1.
///
/// In a result, what is not a stress is the mean over all molecules: the modes count by their moduli.
///
/// ```
/// use entrheo::{Flow, Fluid, Gaussian, Mode, Polymer, Problem};
///
/// let modes = [(3.0, 0.1), (0.5, 2.0)].map(|(g, time)| Mode::new(Polymer::hookean(), g, time));
/// let fluid = Fluid::new(modes.into_iter().collect::<Result<_, _>>()?)?;
/// let solution = Problem::new(fluid, Flow::shear(1.0), 60.0)?.solve(Gaussian::new())?;
/// assert!((solution["tau_xy"][100] - 1.3).abs() < 1e-5);
/// # Ok::<(), entrheo::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Fluid {
    modes: Vec<Mode>,
    added_viscosity: f64,
    fitted_range: Option<(f64, f64)>,
    /// What the modes stand for, in a distribution of molar mass.
    mass_sum: Option<MassSum>,
    timing_closure: Option<Averaging>,
}

impl From<Polymer> for Fluid {
    fn from(polymer: Polymer) -> Self {
        let modes = vec![Mode { polymer, modulus: 1.0, relaxation_time: 1.0 }];
        Self {
            modes,
            added_viscosity: 0.0,
            fitted_range: None,
            mass_sum: None,
            timing_closure: None,
        }
    }
}

/// The rate in a Weissenberg number: that of shear, and the largest of any extension.
pub(crate) fn nominal_rate(kappa: &Tensor) -> f64 {
    let spin = tensor::difference(kappa, &tensor::transposed(kappa));
    eigen(Sym::of(kappa)).values[0].max(0.0) + tensor::norm(&spin) / 8.0_f64.sqrt()
}

impl Fluid {
    /// From 1 to 100 modes.
    pub fn new(modes: Vec<Mode>) -> Result<Self> {
        if !(1..=MAX_MODES).contains(&modes.len()) {
            let message = format!("the fluid has {} modes; give 1 to {MAX_MODES}", modes.len());
            return Err(Error::invalid("mode", message));
        }
        if modes.iter().any(|mode| mode.polymer.dimensions() != modes[0].polymer.dimensions()) {
            return Err(Error::invalid(
                "mode",
                "the modes differ in their dimensions; give all the same",
            ));
        }
        Ok(Self {
            modes,
            added_viscosity: 0.0,
            fitted_range: None,
            mass_sum: None,
            timing_closure: None,
        })
    }

    /// Adds η (κ + κᵀ) to the stress, for modes that are too fast to be followed.
    pub fn with_added_viscosity(self, viscosity: f64) -> Result<Self> {
        let added_viscosity =
            if viscosity == 0.0 { 0.0 } else { positive("added_viscosity", viscosity)? };
        Ok(Self { added_viscosity, ..self })
    }

    /// Records that the modes were fitted up to `weissenberg` on this `time`. A faster flow warns.
    pub fn with_fitted_range(self, weissenberg: f64, time: f64) -> Result<Self> {
        let range = (positive("fitted_wi", weissenberg)?, positive("fitted_time", time)?);
        Ok(Self { fitted_range: Some(range), ..self })
    }

    /// With the modes of this `sum`.
    pub(crate) fn with_mass_sum(&self, sum: MassSum) -> Result<Self> {
        Ok(Self { modes: sum.modes()?, mass_sum: Some(sum), ..*self })
    }

    pub(crate) fn mass_sum(&self) -> Option<&MassSum> {
        self.mass_sum.as_ref()
    }

    /// Takes its longest time from this Gaussian closure, and not from the model that runs.
    #[doc(hidden)]
    pub fn with_timing_closure(self, averaging: Averaging) -> Self {
        Self { timing_closure: Some(averaging), ..self }
    }

    pub(crate) fn timing_closure(&self) -> Option<Averaging> {
        self.timing_closure
    }

    /// The modes whose longest time is that of a Weissenberg number.
    pub(crate) fn defining_modes(&self) -> &[Mode] {
        self.mass_sum.as_ref().map_or(&self.modes, |sum| std::slice::from_ref(&sum.typical))
    }

    fn with_each_mode(&self, change: impl Fn(&Mode) -> Result<Mode>) -> Result<Self> {
        let mut fluid = self.clone();
        for mode in fluid.modes.iter_mut().chain(fluid.mass_sum.as_mut().map(|it| &mut it.typical))
        {
            *mode = change(mode)?;
        }
        Ok(fluid)
    }

    /// With a `change` to the polymer of each mode.
    pub(crate) fn with_polymers(
        &self,
        change: impl Fn(&Polymer) -> Result<Polymer>,
    ) -> Result<Self> {
        self.with_each_mode(|mode| Ok(Mode { polymer: change(&mode.polymer)?, ..*mode }))
    }

    /// The same in units in which its own are `time` and `stress`.
    pub fn scaled(&self, time: f64, stress: f64) -> Result<Self> {
        let scaled = |mode: &Mode| {
            Mode::new(mode.polymer.clone(), stress * mode.modulus, time * mode.relaxation_time)
        };
        Ok(Self {
            added_viscosity: stress * time * self.added_viscosity,
            fitted_range: self
                .fitted_range
                .map(|(weissenberg, longest)| (weissenberg, time * longest)),
            ..self.with_each_mode(scaled)?
        })
    }

    /// The modes.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// See [`Self::with_added_viscosity`].
    pub fn added_viscosity(&self) -> f64 {
        self.added_viscosity
    }

    /// The two numbers of [`Self::with_fitted_range`].
    pub fn fitted_range(&self) -> Option<(f64, f64)> {
        self.fitted_range
    }

    /// The warning for flows with these gradients, if they leave the fitted range.
    pub(crate) fn range_warning(&self, gradients: impl Iterator<Item = Tensor>) -> Option<Note> {
        let (fitted, time) = self.fitted_range?;
        let reached = time * gradients.map(|kappa| nominal_rate(&kappa)).fold(0.0, f64::max);
        (reached > FIT_SLACK * fitted).then(|| {
            Note::warning(format!(
                "the flow reaches Wi = {}, but the modes were fitted up to {}; reduce again with a larger max_wi, or with faster tracks",
                Short(reached),
                Short(fitted)
            ))
        })
    }
}
