//! Draws springs from Ψ ∝ exp(−U(Q) + Q·Λ·Q): the length from its marginal, then the direction.

use crate::canonical::dumbbell::start_multiplier;
use crate::numerics::bingham::Moments;
use crate::numerics::eigen::{Eigen, eigen};
use crate::numerics::philox::Stream;
use crate::numerics::tensor::{column, dot};
use crate::report::error::{Error, Result};
use crate::run::problem::Problem;

const CELLS: usize = 4096;
/// Lengths are left out where ln(density) is this far below its peak.
const DEPTH: f64 = 36.0;

pub struct SpringSampler {
    dimensions: usize,
    /// Of Λ.
    frame: Eigen<f64>,
    shortest: f64,
    cell_width: f64,
    /// The probability up to the start of each cell, and then one.
    cumulative: Vec<f64>,
}

impl SpringSampler {
    pub fn new(problem: &Problem) -> Result<Self> {
        let polymer = &problem.polymer;
        let multiplier = start_multiplier(problem)?;
        let dimensions = polymer.dimensions();
        let frame = eigen(multiplier);
        let repulsion = polymer.excluded_volume();
        let ln_density = |length: f64| {
            let square = length * length;
            let [most, middle, least] = frame.values;
            let energy = polymer.energy(square) + repulsion.map_or(0.0, |law| law.energy(square));
            if dimensions == 1 {
                return multiplier.diag[0] * square - energy;
            }
            let sphere = match problem.start {
                Some(_) => {
                    Moments::new((most - middle) * square, (most - least) * square, false)
                        .normaliser
                }
                None => 1.0,
            };
            most * square - energy + (square * sphere).ln()
        };
        let size = problem.start.map_or(3.0, |start| start.trace()).sqrt();
        let reach = 12.0 * (size + repulsion.map_or(0.0, |law| law.range));
        let (mut low, mut high) = (0.0, reach.min(polymer.b().sqrt() * (1.0 - 1e-13)));
        // Zoom in until the peak fills the grid, however narrow it is.
        for _ in 0..10 {
            let cell_width = (high - low) / CELLS as f64;
            let edge = move |cell: f64| low + cell * cell_width;
            let logs: Vec<f64> =
                (0..CELLS).map(|cell| ln_density(edge(cell as f64 + 0.5))).collect();
            let peak = logs.iter().copied().fold(f64::MIN, f64::max);
            let counts = |log: &f64| *log > peak - DEPTH;
            let (Some(first), Some(last)) =
                (logs.iter().position(counts), logs.iter().rposition(counts))
            else {
                break;
            };
            if last - first > CELLS / 3 {
                let mut cumulative = vec![0.0];
                for (cell, log) in logs.iter().enumerate() {
                    cumulative.push(cumulative[cell] + (log - peak).exp());
                }
                let cumulative = cumulative.iter().map(|sum| sum / cumulative[CELLS]).collect();
                return Ok(Self { dimensions, frame, shortest: low, cell_width, cumulative });
            }
            (low, high) = (edge(first as f64 - 1.0).max(low), edge(last as f64 + 2.0).min(high));
        }
        Err(Error::failed_at(0.0, "the start is too narrow to sample; choose a less extreme one"))
    }

    /// ⟨Q²⟩.
    pub fn mean_square(&self) -> f64 {
        let square = |cell| (self.shortest + (cell as f64 + 0.5) * self.cell_width).powi(2);
        (0..CELLS)
            .map(|cell| square(cell) * (self.cumulative[cell + 1] - self.cumulative[cell]))
            .sum()
    }

    /// Q·Λ·Q.
    pub fn tilt(&self, q: &[f64; 3]) -> f64 {
        dot(&self.frame.values, &self.frame.axes.map(|axis| dot(&axis, q).powi(2)))
    }

    pub fn draw(&self, stream: &mut Stream) -> [f64; 3] {
        let share = stream.uniform();
        let cell = self.cumulative.partition_point(|&sum| sum <= share).clamp(1, CELLS) - 1;
        let length = self.shortest + (cell as f64 + stream.uniform()) * self.cell_width;
        self.direction(length * length, stream).map(|component| component * length)
    }

    /// Bingham's exp(−u·A·u), by rejection from an angular Gaussian with precision I + 2A/k.
    ///
    /// With z = u·A·u their ratio is e^(−z) (1 + 2z/k)^(3/2), which peaks at z = (3 − k)/2. Any k
    /// is exact; k = 1 accepts a third or more at any anisotropy.
    fn direction(&self, square: f64, stream: &mut Stream) -> [f64; 3] {
        if self.dimensions == 1 {
            return [(stream.uniform() - 0.5).signum(), 0.0, 0.0];
        }
        let penalties = self.frame.values.map(|value| (self.frame.values[0] - value) * square);
        if penalties == [0.0; 3] {
            let z = 2.0 * stream.uniform() - 1.0;
            let angle = std::f64::consts::TAU * stream.uniform();
            let radius = (1.0 - z * z).sqrt();
            let (sin, cos) = angle.sin_cos();
            return [radius * cos, radius * sin, z];
        }
        loop {
            let y = penalties.map(|penalty| stream.normal() / (1.0 + 2.0 * penalty).sqrt());
            let u = y.map(|component| component / dot(&y, &y).sqrt());
            let z = dot(&penalties, &u.map(|component| component * component));
            if stream.uniform() < (1.0 - z).exp() * ((1.0 + 2.0 * z) / 3.0).powf(1.5) {
                return [0, 1, 2].map(|axis| dot(&column(&self.frame.axes, axis), &u));
            }
        }
    }
}
