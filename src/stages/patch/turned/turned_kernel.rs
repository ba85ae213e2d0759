//! The SIMD kernel of the search under any rotation. Each lane holds one patch of the series.

use std::ops::Range;

use fearless_simd::{Simd, f32x8, prelude::*};

use super::rotation::{LEAST_SLOPE, NEWTON_STEPS, ROUNDS, Square, cofactors, signed_sum};
use super::turned_series::{BLOCK, Instrument, TurnedSeries};

/// Query patches that share the loads of the first look.
pub const GROUP: usize = 4;

/// A patch's best match, as worn or mirrored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Match {
    /// The agreement at the best step.
    pub at_step: f32,
    /// That at the top of a parabola through it and its neighbours.
    pub peak: f32,
    /// M = XᵀY at the best step.
    pub product: Square<f32>,
}

/// Patches to seek: for each, the points of each instrument in turn, divided by `instruments`.
#[derive(Clone, Copy)]
pub struct Patches<'a> {
    pub points: &'a [[f32; 3]],
    pub instruments: usize,
}

/// How much of a series a search covers, in blocks.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The run of blocks that one group of patches looks at.
    pub looked_at: usize,
    /// The most promising of those, in which the rotation is solved.
    pub solved: usize,
}

impl Reach {
    pub const ALL: Self = Self { looked_at: usize::MAX, solved: usize::MAX };

    /// The groups' runs are spread evenly over the series.
    pub fn blocks(self, series: &TurnedSeries, group: usize, groups: usize) -> Range<usize> {
        let (all, length) = (series.blocks(), self.looked_at.min(series.blocks()));
        let first =
            (group * all / groups + all / groups / 2).saturating_sub(length / 2).min(all - length);
        first..first + length
    }
}

/// Each patch's best match as worn and mirrored.
#[inline(always)]
pub fn search<S: Simd>(
    simd: S,
    patches: Patches<'_>,
    series: &TurnedSeries,
    reach: Reach,
) -> Vec<[Match; 2]> {
    let instruments = &series.instruments[..patches.instruments];
    let width = patches.instruments * series.points;
    let groups = patches.points.chunks(GROUP * width);
    let (count, kept) = (groups.len(), reach.solved);
    // A block's promise above its index, so that whole numbers sort them.
    let mut ranked = [(); GROUP].map(|()| vec![0; reach.looked_at.min(series.blocks())]);
    let mut found = Vec::with_capacity(patches.points.len() / width);
    let mut leading = Vec::new();
    for (index, group) in groups.enumerate() {
        let blocks = reach.blocks(series, index, count);
        let chooses = kept < blocks.len();
        if chooses {
            leading_axes(group, width, series.points, &mut leading);
        }
        for (place, block) in blocks.enumerate() {
            let promise = if chooses {
                promise(simd, &leading, instruments, block * BLOCK)
            } else {
                [0.0; GROUP]
            };
            for (ranked, promise) in ranked.iter_mut().zip(promise) {
                ranked[place] = u64::from(!promise.to_bits()) << 32 | block as u64;
            }
        }
        for (patch, ranked) in group.chunks_exact(width).zip(&mut ranked) {
            let chosen = if chooses { &*ranked.select_nth_unstable(kept).0 } else { &*ranked };
            let [worn, mirrored] = best_steps(simd, patch, instruments, chosen);
            found.push([
                refine(simd, patch, instruments, worn, series.count, 1.0),
                refine(simd, patch, instruments, mirrored, series.count, -1.0),
            ]);
        }
    }
    found
}

/// The first axis of every second point of each instrument, with the group's patches side by side.
fn leading_axes(group: &[[f32; 3]], width: usize, points: usize, leading: &mut Vec<[f32; GROUP]>) {
    let taken = (0..width).filter(|index| (index % points).is_multiple_of(2));
    let value = |index: usize| group.get(index).map_or(0.0, |point| point[0]);
    leading.clear();
    leading.extend(taken.map(|index| std::array::from_fn(|patch| value(patch * width + index))));
}

/// For each patch of a group, the most that any patch of the block has of its leading axis. That is
/// a sixth of the products, and no rotation changes it.
#[inline(always)]
fn promise<S: Simd>(
    simd: S,
    leading: &[[f32; GROUP]],
    instruments: &[Instrument],
    first: usize,
) -> [f32; GROUP] {
    let zero = f32x8::splat(simd, 0.0);
    let mut totals = [zero; GROUP];
    let points = leading.len() / instruments.len();
    for (instrument, leading) in instruments.iter().zip(leading.chunks_exact(points)) {
        let mut sums = [[zero; 3]; GROUP];
        let [x, y, z] = from(instrument, first, 2 * points - 1);
        for (point, ours) in leading.iter().enumerate() {
            let theirs =
                [load(simd, x, 2 * point), load(simd, y, 2 * point), load(simd, z, 2 * point)];
            for (sums, &ours) in sums.iter_mut().zip(ours) {
                for (sum, theirs) in sums.iter_mut().zip(theirs) {
                    *sum = theirs.mul_add(ours, *sum);
                }
            }
        }
        let scale = load(simd, &instrument.scales, first);
        for (total, sums) in totals.iter_mut().zip(sums) {
            *total = dot(sums, sums).mul_add(scale * scale, *total);
        }
    }
    let [a, b, c, d] = totals;
    [a.reduce_max(), b.reduce_max(), c.reduce_max(), d.reduce_max()]
}

/// Where in these blocks the patch agrees best, as worn and mirrored.
#[inline(always)]
fn best_steps<S: Simd>(
    simd: S,
    patch: &[[f32; 3]],
    instruments: &[Instrument],
    blocks: &[u64],
) -> [usize; 2] {
    let zero = f32x8::splat(simd, 0.0);
    let mut best = [(zero, zero); 2];
    for &block in blocks {
        let block = block as u32;
        let (acc, gyro) = products(simd, patch, instruments, block as usize * BLOCK);
        let both = match gyro {
            Some(gyro) => [
                Invariants::of(&signed_sum(&gyro, 1.0, &acc)),
                Invariants::of(&signed_sum(&gyro, -1.0, &acc)),
            ],
            None => {
                let worn = Invariants::of(&acc);
                [worn, Invariants { twice_determinant: -worn.twice_determinant, ..worn }]
            }
        };
        for ((most, at), invariants) in best.iter_mut().zip(both) {
            let agreement = invariants.agreement(simd);
            *at = agreement.simd_gt(*most).select(f32x8::splat(simd, block as f32), *at);
            *most = most.max(agreement);
        }
    }
    best.map(|(most, at)| {
        let lane = greatest(most.as_slice());
        at.as_slice()[lane] as usize * BLOCK + lane
    })
}

/// The best match in a block about `step`, which may be better than the blocks that were searched.
/// A mirror, of `sign` −1, negates the acceleration and leaves the gyroscope.
#[inline(always)]
fn refine<S: Simd>(
    simd: S,
    patch: &[[f32; 3]],
    instruments: &[Instrument],
    step: usize,
    count: usize,
    sign: f32,
) -> Match {
    let first = step.saturating_sub(BLOCK / 2);
    let (acc, gyro) = products(simd, patch, instruments, first);
    let product = signed_sum(&gyro.unwrap_or([[f32x8::splat(simd, 0.0); 3]; 3]), sign, &acc);
    let agreements = Invariants::of(&product).polished(simd);
    let agreements = &agreements.as_slice()[..BLOCK.min(count - first)];
    let lane = greatest(agreements);
    let at_step = agreements[lane];
    let rise = match agreements.get(lane.wrapping_sub(1)..lane + 2) {
        Some(&[before, _, after]) => {
            (before - after).powi(2) / (8.0 * (2.0 * at_step - before - after)).max(1e-9)
        }
        _ => 0.0,
    };
    let product = product.map(|row| row.map(|value| value.as_slice()[lane]));
    Match { at_step, peak: at_step + rise, product }
}

/// M = XᵀY of the acceleration, and of the gyroscope, for the block of patches from `first` on.
#[inline(always)]
fn products<S: Simd>(
    simd: S,
    patch: &[[f32; 3]],
    instruments: &[Instrument],
    first: usize,
) -> (Square<f32x8<S>>, Option<Square<f32x8<S>>>) {
    if let [acc, gyro] = instruments {
        let (of_acc, of_gyro) = patch.split_at(patch.len() / 2);
        return (product(simd, of_acc, acc, first), Some(product(simd, of_gyro, gyro, first)));
    }
    (product(simd, patch, &instruments[0], first), None)
}

#[inline(always)]
fn product<S: Simd>(
    simd: S,
    points: &[[f32; 3]],
    instrument: &Instrument,
    first: usize,
) -> Square<f32x8<S>> {
    let mut sums = [[f32x8::splat(simd, 0.0); 3]; 3];
    let [x, y, z] = from(instrument, first, points.len());
    let windows = x.windows(BLOCK).zip(y.windows(BLOCK)).zip(z.windows(BLOCK));
    for (ours, ((x, y), z)) in points.iter().zip(windows) {
        let theirs = [load(simd, x, 0), load(simd, y, 0), load(simd, z, 0)];
        for (row, &ours) in sums.iter_mut().zip(ours) {
            for (sum, theirs) in row.iter_mut().zip(theirs) {
                *sum = theirs.mul_add(ours, *sum);
            }
        }
    }
    let scale = load(simd, &instrument.scales, first);
    for sum in sums.as_flattened_mut() {
        *sum *= scale;
    }
    sums
}

/// F, E and 2D of [`super::rotation`].
#[derive(Clone, Copy)]
struct Invariants<S: Simd> {
    squares: f32x8<S>,
    cofactor_squares: f32x8<S>,
    twice_determinant: f32x8<S>,
}

impl<S: Simd> Invariants<S> {
    #[inline(always)]
    fn of(m: &Square<f32x8<S>>) -> Self {
        let c = cofactors(m);
        Self {
            squares: dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2]),
            cofactor_squares: dot(c[0], c[0]) + dot(c[1], c[1]) + dot(c[2], c[2]),
            twice_determinant: dot(m[0], c[0]) * 2.0,
        }
    }

    #[inline(always)]
    fn agreement(self, simd: S) -> f32x8<S> {
        let mut s = self.cofactor_squares.sqrt().mul_add(2.0, self.squares).sqrt();
        for _ in 0..ROUNDS {
            let pairs = self.twice_determinant.mul_add(s, self.cofactor_squares);
            s = pairs.max(f32x8::splat(simd, 0.0)).sqrt().mul_add(2.0, self.squares).sqrt();
        }
        s
    }

    #[inline(always)]
    fn polished(self, simd: S) -> f32x8<S> {
        let mut s = self.agreement(simd);
        for _ in 0..NEWTON_STEPS {
            let pairs = (s * s - self.squares) * 0.5;
            let excess = pairs * pairs - self.twice_determinant.mul_add(s, self.cofactor_squares);
            let slope = pairs * s * 2.0 - self.twice_determinant;
            s -= excess / slope.max(f32x8::splat(simd, LEAST_SLOPE));
        }
        s
    }
}

/// What a block of patches of this many points spans.
#[inline(always)]
fn from(instrument: &Instrument, first: usize, points: usize) -> [&[f32]; 3] {
    let ([x, y, z], span) = (&instrument.axes, first..first + points + BLOCK - 1);
    [&x[span.clone()], &y[span.clone()], &z[span]]
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[at..at + BLOCK])
}

#[inline(always)]
fn dot<S: Simd>(a: [f32x8<S>; 3], b: [f32x8<S>; 3]) -> f32x8<S> {
    a[2].mul_add(b[2], a[1].mul_add(b[1], a[0] * b[0]))
}

/// The first lane with the greatest value.
#[inline(always)]
fn greatest(values: &[f32]) -> usize {
    (1..values.len()).fold(0, |best, lane| if values[lane] > values[best] { lane } else { best })
}
