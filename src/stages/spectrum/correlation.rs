use crate::{Result, check, numeric};

/// The autocorrelation at lags 0 to `most_lag` (or to the series' end), 1 at lag 0.
///
/// The mean is removed. Every lag is divided by the same sum, so long lags taper off.
///
/// ```
/// let r = gaitprint::spectrum::autocorrelation(&[1.0, -1.0, 1.0, -1.0], 2)?;
/// assert_eq!(r, [1.0, -0.75, 0.5]);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn autocorrelation(series: &[f64], most_lag: usize) -> Result<Vec<f64>> {
    check::varying(series, 2)?;
    let products = lagged_products(series, most_lag);
    Ok(products.iter().map(|product| product / products[0].max(f64::MIN_POSITIVE)).collect())
}

/// `Σ x[i] · x[i + lag]` of the centred series, for lags up to `most_lag` or its end.
pub(crate) fn lagged_products(series: &[f64], most_lag: usize) -> Vec<f64> {
    let mut padded = numeric::centred(series);
    padded.resize(series.len() + most_lag.min(series.len() - 1), 0.0);
    numeric::correlate(&padded, &padded[..series.len()])
}
