//! The three steps of every pipeline, on 30 simulated walkers with 20 s each.

mod common;

use common::Result;
use gaitprint::pipeline::{AnyPipeline, NAMES, Person, Pipeline};
use gaitprint::{Dataset, Walk, eval};

fn main() -> Result<()> {
    let mut criterion = common::criterion();
    let walks: Vec<Walk> =
        (0..30).map(|person| common::simulated(person, 0, 20.0, 0).into()).collect();
    for name in NAMES {
        let pipeline = AnyPipeline::by_name(name)?;
        let templates: Vec<_> =
            walks.iter().filter_map(|walk| pipeline.template(walk).ok()).collect();
        let people: Vec<_> =
            templates.iter().map(|template| Person::new("simulated", [template])).collect();
        let (model, probe) = (
            pipeline.fit(&people, &[])?,
            pipeline.template(&common::simulated(0, 1, 15.0, 0).into())?,
        );
        let mut group = criterion.benchmark_group(*name);
        group.bench_function("template", |bencher| {
            bencher.iter(|| pipeline.template(&walks[0]).expect("it has a template"))
        });
        group.bench_function("fit", |bencher| {
            bencher.iter(|| pipeline.fit(&people, &[]).expect("it fits"))
        });
        group.bench_function("score", |bencher| {
            bencher.iter(|| pipeline.score(&model, &probe).expect("it scores"))
        });
    }
    let run =
        eval::run(&AnyPipeline::by_name("sun")?, &Dataset::simulated(30)?, &Default::default())?;
    criterion.bench_function("eval/summary", |bencher| bencher.iter(|| run.summary()));
    criterion.final_summary();
    Ok(())
}
