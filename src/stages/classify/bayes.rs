//! Naive Bayes, on Gaussian and on discretised features.

use linfa::traits::Fit;
use linfa_bayes::{GaussianNb, NaiveBayes as _};
use ndarray::{Array1, Array2, ArrayView2};

use super::classifier::{Classifier, each_row};
use super::split::{self, Split};
use super::training::Training;
use crate::{Error, Result};

/// Added to every count, so that no bin is impossible.
const PRIOR_COUNT: f64 = 0.5;

pub struct NaiveBayes(GaussianNb<f64, usize>);

impl NaiveBayes {
    pub fn fit(data: &Training<'_>) -> Result<Self> {
        // The smoothing is a share of the largest variance, so it cannot help if there is none.
        if data.samples.iter().all(|&value| value == 0.0) {
            return Err(Error::Constant { what: "every feature" });
        }
        let dataset =
            linfa::Dataset::new(data.samples.clone(), Array1::from(data.classes.to_vec()));
        GaussianNb::params().fit(&dataset).map(Self).map_err(Error::other)
    }
}

impl Classifier for NaiveBayes {
    fn scores(&self, samples: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let by_class = self.0.joint_log_likelihood(samples);
        Ok(Array2::from_shape_fn((samples.nrows(), by_class.len()), |(row, class)| {
            by_class[&class][row]
        }))
    }
}

pub struct BayesNet {
    log_priors: Vec<f64>,
    /// For each feature its cuts, and the log-probability of each bin (row) in each class.
    features: Vec<(Vec<f64>, Array2<f64>)>,
}

impl BayesNet {
    pub fn fit(data: &Training<'_>) -> Self {
        let sizes = data.counts(&data.all_rows());
        let features = (0..data.samples.ncols()).map(|feature| {
            let cuts = cuts(data, feature);
            let mut table = Array2::from_elem((cuts.len() + 1, sizes.len()), PRIOR_COUNT);
            for (&value, &class) in data.samples.column(feature).iter().zip(data.classes) {
                table[(bin(&cuts, value), class)] += 1.0;
            }
            let totals = table.sum_axis(ndarray::Axis(0));
            (cuts, (table / totals).mapv(f64::ln))
        });
        let features = features.collect();
        Self { log_priors: sizes.iter().map(|size| (size + PRIOR_COUNT).ln()).collect(), features }
    }
}

impl Classifier for BayesNet {
    fn scores(&self, samples: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        each_row(samples, |sample| {
            let mut scores = self.log_priors.clone();
            for (&value, (cuts, table)) in sample.iter().zip(&self.features) {
                scores
                    .iter_mut()
                    .zip(table.row(bin(cuts, value)))
                    .for_each(|(score, term)| *score += term);
            }
            scores
        })
    }
}

fn bin(cuts: &[f64], value: f64) -> usize {
    cuts.partition_point(|&cut| cut < value)
}

fn cuts(data: &Training<'_>, feature: usize) -> Vec<f64> {
    let (mut cuts, mut open) = (Vec::new(), vec![data.all_rows()]);
    while let Some(rows) = open.pop() {
        if let Some(split) =
            split::best(data, &rows, feature, 1).filter(|split| pays(data, &rows, split))
        {
            cuts.push(split.threshold);
            open.extend([split.below, split.above]);
        }
    }
    crate::numeric::sorted(cuts)
}

/// Whether a cut saves more bits than it takes to describe (Fayyad and Irani 1993).
fn pays(data: &Training<'_>, rows: &[usize], split: &Split) -> bool {
    let [(classes, whole), (_, below), (_, above)] =
        [rows, &split.below, &split.above].map(|rows| {
            let counts = data.counts(rows);
            let present = counts.iter().filter(|&&count| count > 0.0).count() as f64;
            (present, present * split::entropy(&counts))
        });
    let count = rows.len() as f64;
    split.gain * count
        > (count - 1.0).log2() + (3f64.powf(classes) - 2.0).log2() - (whole - below - above)
}
