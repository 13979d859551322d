//! Sixteen single-precision lanes: two sets of [`Lanes`] in the space of one.

use super::simd::{Arithmetic, Lanes, arithmetic};
use fearless_simd::{Simd, f32x16, prelude::*};
use std::ops::{Add, Div, Mul, Neg, Sub};

pub const SINGLES: usize = 16;

/// Sixteen numbers in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct SingleBlock([f32; SINGLES]);

impl SingleBlock {
    pub fn largest(&self) -> f64 {
        self.0.into_iter().fold(f32::MIN, f32::max).into()
    }

    /// The lanes of one register.
    #[inline(always)]
    pub fn part<S: Simd>(&self, simd: S, part: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.0[part * S::f32s::LEN..][..S::f32s::LEN])
    }

    #[inline(always)]
    pub fn subtract_part<S: Simd>(&mut self, simd: S, part: usize, values: S::f32s) {
        (self.part(simd, part) - values)
            .store_slice(&mut self.0[part * S::f32s::LEN..][..S::f32s::LEN]);
    }
}

/// Sixteen numbers in registers.
#[derive(Clone, Copy)]
pub struct Singles<S: Simd>(f32x16<S>);

impl<S: Simd> Singles<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(f32x16::splat(simd, value as f32))
    }

    #[inline(always)]
    pub fn load(simd: S, block: &SingleBlock) -> Self {
        Self(f32x16::load_array_ref(simd, &block.0))
    }

    #[inline(always)]
    pub fn block(self) -> SingleBlock {
        SingleBlock(self.0.to_array())
    }

    #[inline(always)]
    pub fn narrow(low: Lanes<S>, high: Lanes<S>) -> Self {
        Self(low.0.token().narrow_f64x8(low.0, high.0))
    }

    #[inline(always)]
    pub fn widen(self) -> [Lanes<S>; 2] {
        let (low, high) = self.0.token().widen_f32x16(self.0);
        [Lanes(low), Lanes(high)]
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    pub fn at_least(self, floor: f64) -> Self {
        Self(self.0.max(floor as f32))
    }

    /// `yes` where self < `limit`, and `no` elsewhere.
    #[inline(always)]
    pub fn if_below(self, limit: f64, yes: Self, no: Self) -> Self {
        Self(self.0.simd_lt(limit as f32).select(yes.0, no.0))
    }
}

arithmetic!(Singles, f32);
