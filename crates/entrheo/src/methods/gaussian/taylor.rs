//! Taylor series in time for one FENE-P or Oldroyd-B dumbbell in a constant flow.
//!
//! With g = 1 − tr c/b and the tension s = c/g, the coefficients of tⁿ follow one from another:
//!
//! ```text
//! g₀ s_n = c_n − Σ_(k=1…n) g_k s_(n−k),    (n + 1) c_(n+1) = κ·c_n + c_n·κᵀ − m (s_n − I δ_n0)
//! ```
//!
//! A dozen polynomials cover a run that takes hundreds of implicit steps. They are explicit, so a
//! stiff run is left to those.

use crate::dumbbell::mean_field::{Dumbbells, LONGEST};
use crate::model::polymer::Spring;
use crate::numerics::tensor::{Sym, Tensor, convected};
use crate::run::problem::Problem;

const DEGREE: usize = 12;
/// Past this many polynomials, implicit steps are the cheaper.
const MAX_PIECES: usize = 300;

struct Piece {
    start: f64,
    end: f64,
    coefficients: [Sym; DEGREE + 1],
}

impl Piece {
    fn new(model: &Dumbbells, kappa: &Tensor, conformation: Sym, start: f64, limit: f64) -> Self {
        let mobility = model.mobilities[0];
        let softness = model.polymer.b().recip();
        let stiffness = (1.0 - conformation.trace() * softness).recip();
        let mut c = [conformation; DEGREE + 1];
        let mut tension = [Sym::default(); DEGREE];
        let mut lengthening = [0.0; DEGREE];
        for n in 0..DEGREE {
            lengthening[n] = c[n].trace() * softness;
            let add = |sum: Sym, k: usize| sum.plus(lengthening[k], &tension[n - k]);
            tension[n] = (1..n + 1).rev().fold(c[n], add).times(stiffness);
            let stress = if n == 0 { tension[0].plus(-1.0, &model.identity) } else { tension[n] };
            c[n + 1] = convected(kappa, &c[n]).plus(-mobility, &stress).times(1.0 / (n + 1) as f64);
        }
        // The last two terms stand for the error; one alone may happen to vanish.
        let reach = |n: usize| {
            let term = &c[n].components()[..model.polymer.components()];
            (model.tolerance / model.relative(&conformation, term)).powf(1.0 / n as f64)
        };
        let end = limit.min(start + reach(DEGREE).min(reach(DEGREE - 1)));
        Self { start, end, coefficients: c }
    }

    #[inline]
    fn at(&self, time: f64) -> Sym {
        let elapsed = time - self.start;
        let [lower @ .., highest] = &self.coefficients;
        lower.iter().rfold(*highest, |sum, coefficient| coefficient.plus(elapsed, &sum))
    }
}

/// The conformation over a whole run.
pub struct Series {
    pieces: Vec<Piece>,
}

impl Series {
    /// Nothing if the run does not suit: another model, a flow that changes, or a stiff one.
    pub fn new(problem: &Problem, model: &Dumbbells, state: &[f64]) -> Option<Self> {
        let is_rational = matches!(model.polymer.spring(), Spring::Hookean | Spring::Fene);
        if !is_rational || model.mobilities.len() > 1 {
            return None;
        }
        let mut pieces = Vec::with_capacity(32);
        let mut c = model.conformation(state);
        for segment in problem.segments.iter() {
            if !problem.flow.is_constant_within(segment) {
                return None;
            }
            let kappa = problem.flow.kappa_within(segment, segment.start);
            let mut now = segment.start;
            while now < segment.end {
                let piece = Piece::new(model, &kappa, c, now, segment.end);
                let is_brisk = segment.end - now < 10.0 * MAX_PIECES as f64 * (piece.end - now);
                (now, c) = (piece.end, piece.at(piece.end));
                if !(is_brisk && c.trace().abs() < LONGEST && pieces.len() < MAX_PIECES) {
                    return None;
                }
                pieces.push(piece);
            }
        }
        Some(Self { pieces })
    }

    pub fn steps(&self) -> usize {
        self.pieces.len()
    }

    /// The conformation as a function of ascending times.
    pub fn reader(&self) -> impl FnMut(f64) -> Sym {
        let mut pieces = self.pieces.as_slice();
        move |time| {
            while pieces.len() > 1 && pieces[0].end < time {
                pieces = &pieces[1..];
            }
            pieces[0].at(time)
        }
    }
}
