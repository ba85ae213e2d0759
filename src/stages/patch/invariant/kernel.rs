//! The SIMD kernel of the search under any rotation. Each lane holds one patch of the series.

use std::ops::Range;

use fearless_simd::{Simd, f32x8, prelude::*, u32x8};

use super::rotation::{MIN_SLOPE, NEWTON_STEPS, ROUNDS, Square, cofactors, signed_sum};
use super::series::{BLOCK, Instrument, InvariantSeries};

/// Query patches that share the loads of the first look.
pub const GROUP: usize = 4;

/// A patch's best match, as worn or mirrored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Match {
    /// The similarity at the best step.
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
pub struct Coverage {
    /// The run of blocks that one group of patches looks at.
    pub looked_at: usize,
    /// The blocks in which the rotation is solved, each about the most promising step of its part.
    pub solved: usize,
}

impl Coverage {
    pub const ALL: Self = Self { looked_at: usize::MAX, solved: usize::MAX };

    /// The groups' runs are spread evenly over the series.
    pub fn blocks(self, series: &InvariantSeries, group: usize, groups: usize) -> Range<usize> {
        let (blocks, length) = (series.blocks(), self.looked_at.min(series.blocks()));
        let first = (group * blocks / groups + blocks / groups / 2)
            .saturating_sub(length / 2)
            .min(blocks - length);
        first..first + length
    }

    /// Those blocks, parted evenly into one run for each that is solved.
    pub fn runs(self, blocks: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let edge = move |run: usize| blocks.start + run * blocks.len() / self.solved;
        (0..self.solved).map(move |run| edge(run)..edge(run + 1))
    }
}

/// Each patch's best match as worn and mirrored.
#[inline(always)]
pub fn search<S: Simd>(
    simd: S,
    patches: Patches<'_>,
    series: &InvariantSeries,
    coverage: Coverage,
) -> Vec<[Match; 2]> {
    let instruments = &series.instruments[..patches.instruments];
    let width = patches.instruments * series.points;
    let groups = patches.points.chunks(GROUP * width);
    let count = groups.len();
    let mut found = Vec::with_capacity(patches.points.len() / width);
    let (mut leading, mut windows, mut invariants) = (Vec::new(), Vec::new(), Vec::new());
    for (index, group) in groups.enumerate() {
        let blocks = coverage.blocks(series, index, count);
        windows.clear();
        if coverage.solved < blocks.len() {
            leading_axes(group, width, series.points, &mut leading);
            for run in coverage.runs(blocks) {
                windows.push(greatest_axis_energy(simd, &leading, instruments, run));
            }
        } else {
            windows.extend(blocks.map(|block| [block * BLOCK; GROUP]));
        }
        for (member, patch) in group.chunks_exact(width).enumerate() {
            let firsts = windows.iter().map(|firsts| firsts[member]);
            let steps = best_steps(simd, patch, instruments, firsts, &mut invariants);
            found.push(refine(simd, patch, instruments, steps, series.count));
        }
    }
    found
}

/// The first step of the block that has `step` in its middle.
fn about(step: usize) -> usize {
    step.saturating_sub(BLOCK / 2)
}

/// The first axis of every second point of each instrument, with the group's patches side by side.
fn leading_axes(group: &[[f32; 3]], width: usize, points: usize, leading: &mut Vec<[f32; GROUP]>) {
    let taken = (0..width).filter(|index| (index % points).is_multiple_of(2));
    let value = |index: usize| group.get(index).map_or(0.0, |point| point[0]);
    leading.clear();
    leading.extend(taken.map(|index| std::array::from_fn(|patch| value(patch * width + index))));
}

/// For each patch of a group, the block about the step of this run with the most [`axis_energy`].
#[inline(always)]
fn greatest_axis_energy<S: Simd>(
    simd: S,
    leading: &[[f32; GROUP]],
    instruments: &[Instrument],
    run: Range<usize>,
) -> [usize; GROUP] {
    let mut best = [Best::new(simd, run.start * BLOCK); GROUP];
    for first in run.map(|block| block * BLOCK) {
        for (best, axis_energy) in
            best.iter_mut().zip(axis_energy(simd, leading, instruments, first))
        {
            best.meet(simd, axis_energy, first);
        }
    }
    let [a, b, c, d] = best;
    [about(a.step()), about(b.step()), about(c.step()), about(d.step())]
}

/// For each patch of a group, how much each patch of the block has of its leading axis. That is
/// a sixth of the products, and no rotation changes it.
#[inline(always)]
fn axis_energy<S: Simd>(
    simd: S,
    leading: &[[f32; GROUP]],
    instruments: &[Instrument],
    first: usize,
) -> [f32x8<S>; GROUP] {
    let zero = f32x8::splat(simd, 0.0);
    let mut totals = [zero; GROUP];
    let points = leading.len() / instruments.len();
    for (instrument, leading) in instruments.iter().zip(leading.chunks_exact(points)) {
        let sums = correlations::<S, GROUP, 2>(simd, leading, instrument, first);
        let scale = load(simd, &instrument.scales, first);
        for (total, sums) in totals.iter_mut().zip(sums) {
            *total = dot(sums, sums).mul_add(scale * scale, *total);
        }
    }
    totals
}

/// In each lane, the greatest value so far, and the first step of its block.
#[derive(Clone, Copy)]
struct Best<S: Simd> {
    most: f32x8<S>,
    first: u32x8<S>,
}

impl<S: Simd> Best<S> {
    #[inline(always)]
    fn new(simd: S, first: usize) -> Self {
        Self { most: f32x8::splat(simd, 0.0), first: u32x8::splat(simd, first as u32) }
    }

    #[inline(always)]
    fn meet(&mut self, simd: S, values: f32x8<S>, first: usize) {
        self.first = values.simd_gt(self.most).select(u32x8::splat(simd, first as u32), self.first);
        self.most = self.most.max(values);
    }

    #[inline(always)]
    fn step(self) -> usize {
        let lane = greatest(self.most);
        self.first.as_slice()[lane] as usize + lane
    }
}

/// Where in the blocks from each of `firsts` the patch agrees best, as worn and mirrored.
#[inline(always)]
fn best_steps<S: Simd>(
    simd: S,
    patch: &[[f32; 3]],
    instruments: &[Instrument],
    firsts: impl Iterator<Item = usize> + Clone,
    invariants: &mut Vec<[Invariants<S>; 2]>,
) -> [usize; 2] {
    invariants.clear();
    for first in firsts.clone() {
        invariants.push(match products(simd, patch, instruments, first) {
            (acc, Some(gyro)) => [
                Invariants::of(&signed_sum(&gyro, 1.0, &acc)),
                Invariants::of(&signed_sum(&gyro, -1.0, &acc)),
            ],
            (acc, None) => {
                let worn = Invariants::of(&acc);
                [worn, Invariants { twice_determinant: -worn.twice_determinant, ..worn }]
            }
        });
    }
    // In a loop of their own, the roots of several blocks are under way at once.
    let [mut worn, mut mirrored] = [Best::new(simd, 0); 2];
    for (first, both) in firsts.zip(invariants) {
        worn.meet(simd, both[0].similarity(simd), first);
        mirrored.meet(simd, both[1].similarity(simd), first);
    }
    [worn.step(), mirrored.step()]
}

/// The best match in a block about each step, which may be better than the blocks that were
/// searched. A mirror negates the acceleration and leaves the gyroscope.
#[inline(always)]
fn refine<S: Simd>(
    simd: S,
    patch: &[[f32; 3]],
    instruments: &[Instrument],
    steps: [usize; 2],
    count: usize,
) -> [Match; 2] {
    let zero = [[f32x8::splat(simd, 0.0); 3]; 3];
    let mut both = [zero; 2];
    for ((product, step), sign) in both.iter_mut().zip(steps).zip([1.0, -1.0]) {
        let (acc, gyro) = products(simd, patch, instruments, about(step));
        *product = signed_sum(&gyro.unwrap_or(zero), sign, &acc);
    }
    let similarities =
        [Invariants::of(&both[0]).polished(simd), Invariants::of(&both[1]).polished(simd)];
    [
        peak(similarities[0], &both[0], count - about(steps[0])),
        peak(similarities[1], &both[1], count - about(steps[1])),
    ]
}

/// The best match in a block, of which only so many patches exist.
#[inline(always)]
fn peak<S: Simd>(similarities: f32x8<S>, products: &Square<f32x8<S>>, patches: usize) -> Match {
    let lane = greatest(similarities).min(patches - 1);
    let similarities = &similarities.as_slice()[..BLOCK.min(patches)];
    let at_step = similarities[lane];
    let rise = match similarities.get(lane.wrapping_sub(1)..lane + 2) {
        Some(&[before, _, after]) => {
            (before - after).powi(2) / (8.0 * (2.0 * at_step - before - after)).max(1e-9)
        }
        _ => 0.0,
    };
    let mut product = Square::default();
    for (value, lanes) in product.as_flattened_mut().iter_mut().zip(products.as_flattened()) {
        *value = lanes.as_slice()[lane];
    }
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
    let mut sums = correlations::<S, 3, 1>(simd, points, instrument, first);
    let scale = load(simd, &instrument.scales, first);
    for sum in sums.as_flattened_mut() {
        *sum *= scale;
    }
    sums
}

/// The dot product of each of `N` series with each axis of a block of patches, of which every
/// `STEP`th point is taken.
#[inline(always)]
fn correlations<S: Simd, const N: usize, const STEP: usize>(
    simd: S,
    points: &[[f32; N]],
    instrument: &Instrument,
    first: usize,
) -> [[f32x8<S>; 3]; N] {
    let zero = f32x8::splat(simd, 0.0);
    let mut sums = [[zero; 3]; N];
    let [x, y, z] = from(instrument, first, STEP * (points.len() - 1) + 1);
    // WebAssembly's registers are half as wide, and hold the sums of only one axis.
    if cfg!(target_family = "wasm") {
        for (axis, values) in [x, y, z].into_iter().enumerate() {
            let mut of_axis = [zero; N];
            for (point, ours) in points.iter().enumerate() {
                let theirs = load(simd, values, STEP * point);
                for series in 0..N {
                    of_axis[series] = theirs.mul_add(ours[series], of_axis[series]);
                }
            }
            for series in 0..N {
                sums[series][axis] = of_axis[series];
            }
        }
        return sums;
    }
    for (point, ours) in points.iter().enumerate() {
        let at = STEP * point;
        let theirs = [load(simd, x, at), load(simd, y, at), load(simd, z, at)];
        for (sums, &ours) in sums.iter_mut().zip(ours) {
            for (sum, theirs) in sums.iter_mut().zip(theirs) {
                *sum = theirs.mul_add(ours, *sum);
            }
        }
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
    fn similarity(self, simd: S) -> f32x8<S> {
        let mut s = self.cofactor_squares.sqrt().mul_add(2.0, self.squares).sqrt();
        for _ in 0..ROUNDS {
            let pairs = self.twice_determinant.mul_add(s, self.cofactor_squares);
            s = pairs.max(f32x8::splat(simd, 0.0)).sqrt().mul_add(2.0, self.squares).sqrt();
        }
        s
    }

    #[inline(always)]
    fn polished(self, simd: S) -> f32x8<S> {
        let mut s = self.similarity(simd);
        for _ in 0..NEWTON_STEPS {
            let pairs = (s * s - self.squares) * 0.5;
            let excess = pairs * pairs - self.twice_determinant.mul_add(s, self.cofactor_squares);
            let slope = pairs * s * 2.0 - self.twice_determinant;
            s -= excess / slope.max(f32x8::splat(simd, MIN_SLOPE));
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
fn greatest<S: Simd>(values: f32x8<S>) -> usize {
    values.simd_eq(values.reduce_max()).to_bitmask().trailing_zeros() as usize % BLOCK
}
