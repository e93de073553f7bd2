//! Spearman's rank correlation.

/// The rank of each value, shifted so that the mean rank is 0. Equal values share the mean of their ranks.
fn centred_ranks(values: impl Iterator<Item = f32> + Clone) -> Vec<f64> {
    let mut sorted: Vec<f32> = values.clone().collect();
    sorted.sort_by(f32::total_cmp);
    let rank = |value: f32| {
        let below = sorted.partition_point(|&other| other < value);
        let up_to = sorted.partition_point(|&other| other <= value);
        (below + up_to) as f64 / 2.0 - sorted.len() as f64 / 2.0
    };
    values.map(rank).collect()
}

/// Spearman's rank correlation between the first and second values of the pairs. Returns `None` if all the
/// first values, or all the second, are equal.
pub(crate) fn rank_correlation(pairs: &[[f32; 2]]) -> Option<f64> {
    let [first, second] = [0, 1].map(|side| centred_ranks(pairs.iter().map(move |pair| pair[side])));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let spread = (dot(&first, &first) * dot(&second, &second)).sqrt();
    (spread > 0.0).then(|| dot(&first, &second) / spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_order_counts_and_ties_share_a_rank() {
        assert_eq!(rank_correlation(&[[1.0, 1.0], [2.0, 80.0], [3.0, 81.0]]), Some(1.0));
        assert_eq!(rank_correlation(&[[1.0, 9.0], [2.0, 5.0], [3.0, 0.0]]), Some(-1.0));
        assert_eq!(rank_correlation(&[[1.0, 0.0], [2.0, 0.0]]), None);
        // The centred ranks are (-1.5, -0.5, 0.5, 1.5) and (-1, -1, 0.5, 1.5), which gives 4.5 / sqrt(5 ×
        // 4.5).
        let tied = rank_correlation(&[[1.0, 0.0], [2.0, 0.0], [3.0, 7.0], [4.0, 9.0]]).unwrap();
        assert!((tied - 0.9_f64.sqrt()).abs() < 1e-12, "{tied}");
    }
}
