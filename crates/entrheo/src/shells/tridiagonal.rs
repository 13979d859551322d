//! Block elimination along the shells, unrolled for each size of block.

/// The blocks of J for each shell, by columns: its own, and those to its inner and outer neighbour.
pub type Blocks = [Vec<f64>; 3];

/// Solves (I − γJ) x = `x` in place. `x` holds `size` entries for each shell in turn, and `carried`
/// is work space as large as one of the `blocks`.
pub fn solve(size: usize, blocks: &Blocks, gamma: f64, carried: &mut [f64], x: &mut [f64]) {
    let solve = match size {
        1 => solve_sized::<1>,
        3 => solve_sized::<3>,
        4 => solve_sized::<4>,
        6 => solve_sized::<6>,
        9 => solve_sized::<9>,
        _ => solve_sized::<15>,
    };
    solve(blocks, gamma, carried, x);
}

#[inline(always)]
fn add_scaled<const N: usize>(y: &mut [f64; N], factor: f64, x: [f64; N]) {
    (0..N).for_each(|k| y[k] += factor * x[k]);
}

fn solve_sized<const N: usize>(blocks: &Blocks, gamma: f64, carried: &mut [f64], x: &mut [f64]) {
    let [own, inner, outer] =
        blocks.each_ref().map(|blocks| blocks.as_chunks::<N>().0.as_chunks::<N>().0);
    let (carried, x) =
        (carried.as_chunks_mut::<N>().0.as_chunks_mut::<N>().0, x.as_chunks_mut::<N>().0);
    for i in 0..own.len() {
        // By rows: pivot · x_i = right + next · x_(i+1).
        let (mut pivot, mut next, mut right) = ([[0.0; N]; N], [[0.0; N]; N], x[i]);
        for row in 0..N {
            pivot[row] = std::array::from_fn(|k| f64::from(row == k) - gamma * own[i][k][row]);
            if let Some(inner) = inner.get(i + 1) {
                next[row] = std::array::from_fn(|k| gamma * inner[k][row]);
            }
            for k in 0..if i > 0 { N } else { 0 } {
                let arriving = gamma * outer[i - 1][k][row];
                add_scaled(&mut pivot[row], -arriving, carried[i - 1][k]);
                right[row] += arriving * x[i - 1][k];
            }
        }
        for k in 0..N {
            let best =
                (k..N).fold(
                    k,
                    |best, row| if pivot[row][k].abs() > pivot[best][k].abs() { row } else { best },
                );
            if best != k {
                pivot.swap(k, best);
                next.swap(k, best);
                right.swap(k, best);
            }
            let scale = pivot[k][k].recip();
            let (unit, ahead, value) = (
                pivot[k].map(|entry| entry * scale),
                next[k].map(|entry| entry * scale),
                right[k] * scale,
            );
            for row in 0..N {
                let factor = -pivot[row][k];
                add_scaled(&mut pivot[row], factor, unit);
                add_scaled(&mut next[row], factor, ahead);
                right[row] += factor * value;
            }
            (pivot[k], next[k], right[k]) = (unit, ahead, value);
        }
        (carried[i], x[i]) = (next, right);
    }
    for i in (1..own.len()).rev() {
        for row in 0..N {
            x[i - 1][row] += crate::numerics::dense::dot(&carried[i - 1][row], &x[i]);
        }
    }
}
