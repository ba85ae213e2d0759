//! Apple's Core Motion, as SensorLog and MotionSense write it.

use crate::io::columns::Columns;
use crate::io::names::{Unit, mentions};
use crate::io::options::{AccUnit, Sign};

/// Only Core Motion uses these names. It gives g, in Apple's sign.
pub fn refine(columns: &mut Columns) {
    if mentions(&columns.main.stem, &["useracceleration", "accelerometeracceleration"]) {
        columns.main.unit.get_or_insert(Unit::Acc(AccUnit::G));
        columns.sign = Sign::Apple;
    }
}
