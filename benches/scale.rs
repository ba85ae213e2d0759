//! How cost grows with the gallery, on simulated walkers with 20 s each at 100 Hz.
//!
//! `cargo bench --bench scale -- PIPELINE PEOPLE` measures one case.

mod common;

use common::{Result, simulated, timed};
use gaitprint::gallery::Gallery;
use gaitprint::io::Role;
use gaitprint::pipeline::{AnyPipeline, Person, Pipeline};
use gaitprint::{Dataset, Entry, Walk};
use rayon::prelude::*;

const QUERIES: usize = 5;

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [name, people] = words.as_slice() {
        return measure(name, people.parse()?);
    }
    let patches = [100, 1000, 10_000].map(|people| ("patches", people));
    let others = ["thang-svm", "sun", "derawi-cdm", "sondrol-xyz", "zhang"]
        .map(|name| [(name, 100), (name, 1000)]);
    for (name, people) in patches.iter().chain(others.as_flattened()) {
        // In a process of its own, so that the peak memory is that case's alone.
        if !std::process::Command::new(std::env::current_exe()?)
            .args([name, people.to_string().as_str()])
            .status()?
            .success()
        {
            return Err("the measurement failed".into());
        }
    }
    zhang_in_the_paper_s_shape()
}

fn name_of(person: usize) -> String {
    format!("simulated-{person}")
}

/// The mean seconds of a query, each by another person, and how many were ranked first.
fn query(gallery: &Gallery, people: usize) -> Result<(f64, usize)> {
    gallery.prepare_model()?;
    let (mut seconds, mut right) = (0.0, 0);
    for person in (0..QUERIES).map(|query| query * people / QUERIES) {
        let walk = simulated(person, 1, 15.0, 0).into();
        let (found, taken) = timed(|| gallery.identify(&walk));
        seconds += taken / QUERIES as f64;
        right += usize::from(found?.ranking[0].subject == name_of(person));
    }
    Ok((seconds, right))
}

fn measure(name: &str, people: usize) -> Result<()> {
    let entries = (0..people).into_par_iter().map(|person| {
        Entry::new(name_of(person), name_of(person), Role::Gallery, simulated(person, 0, 20.0, 0))
    });
    let dataset = Dataset::new(entries.collect::<Vec<_>>())?;
    let mut gallery = Gallery::new(AnyPipeline::by_name(name)?);
    let (fitted, enrolment) = timed(|| {
        gallery.add_dataset(&dataset);
        gallery.prepare_model()
    });
    fitted?;
    let folder = tempfile::tempdir()?;
    gallery.save(folder.path().join("gallery"))?;
    let file = folder.path().join("gallery").metadata()?.len() as f64;
    let ((first, right), (again, _)) = (query(&gallery, people)?, query(&gallery, people)?);
    let memory =
        common::peak_bytes().map_or("unknown".to_owned(), |peak| format!("{:.0} MB", peak / 1e6));
    println!(
        "{name}, {people} people: enrolment {enrolment:.2} s, file {:.0} MB, peak memory {memory}; \
         a query {:.1} ms at first and {:.1} ms again, {right} of {QUERIES} right",
        file / 1e6,
        1e3 * first,
        1e3 * again
    );
    if name == "patches" && people >= 1000 {
        gallery = Gallery::new(AnyPipeline::configured(
            name,
            &r#"{"patches": {"shortlist": null}}"#.parse()?,
        )?);
        gallery.add_dataset(&dataset);
        query(&gallery, people)?;
        let (exhaustive, right) = query(&gallery, people)?;
        println!(
            "  exhaustive: a query {:.0} ms again, {:.1} times the shortlist's, {right} of {QUERIES} right",
            1e3 * exhaustive,
            exhaustive / again
        );
    }
    Ok(())
}

fn zhang_in_the_paper_s_shape() -> Result<()> {
    let zhang = AnyPipeline::by_name("zhang")?;
    let walk = |person, walk| {
        Walk::from_sensors(
            (0..5).map(|place| (place.to_string(), simulated(person, walk, 10.0, place))),
        )
    };
    let (walks, probe) = (
        (0..175).map(|person| walk(person, 0)).collect::<gaitprint::Result<Vec<_>>>()?,
        walk(0, 1)?,
    );
    let (model, fit) = timed(|| {
        let templates = walks
            .par_iter()
            .map(|walk| zhang.template(walk))
            .collect::<gaitprint::Result<Vec<_>>>()?;
        zhang.fit(
            &templates
                .iter()
                .map(|template| Person::new("simulated", [template]))
                .collect::<Vec<_>>(),
            &[],
        )
    });
    let model = model?;
    let identify = common::best_seconds(|| {
        zhang.template(&probe).and_then(|probe| zhang.score(&model, &probe)).expect("it scores")
    });
    println!(
        "zhang, 175 people, five sensors, 10 s: enrolment {fit:.2} s, one identification {:.1} ms",
        1e3 * identify
    );
    Ok(())
}
