//! A state of the shells: its start, its repair, and what is read from it.

use super::equations::Equations;
use super::grid::normalised;
use super::monomials::{even_moments, rotated, second_moments};
use super::orientation::Shape;
use crate::dumbbell::snapshot::{record_length, record_slice, slice_extent};
use crate::numerics::bingham::Moments;
use crate::numerics::dense::{long_dot, long_sum};
use crate::numerics::eigen::{eigen, quick_eigen};
use crate::numerics::simd::{Block, LANES, Lanes, Real, dispatch, level};
use crate::numerics::tensor::{self, Sym};
use crate::report::error::Result;
use crate::run::recorder::Recorder;
use fearless_simd::Simd;

/// Emptier shells are left out of the entropy.
const EMPTY: f64 = 1e-14;

/// The nearest tensor with no negative eigenvalue and the same trace, or zero if that is negative.
#[inline(always)]
pub fn admissible<T: Real>(tensor: Sym<T>) -> Sym<T> {
    let zero = tensor.diag[0].constant(0.0);
    let trace = tensor.trace();
    // All eigenvalues are non-negative if all three invariants are.
    let (adjugate, determinant) = tensor.adjugate();
    let violation = (-trace).max(-adjugate.trace()).max(-determinant);
    if !T::any(zero.below(violation)) {
        return tensor;
    }
    let solved = quick_eigen(tensor);
    let kept = Sym {
        diag: [solved.values[0].max(zero), solved.values[1].max(zero), solved.values[2].max(zero)],
        off: [zero; 3],
    };
    let mended = kept.times(trace.max(zero) / (kept.trace() + 1e-300)).out_of_frame(&solved.axes);
    Sym::select(zero.below(violation), &mended, tensor)
}

/// A fourth moment of the quadratic density on the sphere that has these second moments.
#[inline(always)]
fn lifted<T: Real>(second: &Sym<T>, [x, y, _]: [usize; 3]) -> T {
    let [i, j, k, l] =
        [0, 1, 2, 3].map(|index| usize::from(index >= x) + usize::from(index >= x + y));
    let mut sum = second.diag[0].constant(0.0);
    for (a, b, c, d) in [(i, j, k, l), (i, k, j, l), (i, l, j, k)] {
        let (first, other) = (f64::from(a == b), f64::from(c == d));
        sum = sum + second.at(c, d) * (first / 7.0) + second.at(a, b) * (other / 7.0)
            - second.trace() * (first * other / 35.0);
    }
    sum
}

impl Equations {
    /// T = ρ ⟨uu⟩ of one shell.
    #[inline]
    pub fn tensor(&self, state: &[f64], shell: usize) -> Sym {
        self.tensor_of(|n| state[n * self.stride + shell])
    }

    /// T from a shell's moments.
    #[inline]
    pub fn tensor_of(&self, moment: impl Fn(usize) -> f64) -> Sym {
        match self.moments {
            1 => Sym::from_components(&[moment(0)]),
            6 => Sym::from_array(std::array::from_fn(moment)),
            _ => second_moments(&std::array::from_fn::<_, 15, _>(moment)),
        }
    }

    fn tensors(&self, state: &[f64]) -> impl Iterator<Item = Sym> {
        (0..self.grid.nodes.len()).map(move |shell| self.tensor(state, shell))
    }

    /// The moments of a Bingham distribution with these axes.
    fn directions(&self, sphere: &Moments<f64>, axes: &tensor::Tensor) -> Vec<f64> {
        match self.moments {
            1 => vec![1.0],
            6 => {
                Sym { diag: sphere.second, off: [0.0; 3] }.out_of_frame(axes).components().to_vec()
            }
            _ => rotated(&even_moments(&sphere.fourth), &tensor::transposed(axes)).to_vec(),
        }
    }

    /// The order-1 canonical distribution with Λ₀ = `multiplier`. If its peak is narrower than the
    /// grid, the shares are tilted to keep ⟨Q²⟩ = `trace`.
    pub fn start(&self, multiplier: Sym, trace: Option<f64>) -> Vec<f64> {
        let nodes = &self.grid.nodes;
        let shape = eigen(multiplier);
        let [first, second, third] =
            if self.moments == 1 { [multiplier.diag[0]; 3] } else { shape.values };
        let spheres: Vec<Moments<f64>> = nodes
            .iter()
            .map(|node| {
                Moments::new(node.square * (first - second), node.square * (first - third), false)
            })
            .collect();
        let shares = |tilt: f64| {
            let log = |i: usize| {
                self.grid.log_shares[i]
                    + nodes[i].square * (first + tilt)
                    + spheres[i].normaliser.ln()
            };
            normalised((0..nodes.len()).map(log).collect())
                .into_iter()
                .map(|log| if log > -200.0 { log.exp() } else { 0.0 })
        };
        let mut bracket = [-1.0, 1.0].map(|sign| sign * trace.map_or(0.0, |_| 1.0 + first.abs()));
        for _ in 0..trace.map_or(0, |_| 60) {
            let middle = 0.5 * (bracket[0] + bracket[1]);
            bracket[usize::from(
                Some(shares(middle).zip(nodes).map(|(share, node)| share * node.square).sum())
                    > trace,
            )] = middle;
        }
        let mut state = vec![0.0; self.stride * self.moments];
        for (i, (share, sphere)) in shares(bracket[0]).zip(&spheres).enumerate() {
            let moments = self.directions(sphere, &shape.axes);
            moments
                .iter()
                .enumerate()
                .for_each(|(n, moment)| state[n * self.stride + i] = share * moment);
        }
        state
    }

    /// Removes what a step's error leaves of negative eigenvalues.
    pub fn mend(&self, state: &mut [f64]) {
        dispatch!(level(), simd => for start in (0..self.stride).step_by(LANES) {
                    let tensor = self.second_lanes(simd, state, start);
                    let change = admissible(tensor).plus(Lanes::splat(simd, -1.0), &tensor);
                    if change.contract(&change).largest() == 0.0 {
                        continue;
                    }
                    for n in 0..self.moments {
        let row = &mut state[n * self.stride + start..];
        let change = if self.moments == 15 { lifted(&change, self.powers(n)) } else { change.components()[n] };
                        (Lanes::read(simd, row) + change).write(row);
                    }
                });
    }

    /// Mends a state, and restores its total of one.
    pub fn repair(&self, state: &mut [f64]) {
        self.mend(state);
        dispatch!(level(), _ => {
            let sums = state.chunks_exact(self.stride).map(long_sum);
            let scale = sums.zip(&self.shares).map(|(sum, share)| sum * share).sum::<f64>().recip();
            for moment in state {
                *moment = if moment.abs() > 1e-100 { *moment * scale } else { 0.0 };
            }
        });
    }

    /// τ and c.
    pub fn observables(&self, state: &[f64]) -> [Sym; 2] {
        let pressure = Sym::from_components(
            &Sym::isotropic(self.grid.pressure).components()[..self.moments.min(6)],
        );
        let [virial, conformation] = self.observable_weights.each_ref().map(|weights| {
            let mut sums = [0.0; 15];
            for (sum, moment) in sums.iter_mut().zip(state.chunks_exact(self.stride)) {
                *sum = long_dot(moment, weights);
            }
            self.tensor_of(|n| sums[n])
        });
        [virial.plus(-1.0, &pressure), conformation]
    }

    /// On a shell, ln(Ψ/Ψ_eq) = u·L·u in the Bingham distribution with its second moments.
    #[inline(always)]
    fn exponent<T: Real>(&self, log_share: T, tensor: Sym<T>) -> Sym<T> {
        let level = tensor.trace().max(log_share.constant(1e-100)).ln() - log_share;
        if self.moments == 1 {
            return Sym::isotropic(level);
        }
        let shape = Shape::new(tensor);
        let level = level - Moments::new(shape.gaps[0], shape.gaps[1], false).normaliser.ln();
        Sym { diag: [level, level - shape.gaps[0], level - shape.gaps[1]], ..Sym::isotropic(level) }
            .out_of_frame(&shape.axes)
    }

    #[inline(always)]
    fn second_lanes<S: Simd>(&self, simd: S, state: &[f64], start: usize) -> Sym<Lanes<S>> {
        let mut moments = [Lanes::splat(simd, 0.0); 15];
        for n in 0..self.moments {
            moments[n] = Lanes::read(simd, &state[n * self.stride + start..]);
        }
        second_moments(&moments[..self.moments.max(6)])
    }

    /// The entropy, and its rate under `relaxation`, the rates of the state without flow.
    pub fn entropy(&self, state: &[f64], relaxation: &[f64]) -> [f64; 2] {
        let mut entropy = 0.0;
        let mut production = 0.0;
        dispatch!(level(), simd => for (block, logs) in self.grid.log_shares.chunks(LANES).enumerate() {
                    let log_shares = Block::gather(logs, |log| *log, 0.0);
        let tensor = self.second_lanes(simd, state, block * LANES);
        let zero = Lanes::splat(simd, 0.0);
        let exponent = self.exponent(Lanes::load(simd, &log_shares), tensor);
        let is_filled = (zero + EMPTY).below(tensor.trace());
                    entropy -= Lanes::select(is_filled, exponent.contract(&tensor), zero).sum();
                    production -= Lanes::select(is_filled, exponent.contract(&self.second_lanes(simd, relaxation, block * LANES)), zero).sum();
                });
        [entropy.min(0.0), production.max(0.0)]
    }

    pub fn record_distribution(
        &self,
        recorder: &mut Recorder,
        time: f64,
        state: &[f64],
        b: f64,
    ) -> Result<()> {
        let nodes = &self.grid.nodes;
        for (tensor, node) in self.tensors(state).zip(nodes) {
            record_length(recorder, time, node.length, &[tensor.trace().max(0.0) / node.width])?;
        }
        if self.moments == 1 {
            return Ok(());
        }
        let [_, c] = self.observables(state);
        let exponents: Vec<Sym> = self
            .tensors(state)
            .enumerate()
            .map(|(i, tensor)| self.exponent(self.grid.log_shares[i], tensor))
            .collect();
        record_slice(recorder, time, slice_extent([c.diag[0], c.diag[1]], b), |q| {
            let square = tensor::dot(&q, &q);
            let direction = if square > 0.0 {
                Sym::dyad(&q, &q).times(square.recip())
            } else {
                Sym::isotropic(1.0 / 3.0)
            };
            let density = |i: usize| {
                let volume = 4.0 * std::f64::consts::PI * nodes[i].square * nodes[i].width;
                (exponents[i].contract(&direction) + self.grid.log_shares[i]).exp() / volume
            };
            [crate::dumbbell::radial::interpolate(
                nodes,
                square.sqrt().max(nodes[0].length),
                density,
            )]
        })
    }
}
