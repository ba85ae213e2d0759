use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::{Result, check, numeric};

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
