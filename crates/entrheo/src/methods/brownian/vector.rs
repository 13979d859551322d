//! Vectors of eight trajectories, one in each SIMD lane.
//!
//! Eight trajectories are a *group*. Arrays hold spring (or bead) i of group g at i · groups + g.

use crate::numerics::simd::{Arithmetic, Block, Lanes};
use crate::numerics::tensor::{Tensor, dot};
use fearless_simd::Simd;
use std::ops::{Add, Mul, Sub};

/// In memory.
pub type Stored = [Block; 3];

pub fn zeros(count: usize) -> Vec<Stored> {
    vec![Stored::default(); count]
}

/// In registers.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(pub [Lanes<S>; 3]);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([Lanes::splat(simd, 0.0); 3])
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y, z]: &Stored) -> Self {
        Self([Lanes::load(simd, x), Lanes::load(simd, y), Lanes::load(simd, z)])
    }

    #[inline(always)]
    pub fn stored(self) -> Stored {
        [self.0[0].block(), self.0[1].block(), self.0[2].block()]
    }

    #[inline(always)]
    pub fn square(self) -> Lanes<S> {
        dot(&self.0, &self.0)
    }

    /// self + factor · other.
    #[inline(always)]
    pub fn plus(mut self, factor: f64, other: Self) -> Self {
        for i in 0..3 {
            self.0[i] = other.0[i].mul_add(self.0[i].constant(factor), self.0[i]);
        }
        self
    }

    /// self + tensor · other.
    #[inline(always)]
    pub fn plus_image(mut self, tensor: &Tensor, other: Self) -> Self {
        for i in 0..3 {
            for j in 0..3 {
                self.0[i] = other.0[j].mul_add(self.0[i].constant(tensor[i][j]), self.0[i]);
            }
        }
        self
    }
}

impl<S: Simd> Add for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] + x, self.0[1] + y, self.0[2] + z])
    }
}

impl<S: Simd> Sub for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] - x, self.0[1] - y, self.0[2] - z])
    }
}

impl<S: Simd> Mul<Lanes<S>> for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Lanes<S>) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}
