//! Relaxation at rest from sampled dumbbells, without further noise.
//!
//! At rest each degree l decays on its own, and stress and conformation see only l = 0 and 2. So a
//! dumbbell that starts at Q has the later means φ₀(|Q|, t) I/3 + φ₂(|Q|, t) (uu − I/3), where the φ
//! solve the backward equation on the radial grid.

use super::operator::resting_rates;
use crate::dumbbell::radial::{Node, balanced_shares};
use crate::dumbbell::reach::Reach;
use crate::numerics::dense::dot;
use crate::numerics::tensor::{self, Sym};
use crate::report::error::Result;
use crate::run::problem::Problem;
use crate::run::state::State;

/// Enough for an error below 10⁻³, on any span.
const NODES: usize = 600;
/// A step is at most this share of the time so far, and of the time of the slowest mode.
const STEP: f64 = 0.02;
/// By so many times of the slowest mode all has decayed below rounding.
const DECAYED: f64 = 45.0;

pub struct Relaxation {
    nodes: Vec<Node>,
    /// I/3, or I in one dimension.
    isotropic: Sym,
    /// The pairs of axes whose components symmetry does not keep at zero.
    coupling: [[bool; 3]; 3],
    /// At each time, for the stress and the conformation, φ₀ and φ₂.
    means: Vec<[[Vec<f64>; 2]; 2]>,
}

/// dφ_i/dt = hops_i · (φ_(i∓1) − φ_i) − turning_i φ_i.
struct Sector<'a> {
    hops: &'a [[f64; 2]],
    turning: Vec<f64>,
}

impl Sector<'_> {
    /// Overwrites `values` with the x of x − γ dx/dt = `values`.
    fn solve(&self, gamma: f64, values: &mut [f64]) {
        let mut ratios = vec![0.0; values.len()];
        // `kept` is 1 − ratio, in the form that does not cancel.
        let mut kept = 0.0;
        let mut below = 0.0;
        for (i, [inward, outward]) in self.hops.iter().enumerate() {
            let own = 1.0 + gamma * (self.turning[i] + inward * kept);
            let inverse = (own + gamma * outward).recip();
            values[i] = (values[i] + gamma * inward * below) * inverse;
            (ratios[i], kept, below) = (gamma * outward * inverse, own * inverse, values[i]);
        }
        for i in (1..values.len()).rev() {
            values[i - 1] += ratios[i - 1] * values[i];
        }
    }

    /// One step of the L-stable two-stage method of second order.
    fn step(&self, step: f64, values: &mut [f64]) {
        let share = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
        let mut stage = values.to_vec();
        self.solve(share * step, &mut stage);
        for (value, stage) in values.iter_mut().zip(stage) {
            *value += (stage - *value) * (1.0 - share) / share;
        }
        self.solve(share * step, values);
    }
}

impl Relaxation {
    /// For the lengths that the flow of `problem` can reach, ascending `times` after it, and a
    /// slowest mode of about this `longest` time.
    pub fn new(problem: &Problem, times: &[f64], longest: f64) -> Result<Self> {
        let polymer = &problem.polymer;
        let nodes = Reach::new(problem)?.span(polymer).nodes(NODES);
        let hops = resting_rates(&nodes);
        let shares = balanced_shares(&hops);
        let sector = |rotary: f64| Sector {
            hops: &hops,
            turning: nodes.iter().map(|node| rotary * node.across / node.square).collect(),
        };
        let sectors = [sector(0.0), sector(3.0)];
        let virials: Vec<f64> = nodes.iter().map(|node| node.square * node.stiffness).collect();
        let squares: Vec<f64> = nodes.iter().map(|node| node.square).collect();
        let mut now = [virials, squares].map(|values| [values.clone(), values]);
        // A spring at the wall first moves in the time 1/f².
        let quickest = nodes[NODES - 1].stiffness.powi(-2);
        let mut clock = 0.0;
        let mut means = Vec::new();
        for &time in times {
            while clock < time {
                let scale = if clock < DECAYED * longest { longest } else { f64::INFINITY };
                let next = time.min(clock + STEP * clock.max(quickest).min(scale));
                for pair in &mut now {
                    sectors
                        .iter()
                        .zip(pair)
                        .for_each(|(sector, values)| sector.step(next - clock, values));
                }
                clock = next;
            }
            // The stress is the departure from the grid's own rest.
            let pressure = dot(&shares, &now[0][0]);
            now[0][0].iter_mut().for_each(|value| *value -= pressure);
            means.push(now.clone());
        }
        let identity =
            Sym::from_components(&Sym::isotropic(1.0).components()[..polymer.components()]);
        Ok(Self {
            nodes,
            coupling: problem.coupling(),
            isotropic: identity.times(identity.trace().recip()),
            means,
        })
    }

    /// The sum over dumbbells that start at `ends`, each with its weight, at each time.
    pub fn sums(&self, ends: &[([f64; 3], f64)]) -> Vec<State> {
        let mut counts = vec![0.0; NODES];
        let mut shapes = vec![Sym::default(); NODES];
        for (end, weight) in ends {
            let dyad =
                Sym::of(&tensor::build(
                    |i, j| if self.coupling[i][j] { end[i] * end[j] } else { 0.0 },
                ));
            let square = dyad.trace();
            let upper = self.nodes.partition_point(|node| node.square < square).clamp(1, NODES - 1);
            let [low, high] = [upper - 1, upper].map(|index| self.nodes[index].square);
            let share = ((square - low) / (high - low)).min(1.0);
            let shape = dyad.times(square.recip()).plus(-1.0, &self.isotropic);
            for (index, share) in [(upper - 1, weight * (1.0 - share)), (upper, weight * share)] {
                counts[index] += share;
                shapes[index] = shapes[index].plus(share, &shape);
            }
        }
        let tensor = |[round, shaped]: &[Vec<f64>; 2]| {
            let start = self.isotropic.times(dot(&counts, round));
            shaped.iter().zip(&shapes).fold(start, |sum, (mean, shape)| sum.plus(*mean, shape))
        };
        let state = |[stress, conformation]: &[[Vec<f64>; 2]; 2]| State {
            stress: tensor(stress),
            conformation: tensor(conformation),
            giesekus: Sym::default(),
        };
        self.means.iter().map(state).collect()
    }
}
