//! Means and shares, with 95% confidence intervals.

/// The normal distribution's 97.5th percentile.
const Z: f64 = 1.959_964;
/// Student's t for 1 to 10 degrees of freedom. A series is within 0.001 from there on.
const T: [f64; 10] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Estimate {
    pub value: f64,
    /// `None` for a mean of values that are all the same, which says nothing of their spread.
    pub interval: Option<[f64; 2]>,
    pub count: usize,
}

pub(super) fn average(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

fn t(freedom: usize) -> f64 {
    let series = || {
        let terms = [Z, (Z.powi(3) + Z) / 4.0, (5.0 * Z.powi(5) + 16.0 * Z.powi(3) + 3.0 * Z) / 96.0, 2.555];
        terms.into_iter().rfold(0.0, |rest, term| term + rest / freedom as f64)
    };
    T.get(freedom - 1).copied().unwrap_or_else(series)
}

/// With Student's interval.
pub(super) fn mean(values: &[f64]) -> Option<Estimate> {
    let (value, count) = (average(values)?, values.len());
    let interval = values.iter().any(|&other| (other - value).abs() > 1e-9).then(|| {
        let variance = values.iter().map(|other| (other - value).powi(2)).sum::<f64>() / (count - 1) as f64;
        let margin = t(count - 1) * (variance / count as f64).sqrt();
        [value - margin, value + margin]
    });
    Some(Estimate { value, interval, count })
}

/// The mean of values from 0 to 1, with Wilson's interval.
pub(super) fn share(values: &[f64]) -> Option<Estimate> {
    let (value, n) = (average(values)?, values.len() as f64);
    let (middle, margin) =
        (value + Z * Z / (2.0 * n), Z * (value * (1.0 - value) / n + Z * Z / (4.0 * n * n)).sqrt());
    let interval = [middle - margin, middle + margin].map(|end| (end / (1.0 + Z * Z / n)).clamp(0.0, 1.0));
    Some(Estimate { value, interval: Some(interval), count: values.len() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounded(estimate: Option<Estimate>) -> [f64; 3] {
        let Estimate { value, interval, .. } = estimate.unwrap();
        [value, interval.unwrap()[0], interval.unwrap()[1]].map(|number| (number * 1000.0).round() / 1000.0)
    }

    #[test]
    fn a_mean_has_students_interval() {
        // The variance is 10 / 4, so the standard error is the root of 0.5, and 2.776 of those is 1.963.
        assert_eq!(rounded(mean(&[1.0, 2.0, 3.0, 4.0, 5.0])), [3.0, 1.037, 4.963]);
        assert_eq!((mean(&[]), mean(&[7.0, 7.0]).unwrap().interval), (None, None));
        for (freedom, tabled) in [(11, 2.201), (19, 2.093), (30, 2.042), (120, 1.980)] {
            assert!((t(freedom) - tabled).abs() < 0.001, "{freedom}: {}", t(freedom));
        }
    }

    #[test]
    fn a_share_has_wilsons_interval() {
        // (0.8 + 0.1921 ± 1.96 × the root of (0.016 + 0.0096)) / 1.3841.
        assert_eq!(rounded(share(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0])), [0.8, 0.490, 0.943]);
        // None of five: up to 3.8415 / 8.8415.
        assert_eq!(rounded(share(&[0.0; 5])), [0.0, 0.0, 0.434]);
    }
}
