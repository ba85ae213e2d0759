//! The SIMD kernel of dynamic time warping: one query against one series per lane.

use fearless_simd::{Simd, prelude::*};

use crate::numeric::simd::lesser;
use crate::stages::axes::Interleaved;

/// Rows of the cost table that advance together, each one column behind the last. Their cells
/// then do not depend on each other, and the processor's pipelines stay full.
const ROWS: usize = 6;
/// Columns of infinity on either side of the series, for the rows that lead and lag.
const PAD: usize = ROWS;

/// For a kernel that learns the number of axes at run time.
const ANY: usize = 0;

/// How far a path may stray below and above the diagonal of a table; `None` without a band.
pub(super) fn reach(band: Option<usize>, rows: usize, columns: usize) -> Option<(usize, usize)> {
    let radius = band?.min(rows + columns);
    Some((radius + rows.saturating_sub(columns), radius + columns.saturating_sub(rows)))
}

/// Where the next rows of the cost table are computed.
struct Strip<V> {
    row: usize,
    /// The first column.
    first: usize,
    /// From this column on, the row before is at the limit in every lane.
    open_end: usize,
    /// How far the band reaches above the diagonal.
    above: usize,
    limit: V,
}

pub(super) struct Lanes<S: Simd, V: SimdFloat<S>> {
    simd: S,
    band: Option<usize>,
    axes: usize,
    infinity: V,
    zero: V,
    lengths: Vec<usize>,
    /// The first axis of the series, one per lane, with infinity wherever a lane has no sample.
    columns: Vec<V>,
    /// The other axes, each laid out as `columns`.
    other_axes: Vec<Vec<V>>,
    /// The query's samples on those axes, for the rows of a strip.
    other_samples: Vec<[V; ROWS]>,
    /// The last finished row of the cost table, indexed as `columns`.
    edge: Vec<V>,
    /// Zero inside each lane's band and infinity outside, indexed by column − row + query length.
    penalties: Vec<V>,
}

impl<S: Simd, V: SimdFloat<S, Element: PartialOrd>> Lanes<S, V> {
    #[inline(always)]
    pub fn new(
        simd: S,
        band: Option<usize>,
        axes: usize,
        infinity: V::Element,
        zero: V::Element,
    ) -> Self {
        let (infinity, zero) = (V::splat(simd, infinity), V::splat(simd, zero));
        let (lengths, columns, edge, penalties) = Default::default();
        let (other_axes, other_samples) =
            (vec![Vec::new(); axes - 1], vec![[zero; ROWS]; axes - 1]);
        Self {
            simd,
            band,
            axes,
            infinity,
            zero,
            lengths,
            columns,
            other_axes,
            other_samples,
            edge,
            penalties,
        }
    }

    /// Puts one series in each lane. There is at least one, and no more than there are lanes.
    /// `narrow` takes a value and its axis.
    #[inline(always)]
    pub fn load(&mut self, series: &[Interleaved<'_>], narrow: impl Fn(f64, usize) -> V::Element) {
        self.lengths.clear();
        self.lengths.extend(series.iter().map(|series| series.len()));
        let padded = self.lengths.iter().max().unwrap_or(&0) + 2 * PAD;
        for (axis, columns) in
            std::iter::once(&mut self.columns).chain(&mut self.other_axes).enumerate()
        {
            columns.clear();
            columns.resize(padded, self.infinity);
            for (lane, series) in series.iter().enumerate() {
                for (column, value) in columns[PAD..].iter_mut().zip(series.axis(axis)) {
                    column[lane] = narrow(value, axis);
                }
            }
        }
    }

    /// The least total cost in each lane, if that is under its `limit`; otherwise some cost that is
    /// not. Costs never fall along a path, so cells at the limit in every lane are not followed.
    /// The query is interleaved.
    #[inline(always)]
    pub fn costs(&mut self, query: &[V::Element], limit: V) -> V {
        let (rows, width) = (query.len() / self.axes, self.columns.len() - 2 * PAD);
        self.edge.clear();
        self.edge.resize(self.columns.len(), self.infinity);
        self.edge[PAD - 1] = self.zero;
        let reach = self.set_band(rows, width);

        let (mut row, mut open) = (0, 0..0);
        while row < rows {
            let (below, above) = reach.unwrap_or((row, width));
            let strip = Strip {
                row,
                first: open.start.max(row.saturating_sub(below)),
                open_end: open.end,
                above,
                limit,
            };
            let (done, written) = match (rows - row, reach, self.axes) {
                (ROWS.., None, 1) => self.advance::<ROWS, false, 1>(query, &strip),
                (4.., None, 1) => self.advance::<4, false, 1>(query, &strip),
                (2.., None, 1) => self.advance::<2, false, 1>(query, &strip),
                (4.., None, 3) => self.advance::<4, false, 3>(query, &strip),
                (4.., _, 1) => self.advance::<4, true, 1>(query, &strip),
                (4.., _, _) => self.advance::<4, true, ANY>(query, &strip),
                _ => self.advance::<1, true, ANY>(query, &strip),
            };
            open = strip.first..written;
            while !open.is_empty() && self.edge[PAD + open.start].simd_ge(limit).all_true() {
                open.start += 1;
            }
            if open.is_empty() {
                return self.infinity;
            }
            while self.edge[PAD + open.end - 1].simd_ge(limit).all_true() {
                open.end -= 1;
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
        let mut farthest = reach(self.band, rows, width)?;
        self.penalties.clear();
        self.penalties.resize(rows + width + 2 * PAD, self.infinity);
        for (lane, &length) in self.lengths.iter().enumerate() {
            let (below, above) = reach(self.band, rows, length)?;
            farthest = (farthest.0.max(below), farthest.1.max(above));
            let inside = PAD + rows.saturating_sub(below)..=PAD + rows + above.min(width);
            self.penalties[inside].iter_mut().for_each(|penalty| penalty[lane] = self.zero[0]);
        }
        Some(farthest)
    }

    /// Computes `N` rows. Gives `N`, and the column up to which the last of them was written.
    /// Without `BAND` there is no band, and `AXES` is the number of axes or [`ANY`].
    #[inline(always)]
    fn advance<const N: usize, const BAND: bool, const AXES: usize>(
        &mut self,
        query: &[V::Element],
        strip: &Strip<V>,
    ) -> (usize, usize) {
        let &Strip { row, first, open_end, above, limit } = strip;
        let end = (self.columns.len() - 2 * PAD).min(row + N + above);
        let mut samples = [self.zero; N];
        for (r, sample) in query[row * self.axes..].chunks_exact(self.axes).take(N).enumerate() {
            samples[r] = V::splat(self.simd, sample[0]);
            for (others, &value) in self.other_samples.iter_mut().zip(&sample[1..]) {
                others[r] = V::splat(self.simd, value);
            }
        }
        let (rows, is_banded) = (query.len() / self.axes, self.band.is_some());
        let others = if AXES == ANY { self.axes } else { AXES } - 1;
        let (other_axes, other_samples) =
            (&self.other_axes[..others], &self.other_samples[..others]);
        let mut left = [self.infinity; N];
        let mut diagonal = [self.infinity; N];
        diagonal[0] = self.edge[PAD + first - 1];

        // The leading row's columns. The last row is N − 1 behind.
        let mut leading = first..end.min(open_end.max(first) + N) + N - 1;
        loop {
            let span = PAD + leading.start + 1 - N..PAD + leading.end;
            let edge = std::cell::Cell::from_mut(&mut self.edge[span.clone()]).as_slice_of_cells();
            for (column, (columns, edge)) in
                leading.clone().zip(self.columns[span].windows(N).zip(edge.windows(N)))
            {
                // The band's penalty, and the cost on the other axes.
                let mut extra = [self.zero; N];
                if BAND && is_banded {
                    for (r, extra) in extra.iter_mut().enumerate() {
                        *extra = self.penalties[PAD + rows + column - row - 2 * r];
                    }
                }
                for (columns, samples) in other_axes.iter().zip(other_samples) {
                    let columns = &columns[PAD + column + 1 - N..][..N];
                    for r in 0..N {
                        let difference = samples[r] - columns[N - 1 - r];
                        extra[r] = difference.mul_add(difference, extra[r]);
                    }
                }
                let mut up = edge[N - 1].get();
                for r in 0..N {
                    let difference = samples[r] - columns[N - 1 - r];
                    let mut before = lesser(lesser(diagonal[r], up), left[r]);
                    if BAND || AXES != 1 {
                        before += extra[r];
                    }
                    diagonal[r] = up;
                    up = left[r];
                    left[r] = difference.mul_add(difference, before);
                }
                edge[0].set(left[N - 1]);
            }
            let mut least = self.infinity;
            for r in 0..N {
                least = least.min(left[r]).min(diagonal[r]);
            }
            if leading.end == end + N - 1 || least.simd_ge(limit).all_true() {
                return (N, leading.end + 1 - N);
            }
            leading = leading.end..(leading.end + ROWS).min(end + N - 1);
        }
    }
}
