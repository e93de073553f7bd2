//! Estimates means and proportions, with 95% confidence intervals.

/// The 97.5th percentile of the standard normal distribution.
const Z: f64 = 1.959_964;
/// The 97.5th percentile of Student's t distribution, for 1 to 10 degrees of freedom.
const STUDENT_T_TABLE: [f64; 10] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/// A mean or a proportion, with its 95% confidence interval and its sample size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct IntervalEstimate {
    pub value: f64,
    /// The low and high ends of the confidence interval. This is `None` for a mean of identical values, which
    /// say nothing about the spread.
    pub interval: Option<[f64; 2]>,
    pub count: usize,
}

/// Returns the arithmetic mean, or `None` if there are no values.
pub(super) fn average(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// Returns the 97.5th percentile of Student's t distribution. Beyond the table it uses a series that is
/// accurate to 0.001.
fn student_t(degrees_of_freedom: usize) -> f64 {
    let series = || {
        let terms = [Z, (Z.powi(3) + Z) / 4.0, (5.0 * Z.powi(5) + 16.0 * Z.powi(3) + 3.0 * Z) / 96.0, 2.555];
        terms.into_iter().rfold(0.0, |rest, term| term + rest / degrees_of_freedom as f64)
    };
    STUDENT_T_TABLE.get(degrees_of_freedom - 1).copied().unwrap_or_else(series)
}

/// Returns the mean of the values, with a confidence interval from Student's t distribution.
pub(super) fn estimate_mean(values: &[f64]) -> Option<IntervalEstimate> {
    let value = average(values)?;
    let count = values.len();
    let interval = values.iter().any(|&other| (other - value).abs() > 1e-9).then(|| {
        let variance = values.iter().map(|other| (other - value).powi(2)).sum::<f64>() / (count - 1) as f64;
        let margin = student_t(count - 1) * (variance / count as f64).sqrt();
        [value - margin, value + margin]
    });
    Some(IntervalEstimate { value, interval, count })
}

/// Returns the mean of values from 0 to 1, with a Wilson score interval.
pub(super) fn estimate_proportion(values: &[f64]) -> Option<IntervalEstimate> {
    let value = average(values)?;
    let n = values.len() as f64;
    let middle = value + Z * Z / (2.0 * n);
    let margin = Z * (value * (1.0 - value) / n + Z * Z / (4.0 * n * n)).sqrt();
    let interval = [middle - margin, middle + margin].map(|end| (end / (1.0 + Z * Z / n)).clamp(0.0, 1.0));
    Some(IntervalEstimate { value, interval: Some(interval), count: values.len() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounded(estimate: Option<IntervalEstimate>) -> [f64; 3] {
        let IntervalEstimate { value, interval, .. } = estimate.unwrap();
        [value, interval.unwrap()[0], interval.unwrap()[1]].map(|number| (number * 1000.0).round() / 1000.0)
    }

    #[test]
    fn a_mean_has_students_interval() {
        // The variance is 10 / 4, so the standard error is √0.5, and the margin is 2.776 × √0.5 = 1.963.
        assert_eq!(rounded(estimate_mean(&[1.0, 2.0, 3.0, 4.0, 5.0])), [3.0, 1.037, 4.963]);
        assert_eq!((estimate_mean(&[]), estimate_mean(&[7.0, 7.0]).unwrap().interval), (None, None));
        for (degrees_of_freedom, tabled) in [(11, 2.201), (19, 2.093), (30, 2.042), (120, 1.980)] {
            assert!(
                (student_t(degrees_of_freedom) - tabled).abs() < 0.001,
                "{degrees_of_freedom}: {}",
                student_t(degrees_of_freedom)
            );
        }
    }

    #[test]
    fn a_share_has_wilsons_interval() {
        // The interval for eight of ten is (0.8 + 0.1921 ± 1.96 × √(0.016 + 0.0096)) / 1.3841.
        assert_eq!(
            rounded(estimate_proportion(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0])),
            [0.8, 0.490, 0.943]
        );
        // The interval for none of five runs from 0 to 3.8415 / 8.8415.
        assert_eq!(rounded(estimate_proportion(&[0.0; 5])), [0.0, 0.0, 0.434]);
    }
}
