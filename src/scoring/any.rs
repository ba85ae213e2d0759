//! A named pipeline of any type, which takes whole walks.

use std::fmt;
use std::sync::Arc;

use serde_json::{Value, json};

use super::branches::{Branches, Split};
use super::erased::{Erased, Eraser};
use super::{Config, Fusion, Pipeline, ScoreScale};
use crate::check;
use crate::error::Result;

/// A named pipeline of any type, which is what evaluation and galleries take.
///
/// It hands the pipeline one bout of a walk at a time. Every bout of an enrolled walk is a template,
/// and a probe's score is the mean of its bouts', weighted by their lengths.
///
/// It also checks the pipeline's answers: one score per enrolled person, and none of them NaN.
///
/// ```
/// use gaitprint::pipeline::AnyPipeline;
/// assert_eq!(AnyPipeline::by_name("patches+zhang")?.name(), "patches+zhang");
/// assert!(AnyPipeline::by_name("derawi").is_err());
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone)]
pub struct AnyPipeline {
    pub(super) name: String,
    pub(super) branches: Branches,
    pub(super) config: Option<Config>,
    /// Whether its name and settings are enough to make it again.
    pub(crate) is_built_in: bool,
    /// How it was made, step by step, for [`AnyPipeline::identity`].
    pub(super) recipe: Vec<Value>,
    /// Whether the recipe decides its scores: none of it is a user's code without a version.
    pub(super) is_versioned: bool,
    pub(crate) score_scale: ScoreScale,
    /// The most people that it is fitted to at once.
    pub(crate) shortlist: Option<usize>,
    /// How to rebuild it with one setting changed, for `--vary`. Changing the pipeline clears this.
    pub(crate) variants: Option<Variants>,
}

#[derive(Clone)]
pub(crate) enum Variants {
    Made(Arc<MakeVariant>),
    /// It is the fusion of these.
    OfMembers(Arc<[AnyPipeline]>),
}

type MakeVariant = dyn Fn(&str, &Value) -> Result<AnyPipeline> + Send + Sync;

impl AnyPipeline {
    /// Gives a pipeline the name that it has in tables and files.
    pub fn new(name: impl Into<String>, pipeline: impl Pipeline + 'static) -> Self {
        let split = Split::None(Arc::new(Eraser(pipeline)));
        Self::of_branches(name.into(), Branches::new(split, Fusion::Z_NORM_MEAN))
    }

    pub(super) fn of_branches(name: String, branches: Branches) -> Self {
        Self {
            recipe: vec![json!({"name": name})],
            name,
            branches,
            config: None,
            is_built_in: false,
            is_versioned: false,
            score_scale: ScoreScale::default(),
            shortlist: None,
            variants: None,
        }
    }

    /// As [`AnyPipeline::new`], for a pipeline that takes one sensor. It runs on each sensor of a walk.
    ///
    /// Each sensor's scores are z-normalised across the enrolled people and the cohort, and averaged.
    /// A probe that lacks a sensor is scored on the rest. If the gallery has one sensor, the scores
    /// pass unchanged.
    pub fn per_sensor(name: impl Into<String>, pipeline: impl Pipeline + 'static) -> Self {
        Self::per_sensor_with(name, pipeline, Fusion::Z_NORM_MEAN)
    }

    /// As [`AnyPipeline::per_sensor`], with another way to fuse the sensors.
    pub fn per_sensor_with(
        name: impl Into<String>,
        pipeline: impl Pipeline + 'static,
        fusion: Fusion,
    ) -> Self {
        let split = Split::BySensor(Arc::new(Eraser(pipeline)));
        Self::of_branches(name.into(), Branches::new(split, fusion))
    }

    /// Fuses pipelines by the mean of their scores, each z-normalised across the enrolled people and
    /// the cohort. A walk fails only if it fails in all of them. The name is theirs, joined by `+`.
    ///
    /// ```
    /// use gaitprint::pipeline::{AnyPipeline, sun, zhang};
    /// let fused = AnyPipeline::fuse([sun::pipeline(Default::default())?, zhang::pipeline(Default::default())?])?;
    /// assert_eq!(fused.config(), AnyPipeline::by_name("sun+zhang")?.config());
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn fuse(members: impl IntoIterator<Item = Self>) -> Result<Self> {
        Self::fusion_of(members.into_iter().collect())
    }

    fn fusion_of(members: Vec<Self>) -> Result<Self> {
        check::count("the fusion", members.len(), 1, "pipelines")?;
        let name = members.iter().map(Self::name).collect::<Vec<_>>().join("+");
        let config = Config::of_all(members.iter().map(Self::config));
        let is_built_in = config.is_some()
            && members.iter().all(|member| member.is_built_in && !member.name.contains('+'));
        let is_versioned = members.iter().all(|member| member.is_versioned);
        let recipe = members.iter().map(|member| json!(member.recipe)).collect();
        let variants = Some(Variants::OfMembers(members.clone().into()));
        let erase =
            |member: Self| (member.name.clone(), Arc::new(Eraser(member)) as Arc<dyn Erased>);
        let split = Split::ByPipeline(members.into_iter().map(erase).collect());
        let fused = Self::of_branches(name, Branches::new(split, Fusion::Z_NORM_MEAN));
        Ok(Self { config, is_built_in, recipe, is_versioned, variants, ..fused })
    }

    /// Records the settings that the pipeline was made with.
    /// Reports show them, and shards and galleries notice when they change.
    pub fn with_settings(self, settings: &impl serde::Serialize) -> Result<Self> {
        let config = Config::of(&self.name, settings)?;
        Ok(Self { is_built_in: false, ..self.with_config(Some(config)) })
    }

    fn with_config(self, config: Option<Config>) -> Self {
        let step = json!({"settings": config});
        Self { config, ..self.recording(step) }
    }

    pub(super) fn recording(mut self, step: Value) -> Self {
        self.recipe.push(step);
        Self { variants: None, ..self }
    }

    /// States that a pipeline or a step of your own gives the same scores for as long as this text is
    /// the same. A benchmark keeps its results only then.
    /// Swapping a step or stating a scale afterwards voids it.
    pub fn with_version(self, version: impl Into<String>) -> Self {
        Self { is_versioned: true, ..self.recording(json!({"version": version.into()})) }
    }

    /// Lets an evaluation [vary](crate::eval::Vary) `NAME.SETTING` of a pipeline of your own. `make` is
    /// given the setting's name and a value, and makes the pipeline anew. Call this last.
    pub fn with_variants(
        self,
        make: impl Fn(&str, &Value) -> Result<Self> + Send + Sync + 'static,
    ) -> Self {
        Self { variants: Some(Variants::Made(Arc::new(make))), ..self }
    }

    /// All that decides its scores; `None` if that includes a user's code that has no version.
    pub(crate) fn identity(&self) -> Option<Value> {
        self.is_versioned.then(|| json!(self.recipe))
    }

    /// Marks a pipeline as the built-in one of its name, with these settings.
    pub(crate) fn built_in(self, settings: &impl serde::Serialize) -> Self {
        let config = Config::of(&self.name, settings).ok();
        Self { is_built_in: true, is_versioned: true, ..self.with_config(config) }
    }

    /// States the scale of its scores, so that a gallery need not estimate one.
    pub fn with_score_scale(self, score_scale: ScoreScale) -> Self {
        Self { score_scale, is_versioned: false, variants: None, ..self }
    }

    /// In a gallery of over `length` people, the pipeline is fitted for each probe to those whose mean
    /// stride is most like its own, with the cohort among them. The rest score below those, and
    /// their walks are not read. It suits a pipeline whose fitting costs little.
    pub fn with_shortlist(self, length: usize) -> Self {
        let pipeline = self.recording(json!({"shortlist": length}));
        Self { shortlist: Some(length.max(1)), is_built_in: false, ..pipeline }
    }

    /// Passes the cohort to the pipeline as further enrolled people, and drops their scores.
    pub(crate) fn learning_from_cohort(mut self) -> Self {
        self.branches.learns_from_cohort = true;
        self
    }

    /// Under another name, by which it could not be made again.
    pub(crate) fn renamed(self, name: String) -> Self {
        Self { is_built_in: self.is_built_in && name == self.name, name, ..self }
    }

    /// The name in tables and files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// All the settings of a built-in pipeline, or those given to [`AnyPipeline::with_settings`].
    pub fn config(&self) -> Option<&Config> {
        self.config.as_ref()
    }
}

impl fmt::Debug for AnyPipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyPipeline").field("name", &self.name).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_user_s_code_has_an_identity_only_with_a_version() {
        let named = |name| AnyPipeline::by_name(name).unwrap();
        let swapped =
            |pipeline: &AnyPipeline| pipeline.with_channel("mine", |s| Ok(s.magnitude())).unwrap();
        let versioned = |name, version| swapped(&named(name)).with_version(version);
        let fused = |member| AnyPipeline::fuse([named("sun"), member]).unwrap();
        let unknown = [swapped(&named("sun")), swapped(&versioned("sun", "1"))];
        for pipeline in unknown {
            assert_eq!((pipeline.identity(), fused(pipeline).identity()), (None, None));
        }
        let known = [
            named("sun"),
            named("sun").with_shortlist(5),
            named("sun+zhang"),
            versioned("sun", "1"),
            versioned("sun", "2"),
            versioned("zhang", "1"),
            fused(versioned("zhang", "1")),
            fused(versioned("zhang", "2")),
        ];
        let identities = known.map(|pipeline| pipeline.identity().unwrap());
        assert!((1..identities.len()).all(|at| !identities[..at].contains(&identities[at])));
    }
}
