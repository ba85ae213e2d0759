//! The SIMD kernel of dynamic time warping: one query against one series per lane.

use fearless_simd::{Simd, prelude::*};

use super::Dtw;

/// Rows of the cost table that advance together, each one column behind the last. Their cells
/// then do not depend on each other, and the processor's pipelines stay full.
const ROWS: usize = 8;
/// Columns of infinity on either side of the series, for the rows that lead and lag.
const PAD: usize = ROWS;

pub(super) struct Lanes<S: Simd, V: SimdFloat<S>> {
    simd: S,
    dtw: Dtw,
    infinity: V,
    zero: V,
    lengths: Vec<usize>,
    /// The series, one per lane, with infinity wherever a lane has no sample.
    columns: Vec<V>,
    /// The last finished row of the cost table, indexed as `columns`.
    edge: Vec<V>,
    /// Zero inside each lane's band and infinity outside, indexed by column − row + query length.
    penalties: Vec<V>,
}

impl<S: Simd, V: SimdFloat<S, Element: PartialOrd>> Lanes<S, V> {
    #[inline(always)]
    pub fn new(simd: S, dtw: Dtw, infinity: V::Element, zero: V::Element) -> Self {
        let (infinity, zero) = (V::splat(simd, infinity), V::splat(simd, zero));
        let (lengths, columns, edge, penalties) = Default::default();
        Self { simd, dtw, infinity, zero, lengths, columns, edge, penalties }
    }

    /// Puts one series in each lane. There is at least one, and no more than there are lanes.
    #[inline(always)]
    pub fn load(&mut self, series: &[&[f64]], narrow: impl Fn(f64) -> V::Element) {
        self.lengths.clear();
        self.lengths.extend(series.iter().map(|series| series.len()));
        self.columns.clear();
        self.columns.resize(self.lengths.iter().max().unwrap_or(&0) + 2 * PAD, self.infinity);
        for (lane, series) in series.iter().enumerate() {
            for (column, &value) in self.columns[PAD..].iter_mut().zip(*series) {
                column[lane] = narrow(value);
            }
        }
    }

    /// The least total cost in each lane. Once every lane is sure to reach its `limit`, the work
    /// stops and all costs are infinite.
    #[inline(always)]
    pub fn costs(&mut self, query: &[V::Element], limit: V) -> V {
        let width = self.columns.len() - 2 * PAD;
        self.edge.clear();
        self.edge.resize(self.columns.len(), self.infinity);
        self.edge[PAD - 1] = self.zero;
        let reach = self.set_band(query.len(), width);

        let mut row = 0;
        while row < query.len() {
            let (done, least) = match (query.len() - row, reach) {
                (ROWS.., None) => self.advance::<ROWS, false>(query, row, (row, width)),
                (4.., None) => self.advance::<4, false>(query, row, (row, width)),
                (2.., None) => self.advance::<2, false>(query, row, (row, width)),
                (_, None) => self.advance::<1, false>(query, row, (row, width)),
                (4.., Some(reach)) => self.advance::<4, true>(query, row, reach),
                (_, Some(reach)) => self.advance::<1, true>(query, row, reach),
            };
            // Every path crosses this row, and costs never fall along a path.
            if least.simd_ge(limit).all_true() {
                return self.infinity;
            }
            self.edge[PAD - 1] = self.infinity;
            row += done;
        }
        let mut costs = self.infinity;
        for (lane, length) in self.lengths.iter().enumerate() {
            costs[lane] = self.edge[PAD + length - 1][lane];
        }
        costs
    }

    /// Fills `penalties`, and gives the farthest that any lane reaches below and above the diagonal.
    #[inline(always)]
    fn set_band(&mut self, rows: usize, width: usize) -> Option<(usize, usize)> {
        let mut farthest = self.dtw.reach(rows, width)?;
        self.penalties.clear();
        self.penalties.resize(rows + width + 2 * PAD, self.infinity);
        for (lane, &length) in self.lengths.iter().enumerate() {
            let (below, above) = self.dtw.reach(rows, length)?;
            farthest = (farthest.0.max(below), farthest.1.max(above));
            let inside = PAD + rows.saturating_sub(below)..=PAD + rows + above.min(width);
            self.penalties[inside].iter_mut().for_each(|penalty| penalty[lane] = self.zero[0]);
        }
        Some(farthest)
    }

    /// Computes `N` rows from `row` on. Gives `N`, and the least cost in the last of them.
    #[inline(always)]
    fn advance<const N: usize, const BANDED: bool>(
        &mut self,
        query: &[V::Element],
        row: usize,
        (below, above): (usize, usize),
    ) -> (usize, V) {
        let width = self.columns.len() - 2 * PAD;
        let first = row.saturating_sub(below);
        let end = width.min(row + N + above) + N - 1;
        let mut samples = [self.zero; N];
        for (sample, &value) in samples.iter_mut().zip(&query[row..]) {
            *sample = V::splat(self.simd, value);
        }
        let mut left = [self.infinity; N];
        let mut diagonal = [self.infinity; N];
        diagonal[0] = self.edge[PAD + first - 1];
        let mut least = self.infinity;

        let span = PAD + first + 1 - N..PAD + end;
        let edge = std::cell::Cell::from_mut(&mut self.edge[span.clone()]).as_slice_of_cells();
        let steps = self.columns[span].windows(N).zip(edge.windows(N));
        for (step, (columns, edge)) in steps.enumerate() {
            let mut up = edge[N - 1].get();
            for r in 0..N {
                let difference = samples[r] - columns[N - 1 - r];
                let mut before = diagonal[r].min(up).min(left[r]);
                if BANDED {
                    before += self.penalties[PAD + query.len() + first + step - row - 2 * r];
                }
                diagonal[r] = up;
                up = left[r];
                left[r] = difference.mul_add(difference, before);
            }
            edge[0].set(left[N - 1]);
            least = least.min(left[N - 1]);
        }
        (N, least)
    }
}
