//! Estimates as words and as small charts.

use maud::{Markup, html};

use super::{
    cohort::{Cohort, Unit},
    statistics::Estimate,
};
use crate::playtest::results::Run;

impl Unit {
    fn number(self, value: f64) -> String {
        let text = match self {
            Self::Number if value.abs() < 10.0 => format!("{value:.2}"),
            Self::Number => format!("{value:.1}"),
            Self::Points(_) => format!("{value:.2}"),
            Self::Chance | Self::Fraction => format!("{:.0}%", value * 100.0),
        };
        text.replace('-', "−")
    }
}

/// "3.00 (1.04 to 4.96)".
pub(super) fn worded(estimate: Estimate, unit: Unit) -> Markup {
    html! {
        b { (unit.number(estimate.value)) }
        @if let Some([low, high]) = estimate.interval {
            " " span.faint { "(" (unit.number(low)) " to " (unit.number(high)) ")" }
        }
    }
}

/// A dot on a line for the interval, on an axis from 0 to `most`.
pub(super) fn plotted(estimate: Estimate, most: f64) -> Markup {
    let percent = |value: f64| (value / most.max(1e-9) * 100.0).clamp(0.0, 100.0);
    let [low, high] = estimate.interval.unwrap_or([estimate.value; 2]).map(percent);
    html! {
        div.axis {
            i style=(format!("left:{low:.1}%;width:{:.1}%", high - low)) {}
            u style=(format!("left:{:.1}%", percent(estimate.value))) {}
        }
    }
}

/// The top of an axis that holds all of these.
pub(super) fn top(estimates: impl Iterator<Item = Estimate>) -> f64 {
    estimates.map(|estimate| estimate.interval.map_or(estimate.value, |[_, high]| high)).fold(0.0, f64::max)
}

pub(super) fn heading(cohort: &Cohort) -> Markup {
    html! { tr { th {} @for condition in &cohort.conditions { th { (condition) } } } }
}

/// One measure in each condition, side by side.
pub(super) fn compared(
    cohort: &Cohort,
    label: &str,
    unit: Unit,
    measure: &dyn Fn(&Run) -> Vec<f64>,
) -> Markup {
    let estimates: Vec<_> =
        cohort.conditions.iter().map(|condition| cohort.estimate(condition, unit, measure)).collect();
    let most = match unit {
        Unit::Number => top(estimates.iter().flatten().copied()),
        Unit::Points(points) => points.into(),
        Unit::Chance | Unit::Fraction => 1.0,
    };
    html! {
        tr {
            th { (label) }
            @for (condition, estimate) in cohort.conditions.iter().zip(estimates) {
                td {
                    @if let Some(estimate) = estimate {
                        (worded(estimate, unit)) " " span.faint { "n = " (estimate.count) }
                        (plotted(estimate, most))
                    } @else { span.faint { "none" } }
                    @if let Some(difference) = cohort.difference(condition, measure).filter(|difference| difference.count > 1) {
                        small { "less " (cohort.conditions[0]) ": " (worded(difference, unit)) " in " (difference.count) " pairs" }
                    }
                }
            }
        }
    }
}

/// Minutes and seconds.
pub(super) fn clock(seconds: f32) -> String {
    format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60)
}
