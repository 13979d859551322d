//! A dumbbell's linear response, which lies in the sector l = 2 of the kinetic equation at rest.
//!
//! With s = Q·F and the equilibrium mean ⟨⟩,
//!
//! ```text
//! G*(ω) = (iω/15) ⟨s (iω + L)⁻¹ s⟩,    ⟨φ L φ⟩ = ½ ⟨d∥ φ′² + 6 d⊥ φ²/Q²⟩
//! ```
//!
//! In one dimension the sector is that of the even functions, and the last term is absent.
//!
//! High frequencies probe a layer at the wall, so the cells are even in atanh(|Q|/√b).

use crate::model::polymer::{Polymer, Spring};
use crate::numerics::dense::add_scaled;
use nalgebra::{Complex, DMatrix, DVector};

/// The grid ends where the integrand of the highest frequencies has fallen by this many e-folds,
const DEPTH: f64 = 40.0;
/// or at this atanh(|Q|/√b), a gap of 10⁻²⁶.
const FARTHEST: f64 = 30.0;
const FEWEST_CELLS: usize = 200;
const MOST_CELLS: usize = 51_200;
const TOLERANCE: f64 = 1e-6;
/// The cells for what is smooth at the wall, and those in the range of a repulsion at the least.
const SMOOTH_CELLS: usize = 250;
const CELLS_IN_RANGE: f64 = 4.0;
/// The slowest two rates differ by about a factor of 2, so inverse iteration gains a digit in two
/// of these steps.
const ITERATIONS: usize = 20;

/// G(t) = Σ weight · exp(−rate · t).
#[derive(Clone, Copy)]
pub struct MaxwellMode {
    pub weight: f64,
    pub rate: f64,
}

impl MaxwellMode {
    /// G′ and G″ of a sum of modes, at each frequency in turn.
    pub fn moduli(modes: &[Self], frequencies: &[f64]) -> Vec<f64> {
        let at = |frequency: &f64| {
            modes.iter().fold([0.0; 2], |[storage, loss], mode| {
                let ratio = frequency / mode.rate;
                let own = mode.weight * ratio / (1.0 + ratio * ratio);
                [storage + own * ratio, loss + own]
            })
        };
        frequencies.iter().flat_map(at).collect()
    }

    /// The modes of G(t) = source · exp(−decay · t) · source, for a symmetric `decay`.
    pub fn of(decay: DMatrix<f64>, source: &DVector<f64>) -> Vec<Self> {
        let solved = decay.symmetric_eigen();
        let mode = |k: usize| Self {
            weight: solved.eigenvectors.column(k).dot(source).powi(2),
            rate: solved.eigenvalues[k],
        };
        (0..source.len()).map(mode).collect()
    }
}

/// The spring at x = √b atanh(|Q|/√b).
struct Site {
    length: f64,
    /// d|Q|/dx.
    slope: f64,
    /// ln(Q² Ψ_eq), or ln Ψ_eq in one dimension, up to a constant.
    log_density: f64,
    /// f in F = f Q, without and with the repulsion.
    stiffness: f64,
    tension: f64,
}

impl Site {
    fn new(polymer: &Polymer, x: f64) -> Self {
        let (length, slope, stiffness, energy) = if polymer.is_hookean() {
            (x, 1.0, 1.0, 0.5 * x * x)
        } else {
            let limit = polymer.b().sqrt();
            let law = polymer.spring();
            let r = (x / limit).tanh();
            let gap = 2.0 / (1.0 + (2.0 * x / limit).exp());
            (limit * r, gap * (1.0 + r), law.stiffness(r, gap), polymer.b() * law.energy(r, gap))
        };
        let square = length * length;
        let [contact, repulsion] = polymer
            .excluded_volume()
            .map_or([0.0; 2], |law| [law.energy(square), law.repulsion(square)]);
        let log_density =
            if polymer.dimensions() == 1 { 0.0 } else { square.ln() } - energy - contact;
        Self { length, slope, log_density, stiffness, tension: stiffness - repulsion }
    }
}

/// Finite volumes: ⟨φ²⟩ = Σ shares φ², and ⟨φ L φ⟩ = Σ turning φ² + Σ links (φ_next − φ)².
struct Grid {
    squares: Vec<f64>,
    shares: Vec<f64>,
    turning: Vec<f64>,
    links: Vec<f64>,
    /// s/√15.
    source: Vec<f64>,
}

impl Grid {
    fn new(polymer: &Polymer, end: f64, count: usize) -> Self {
        let spacing = end / count as f64;
        let site = |place: f64| Site::new(polymer, place * spacing);
        let centres: Vec<Site> = (0..count).map(|cell| site(cell as f64 + 0.5)).collect();
        let peak = centres.iter().map(|site| site.log_density).fold(f64::MIN, f64::max);
        // The floor keeps the pivots of a core that repulsion has emptied.
        let density = |site: &Site| (site.log_density - peak).max(-400.0).exp();
        let total: f64 = centres.iter().map(|site| density(site) * site.slope).sum();
        let share = |site: &Site| density(site) * site.slope / total;
        let link = |face: usize| {
            let site = site(face as f64);
            0.5 * polymer.diffusion(site.length)[0] * density(&site)
                / (total * site.slope * spacing * spacing)
        };
        let angular = if polymer.dimensions() == 1 { 0.0 } else { 3.0 };
        let each = |value: &dyn Fn(&Site) -> f64| centres.iter().map(value).collect();
        Self {
            squares: each(&|site| site.length.powi(2)),
            shares: each(&share),
            turning: each(&|site| {
                angular * polymer.diffusion(site.length)[1] * share(site) / site.length.powi(2)
            }),
            links: (1..count).map(link).chain([0.0]).collect(),
            source: each(&|site| site.tension * site.length.powi(2) / 15_f64.sqrt()),
        }
    }

    /// With z = ω (iω + L)⁻¹ s, G′ = ⟨|z|²⟩ and G″ = ⟨z̄ L z⟩/ω: sums in which nothing cancels.
    fn moduli(&self, frequency: f64) -> [f64; 2] {
        let mut sweep = Vec::with_capacity(self.shares.len());
        // What the cells below add to the diagonal, without their link, and to the right side.
        let (mut load, mut push) = (Complex::from(0.0), Complex::from(0.0));
        for (cell, &link) in self.links.iter().enumerate() {
            let own = load + Complex::new(self.turning[cell], frequency * self.shares[cell]);
            let right = push + frequency * self.shares[cell] * self.source[cell];
            let inverse = (own + link).finv();
            (load, push) = (own * inverse * link, right * inverse * link);
            sweep.push((right * inverse, own * inverse));
        }
        let mut z = Complex::from(0.0);
        let mut storage = 0.0;
        let mut loss = 0.0;
        for (cell, (right, own)) in sweep.into_iter().enumerate().rev() {
            let change = right - own * z;
            z += change;
            storage += self.shares[cell] * z.norm_sqr();
            loss += self.turning[cell] * z.norm_sqr() + self.links[cell] * change.norm_sqr();
        }
        [storage, loss / frequency]
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.shares.iter().enumerate().map(|(cell, share)| share * value(cell)).sum()
    }

    /// (`shift` + L)⁻¹ φ, by the same elimination as in `moduli`.
    fn resolvent(&self, shift: f64, values: &[f64]) -> Vec<f64> {
        let mut sweep = Vec::with_capacity(values.len());
        let (mut load, mut push) = (0.0, 0.0);
        for (cell, &link) in self.links.iter().enumerate() {
            let own = load + self.turning[cell] + shift * self.shares[cell];
            let right = push + self.shares[cell] * values[cell];
            let inverse = (own + link).recip();
            (load, push) = (own * inverse * link, right * inverse * link);
            sweep.push((right * inverse, link * inverse));
        }
        let mut solved = vec![0.0; values.len() + 1];
        for (cell, (right, onward)) in sweep.into_iter().enumerate().rev() {
            solved[cell] = right + onward * solved[cell + 1];
        }
        solved.pop();
        solved
    }

    /// The inverse of the least rate of L above zero, by inverse iteration from φ = Q².
    fn longest_time(&self) -> f64 {
        // Without turning, a constant never decays: L needs a shift, and φ a mean of zero.
        let conserves = self.turning.iter().all(|turning| *turning == 0.0);
        let shift = if conserves { 0.1 } else { 0.0 };
        let mut mode = self.squares.clone();
        let mut time = 0.0;
        for _ in 0..ITERATIONS {
            let offset = if conserves { self.mean(|cell| mode[cell]) } else { 0.0 };
            let norm = self.mean(|cell| (mode[cell] - offset).powi(2)).sqrt();
            let unit: Vec<f64> = mode.iter().map(|value| (value - offset) / norm).collect();
            mode = self.resolvent(shift, &unit);
            time = self.mean(|cell| unit[cell] * mode[cell]);
        }
        (time.recip() - shift).recip()
    }
}

/// The x at which `log_weight` has fallen by `depth` from its peak.
fn reach(polymer: &Polymer, depth: f64, log_weight: impl Fn(&Site) -> f64) -> f64 {
    let mut x = 0.0;
    let mut peak = f64::MIN;
    while x < FARTHEST * polymer.b().sqrt() {
        x += 0.02;
        let weight = log_weight(&Site::new(polymer, x));
        peak = peak.max(weight);
        if weight < peak - depth {
            break;
        }
    }
    x
}

fn whole_reach(polymer: &Polymer) -> f64 {
    reach(polymer, DEPTH, |site| site.log_density + site.slope.ln() + 4.0 * site.stiffness.ln())
}

/// A grid for the quantities at rest, with `refinement` times the fewest cells.
fn resting_grid(polymer: &Polymer, refinement: usize) -> Grid {
    let end = reach(polymer, DEPTH, |site| site.log_density + site.slope.ln());
    let in_core = polymer.excluded_volume().map_or(0.0, |law| CELLS_IN_RANGE * end / law.range);
    Grid::new(polymer, end, refinement * SMOOTH_CELLS.max(in_core as usize))
}

/// ⟨Q²⟩ of one spring at rest.
pub fn mean_square(polymer: &Polymer) -> f64 {
    let dimensions = polymer.dimensions() as f64;
    if matches!(polymer.spring(), Spring::Hookean | Spring::Fene) && !polymer.has_excluded_volume()
    {
        // Q²/b follows a beta distribution.
        return dimensions / (1.0 + (dimensions + 2.0) / polymer.b());
    }
    let grid = resting_grid(polymer, 2);
    grid.mean(|cell| grid.squares[cell])
}

/// The slowest relaxation time of the stress, by Richardson's extrapolation.
pub fn longest_time(polymer: &Polymer) -> f64 {
    let [coarse, fine] = [1, 2].map(|refinement| resting_grid(polymer, refinement).longest_time());
    (4.0 * fine - coarse) / 3.0
}

/// G′ and G″ at each frequency, and their errors, from two Richardson extrapolations.
pub fn moduli(polymer: &Polymer, frequencies: &[f64]) -> Vec<[[f64; 2]; 2]> {
    let end = whole_reach(polymer);
    let mut grids: Vec<Grid> = Vec::new();
    let at = |&frequency: &f64| {
        let mut found: Vec<[f64; 2]> = Vec::new();
        loop {
            let count = FEWEST_CELLS << found.len();
            if grids.len() == found.len() {
                grids.push(Grid::new(polymer, end, count));
            }
            found.push(grids[found.len()].moduli(frequency));
            let [.., coarse, middle, fine] = found[..] else { continue };
            let values = [0, 1].map(|k| (4.0 * fine[k] - middle[k]) / 3.0);
            let errors = [0, 1].map(|k| {
                (values[k] - (4.0 * middle[k] - coarse[k]) / 3.0)
                    .abs()
                    .max(0.1 * TOLERANCE * values[k])
            });
            if count >= MOST_CELLS || (0..2).all(|k| errors[k] <= TOLERANCE * values[k]) {
                return [values, errors];
            }
        }
    };
    frequencies.iter().map(at).collect()
}

/// The share of G′ and of G″ that comes from stretches too rare to be among so many `samples`.
pub fn rare_share(polymer: &Polymer, samples: f64, frequencies: &[f64]) -> Vec<[f64; 2]> {
    let common = reach(polymer, (0.1 * samples).ln(), |site| site.log_density + site.slope.ln());
    let [whole, cut] = [whole_reach(polymer), common].map(|end| Grid::new(polymer, end, 2000));
    let share = |&frequency: &f64| {
        let [whole, cut] = [&whole, &cut].map(|grid| grid.moduli(frequency));
        [0, 1].map(|k| (1.0 - cut[k] / whole[k]).abs())
    };
    frequencies.iter().map(share).collect()
}

/// The modes of the maximum-entropy closure of this `order`, which near rest is Ritz's method with
/// the functions Q² … Q^(2·order).
pub fn closure_modes(polymer: &Polymer, order: usize) -> Vec<MaxwellMode> {
    let grid = Grid::new(polymer, whole_reach(polymer), MOST_CELLS / 2);
    let mean = |weights: &[f64], a: &[f64], b: &[f64]| -> f64 {
        weights.iter().zip(a).zip(b).map(|((weight, a), b)| weight * a * b).sum()
    };
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let mut next = grid.squares.clone();
    for _ in 0..order {
        for known in &basis {
            let overlap = mean(&grid.shares, known, &next);
            add_scaled(&mut next, -overlap, known);
        }
        let norm = mean(&grid.shares, &next, &next).sqrt();
        let unit = basis.push_mut(next.iter().map(|value| value / norm).collect());
        next = unit.iter().zip(&grid.squares).map(|(value, square)| value * square).collect();
    }
    let changes: Vec<Vec<f64>> = basis
        .iter()
        .map(|values| values.windows(2).map(|pair| pair[1] - pair[0]).collect())
        .collect();
    let decay = DMatrix::from_fn(order, order, |a, b| {
        mean(&grid.turning, &basis[a], &basis[b]) + mean(&grid.links, &changes[a], &changes[b])
    });
    MaxwellMode::of(
        decay,
        &DVector::from_fn(order, |a, _| mean(&grid.shares, &basis[a], &grid.source)),
    )
}
