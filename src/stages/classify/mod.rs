//! Classifiers and votes.
//!
//! Samples are the rows of a matrix. Classes count from 0, and each has at least one sample.

mod bayes;
mod learner;
mod logistic;
mod nearest;
mod perceptron;
mod rbf;
mod split;
mod svm;
mod tree;
mod vote;

use ndarray::{Array1, Array2, ArrayView2, Axis};

pub use learner::Learner;
pub use nearest::NearestNeighbour;
pub use svm::{Svm, SvmSettings};
pub use vote::rank_votes;

use crate::{Error, Result, check, numeric};

/// A trained classifier.
pub trait Classifier: Send + Sync {
    /// One row per sample and one column per class. Higher is more likely.
    fn scores(&self, samples: ArrayView2<'_, f64>) -> Result<Array2<f64>>;

    /// Each sample's best class; of equals, the first.
    fn predict(&self, samples: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        let scores = self.scores(samples)?;
        Ok(scores.outer_iter().map(|row| numeric::argmax(row.iter().copied())).collect())
    }

    /// The share of the samples that each class wins. Less than 10⁻⁹ is added for its mean score,
    /// which breaks a tie.
    fn vote(&self, samples: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        let scores = self.scores(samples)?;
        check::count("the table of scores", scores.len(), 1, "scores")?;
        let count = scores.nrows() as f64;
        let mut votes = vec![0.0; scores.ncols()];
        scores.outer_iter().for_each(|row| votes[numeric::argmax(row.iter().copied())] += 1.0);
        let ranks = numeric::ranks(&scores.sum_axis(Axis(0)).to_vec());
        let nudge = 1e-9 / scores.ncols() as f64;
        Ok(votes
            .iter()
            .zip(ranks)
            .map(|(votes, rank)| votes / count + nudge * (rank - 1.0))
            .collect())
    }
}

/// Shifts and scales each column to mean 0 and deviation 1. A constant column becomes 0.
///
/// ```
/// use gaitprint::{classify::Standardiser, ndarray::array};
/// let samples = array![[1.0, 7.0], [3.0, 7.0]];
/// let standard = Standardiser::fit(samples.view())?.apply(samples.view())?;
/// assert_eq!(standard, array![[-1.0, 0.0], [1.0, 0.0]]);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct Standardiser {
    means: Array1<f64>,
    factors: Array1<f64>,
}

impl Standardiser {
    /// Learns each column's mean and deviation.
    pub fn fit(samples: ArrayView2<'_, f64>) -> Result<Self> {
        check::matrix("the training data", samples)?;
        let moments =
            samples.map_axis(Axis(0), |column| numeric::mean_and_deviation(&column.to_vec()));
        let factor = |(mean, deviation): (f64, f64)| {
            if deviation > 1e-12 * mean.abs() { 1.0 / deviation } else { 0.0 }
        };
        Ok(Self { means: moments.mapv(|(mean, _)| mean), factors: moments.mapv(factor) })
    }

    /// The samples on the learnt scale.
    pub fn apply(&self, samples: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        check::queries(samples, self.means.len())?;
        Ok(((&samples - &self.means) * &self.factors).as_standard_layout().into_owned())
    }
}

/// Checks training data, and gives the samples of each of at least two classes.
fn members(samples: ArrayView2<'_, f64>, classes: &[usize]) -> Result<Vec<Vec<usize>>> {
    check::matrix("the training data", samples)?;
    check::same("the number of class labels", samples.nrows(), classes.len())?;
    let last = classes.iter().copied().max().unwrap_or(0);
    check::range("a class", last, 0..=classes.len())?;
    let mut members = vec![Vec::new(); last + 1];
    classes.iter().enumerate().for_each(|(sample, &class)| members[class].push(sample));
    if let Some(class) = members.iter().position(Vec::is_empty) {
        return Err(Error::invalid(format!("class {class}"), "at least one sample", "none"));
    } else if last == 0 {
        return Err(Error::invalid("the training data", "at least two classes", "one"));
    }
    Ok(members)
}

/// A table of scores, from those of each sample.
fn each_row(
    samples: ArrayView2<'_, f64>,
    scores: impl Fn(&[f64]) -> Vec<f64>,
) -> Result<Array2<f64>> {
    let values: Vec<f64> =
        numeric::rows(&samples.as_standard_layout()).into_iter().flat_map(scores).collect();
    Array2::from_shape_vec((samples.nrows(), values.len() / samples.nrows()), values)
        .map_err(Error::other)
}
