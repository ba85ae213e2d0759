//! The fused SIMD kernel of the patch search: cutting, scaling, products, modulus and maximum.
//!
//! Each lane holds one patch of the series. A block of them is cut once, and stays in the cache
//! while every patch of the query meets it.

use fearless_simd::{Simd, prelude::*};

use super::{Agreement, PatchSeries, Query};

/// Query patches that are stored side by side.
pub const GROUP: usize = 8;

/// For each patch of a group, its best so far on the first sensor and on all.
type Best<S> = [[<S as Simd>::f32s; 2]; GROUP];

#[inline(always)]
pub fn search<S: Simd>(simd: S, query: &Query, series: &PatchSeries) -> Vec<Agreement> {
    let zero = S::f32s::splat(simd, 0.0);
    let (sensors, part) = (query.sensors.len(), series.points * series.axes);
    let channels = &series.channels[query.sensors.start * series.axes..];
    let mut block = vec![zero; sensors * part];
    let mut best: Vec<Best<S>> = vec![[[zero; 2]; GROUP]; query.count.div_ceil(GROUP)];
    for first in (0..series.count).step_by(S::f32s::LEN) {
        for (part, channels) in block.chunks_exact_mut(part).zip(channels.chunks_exact(series.axes))
        {
            cut(simd, channels, first, series.count, part);
        }
        for (group, best) in query.values.chunks_exact(block.len()).zip(&mut best) {
            if series.axes == 1 {
                meet_plain(simd, &block, group, part, best);
            } else if S::f32s::LEN >= 16 {
                // Three sums a patch: eight patches fill 32 registers, and four fill 16.
                meet_directional::<S, 8>(simd, &block, group, part, best);
            } else {
                meet_directional::<S, 4>(simd, &block, group, part, best);
            }
        }
    }
    let mut agreements = Vec::with_capacity(query.count);
    for [first, all] in &best.as_flattened()[..query.count] {
        let first = f64::from(first.reduce_max()).min(1.0);
        let all = if sensors == 1 {
            first
        } else {
            (f64::from(all.reduce_max()) / sensors as f64).min(1.0)
        };
        agreements.push(Agreement { first, all });
    }
    agreements
}

/// Fills `part` with one sensor's patches from `first` on, at unit length. Lanes past the last
/// patch are zero.
#[inline(always)]
fn cut<S: Simd>(simd: S, channels: &[Vec<f32>], first: usize, count: usize, part: &mut [S::f32s]) {
    let mut energy = S::f32s::splat(simd, f32::MIN_POSITIVE);
    for (axis, channel) in channels.iter().enumerate() {
        let mut squares = S::f32s::splat(simd, 0.0);
        for (value, window) in part[axis..]
            .iter_mut()
            .step_by(channels.len())
            .zip(channel[first..].windows(S::f32s::LEN))
        {
            *value = S::f32s::from_slice(simd, window);
            squares = value.mul_add(*value, squares);
        }
        energy += squares;
    }
    let exists = S::f32s::from_fn(simd, |lane| lane as f32)
        .simd_lt((count - first).min(S::f32s::LEN) as f32);
    let scale = exists.select(S::f32s::splat(simd, 1.0) / energy.sqrt(), S::f32s::splat(simd, 0.0));
    for value in part {
        *value *= scale;
    }
}

#[inline(always)]
fn meet_plain<S: Simd>(
    simd: S,
    block: &[S::f32s],
    group: &[[f32; GROUP]],
    part: usize,
    best: &mut Best<S>,
) {
    let mut sums = [S::f32s::splat(simd, 0.0); GROUP];
    for (kind, span) in [0..part, part..block.len()].into_iter().enumerate() {
        for (theirs, ours) in block[span.clone()].iter().zip(&group[span]) {
            for patch in 0..GROUP {
                sums[patch] = theirs.mul_add(ours[patch], sums[patch]);
            }
        }
        for patch in 0..GROUP {
            best[patch][kind] = best[patch][kind].max(sums[patch]);
        }
    }
}

/// Meets a group `N` patches at a time.
#[inline(always)]
fn meet_directional<S: Simd, const N: usize>(
    simd: S,
    block: &[S::f32s],
    group: &[[f32; GROUP]],
    part: usize,
    best: &mut Best<S>,
) {
    for (turn, best) in best.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let mut sums = [[S::f32s::splat(simd, 0.0); 3]; N];
        for (sensor, (block, group)) in
            block.chunks_exact(part).zip(group.chunks_exact(part)).enumerate()
        {
            for (&[x, y, z], ours) in block.as_chunks::<3>().0.iter().zip(group.as_chunks::<3>().0)
            {
                for (patch, [real, imaginary, vertical]) in sums.iter_mut().enumerate() {
                    let at = (turn * N + patch) % GROUP;
                    *real = y.mul_add(ours[1][at], x.mul_add(ours[0][at], *real));
                    *imaginary = (-y).mul_add(ours[0][at], x.mul_add(ours[1][at], *imaginary));
                    *vertical = z.mul_add(ours[2][at], *vertical);
                }
            }
            // There are two sensors at most, so the second is all of them.
            for (best, [real, imaginary, vertical]) in best.iter_mut().zip(sums) {
                best[sensor % 2] = best[sensor % 2]
                    .max(vertical + real.mul_add(real, imaginary * imaginary).sqrt());
            }
        }
    }
}
