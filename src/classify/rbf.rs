//! The radial basis function network.

use ndarray::{Array2, ArrayView2};

use super::Classifier;
use super::learner::Training;
use super::logistic::Logistic;
use crate::Result;
use crate::numeric::{self, Clustering};

const CLUSTERS_PER_CLASS: usize = 2;
const LEAST_DEVIATION: f64 = 0.1;
const RIDGE: f64 = 0.01;

pub struct RbfNetwork {
    bases: Vec<Basis>,
    output: Logistic,
}

struct Basis {
    log_size: f64,
    /// The mean and deviation of each feature.
    moments: Vec<(f64, f64)>,
}

impl RbfNetwork {
    pub fn fit(data: &Training<'_>, seed: u64) -> Result<Self> {
        let rows = numeric::rows(&data.samples);
        let mut bases = Vec::new();
        for members in &data.members {
            let points: Vec<&[f64]> = members.iter().map(|&row| rows[row]).collect();
            for cluster in Clustering::new(&points, CLUSTERS_PER_CLASS, seed).members {
                let moments = (0..data.samples.ncols()).map(|feature| {
                    let values: Vec<f64> =
                        cluster.iter().map(|&point| points[point][feature]).collect();
                    let (mean, deviation) = numeric::mean_and_deviation(&values);
                    (mean, deviation.max(LEAST_DEVIATION))
                });
                bases.push(Basis {
                    log_size: (cluster.len() as f64).ln(),
                    moments: moments.collect(),
                });
            }
        }
        let hidden = super::each_row(data.samples.view(), |sample| activations(&bases, sample))?;
        Ok(Self {
            output: Logistic::fit(hidden, data.classes.to_vec(), data.members.len(), RIDGE)?,
            bases,
        })
    }
}

/// The probability that the sample belongs to each basis.
fn activations(bases: &[Basis], sample: &[f64]) -> Vec<f64> {
    let log_density = |basis: &Basis| {
        let terms = sample.iter().zip(&basis.moments);
        let terms = terms.map(|(value, (mean, deviation))| {
            ((value - mean) / deviation).powi(2) / 2.0 + deviation.ln()
        });
        basis.log_size - terms.sum::<f64>()
    };
    let densities: Vec<f64> = bases.iter().map(log_density).collect();
    numeric::log_softmax(&densities).into_iter().map(f64::exp).collect()
}

impl Classifier for RbfNetwork {
    fn scores(&self, samples: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        super::each_row(samples, |sample| {
            self.output.log_probabilities(&activations(&self.bases, sample))
        })
    }
}
