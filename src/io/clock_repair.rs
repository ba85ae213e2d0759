//! Stamps to strictly increasing seconds.

use super::Log;
use super::clock::{Clock, Steps};
use crate::{Recording, numeric};

const GAP: f64 = Recording::GAP_SECONDS;
/// A hole longer than this is bridged with a warning.
const LONG_HOLE: f64 = 0.25;
/// How many rows ahead to look for a clock that has stepped back to catch up.
const LOOK_AHEAD: usize = 64;

/// Turns stamps into seconds from the first stamp, in place.
pub fn to_seconds(stamps: &mut [f64], clock: Clock, log: &mut Log) {
    match clock {
        Clock::Rows { rate_hz } => {
            stamps.iter_mut().enumerate().for_each(|(row, stamp)| *stamp = row as f64 / rate_hz);
        }
        Clock::Stamps { per_second, is_counter: false } if stamps.is_sorted_by(|a, b| a < b) => {
            stamps.iter_mut().for_each(|stamp| *stamp /= per_second);
        }
        Clock::Stamps { per_second, is_counter } => {
            unwrap(stamps, is_counter, log);
            stamps.iter_mut().for_each(|stamp| *stamp /= per_second);
            let steps =
                Steps::of(stamps).unwrap_or(Steps { tick: 0.01, mean: 0.01, has_whole_tick: true });
            log.tally(
                stamps.iter().filter(|time| time.is_nan()).count(),
                "times that could not be read, filled in",
            );
            blank_strays(stamps, log);
            straighten(stamps, steps, log);
            fill_blanks(stamps, steps.mean);
            spread_repeats(stamps, steps, log);
        }
    }
    separate(stamps);
}

/// Parts the times that rounding has made equal.
pub fn separate(times: &mut [f64]) {
    if !times.is_sorted_by(|a, b| a < b) {
        for row in 1..times.len() {
            times[row] = times[row].max(times[row - 1].next_up());
        }
    }
}

/// Warns of the holes and gaps between the samples that were kept.
pub fn report_holes(times: &[f64], log: &mut Log) {
    let steps = times.windows(2).map(|pair| pair[1] - pair[0]);
    let (holes, gaps): (Vec<f64>, Vec<f64>) =
        steps.filter(|&step| step >= LONG_HOLE).partition(|&step| step < GAP);
    log.tally(
        holes.len(),
        format_args!("holes of up to {:.2} s, bridged", numeric::extent(&holes).1),
    );
    log.tally(gaps.len(), "gaps of 2 s or more, where the recording is split");
}

/// What a clock that has just stepped `back` has rolled over by; 0 if that is not what it did.
pub fn rollover(back: f64, is_counter: bool) -> f64 {
    // Only a counter is as short as 8 or 16 bits, and a restart must not pass for a rollover.
    let (bits, least): (&[i32], f64) =
        if is_counter { (&[8, 16, 32], 0.75) } else { (&[32], 0.9995) };
    let fits = |modulus: &f64| (least * modulus..*modulus).contains(&back);
    bits.iter().map(|&bits| 2f64.powi(bits)).find(fits).unwrap_or(0.0)
}

fn unwrap(stamps: &mut [f64], is_counter: bool, log: &mut Log) {
    let (mut carried, mut lost) = (0.0, 0.0);
    let mut last: Option<f64> = None;
    for stamp in stamps.iter_mut().filter(|stamp| stamp.is_finite()) {
        if let Some(last) = last {
            if last > *stamp + carried {
                carried += rollover(last - *stamp - carried, is_counter);
            }
            lost += (*stamp + carried - last - 1.0).max(0.0);
        }
        *stamp += carried;
        last = Some(*stamp);
    }
    if is_counter {
        log.tally(lost as usize, "samples that the counter shows to be lost");
    }
}

/// Blanks each single stamp that is out of line with both of its neighbours.
fn blank_strays(times: &mut [f64], log: &mut Log) {
    let mut strays = 0;
    for row in 1..times.len().saturating_sub(1) {
        let [before, now, after] = [times[row - 1], times[row], times[row + 1]];
        if (0.0..GAP).contains(&(after - before)) && (now < before || now > after) {
            times[row] = f64::NAN;
            strays += 1;
        }
    }
    log.tally(strays, "times out of order, put between their neighbours");
}

/// Removes each step backward. After a restart the clock goes on, past a gap.
fn straighten(times: &mut [f64], steps: Steps, log: &mut Log) {
    let (mut latest, mut shift) = (f64::NEG_INFINITY, 0.0);
    let (mut repaired, mut restarts) = (0, 0);
    // A clock is set back once in a while. One that does it all the time has its rows out of
    // order, and moving the rest along each time would stretch the recording.
    let slips = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let is_shuffled = slips > 3.max(times.len() / 200);
    for row in 0..times.len() {
        let back = latest - (times[row] + shift);
        if back > 0.0 {
            let ahead = times[row..].iter().take(LOOK_AHEAD);
            let late_rows =
                ahead.take_while(|&time| time.is_nan() || time + shift < latest).count();
            // A few wrong stamps end with a leap forward; a clock that was set back walks there.
            if late_rows < LOOK_AHEAD
                && row + late_rows < times.len()
                && (late_rows <= 3
                    || (is_shuffled && back < 0.5)
                    || late_rows as f64 * steps.mean < back / 2.0)
            {
                times[row..row + late_rows].fill(f64::NAN);
                repaired += 1;
            } else if back < GAP {
                shift += back + steps.mean;
                repaired += 1;
            } else {
                shift += back + GAP + steps.tick;
                restarts += 1;
            }
        }
        times[row] += shift;
        latest = latest.max(times[row]);
    }
    log.tally(repaired, "steps backward in time, repaired");
    log.tally(restarts, "restarts of the clock, each continued after a gap of 2 s");
}

fn fill_blanks(times: &mut [f64], step: f64) {
    let mut row = 0;
    while row < times.len() {
        let blanks = times[row..].iter().take_while(|time| time.is_nan()).count();
        if blanks > 0 {
            let slots = (blanks + 1) as f64;
            let after = times.get(row + blanks).copied();
            let before = if row > 0 { times[row - 1] } else { after.unwrap_or(0.0) - slots * step };
            let hole = after
                .map(|after| after - before)
                .filter(|&hole| hole < GAP.max(2.0 * slots * step));
            let step = hole.map_or(step, |hole| hole / slots);
            (0..blanks).for_each(|blank| times[row + blank] = before + (blank + 1) as f64 * step);
        }
        row += blanks + 1;
    }
}

/// Spreads the rows that share a stamp evenly up to the next one.
fn spread_repeats(times: &mut [f64], steps: Steps, log: &mut Log) {
    let (mut row, mut repeats, mut previous) = (0, 0, f64::NEG_INFINITY);
    while row < times.len() {
        let stamp = times[row];
        if !steps.is_coarse() && times.get(row + 1) != Some(&stamp) {
            (row, previous) = (row + 1, stamp);
            continue;
        }
        let count = times[row..].iter().take_while(|&&time| time == stamp).count().max(1);
        let room = times.get(row + count).map_or(f64::INFINITY, |next| next - stamp);
        let (opens, closes) = (stamp - previous > 1.9 * steps.tick, room > 1.9 * steps.tick);
        let most = if steps.is_coarse() { steps.tick } else { steps.tick * count as f64 };
        let width = if closes { most.min(room) } else { room };
        let mut step = width / count as f64;
        let mut start = stamp;
        // The first and last second of a recording are only partly filled.
        if steps.is_coarse() && (opens || closes) {
            step = step.min(steps.mean);
            start += if closes { 0.0 } else { width - step * count as f64 };
        }
        (0..count).for_each(|repeat| times[row + repeat] = start + repeat as f64 * step);
        (row, repeats, previous) = (row + count, repeats + count - 1, stamp);
    }
    if steps.is_coarse() {
        log.assume(format!(
            "rows that share a stamp are spread evenly over its {:.3} s",
            steps.tick
        ));
    } else if repeats > 0 && 200 * repeats < times.len() {
        // Phones do this now and then, and it moves a sample by less than a step.
        log.assume(format!("repeated times are spread up to the next: {repeats}"));
    } else {
        log.tally(repeats, "repeated times, spread up to the next");
    }
}
