//! Søndrol's Gait Collector: three pulses, and the three periods that they are shares of.

use crate::io::columns::{Columns, Triple};
use crate::io::layout::Frame;
use crate::io::names::Instrument;
use crate::numeric;

/// Without a header, the periods are whole microseconds, each steady and longer than its pulse.
pub fn refine(columns: &mut Columns, frame: &Frame<'_>) {
    let pulses = columns.main.columns;
    let are_periods = |&column: &usize| {
        let (pulses, periods) = (frame.rows.numbers(column), frame.rows.numbers(column + 3));
        let (mean, deviation) = numeric::mean_and_deviation(&periods);
        let fits =
            |(pulse, period): (&f64, &f64)| *pulse > 0.0 && pulse < period && pulse.fract() == 0.0;
        mean > 400.0 && deviation < 0.05 * mean && pulses.iter().zip(&periods).all(fits)
    };
    if frame.header.is_none()
        && columns.main.instrument == Instrument::Unnamed
        && pulses.iter().all(are_periods)
    {
        columns.extra = Some(Triple::at(pulses.map(|column| column + 3), Instrument::DutyPeriod));
    }
}
