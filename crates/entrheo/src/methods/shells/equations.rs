//! The rates of the moments of all shells, eight shells at a time.

use super::closure::{Closed, close};
use super::grid::{Grid, Shell};
use super::quartic::least_variance;
use super::rates;
use crate::dumbbell::radial::Node;
use crate::numerics::dense::add_scaled;
use crate::numerics::simd::{Block, LANES, Lanes, dispatch, level};
use crate::numerics::tensor::{self, Sym, Tensor};
use fearless_simd::Simd;

/// At rank 4: the rate, in strain rates, at which the rejected part of the departure decays.
const DAMPING: f64 = 8.0;

/// The source, the inward flux and the outward flux of each shell. Each has the layout of a state.
pub type TermArrays = [Vec<f64>; 3];

/// A state holds each moment on all shells, then the next. Rows are padded to whole blocks.
pub struct Equations {
    pub grid: Grid,
    /// 1, 6 or 15.
    pub moments: usize,
    pub stride: usize,
    /// The weight of each moment in a shell's probability.
    pub shares: Vec<f64>,
    /// Q·F and Q² on each shell, and zero in the padding.
    pub observable_weights: [Vec<f64>; 2],
    blocks: Vec<Shell<Block>>,
    kappa: Tensor,
    strain: Sym,
    thin: f64,
    /// See [`Shell::limiter`].
    limiter: Vec<f64>,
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
        let weights = |value: fn(&Node) -> f64| {
            (0..stride).map(|i| grid.nodes.get(i).map_or(0.0, value)).collect()
        };
        let observable_weights =
            [weights(|node| node.square * node.stiffness), weights(|node| node.square)];
        let closed = Closed::zero(Block::default());
        let mut equations = Self {
            grid,
            moments,
            stride,
            blocks,
            kappa: Tensor::default(),
            strain: Sym::default(),
            thin: least_variance(b),
            limiter: vec![0.0; stride],
            closed: vec![closed; stride / LANES],
            outward: vec![0.0; stride],
            shares: vec![],
            observable_weights,
        };
        equations.shares =
            (0..moments).map(|m| equations.tensor_of(|n| f64::from(n == m)).trace()).collect();
        equations
    }

    pub fn rank(&self) -> usize {
        rates::rank(self.moments)
    }

    pub fn powers(&self, moment: usize) -> [usize; 3] {
        rates::powers(self.moments, moment)
    }

    pub fn set_flow(&mut self, kappa: &Tensor) {
        self.kappa = *kappa;
        self.strain = Sym::of(kappa);
    }

    pub fn terms(&mut self, state: &[f64], out: &mut TermArrays) {
        match self.moments {
            1 => dispatch!(level(), simd => self.close_shells::<_, 1>(simd, state)),
            6 => dispatch!(level(), simd => self.close_shells::<_, 6>(simd, state)),
            _ => dispatch!(level(), simd => self.close_shells::<_, 15>(simd, state)),
        }
        self.closed_terms(state, out);
    }

    /// The same for the state that was closed last.
    fn closed_terms(&mut self, state: &[f64], out: &mut TermArrays) {
        match self.moments {
            1 => dispatch!(level(), simd => self.transport::<_, 1>(simd, state, out)),
            6 => dispatch!(level(), simd => self.transport::<_, 6>(simd, state, out)),
            _ => dispatch!(level(), simd => self.transport::<_, 15>(simd, state, out)),
        }
    }

    /// Sets the limiter for states near this one, and writes its terms.
    pub fn limit(&mut self, state: &[f64], noise: impl Fn(usize) -> f64, terms: &mut TermArrays) {
        self.limiter.fill(0.0);
        self.terms(state, terms);
        // The first part is free until the terms are written again.
        let [free, inner, outer] = terms;
        let inward = &mut free[..self.stride];
        let outward = &mut self.outward;
        masses(&self.shares, inner, inward);
        masses(&self.shares, outer, outward);
        for i in 1..self.grid.shells.len() - 1 {
            let (received, sent) = ([inward[i + 1], outward[i - 1]], [inward[i], outward[i]]);
            let mean = self.closed[i / LANES].mean.0[i % LANES];
            self.limiter[i] = self.grid.shells[i].limiter(mean, received, sent, noise(i));
        }
        self.closed_terms(state, terms);
    }

    /// The probability on each shell.
    #[inline(always)]
    pub fn masses(&self, state: &[f64], out: &mut [f64]) {
        masses(&self.shares, state, out);
    }

    /// dM/dt without flow.
    pub fn relaxation(&mut self, state: &[f64], terms: &mut TermArrays, out: &mut [f64]) {
        self.set_flow(&crate::numerics::tensor::ZERO);
        self.limiter.fill(0.0);
        self.terms(state, terms);
        self.rates(terms, out);
    }

    /// Sums the terms into dM/dt.
    #[inline(always)]
    pub fn rates(&self, [own, inner, outer]: &TermArrays, out: &mut [f64]) {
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
            (out.mean, out.spread, out.rejected) =
                (closed.mean.block(), closed.spread.block(), closed.rejected.block());
            for n in 0..K {
                (out.y[n], out.departure[n]) = (closed.y[n].block(), closed.departure[n].block());
            }
        }
    }

    #[inline(always)]
    fn transport<S: Simd, const K: usize>(&self, simd: S, state: &[f64], out: &mut TermArrays) {
        let zero = Lanes::splat(simd, 0.0);
        let kappa = tensor::splat(&self.kappa, zero);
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
            let mut own = Closed::zero(zero);
            own.mean = Lanes::load(simd, &closed.mean);
            own.spread = Lanes::load(simd, &closed.spread);
            own.rejected = Lanes::load(simd, &closed.rejected);
            for n in 0..K {
                own.y[n] = Lanes::load(simd, &closed.y[n]);
                own.departure[n] = Lanes::load(simd, &closed.departure[n]);
            }
            let limiter = Lanes::read(simd, &self.limiter[start..]);
            let hops = shell.hops(own.mean, own.spread).limited(limiter);
            let terms = rates::terms(&shell, &hops, &kappa, decay, &moments, &own);
            for n in 0..K {
                let place = n * self.stride + start;
                terms.source[n].write(&mut out[0][place..]);
                terms.inward_flux[n].write(&mut out[1][place..]);
                terms.outward_flux[n].write(&mut out[2][place..]);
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
