//! What a model of one mode does to a state, in its own reduced units.

use super::flaw::Flaw;
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, Tensor};

/// A result that is not finite marks a bad cell.
pub trait Kernel: Sync {
    fn rest(&self) -> &[f64];

    /// Numbers of work space.
    fn work_size(&self) -> usize {
        0
    }

    /// Positive where a finite state is admissible, or for `repairing`, can be made so.
    fn margin<T: Real>(&self, state: &[T], repairing: bool) -> T;

    /// What is wrong with a finite state that is not admissible.
    fn flaw(&self, state: &[f64]) -> Flaw;

    /// One step, of κ dt = `strain` and dt/λ_H = `decay`.
    fn advance<T: Real>(&self, state: &mut [T], strain: &Tensor<T>, decay: T, work: &mut [T]);

    fn repair<T: Real>(&self, state: &mut [T]);

    fn stress<T: Real>(&self, state: &[T]) -> Sym<T>;

    fn conformation<T: Real>(&self, state: &[T]) -> Sym<T>;

    fn indicator<T: Real>(&self, state: &[T], kappa: &Tensor<T>) -> T;
}

#[inline(always)]
pub fn times<T: Real>(mut tensor: Tensor<T>, factor: T) -> Tensor<T> {
    for entry in tensor.as_flattened_mut() {
        *entry = *entry * factor;
    }
    tensor
}
