//! The fused SIMD kernel of the patch search: cutting, scaling, products, modulus and maximum.
//!
//! Each lane holds one patch of the series. A block of them is cut once, and stays in the cache
//! while every patch of the query meets it.

use fearless_simd::{Simd, prelude::*};

use super::{Agreement, PatchSeries, Query};

/// Query patches that are stored side by side.
pub const GROUP: usize = 8;

#[inline(always)]
pub fn search<S: Simd>(simd: S, query: &Query, series: &PatchSeries) -> Vec<Agreement> {
    let zero = S::f32s::splat(simd, 0.0);
    let sensors = query.sensors.min(series.sensors());
    let part = series.points * series.axes;
    let mut block = vec![zero; sensors * part];
    let mut best = vec![[[zero; 2]; GROUP]; query.count.div_ceil(GROUP)];
    for first in (0..series.count).step_by(S::f32s::LEN) {
        cut(simd, series, first, &mut block);
        for (group, best) in query.values.chunks_exact(query.sensors * part).zip(&mut best) {
            if series.axes == 1 {
                meet_plain(simd, &block, group, best);
            } else if S::f32s::LEN >= 16 {
                // Five sums a patch: four patches fill 32 registers, and two fill 16.
                meet::<S, 4>(simd, &block, group, part, best);
            } else {
                meet::<S, 2>(simd, &block, group, part, best);
            }
        }
    }
    let mut agreements = Vec::with_capacity(query.count);
    for [direct, mirrored] in &best.as_flattened()[..query.count] {
        let mirrored = if series.axes == 1 { direct } else { mirrored };
        let (direct, mirrored) = (f64::from(direct.reduce_max()), f64::from(mirrored.reduce_max()));
        agreements.push(Agreement {
            direct: (direct / sensors as f64).min(1.0),
            mirrored: (mirrored / sensors as f64).min(1.0),
        });
    }
    agreements
}

/// Fills `block` with the patches from `first` on, each sensor's part at unit length. Lanes past the
/// last patch are zero.
#[inline(always)]
fn cut<S: Simd>(simd: S, series: &PatchSeries, first: usize, block: &mut [S::f32s]) {
    let lane = S::f32s::from_fn(simd, |lane| lane as f32);
    let exists = lane.simd_lt((series.count - first).min(S::f32s::LEN) as f32);
    let parts = block.chunks_exact_mut(series.points * series.axes);
    for (part, channels) in parts.zip(series.channels.chunks_exact(series.axes)) {
        let mut energy = S::f32s::splat(simd, f32::MIN_POSITIVE);
        for (point, sample) in part.chunks_exact_mut(series.axes).enumerate() {
            for (value, channel) in sample.iter_mut().zip(channels) {
                *value = S::f32s::from_slice(
                    simd,
                    &channel[first + point * series.gap..][..S::f32s::LEN],
                );
                energy = value.mul_add(*value, energy);
            }
        }
        let scale =
            exists.select(S::f32s::splat(simd, 1.0) / energy.sqrt(), S::f32s::splat(simd, 0.0));
        for value in part {
            *value *= scale;
        }
    }
}

#[inline(always)]
fn meet_plain<S: Simd>(
    simd: S,
    block: &[S::f32s],
    group: &[[f32; GROUP]],
    best: &mut [[S::f32s; 2]; GROUP],
) {
    let mut sums = [S::f32s::splat(simd, 0.0); GROUP];
    for (theirs, ours) in block.iter().zip(group) {
        for patch in 0..GROUP {
            sums[patch] = theirs.mul_add(ours[patch], sums[patch]);
        }
    }
    for patch in 0..GROUP {
        best[patch][0] = best[patch][0].max(sums[patch]);
    }
}

/// Meets a group `N` patches at a time.
#[inline(always)]
fn meet<S: Simd, const N: usize>(
    simd: S,
    block: &[S::f32s],
    group: &[[f32; GROUP]],
    part: usize,
    best: &mut [[S::f32s; 2]; GROUP],
) {
    for (half, best) in best.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let mut sums = [[S::f32s::splat(simd, 0.0); 5]; N];
        add_products(&block[..part], group, half, &mut sums);
        let first = sums;
        add_products(&block[part..], &group[part..], half, &mut sums);
        for patch in 0..N {
            let [xx, yy, xy, yx, zz] = sums[patch];
            best[patch][0] = best[patch][0].max(zz + modulus::<S>(xx + yy, xy - yx));
            // A mirror turns a rotation the other way, so later sensors count with the other sign.
            let [xx, yy, xy, yx, zz] = [0, 1, 2, 3, 4].map(
                #[inline(always)]
                |sum| first[patch][sum].mul_add(2.0, -sums[patch][sum]),
            );
            best[patch][1] = best[patch][1].max(zz + modulus::<S>(xx - yy, xy + yx));
        }
    }
}

#[inline(always)]
fn add_products<V: SimdFloat<S, Element = f32>, S: Simd, const N: usize>(
    block: &[V],
    group: &[[f32; GROUP]],
    half: usize,
    sums: &mut [[V; 5]; N],
) {
    for (&[x, y, z], ours) in block.as_chunks::<3>().0.iter().zip(group.as_chunks::<3>().0) {
        for (patch, [xx, yy, xy, yx, zz]) in sums.iter_mut().enumerate() {
            let at = (half * N + patch) % GROUP;
            *xx = x.mul_add(ours[0][at], *xx);
            *yx = y.mul_add(ours[0][at], *yx);
            *xy = x.mul_add(ours[1][at], *xy);
            *yy = y.mul_add(ours[1][at], *yy);
            *zz = z.mul_add(ours[2][at], *zz);
        }
    }
}

#[inline(always)]
fn modulus<S: Simd>(real: S::f32s, imaginary: S::f32s) -> S::f32s {
    real.mul_add(real, imaginary * imaginary).sqrt()
}
