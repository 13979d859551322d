//! The rates of the shells' moments, eight shells at a time.
//!
//! For a monomial m(u) of rank n on one shell, with S = u·κ·u,
//!
//! ```text
//! d⟨m⟩/dt = ⟨(κ·u)·∇m⟩ − n ⟨S m⟩ + (d⊥/2Q²) ⟨∇²_u m⟩ + hops
//! ```

use super::grid::{Grid, Shell};
use super::orientation::{POWERS, Shape, even_moments, place, rotated, second_moments};
use crate::numerics::simd::{Arithmetic, Block, LANES, Lanes, Real, level};
use crate::tensor::{Sym, Tensor, column};
use fearless_simd::{Simd, dispatch};

/// At rank 4: the extra diffusion of the departure from Bingham's moments, in spreads of the
/// drift, and the decay of the part that is not trusted, in strain rates. With a mixing of 1, shear at
/// Wi = 20 is unstable.
const MIXING: f64 = 3.0;
const DAMPING: f64 = 8.0;

/// What one shell's moments cause: their change by turning, and what the shell sends to its inner
/// and outer neighbours. Each has the layout of a state.
pub type Causes = [Vec<f64>; 3];

/// A state holds each moment on all shells, then the next. Rows are padded to whole blocks.
pub struct Equations {
    pub grid: Grid,
    /// 1, 6 or 15.
    pub moments: usize,
    pub stride: usize,
    blocks: Vec<Shell<Block>>,
    /// The linear terms, as target, source and coefficient.
    laplacian: Vec<(usize, usize, f64)>,
    convection: Vec<(usize, usize, f64)>,
    strain: Sym,
    /// See [`Shell::hops`].
    relief: Vec<f64>,
    /// The mean of S on each shell in the last evaluation.
    means: Vec<f64>,
}

impl Equations {
    pub fn new(grid: Grid, moments: usize) -> Self {
        let stride = grid.shells.len().next_multiple_of(LANES);
        let block = |shells: &[Shell]| {
            let gather = |field: fn(&Shell) -> f64, padding: f64| {
                Block(std::array::from_fn(|lane| shells.get(lane).map_or(padding, field)))
            };
            Shell {
                drift: gather(|shell| shell.drift, 0.0),
                stretching: gather(|shell| shell.stretching, 0.0),
                conductance: gather(|shell| shell.conductance, 1.0),
                inward: gather(|shell| shell.inward, 0.0),
                outward: gather(|shell| shell.outward, 0.0),
                variance: gather(|shell| shell.variance, 0.0),
                rotary: gather(|shell| shell.rotary, 0.0),
            }
        };
        let blocks = grid.shells.chunks(LANES).map(block).collect();
        let mut equations = Self {
            grid,
            moments,
            stride,
            blocks,
            laplacian: vec![],
            convection: vec![],
            strain: Sym::default(),
            relief: vec![0.0; stride],
            means: vec![0.0; stride],
        };
        let rank = equations.rank();
        equations.laplacian = equations
            .exchanges(2, |power, _, _| (power * power.saturating_sub(1)) as f64)
            .collect();
        equations.laplacian.extend((0..moments).map(|n| (n, n, -((rank * (rank + 1)) as f64))));
        equations
    }

    pub fn rank(&self) -> usize {
        if self.moments == 15 { 4 } else { 2 }
    }

    pub fn powers(&self, moment: usize) -> [usize; 3] {
        let (b, c) = POWERS[moment];
        [self.rank() - b - c, b, c]
    }

    /// The terms that move `step` powers from axis i to axis j.
    fn exchanges(
        &self,
        step: usize,
        coefficient: impl Fn(usize, usize, usize) -> f64,
    ) -> impl Iterator<Item = (usize, usize, f64)> {
        let axes = if self.moments == 1 { 1 } else { 3 };
        (0..self.moments * axes * axes).filter_map(move |index| {
            let (target, i, j) = (index / (axes * axes), index / axes % axes, index % axes);
            let mut powers = self.powers(target);
            let value = coefficient(powers[i], i, j);
            powers[i] = powers[i].checked_sub(step).filter(|_| value != 0.0)?;
            powers[j] += step;
            Some((target, place(powers[1], powers[2]), value))
        })
    }

    pub fn set_flow(&mut self, kappa: &Tensor) {
        let mut convection = std::mem::take(&mut self.convection);
        convection.clear();
        convection.extend(self.exchanges(1, |power, i, j| power as f64 * kappa[i][j]));
        (self.convection, self.strain) = (convection, Sym::of(kappa));
    }

    pub fn causes(&mut self, state: &[f64], out: &mut Causes) {
        match self.moments {
            1 => dispatch!(level(), simd => self.kernel::<_, 1>(simd, state, out)),
            6 => dispatch!(level(), simd => self.kernel::<_, 6>(simd, state, out)),
            _ => dispatch!(level(), simd => self.kernel::<_, 15>(simd, state, out)),
        }
    }

    /// Sets the relief for states near this one.
    pub fn limit(&mut self, state: &[f64], noise: impl Fn(usize) -> f64, causes: &mut Causes) {
        self.relief.fill(0.0);
        self.causes(state, causes);
        for i in 1..self.grid.shells.len() - 1 {
            let amount = |part: usize, i: usize| self.tensor(&causes[part], i).trace();
            let (received, sent) =
                ([amount(1, i + 1), amount(2, i - 1)], [amount(1, i), amount(2, i)]);
            self.relief[i] = self.grid.shells[i].relief(self.means[i], received, sent, noise(i));
        }
    }

    /// dM/dt without flow.
    pub fn relaxation(&mut self, state: &[f64], causes: &mut Causes, out: &mut [f64]) {
        self.set_flow(&crate::tensor::ZERO);
        self.relief.fill(0.0);
        self.causes(state, causes);
        self.rates(causes, out);
    }

    /// Sums the causes into dM/dt.
    pub fn rates(&self, [own, inner, outer]: &Causes, out: &mut [f64]) {
        // No flux crosses the end of a row, so the shift may run over it.
        out.iter_mut()
            .zip(own)
            .zip(inner.iter().zip(outer))
            .for_each(|((rate, own), (inner, outer))| *rate = own - inner - outer);
        out.iter_mut().zip(&inner[1..]).for_each(|(rate, arriving)| *rate += arriving);
        out[1..].iter_mut().zip(outer).for_each(|(rate, arriving)| *rate += arriving);
    }

    #[inline(always)]
    fn kernel<S: Simd, const K: usize>(&mut self, simd: S, state: &[f64], out: &mut Causes) {
        let zero = Lanes::splat(simd, 0.0);
        for (index, block) in self.blocks.iter().enumerate() {
            let (start, mut moments) = (index * LANES, [zero; K]);
            for n in 0..K {
                moments[n] = Lanes::read(simd, &state[n * self.stride + start..]);
            }
            let shell = Shell {
                drift: Lanes::load(simd, &block.drift),
                stretching: Lanes::load(simd, &block.stretching),
                conductance: Lanes::load(simd, &block.conductance),
                inward: Lanes::load(simd, &block.inward),
                outward: Lanes::load(simd, &block.outward),
                variance: Lanes::load(simd, &block.variance),
                rotary: Lanes::load(simd, &block.rotary),
            };
            let Closed { y, mean, spread, departure, distrust } =
                close(&moments, &self.strain.splat(zero));
            mean.write(&mut self.means[start..]);
            let hops = shell.hops(mean, spread, Lanes::read(simd, &self.relief[start..]));

            let (mixing, damping) = (
                shell.stretching * spread * MIXING,
                distrust * (DAMPING * self.strain.contract(&self.strain).sqrt()),
            );
            let mut own = [zero; K];
            for &(target, source, coefficient) in &self.laplacian {
                own[target] = (shell.rotary * coefficient).mul_add(moments[source], own[target]);
            }
            for &(target, source, coefficient) in &self.convection {
                own[target] = own[target] + moments[source] * coefficient;
            }
            for n in 0..K {
                let (skew, place) = (y[n] - mean * moments[n], n * self.stride + start);
                let inner = hops.plain[0].mul_add(moments[n], hops.skewed[0] * skew);
                let outer = hops.plain[1].mul_add(moments[n], hops.skewed[1] * skew);
                // The departure travels faster than the hops allow for, so it diffuses more.
                let (inner, outer) = (
                    inner + departure[n] * mixing * shell.inward,
                    outer + departure[n] * mixing * shell.outward,
                );
                (own[n] - departure[n] * damping - y[n] * self.rank() as f64)
                    .write(&mut out[0][place..]);
                inner.write(&mut out[1][place..]);
                outer.write(&mut out[2][place..]);
            }
        }
    }
}

/// What the flow does to a shell.
pub struct Closed<T, const K: usize> {
    /// Y = ⟨S m⟩, and the mean and the spread of S.
    pub y: [T; K],
    pub mean: T,
    pub spread: T,
    /// At rank 4: the moments less Bingham's, and the share of that which is not used.
    departure: [T; K],
    distrust: T,
}

#[inline(always)]
pub fn close<T: Real, const K: usize>(moments: &[T; K], strain: &Sym<T>) -> Closed<T, K> {
    let zero = moments[0].constant(0.0);
    let mut out = Closed {
        y: *moments,
        mean: strain.diag[0],
        spread: zero,
        departure: [zero; K],
        distrust: zero,
    };
    if K == 1 || !T::any(zero.below(strain.contract(strain))) {
        for n in 0..K {
            out.y[n] = moments[n] * strain.diag[0];
        }
        return out;
    }
    let shape = Shape::new(second_moments(moments));
    let mass = shape.mass;
    let (own_strain, bingham) = (strain.in_frame(&shape.axes), shape.bingham());
    let unit = bingham.weighted(&own_strain);
    (out.mean, out.spread) = (unit.trace(), shape.spread(&unit));
    if K == 6 {
        out.y.copy_from_slice(&unit.times(mass).out_of_frame(&shape.axes).components());
        return out;
    }
    let mut fourth = [zero; 15];
    fourth.copy_from_slice(moments);
    let (mut departure, mut used) =
        (rotated(&fourth, &shape.axes), even_moments(&bingham.fourth.times(mass)));
    for n in 0..15 {
        departure[n] = departure[n] - used[n];
    }
    let trust = shape.trust(&departure, mass);
    for n in 0..15 {
        used[n] = trust.mul_add(departure[n], used[n]);
    }
    let back = [column(&shape.axes, 0), column(&shape.axes, 1), column(&shape.axes, 2)];
    out.y.copy_from_slice(&rotated(&shape.rank_four(&own_strain, &used), &back));
    out.departure.copy_from_slice(&rotated(&departure, &back));
    out.distrust = -trust + 1.0;
    out
}
