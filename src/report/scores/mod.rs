//! Scores as CSV: one row per probe and enrolled person.

mod read;
mod write;

pub use read::read_scores;
pub use write::write_scores;

const COLUMNS: [&str; 5] = ["pipeline", "probe", "probe_subject", "gallery_subject", "score"];
/// The further columns that are not labels.
const EXTRAS: [&str; 4] = ["reason", "notes", "shard", "run"];
/// Put before a label that has the name of another column.
const LABEL_PREFIX: &str = "label_";
const NOTE_SEPARATOR: &str = " | ";
const ENROLMENT_FAILED: &str = "enrolment failed: ";

fn is_reserved(name: &str) -> bool {
    let name = name.trim_start_matches(LABEL_PREFIX);
    COLUMNS.contains(&name) || EXTRAS.contains(&name)
}
