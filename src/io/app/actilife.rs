//! The CSV that ActiLife exports for ActiGraph's devices.

use crate::Result;
use crate::io::columns::Columns;
use crate::io::layout::Frame;
use crate::io::log::Log;
use crate::io::text::to_text;

/// Fails if the lines above the samples announce activity counts.
pub fn check_raw(frame: &Frame<'_>) -> Result<()> {
    let mut is_raw = false;
    for line in frame.above {
        let text = to_text(&line.bytes).to_lowercase();
        let epoch = text.split_once("epoch period").map(|(_, period)| period);
        let sums_epochs = epoch.is_some_and(|period| period.contains(|c| matches!(c, '1'..='9')));
        is_raw |= epoch.is_some() && !sums_epochs;
        if sums_epochs || (!is_raw && text.contains("axis1") && text.contains("axis2")) {
            let problem =
                "this file holds activity counts, not acceleration: export the raw samples";
            return Err(frame.place.line(line.number).error(problem));
        }
    }
    Ok(())
}

/// ActiGraph numbers the axes in the order in which its devices store them: y, x, z.
pub fn refine(columns: &mut Columns, frame: &Frame<'_>, log: &mut Log) {
    if columns.main.stem == "axis" && frame.has_name("axis3") && frame.says("actigraph") {
        columns.main.columns.swap(0, 1);
        log.assume("ActiGraph's Axis1 is y, and its Axis2 is x");
    }
}
