//! The rates of the shells' moments, eight shells at a time.
//!
//! For a monomial m(u) of rank n on one shell, with S = u·κ·u,
//!
//! ```text
//! d⟨m⟩/dt = ⟨(κ·u)·∇m⟩ − n ⟨S m⟩ + (d⊥/2Q²) ⟨∇²_u m⟩ + hops
//! ```

use super::closure::{Closed, close};
use super::grid::{Grid, Shell};
use super::monomials::{POWERS, place};
use super::quartic::least_variance;
use crate::dumbbell::radial::Node;
use crate::numerics::dense::add_scaled;
use crate::numerics::simd::{Arithmetic, Block, LANES, Lanes, level};
use crate::numerics::tensor::{Sym, Tensor};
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
    /// The weight of each moment in a shell's probability.
    pub shares: Vec<f64>,
    /// Q·F and Q² on each shell, and zero in the padding.
    pub levers: [Vec<f64>; 2],
    blocks: Vec<Shell<Block>>,
    /// The linear terms, as target, source and coefficient.
    laplacian: Vec<(usize, usize, f64)>,
    convection: Vec<(usize, usize, f64)>,
    strain: Sym,
    thin: f64,
    /// See [`Shell::relief`].
    relief: Vec<f64>,
    /// The closure of the last state, and work space for what each shell sends outward.
    closed: Vec<Closed<Block, 15>>,
    outward: Vec<f64>,
}

impl Equations {
    pub fn new(grid: Grid, moments: usize, b: f64) -> Self {
        let stride = grid.shells.len().next_multiple_of(LANES);
        let block = |shells: &[Shell]| {
            let gather = |field: fn(&Shell) -> f64, padding| Block::gather(shells, field, padding);
            Shell {
                drift: gather(|shell| shell.drift, 0.0),
                stretching: gather(|shell| shell.stretching, 0.0),
                conductance: gather(|shell| shell.conductance, 1.0),
                inward: gather(|shell| shell.inward, 0.0),
                outward: gather(|shell| shell.outward, 0.0),
                variance: gather(|shell| shell.variance, 0.0),
                rotary: gather(|shell| shell.rotary, 0.0),
                steepness: gather(|shell| shell.steepness, 0.0),
            }
        };
        let blocks = grid.shells.chunks(LANES).map(block).collect();
        let lever = |value: fn(&Node) -> f64| {
            (0..stride).map(|i| grid.nodes.get(i).map_or(0.0, value)).collect()
        };
        let levers = [lever(|node| node.square * node.stiffness), lever(|node| node.square)];
        let zero = Block::default();
        let closed = Closed {
            y: [zero; 15],
            mean: zero,
            spread: zero,
            departure: [zero; 15],
            distrust: zero,
        };
        let mut equations = Self {
            grid,
            moments,
            stride,
            blocks,
            laplacian: vec![],
            convection: vec![],
            strain: Sym::default(),
            thin: least_variance(b),
            relief: vec![0.0; stride],
            closed: vec![closed; stride / LANES],
            outward: vec![0.0; stride],
            shares: vec![],
            levers,
        };
        equations.shares =
            (0..moments).map(|m| equations.tensor_of(|n| f64::from(n == m)).trace()).collect();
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
            1 => dispatch!(level(), simd => self.close_shells::<_, 1>(simd, state)),
            6 => dispatch!(level(), simd => self.close_shells::<_, 6>(simd, state)),
            _ => dispatch!(level(), simd => self.close_shells::<_, 15>(simd, state)),
        }
        self.closed_causes(state, out);
    }

    /// The same for the state that was closed last.
    fn closed_causes(&mut self, state: &[f64], out: &mut Causes) {
        match self.moments {
            1 => dispatch!(level(), simd => self.transport::<_, 1>(simd, state, out)),
            6 => dispatch!(level(), simd => self.transport::<_, 6>(simd, state, out)),
            _ => dispatch!(level(), simd => self.transport::<_, 15>(simd, state, out)),
        }
    }

    /// Sets the relief for states near this one, and writes its causes.
    pub fn limit(&mut self, state: &[f64], noise: impl Fn(usize) -> f64, causes: &mut Causes) {
        self.relief.fill(0.0);
        self.causes(state, causes);
        // The first part is free until the causes are written again.
        let [free, inner, outer] = causes;
        let (inward, outward) = (&mut free[..self.stride], &mut self.outward);
        masses(&self.shares, inner, inward);
        masses(&self.shares, outer, outward);
        for i in 1..self.grid.shells.len() - 1 {
            let (received, sent) = ([inward[i + 1], outward[i - 1]], [inward[i], outward[i]]);
            let mean = self.closed[i / LANES].mean.0[i % LANES];
            self.relief[i] = self.grid.shells[i].relief(mean, received, sent, noise(i));
        }
        self.closed_causes(state, causes);
    }

    /// The probability on each shell.
    #[inline(always)]
    pub fn masses(&self, state: &[f64], out: &mut [f64]) {
        masses(&self.shares, state, out);
    }

    /// dM/dt without flow.
    pub fn relaxation(&mut self, state: &[f64], causes: &mut Causes, out: &mut [f64]) {
        self.set_flow(&crate::numerics::tensor::ZERO);
        self.relief.fill(0.0);
        self.causes(state, causes);
        self.rates(causes, out);
    }

    /// Sums the causes into dM/dt.
    #[inline(always)]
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
    fn read<S: Simd, const K: usize>(&self, simd: S, state: &[f64], start: usize) -> [Lanes<S>; K] {
        let mut moments = [Lanes::splat(simd, 0.0); K];
        for n in 0..K {
            moments[n] = Lanes::read(simd, &state[n * self.stride + start..]);
        }
        moments
    }

    #[inline(always)]
    fn close_shells<S: Simd, const K: usize>(&mut self, simd: S, state: &[f64]) {
        let strain = self.strain.splat(Lanes::splat(simd, 0.0));
        for index in 0..self.blocks.len() {
            let closed = close(&self.read::<S, K>(simd, state, index * LANES), &strain, self.thin);
            let out = &mut self.closed[index];
            (out.mean, out.spread, out.distrust) =
                (closed.mean.block(), closed.spread.block(), closed.distrust.block());
            for n in 0..K {
                (out.y[n], out.departure[n]) = (closed.y[n].block(), closed.departure[n].block());
            }
        }
    }

    #[inline(always)]
    fn transport<S: Simd, const K: usize>(&self, simd: S, state: &[f64], out: &mut Causes) {
        let zero = Lanes::splat(simd, 0.0);
        let decay = DAMPING * self.strain.contract(&self.strain).sqrt();
        for (index, (block, closed)) in self.blocks.iter().zip(&self.closed).enumerate() {
            let start = index * LANES;
            let moments = self.read::<S, K>(simd, state, start);
            let shell = Shell {
                drift: Lanes::load(simd, &block.drift),
                stretching: Lanes::load(simd, &block.stretching),
                conductance: Lanes::load(simd, &block.conductance),
                inward: Lanes::load(simd, &block.inward),
                outward: Lanes::load(simd, &block.outward),
                variance: Lanes::load(simd, &block.variance),
                rotary: Lanes::load(simd, &block.rotary),
                steepness: Lanes::load(simd, &block.steepness),
            };
            let (mean, spread) =
                (Lanes::load(simd, &closed.mean), Lanes::load(simd, &closed.spread));
            let hops = shell.hops(mean, spread).relieved(Lanes::read(simd, &self.relief[start..]));

            let distrust = Lanes::load(simd, &closed.distrust);
            let (mixing, damping) = (shell.stretching * spread * MIXING, distrust * decay);
            // Y knows the trusted moments alone, so the flow must turn no others: the difference
            // would leak into the second moments.
            let mut trusted = moments;
            for n in 0..if K == 15 { K } else { 0 } {
                trusted[n] = moments[n] - distrust * Lanes::load(simd, &closed.departure[n]);
            }
            let mut own = [zero; K];
            for &(target, source, coefficient) in &self.laplacian {
                own[target] = (shell.rotary * coefficient).mul_add(moments[source], own[target]);
            }
            for &(target, source, coefficient) in &self.convection {
                own[target] = own[target] + trusted[source] * coefficient;
            }
            for n in 0..K {
                let (y, departure) =
                    (Lanes::load(simd, &closed.y[n]), Lanes::load(simd, &closed.departure[n]));
                let (skew, place) = (y - mean * trusted[n], n * self.stride + start);
                let inner = hops.plain[0].mul_add(moments[n], hops.skewed[0] * skew);
                let outer = hops.plain[1].mul_add(moments[n], hops.skewed[1] * skew);
                // The departure travels faster than the hops allow for, so it diffuses more.
                let (inner, outer) = (
                    inner + departure * mixing * shell.inward,
                    outer + departure * mixing * shell.outward,
                );
                (own[n] - departure * damping - y * self.rank() as f64).write(&mut out[0][place..]);
                inner.write(&mut out[1][place..]);
                outer.write(&mut out[2][place..]);
            }
        }
    }
}

#[inline(always)]
fn masses(shares: &[f64], state: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for (share, moment) in shares.iter().zip(state.chunks_exact(out.len())) {
        if *share != 0.0 {
            add_scaled(out, *share, moment);
        }
    }
}
