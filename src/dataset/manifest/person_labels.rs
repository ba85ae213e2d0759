//! A table with a row for each person: their name, and then their labels.

use std::collections::BTreeMap;

use super::rows::Rows;
use crate::dataset::labelling::{self, Labels};
use crate::error::Result;
use crate::io::source::Part;
use crate::io::text::sheet::Sheet;

/// These would say which rows are one walk.
const OF_WALKS: [&str; 2] = ["sensor", "bout"];
/// Fewer than in a table of samples, since `none` or `-` may be a real label.
const MISSING_VALUES: [&str; 5] = ["", "NA", "N/A", "#N/A", "NaN"];

pub fn read(file: &Part) -> Result<BTreeMap<String, Labels>> {
    let mut sheet = Sheet::of_part(file, &[])?;
    let names = sheet.names.clone();
    let first = names.iter().position(|name| !name.is_empty()).unwrap_or(0);
    let subject = sheet.column("subject").unwrap_or(first);
    let mut people = BTreeMap::new();
    for row in sheet.rows()? {
        let cells = names
            .iter()
            .enumerate()
            .filter(|(at, _)| *at != subject)
            .map(|(at, name)| (name, row.cell(at)));
        let labels = cells.filter(|(name, value)| {
            !name.is_empty()
                && !OF_WALKS.contains(&name.as_str())
                && !MISSING_VALUES.iter().any(|missing| value.eq_ignore_ascii_case(missing))
        });
        let labels = labels.map(|(name, value)| (name.clone(), value.to_owned())).collect();
        let person = row.required(subject, "subject")?;
        if people.insert(person.to_owned(), labels).is_some() {
            return Err(row.place.error(format!("{person:?} has an earlier row too")));
        }
    }
    Ok(people)
}

impl Rows {
    pub fn add_labels_from(&mut self, file: &Part) -> Result<()> {
        let walks = self.rows.iter_mut().map(|row| (&row.subject, &mut row.labels));
        let warning = labelling::add_labels(&read(file)?, walks);
        self.warnings.extend(warning.map(|warning| warning.within(file.path.display())));
        self.files.insert(file.path.clone());
        Ok(())
    }
}
