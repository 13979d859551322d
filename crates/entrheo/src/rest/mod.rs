//! A polymer's zero-shear viscosity, longest relaxation time and size, from the model that will run.

mod coil;
mod memo;
mod monte_carlo;

use crate::dumbbell::mean_field::rest_variance;
use crate::dumbbell::response;
use crate::methods::gaussian::{Averaging, Gaussian, MAX_BEADS, relaxation_modes};
use crate::model::polymer::{Hydrodynamics, Polymer};
use crate::report::error::Result;
use coil::Coil;
use memo::Memo;

/// G″/ω is η₀ at this ω λ_H, to within its square.
const SLOW: f64 = 1e-8;
/// The Gaussian approximation costs N³. Beyond this many beads, a real chain takes Zimm's value,
/// times the ratio of the two at this length.
const FLUCTUATING_BEADS: usize = 100;
/// The error of the Gaussian approximation, as a share of the logarithm of the factor by which
/// hydrodynamics changes η₀. CALIBRATE
const HYDRODYNAMIC_ERROR: f64 = 0.1;

/// What a method makes of a polymer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// Peterlin's springs with averaged hydrodynamics, which have no excluded volume.
    MeanField(Averaging),
    /// The real polymer, for which the kinetic equation and its closures all stand.
    ///
    /// Oseen's tensor is not positive, so it means RPY's with the same h*. With Hookean springs and
    /// no excluded volume it means the Gaussian approximation.
    Kinetic,
}

impl Model {
    /// η₀/(nkT λ_H), and a bound on its error.
    pub fn viscosity(self, polymer: &Polymer) -> Result<[f64; 2]> {
        let model = self.for_polymer(polymer);
        if polymer.is_free_draining() {
            let coil = model.coil(polymer);
            return Ok([1.0, coil.error].map(|share| share * coil.viscosity()));
        }
        match model {
            Self::MeanField(averaging) => mean_field_viscosity(polymer, averaging),
            Self::Kinetic if polymer.beads() == 2 => {
                let moduli = response::moduli(&as_real(polymer)?, &[SLOW])[0];
                Ok(moduli.map(|[_, loss]| loss / SLOW))
            }
            Self::Kinetic => {
                let coil = Coil::real(polymer);
                let factor = hydrodynamic_factor(polymer, &coil, |model, chain| {
                    Ok(model.viscosity(chain)?[0])
                })?;
                let error = coil.error + HYDRODYNAMIC_ERROR * factor.ln().abs();
                Ok([1.0, error].map(|share| share * factor * coil.viscosity()))
            }
        }
    }

    /// The slowest relaxation time of the stress near rest, in λ_H.
    pub fn longest_time(self, polymer: &Polymer) -> Result<f64> {
        static TIMES: Memo<(Polymer, Averaging), f64> = Memo::new();
        match self.for_polymer(polymer) {
            Self::MeanField(averaging) => TIMES.try_get((polymer.clone(), averaging), || {
                Gaussian::new().with_averaging(averaging).longest_time(polymer)
            }),
            Self::Kinetic if polymer.beads() == 2 => Ok(response::longest_time(&as_real(polymer)?)),
            Self::Kinetic => {
                let coil = Coil::real(polymer);
                Ok(coil.longest_time() * hydrodynamic_factor(polymer, &coil, Self::longest_time)?)
            }
        }
    }

    /// √⟨R_g²⟩, in √(kT/H).
    pub fn size(self, polymer: &Polymer) -> f64 {
        (polymer.dimensions() as f64 * self.coil(polymer).gyration_variance()).sqrt()
    }

    fn coil(self, polymer: &Polymer) -> Coil {
        match self {
            Self::MeanField(_) => Coil::gaussian(polymer.beads(), rest_variance(polymer)),
            Self::Kinetic => Coil::real(polymer),
        }
    }

    /// The Gaussian closure in the place of the kinetic equation, where it is exact or is what is meant.
    fn for_polymer(self, polymer: &Polymer) -> Self {
        let is_linear = polymer.is_hookean() && polymer.excluded_volume().is_none();
        let is_gaussian = match polymer.hydrodynamics() {
            Hydrodynamics::None => is_linear,
            Hydrodynamics::Oseen(_) => is_linear && polymer.beads() <= MAX_BEADS,
            Hydrodynamics::Rpy(_) => false,
        };
        match self {
            Self::Kinetic if is_gaussian => Self::MeanField(Averaging::Fluctuating),
            _ => self,
        }
    }
}

/// η₀ = ∫ G(t) dt.
fn mean_field_viscosity(polymer: &Polymer, averaging: Averaging) -> Result<[f64; 2]> {
    static VISCOSITIES: Memo<(Polymer, Averaging), [f64; 2]> = Memo::new();
    VISCOSITIES.try_get((polymer.clone(), averaging), || {
        let (modes, error) = relaxation_modes(polymer, averaging)?;
        let viscosity: f64 = modes.iter().map(|mode| mode.weight / mode.rate).sum();
        Ok([viscosity, error * viscosity])
    })
}

/// The polymer with the tensor that the kinetic equation has.
fn as_real(polymer: &Polymer) -> Result<Polymer> {
    with_h_star(polymer, polymer.hydrodynamics().h_star())
}

fn with_h_star(polymer: &Polymer, h_star: f64) -> Result<Polymer> {
    let is_linear = polymer.is_hookean() && polymer.excluded_volume().is_none();
    polymer.clone().with_hydrodynamics(match polymer.hydrodynamics() {
        Hydrodynamics::Oseen(_) if is_linear => Hydrodynamics::Oseen(h_star),
        _ => Hydrodynamics::Rpy(h_star),
    })
}

/// The factor by which hydrodynamics changes a `property` of a real chain: that of the Gaussian
/// approximation for a coil of the same size. In a coil swollen by α, the beads count as h*/α.
fn hydrodynamic_factor(
    polymer: &Polymer,
    coil: &Coil,
    property: fn(Model, &Polymer) -> Result<f64>,
) -> Result<f64> {
    if polymer.is_free_draining() {
        return Ok(1.0);
    }
    let [zimm, fluctuating] =
        [Averaging::Equilibrium, Averaging::Fluctuating].map(Model::MeanField);
    let swelling = (coil.gyration_variance() / zimm.coil(polymer).gyration_variance()).sqrt();
    let chain = with_h_star(polymer, (polymer.hydrodynamics().h_star() / swelling).min(1.0))?;
    let short = chain.clone().with_beads(chain.beads().min(FLUCTUATING_BEADS))?;
    let fluctuations = property(fluctuating, &short)? / property(zimm, &short)?;
    let rouse = property(zimm, &with_h_star(polymer, 0.0)?)?;
    Ok(fluctuations * property(zimm, &chain)? / rouse)
}
