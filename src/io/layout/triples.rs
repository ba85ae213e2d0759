//! Names that differ only in their axis.

use std::collections::BTreeMap;

use crate::io::columns::Triple;
use crate::io::names::{Instrument, Name};

/// The spellings of each of three axes.
type Axes = [&'static [&'static str]; 3];

const LETTERED: Axes = [&["x"], &["y"], &["z"]];
/// For when no axes are lettered: numbered ones, and the body's.
const OTHERS: [Axes; 3] = [
    [&["0"], &["1"], &["2"]],
    [&["1"], &["2"], &["3"]],
    [
        &["v", "vt", "ve", "ver", "vert", "vertical", "si", "cc", "up"],
        &["ml", "lat", "lateral", "mediolateral", "side"],
        &["ap", "anteroposterior", "anteriorposterior", "forward", "fwd"],
    ],
];

/// The instruments that have all three axes, in the order of their columns.
pub fn find(names: &[Name]) -> Vec<Triple> {
    let lettered = triples(names, LETTERED);
    if !lettered.is_empty() {
        return lettered;
    }
    let named = |axes: Axes| {
        let is_body = axes[0].len() > 1;
        let mut found = triples(names, axes);
        found.retain(|triple| {
            triple.stem == "axis"
                || Instrument::of_words(&triple.stem) != Instrument::Unnamed
                || (is_body && triple.instrument != Instrument::Other)
        });
        found
    };
    OTHERS.into_iter().map(named).find(|found| !found.is_empty()).unwrap_or_default()
}

/// Whether two axes of a gyroscope are named, or two columns that mention one.
pub fn has_part_of_a_gyroscope(names: &[Name]) -> bool {
    let has_two_axes = |(stem, axes): (&String, &[Vec<usize>; 3])| {
        let mut named = axes.iter().filter_map(|columns| columns.first());
        let unit = named.next().and_then(|&column| names[column].unit);
        named.next().is_some() && Instrument::of_columns(stem, unit) == Instrument::Gyroscope
    };
    let mentions_one = |name: &&Name| Instrument::of_words(&name.stem) == Instrument::Gyroscope;
    families(names, LETTERED).iter().any(has_two_axes)
        || names.iter().filter(mentions_one).count() >= 2
}

/// For each name that is left once an axis is taken out, the columns of each axis.
fn families(names: &[Name], axes: Axes) -> BTreeMap<String, [Vec<usize>; 3]> {
    let mut families: BTreeMap<String, [Vec<usize>; 3]> = BTreeMap::new();
    // A channel's own clock can be named after it.
    for (column, name) in
        names.iter().enumerate().filter(|(_, name)| !name.stem.contains("timeseries"))
    {
        for (axis, spellings) in axes.iter().enumerate() {
            for (at, word) in spellings.iter().flat_map(|word| name.stem.match_indices(word)) {
                let shared = [&name.stem[..at], &name.stem[at + word.len()..]].concat();
                let columns = &mut families.entry(shared).or_default()[axis];
                if columns.last() != Some(&column) {
                    columns.push(column);
                }
            }
        }
    }
    families
}

fn triples(names: &[Name], axes: Axes) -> Vec<Triple> {
    let mut triples = Vec::new();
    for (stem, [xs, ys, zs]) in families(names, axes) {
        for ((&x, &y), &z) in xs.iter().zip(&ys).zip(&zs) {
            let with_unit = [x, y, z].into_iter().find(|&column| names[column].unit.is_some());
            let Name { unit, scale, .. } = names[with_unit.unwrap_or(x)];
            let instrument = Instrument::of_columns(&stem, unit);
            triples.push(Triple {
                columns: [x, y, z],
                instrument,
                unit,
                scale,
                stem: stem.clone(),
            });
        }
    }
    triples.sort_by_key(|triple| triple.columns);
    triples
}
