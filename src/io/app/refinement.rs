//! Each app's say on the columns that were found.

use super::{actilife, core_motion, gait_collector, phyphox, sensor_logger, xsens};
use crate::io::columns::Columns;
use crate::io::layout::Frame;
use crate::io::log::Log;
use crate::io::source::Volume;

/// `volume` holds the file's neighbours. An app leaves the tables of others as they are.
pub fn refine(columns: &mut Columns, frame: &Frame<'_>, volume: &Volume, log: &mut Log) {
    actilife::refine(columns, frame, log);
    core_motion::refine(columns);
    gait_collector::refine(columns, frame);
    phyphox::refine(columns, frame, volume, log);
    sensor_logger::refine(columns, frame, volume, log);
    xsens::refine(columns, frame, log);
}
