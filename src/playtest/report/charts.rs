//! Renders statistical estimates for the report, as text and as small charts.

use maud::{Markup, html};

use super::{
    cohort::{PlaytestMeasureKind, TesterCohort},
    statistics::IntervalEstimate,
};
use crate::playtest::results::RecordedRun;

impl PlaytestMeasureKind {
    /// Formats a value with the precision that suits this unit, and with a typographic minus sign.
    fn format_value(self, value: f64) -> String {
        let text = match self {
            Self::Number if value.abs() < 10.0 => format!("{value:.2}"),
            Self::Number => format!("{value:.1}"),
            Self::Points(_) => format!("{value:.2}"),
            Self::YesOrNo | Self::Fraction => format!("{:.0}%", value * 100.0),
        };
        text.replace('-', "−")
    }
}

/// Renders an estimate and its confidence interval as text, such as "3.00 (1.04 to 4.96)".
pub(super) fn estimate_text(estimate: IntervalEstimate, unit: PlaytestMeasureKind) -> Markup {
    html! {
        b { (unit.format_value(estimate.value)) }
        @if let Some([low, high]) = estimate.interval {
            " " span.faint { "(" (unit.format_value(low)) " to " (unit.format_value(high)) ")" }
        }
    }
}

/// Renders an estimate as a dot, with a line for its confidence interval, on an axis from 0 to `axis_max`.
pub(super) fn estimate_plot(estimate: IntervalEstimate, axis_max: f64) -> Markup {
    let percent = |value: f64| (value / axis_max.max(1e-9) * 100.0).clamp(0.0, 100.0);
    let [low, high] = estimate.interval.unwrap_or([estimate.value; 2]).map(percent);
    html! {
        div.axis {
            i style=(format!("left:{low:.1}%;width:{:.1}%", high - low)) {}
            u style=(format!("left:{:.1}%", percent(estimate.value))) {}
        }
    }
}

/// Returns the upper end of an axis that fits all of the estimates and their intervals.
pub(super) fn axis_limit(estimates: impl Iterator<Item = IntervalEstimate>) -> f64 {
    estimates.map(|estimate| estimate.interval.map_or(estimate.value, |[_, high]| high)).fold(0.0, f64::max)
}

/// Renders a table's header row, with a column for each of the cohort's conditions.
pub(super) fn conditions_header_row(cohort: &TesterCohort) -> Markup {
    html! { tr { th {} @for condition in &cohort.conditions { th { (condition) } } } }
}

/// Renders a table row with the estimate of one measure in each condition, and its difference from the first
/// condition.
pub(super) fn comparison_row(
    cohort: &TesterCohort,
    label: &str,
    unit: PlaytestMeasureKind,
    measure: &dyn Fn(&RecordedRun) -> Vec<f64>,
) -> Markup {
    let estimates: Vec<_> =
        cohort.conditions.iter().map(|condition| cohort.estimate(condition, unit, measure)).collect();
    let axis_max = match unit {
        PlaytestMeasureKind::Number => axis_limit(estimates.iter().flatten().copied()),
        PlaytestMeasureKind::Points(points) => points.into(),
        PlaytestMeasureKind::YesOrNo | PlaytestMeasureKind::Fraction => 1.0,
    };
    html! {
        tr {
            th { (label) }
            @for (condition, estimate) in cohort.conditions.iter().zip(estimates) {
                td {
                    @if let Some(estimate) = estimate {
                        (estimate_text(estimate, unit)) " " span.faint { "n = " (estimate.count) }
                        (estimate_plot(estimate, axis_max))
                    } @else { span.faint { "none" } }
                    @let paired = cohort.paired_difference(condition, measure);
                    @if let Some(difference) = paired.filter(|difference| difference.count > 1) {
                        small {
                            "less " (cohort.conditions[0]) ": " (estimate_text(difference, unit))
                            " in " (difference.count) " pairs"
                        }
                    }
                }
            }
        }
    }
}

/// Formats a time as minutes and seconds, such as "1:05".
pub(super) fn format_minutes_seconds(seconds: f32) -> String {
    format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60)
}
