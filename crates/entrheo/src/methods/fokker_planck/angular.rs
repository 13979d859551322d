//! The flow's action on directions, in spherical harmonics.

use super::modes::{Mode, modes};
use crate::numerics::dense::add_scaled;
use crate::numerics::harmonics::Harmonic;
use crate::numerics::tensor::{self, Sym, Tensor};
use std::collections::{BTreeMap, BTreeSet};

/// Couplings below this are rounding, and do not break a symmetry.
const ROUNDING: f64 = 1e-9;

/// The harmonics that a flow can reach from isotropy, and its matrices among their modes Y_a.
///
/// For the moments p_a = ⟨Y_a⟩, ⟨(u·κ·u) Y_a⟩ = Σ S_ab p_b and ⟨du/dt·∇Y_a⟩ = Σ G_ab p_b.
pub struct Angular {
    pub harmonics: Vec<Harmonic>,
    pub modes: Vec<Mode>,
    /// The entries of row a are `starts[a]..starts[a + 1]`.
    starts: Vec<usize>,
    columns: Vec<usize>,
    /// Orthonormal gradients, each with its entries of S and G.
    generators: Vec<(Tensor, Vec<[f64; 2]>)>,
    /// The rate at which each mode is absorbed, per unit strain rate.
    pub sponge: Vec<f64>,
    /// ⟨uu⟩ = Σ p_a · `dyads[a]`, over the first few harmonics.
    pub dyads: Vec<Sym>,
}

/// An orthonormal basis of the span of `tensors`.
pub fn orthonormal(tensors: impl Iterator<Item = Tensor>) -> Vec<Tensor> {
    let mut basis: Vec<Tensor> = Vec::new();
    for mut tensor in tensors {
        let size = tensor::largest(&tensor);
        for known in &basis {
            let overlap = tensor::contract(known, &tensor);
            tensor = tensor::build(|i, j| tensor[i][j] - overlap * known[i][j]);
        }
        if tensor::largest(&tensor) > ROUNDING * size && basis.len() < 9 {
            let unit = tensor::build(|i, j| tensor[i][j] / size);
            basis.push(tensor::scaled(&unit, tensor::contract(&unit, &unit).sqrt().recip()));
        }
    }
    basis
}

type Row = Vec<(Harmonic, [f64; 2])>;

/// One row of S and G. The gradient of a solid harmonic is 2l + 1 times the lower part of u Y.
fn row(harmonic: Harmonic, kappa: &Tensor) -> Row {
    let mut row: Row = Vec::with_capacity(16);
    for (i, j) in (0..9).map(|n| (n / 3, n % 3)).filter(|&(i, j)| kappa[i][j] != 0.0) {
        for (between, first) in harmonic.times(i) {
            let turning =
                f64::from(if between.l < harmonic.l { harmonic.l + 1 } else { -harmonic.l });
            for (target, second) in between.times(j) {
                let index = row.iter().position(|entry| entry.0 == target).unwrap_or(row.len());
                row.resize(row.len().max(index + 1), (target, [0.0; 2]));
                row[index].1[0] += kappa[i][j] * first * second;
                row[index].1[1] += kappa[i][j] * first * second * turning;
            }
        }
    }
    row.retain(|(_, [stretch, turn])| {
        stretch.abs().max(turn.abs() / f64::from(harmonic.l + 1)) > ROUNDING
    });
    row
}

impl Angular {
    /// One dimension: the direction is fixed, and S is κ_xx.
    pub fn line() -> Self {
        let along = tensor::diagonal([1.0, 0.0, 0.0]);
        Self {
            harmonics: vec![Harmonic::ISOTROPIC],
            modes: modes(&[Harmonic::ISOTROPIC], 1),
            starts: vec![0, 1],
            columns: vec![0],
            generators: vec![(along, vec![[1.0, 0.0]])],
            sponge: vec![0.0],
            dyads: vec![Sym::of(&along)],
        }
    }

    /// Harmonics up to l = `degree` and |m| = `order`, in modes of this `density`, for
    /// orthonormal `generators`.
    pub fn new(generators: &[Tensor], [degree, order, density]: [i32; 3]) -> Self {
        let mut rows: BTreeMap<Harmonic, Vec<Row>> = BTreeMap::new();
        let mut pending = BTreeSet::from([Harmonic::ISOTROPIC]);
        while let Some(harmonic) = pending.pop_first() {
            let mut parts: Vec<_> = generators.iter().map(|kappa| row(harmonic, kappa)).collect();
            parts.iter_mut().for_each(|part| {
                part.retain(|(target, _)| target.l <= degree && target.m.abs() <= order)
            });
            pending.extend(
                parts
                    .iter()
                    .flatten()
                    .map(|entry| entry.0)
                    .filter(|target| *target != harmonic && !rows.contains_key(target)),
            );
            rows.insert(harmonic, parts);
        }
        let harmonics: Vec<Harmonic> = rows.keys().copied().collect();
        let modes = modes(&harmonics, density);
        let mut shares: Vec<Vec<(usize, f64)>> = vec![vec![]; harmonics.len()];
        for (b, mode) in modes.iter().enumerate() {
            mode.parts.iter().for_each(|&(index, share)| shares[index].push((b, share)));
        }
        let mut starts = vec![0];
        let mut columns = Vec::new();
        let mut generators: Vec<(Tensor, Vec<[f64; 2]>)> =
            generators.iter().map(|kappa| (*kappa, vec![])).collect();
        for mode in &modes {
            let mut sums: BTreeMap<usize, [[f64; 2]; 9]> = BTreeMap::new();
            for &(index, own) in &mode.parts {
                for (generator, row) in rows[&harmonics[index]].iter().enumerate() {
                    for (target, entry) in row {
                        for &(b, share) in
                            &shares[harmonics.partition_point(|harmonic| harmonic < target)]
                        {
                            add_scaled(
                                &mut sums.entry(b).or_default()[generator],
                                own * share,
                                entry,
                            );
                        }
                    }
                }
            }
            for (b, sums) in sums {
                columns.push(b);
                generators.iter_mut().zip(sums).for_each(|((_, entries), sum)| entries.push(sum));
            }
            starts.push(columns.len());
        }
        // Alignment carries weight to ever higher degrees. Absorbing it near the top keeps it from
        // reflecting off the truncation, which is what makes spurious modes grow.
        let absorption = |l: f64| 0.1 * l * (l / f64::from(degree)).powi(24);
        let sponge =
            modes.iter().map(|mode| absorption((mode.laplacian + 0.25).sqrt() - 0.5)).collect();
        let dyad = |harmonic: &Harmonic| {
            let mean = |i: usize, j: usize| {
                harmonic.times(i).flat_map(move |(between, a)| {
                    between.times(j).map(move |(target, b)| (target, a * b))
                })
            };
            Sym::of(&tensor::build(|i, j| {
                mean(i, j).filter(|term| term.0 == Harmonic::ISOTROPIC).map(|term| term.1).sum()
            }))
        };
        let dyads = harmonics.iter().take_while(|harmonic| harmonic.l <= 2).map(dyad).collect();
        Self { harmonics, modes, starts, columns, generators, sponge, dyads }
    }

    pub fn size(&self) -> usize {
        self.modes.len()
    }

    pub fn highest_degree(&self) -> usize {
        self.harmonics.last().map_or(0, |harmonic| harmonic.l as usize)
    }

    /// The moments of the plain harmonics in a state of `count` nodes.
    pub fn expand(&self, state: &[f64], count: usize) -> Vec<f64> {
        let mut out = vec![0.0; self.harmonics.len() * count];
        for (mode, moments) in self.modes.iter().zip(state.chunks_exact(count)) {
            mode.parts
                .iter()
                .for_each(|&(index, share)| add_scaled(&mut out[index * count..], share, moments));
        }
        out
    }

    /// The entries of S and G in the flow `kappa`.
    pub fn entries(&self, kappa: &Tensor) -> Vec<[f64; 2]> {
        let mut sums = vec![[0.0; 2]; self.columns.len()];
        for (generator, entries) in &self.generators {
            add_scaled(
                sums.as_flattened_mut(),
                tensor::contract(generator, kappa),
                entries.as_flattened(),
            );
        }
        sums
    }

    /// The columns of row `a`, with their `entries`.
    #[inline(always)]
    pub fn row<'a>(
        &'a self,
        a: usize,
        entries: &'a [[f64; 2]],
    ) -> impl Iterator<Item = (&'a usize, &'a [f64; 2])> + Clone {
        let range = self.starts[a]..self.starts[a + 1];
        self.columns[range.clone()].iter().zip(&entries[range])
    }
}
