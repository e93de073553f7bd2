//! The Seeds tab's histograms, heat maps and table of rule usage. When there are two surveys, the first is
//! the one from before an edit.

use std::collections::{BTreeMap, BTreeSet};

use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, vec2};
use egui_plot::{Bar, BarChart, Plot};

use crate::{
    Seed,
    content::grammar::Recipe,
    editor::seed_batch::{LevelMetric, SeedBatch, SeedSummary},
    game::ui::style::{ACCENT, BACKGROUND, FOREGROUND, MUTED},
};

/// The colour of the charts for the survey from before an edit.
const BASELINE_COLOUR: Color32 = Color32::from_rgb(0x6d, 0x8f, 0xd6);

/// Bins of equal width that together cover every value of one metric in all the surveys.
#[derive(Clone, Copy)]
struct HistogramBins {
    metric: LevelMetric,
    /// The smallest value in the first bin.
    min: u32,
    /// How many whole numbers each bin covers.
    width: u32,
    count: u32,
}

impl HistogramBins {
    fn new(surveys: &[&SeedBatch], metric: LevelMetric, max_bins: u32) -> Self {
        let values =
            || surveys.iter().flat_map(|survey| &survey.summaries).map(|sample| sample.metric(metric));
        let lowest = values().min().unwrap_or(0);
        let span = values().max().unwrap_or(0) - lowest + 1;
        let width = span.div_ceil(max_bins);
        Self { metric, min: lowest, width, count: span.div_ceil(width) }
    }

    /// Returns the bin that a surveyed level falls in.
    fn index_of(self, sample: &SeedSummary) -> u32 {
        (sample.metric(self.metric) - self.min) / self.width
    }

    fn lowest_value(self, bin: u32) -> u32 {
        self.min + bin * self.width
    }

    fn label(self, bin: u32) -> String {
        if self.width == 1 {
            self.lowest_value(bin).to_string()
        } else {
            format!("{}–{}", self.lowest_value(bin), self.lowest_value(bin + 1) - 1)
        }
    }
}

/// Gives each survey a column, and calls `contents` to fill it with the survey, its title and its colour.
fn show_survey_columns(
    ui: &mut egui::Ui,
    surveys: &[&SeedBatch],
    mut contents: impl FnMut(&mut egui::Ui, &SeedBatch, &str, Color32),
) {
    let titles = if surveys.len() == 2 {
        &[("Before", BASELINE_COLOUR), ("After", ACCENT)][..]
    } else {
        &[("Now", ACCENT)]
    };
    ui.columns(surveys.len(), |columns| {
        for ((column, survey), &(name, colour)) in columns.iter_mut().zip(surveys).zip(titles) {
            contents(column, survey, name, colour);
        }
    });
}

/// Draws a histogram of one metric for each survey, all on the same axes.
pub(super) fn show_histograms(ui: &mut egui::Ui, surveys: &[&SeedBatch], metric: LevelMetric) {
    let bins = HistogramBins::new(surveys, metric, 30);
    let shares = |survey: &SeedBatch| {
        let mut shares = vec![0.0; bins.count as usize];
        for sample in &survey.summaries {
            shares[bins.index_of(sample) as usize] += 100.0 / survey.summaries.len() as f64;
        }
        shares
    };
    let tallest = surveys.iter().flat_map(|survey| shares(survey)).fold(1.0, f64::max);

    show_survey_columns(ui, surveys, |ui, survey, name, colour| {
        let total: f64 = survey.summaries.iter().map(|sample| f64::from(sample.metric(metric))).sum();
        let mean = total / survey.summaries.len().max(1) as f64;
        ui.colored_label(colour, format!("{name}: mean {mean:.2}"));

        let middle = |bin| f64::from(bins.lowest_value(bin)) + f64::from(bins.width - 1) / 2.0;
        let bars = (0..).zip(shares(survey)).map(|(bin, share)| {
            Bar::new(middle(bin), share).width(f64::from(bins.width) * 0.9).name(bins.label(bin)).fill(colour)
        });
        let plot = Plot::new(name)
            .x_axis_label(metric.name())
            .y_axis_label("% of levels")
            .include_y(tallest)
            .show_grid([false, true]);
        plot.allow_drag(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .show(ui, |plot| plot.bar_chart(BarChart::new("", bars.collect()).color(colour)));
    });
}

/// Draws a heat map of two metrics for each survey. Returns a seed from the square that was clicked.
pub(super) fn show_heat_maps(
    ui: &mut egui::Ui,
    surveys: &[&SeedBatch],
    metrics: [LevelMetric; 2],
) -> Option<Seed> {
    let bins = metrics.map(|metric| HistogramBins::new(surveys, metric, 14));
    // The tally holds, for each square, how many levels fall in it and the seed of the first.
    let tally = |survey: &SeedBatch| {
        let mut squares: BTreeMap<[u32; 2], (usize, Seed)> = BTreeMap::new();
        for sample in &survey.summaries {
            let key = bins.map(|axis| axis.index_of(sample));
            let (count, _) = squares.entry(key).or_insert((0, sample.seed.clone()));
            *count += 1;
        }
        squares
    };
    let max_count = surveys
        .iter()
        .flat_map(|survey| tally(survey).into_values())
        .map(|(count, _)| count)
        .fold(1, usize::max);

    let mut chosen = None;
    show_survey_columns(ui, surveys, |ui, survey, name, colour| {
        ui.colored_label(colour, format!("{name}: levels in each square. Click one to open a seed of it."));
        let (response, painter) = ui.allocate_painter(ui.available_size(), egui::Sense::click());
        let area =
            Rect::from_min_max(response.rect.min + vec2(52.0, 22.0), response.rect.max - vec2(8.0, 40.0));
        let square_size = area.size() / vec2(bins[0].count as f32, bins[1].count as f32);
        let square = |[x, y]: [u32; 2]| {
            Rect::from_min_size(
                area.left_bottom() + vec2(x as f32, -1.0 - y as f32) * square_size,
                square_size,
            )
        };
        let draw_text = |position, anchor, text: String, colour| {
            painter.text(position, anchor, text, FontId::proportional(12.0), colour);
        };

        painter.rect_filled(area, 2, BACKGROUND.lerp_to_gamma(FOREGROUND, 0.04));
        for x in 0..bins[0].count {
            let position = square([x, 0]).center_bottom() + vec2(0.0, 4.0);
            draw_text(position, Align2::CENTER_TOP, bins[0].lowest_value(x).to_string(), MUTED);
        }
        for y in 0..bins[1].count {
            let position = square([0, y]).left_center() - vec2(4.0, 0.0);
            draw_text(position, Align2::RIGHT_CENTER, bins[1].label(y), MUTED);
        }
        draw_text(
            response.rect.center_bottom(),
            Align2::CENTER_BOTTOM,
            metrics[0].name().to_owned(),
            FOREGROUND,
        );
        draw_text(response.rect.left_top(), Align2::LEFT_TOP, metrics[1].name().to_owned(), FOREGROUND);

        for (key, (count, seed)) in tally(survey) {
            let rect = square(key);
            let heat = (count as f32 / max_count as f32).sqrt();
            let text_colour = if heat > 0.55 { Color32::BLACK } else { FOREGROUND };
            painter.rect_filled(rect.shrink(1.0), 2, BACKGROUND.lerp_to_gamma(colour, 0.12 + 0.88 * heat));
            draw_text(rect.center(), Align2::CENTER_CENTER, count.to_string(), text_colour);
            if response.clicked()
                && response.interact_pointer_pos().is_some_and(|pointer| rect.contains(pointer))
            {
                chosen = Some(seed);
            }
        }
    });
    chosen
}

/// Draws a table for each survey of the share of levels that apply each rule, and how often they do on
/// average. The recipe's rules are listed even if they are never applied.
pub(super) fn show_rule_usage(ui: &mut egui::Ui, surveys: &[&SeedBatch], recipe: Option<&Recipe>) {
    let recipe_rules = recipe
        .iter()
        .flat_map(|recipe| &recipe.steps)
        .flat_map(|step| &step.choices)
        .map(|choice| &choice.rule.name);
    let rules: BTreeSet<&String> = surveys
        .iter()
        .flat_map(|survey| &survey.summaries)
        .flat_map(|sample| sample.rule_counts.keys())
        .chain(recipe_rules)
        .collect();

    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        show_survey_columns(ui, surveys, |ui, survey, name, colour| {
            ui.colored_label(
                colour,
                format!("{name}: the levels that each rule is in, and how often on average"),
            );
            egui::Grid::new(name).spacing([8.0, 2.0]).show(ui, |ui| {
                for &rule in &rules {
                    let uses = || survey.summaries.iter().filter_map(|sample| sample.rule_counts.get(rule));
                    let levels = survey.summaries.len().max(1) as f32;
                    let share = uses().count() as f32 / levels;
                    ui.label(rule);
                    let (bar, _) = ui.allocate_exact_size(vec2(200.0, 12.0), egui::Sense::hover());
                    ui.painter().rect_filled(bar.with_max_x(bar.min.x + bar.width() * share), 2, colour);
                    ui.label(format!("{:.0}%", 100.0 * share));
                    ui.colored_label(MUTED, format!("{:.2}", uses().sum::<u32>() as f32 / levels));
                    ui.end_row();
                }
            });
        });
    });
}
