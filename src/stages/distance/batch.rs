//! Dynamic time warping of many pairs at once. Each call uses one thread.

use fearless_simd::{Simd, dispatch, prelude::*};
use ndarray::Array2;

use super::Dtw;
use super::lanes::Lanes;
use crate::{Result, check, numeric};

impl Dtw {
    /// The distance of each of `rows` to each of `columns`.
    ///
    /// ```
    /// let table = gaitprint::distance::Dtw::new().all_pairs(&[[0.0, 1.0]], &[[0.0, 1.0], [0.0, 4.0]])?;
    /// assert_eq!(table, gaitprint::ndarray::array![[0.0, 3.0]]);
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn all_pairs(
        &self,
        rows: &[impl AsRef<[f64]>],
        columns: &[impl AsRef<[f64]>],
    ) -> Result<Array2<f64>> {
        let (rows, columns) = (check::set(rows)?, check::set(columns)?);
        check::at_most("the number of pairs", rows.len() as f64 * columns.len() as f64, 1e9)?;
        let mut table = Array2::from_elem((rows.len(), columns.len()), f32::INFINITY);
        let cell = |row, column| row * columns.len() + column;
        let costs = table.as_slice_mut().unwrap_or_default();
        dispatch!(crate::simd::level(), simd => self.lower(simd, &rows, &columns, cell, costs));
        Ok(table.mapv(root))
    }

    /// The cross DTW metric (CDM) of Derawi and Bours: the least distance over all pairs.
    ///
    /// A pair is abandoned only once it cannot be the least, so the result is exactly the minimum
    /// of [`Dtw::all_pairs`].
    ///
    /// ```
    /// let dtw = gaitprint::distance::Dtw::new();
    /// assert_eq!(dtw.cross(&[[0.0, 1.0], [0.0, 9.0]], &[[0.0, 3.0], [0.0, 5.0]])?, 2.0);
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn cross(&self, a: &[impl AsRef<[f64]>], b: &[impl AsRef<[f64]>]) -> Result<f64> {
        Ok(self.cross_each(a, &[b])?[0])
    }

    /// [`Dtw::cross`] between `probe` and each of `sets`. One call keeps the lanes full.
    pub fn cross_each<T: AsRef<[f64]>>(
        &self,
        probe: &[impl AsRef<[f64]>],
        sets: &[impl AsRef<[T]>],
    ) -> Result<Vec<f64>> {
        let rows = check::set(probe)?;
        let (mut columns, mut owners) = (Vec::new(), Vec::new());
        for (owner, set) in sets.iter().enumerate() {
            columns.extend(check::set(set.as_ref())?);
            owners.resize(columns.len(), owner);
        }
        let mut least = vec![f32::INFINITY; sets.len()];
        let owner = |_, column: usize| owners[column];
        dispatch!(crate::simd::level(), simd => self.lower(simd, &rows, &columns, owner, &mut least));
        Ok(least.into_iter().map(root).collect())
    }

    /// The index of the series with the least mean distance to the others.
    ///
    /// ```
    /// assert_eq!(gaitprint::distance::Dtw::new().medoid(&[[0.0], [2.0], [9.0]])?, 1);
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn medoid(&self, series: &[impl AsRef<[f64]>]) -> Result<usize> {
        // A few rows at a time, since hours of walking would make the whole table huge.
        let mut totals = Vec::new();
        check::count("the set of series", series.len(), 1, "series")?;
        for rows in series.chunks(256) {
            totals.extend(self.all_pairs(rows, series)?.sum_axis(ndarray::Axis(1)));
        }
        Ok(numeric::argmin(totals))
    }

    /// Lowers `least[slot(row, column)]` to the cost of each pair that can beat it.
    #[inline(always)]
    fn lower<S: Simd>(
        &self,
        simd: S,
        rows: &[&[f64]],
        columns: &[&[f64]],
        slot: impl Fn(usize, usize) -> usize,
        least: &mut [f32],
    ) {
        // A shared offset, such as gravity, would use up the digits of an `f32`.
        let offset = numeric::mean(rows[0]);
        let narrow = |value: f64| (value - offset) as f32;
        let queries: Vec<Vec<f32>> =
            rows.iter().map(|row| row.iter().copied().map(narrow).collect()).collect();
        let mut lanes = Lanes::<S, S::f32s>::new(simd, self.band, f32::INFINITY, 0.0);
        for (batch, series) in columns.chunks(S::f32s::LEN).enumerate() {
            lanes.load(series, narrow);
            for (row, query) in queries.iter().enumerate() {
                let slots = (0..series.len()).map(|lane| slot(row, batch * S::f32s::LEN + lane));
                let mut limit = S::f32s::splat(simd, 0.0);
                slots.clone().enumerate().for_each(|(lane, slot)| limit[lane] = least[slot]);
                let costs = lanes.costs(query, limit);
                slots
                    .enumerate()
                    .for_each(|(lane, slot)| least[slot] = least[slot].min(costs[lane]));
            }
        }
    }
}

fn root(cost: f32) -> f64 {
    f64::from(cost).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::check;

    #[test]
    fn every_level_agrees_with_the_scalar_reference() {
        let values: Vec<f64> = (0..80).map(|i| f64::from(i * i % 19) / 3.0).collect();
        let series: Vec<&[f64]> = (1..=37).map(|n| &values[n..n + 1 + n * 7 % 37]).collect();
        for dtw in [Dtw::new(), Dtw::new().with_band(0), Dtw::new().with_band(3)] {
            let pairs = || series.iter().flat_map(|a| series.iter().map(move |b| (a, b)));
            let plain: Vec<f64> = pairs().map(|(a, b)| dtw.align(a, b).unwrap().distance).collect();
            check(("one pair", dtw), &plain, 1e-12, || {
                pairs().map(|(a, b)| dtw.distance(a, b).unwrap()).collect()
            });
            check(("all pairs", dtw), &plain, 1e-5, || {
                dtw.all_pairs(&series, &series).unwrap().into_iter().collect()
            });
            // The first three series against the others, five at a time.
            let least = |first: usize| {
                let rows = plain.chunks(series.len()).take(3);
                rows.flat_map(|row| row[first..].iter().take(5).copied()).fold(f64::MAX, f64::min)
            };
            let least: Vec<f64> = (3..series.len()).step_by(5).map(least).collect();
            let sets: Vec<_> = series[3..].chunks(5).collect();
            check(("cross", dtw), &least, 1e-5, || dtw.cross_each(&series[..3], &sets).unwrap());
        }
    }
}
