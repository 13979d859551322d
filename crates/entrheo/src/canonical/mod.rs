//! The canonical distributions Ψ_eq exp(Λ·m − G) of Ilg, Karlin and Öttinger, and their closed
//! equations. The `maxent` method steps them, and every method starts a dumbbell from one.

pub mod closure;
pub mod dumbbell;
pub mod family;
