//! Histograms, heat maps and rule usage. With two surveys, the first is from before an edit.

use std::collections::{BTreeMap, BTreeSet};

use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, vec2};
use egui_plot::{Bar, BarChart, Plot};

use crate::{
    Seed,
    app::ui::style::{ACCENT, FAINT, INK, PAPER},
    content::grammar::Recipe,
    design::survey::{Metric, Specimen, Survey},
};

const BEFORE: Color32 = Color32::from_rgb(0x6d, 0x8f, 0xd6);

/// Equal runs of whole numbers that cover a metric in all the surveys.
#[derive(Clone, Copy)]
struct Bins {
    metric: Metric,
    least: u32,
    width: u32,
    count: u32,
}

impl Bins {
    fn new(surveys: &[&Survey], metric: Metric, most_bins: u32) -> Self {
        let values =
            || surveys.iter().flat_map(|survey| &survey.specimens).map(|specimen| specimen.get(metric));
        let least = values().min().unwrap_or(0);
        let span = values().max().unwrap_or(0) - least + 1;
        let width = span.div_ceil(most_bins);
        Self { metric, least, width, count: span.div_ceil(width) }
    }

    fn of(self, specimen: &Specimen) -> u32 {
        (specimen.get(self.metric) - self.least) / self.width
    }

    fn start(self, bin: u32) -> u32 {
        self.least + bin * self.width
    }

    fn label(self, bin: u32) -> String {
        if self.width == 1 {
            self.start(bin).to_string()
        } else {
            format!("{}–{}", self.start(bin), self.start(bin + 1) - 1)
        }
    }
}

/// Gives each survey a column, with its name and its colour.
fn side_by_side(
    ui: &mut egui::Ui,
    surveys: &[&Survey],
    mut contents: impl FnMut(&mut egui::Ui, &Survey, &str, Color32),
) {
    let looks =
        if surveys.len() == 2 { &[("Before", BEFORE), ("After", ACCENT)][..] } else { &[("Now", ACCENT)] };
    ui.columns(surveys.len(), |columns| {
        columns
            .iter_mut()
            .zip(surveys)
            .zip(looks)
            .for_each(|((ui, survey), &(name, colour))| contents(ui, survey, name, colour));
    });
}

pub(super) fn histograms(ui: &mut egui::Ui, surveys: &[&Survey], metric: Metric) {
    let bins = Bins::new(surveys, metric, 30);
    let shares = |survey: &Survey| {
        let mut shares = vec![0.0; bins.count as usize];
        survey
            .specimens
            .iter()
            .for_each(|specimen| shares[bins.of(specimen) as usize] += 100.0 / survey.specimens.len() as f64);
        shares
    };
    let tallest = surveys.iter().flat_map(|survey| shares(survey)).fold(1.0, f64::max);
    side_by_side(ui, surveys, |ui, survey, name, colour| {
        let mean = survey.specimens.iter().map(|specimen| f64::from(specimen.get(metric))).sum::<f64>()
            / survey.specimens.len().max(1) as f64;
        ui.colored_label(colour, format!("{name}: mean {mean:.2}"));
        let middle = |bin| f64::from(bins.start(bin)) + f64::from(bins.width - 1) / 2.0;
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

/// Returns a seed from the square that was clicked.
pub(super) fn heat_maps(ui: &mut egui::Ui, surveys: &[&Survey], metrics: [Metric; 2]) -> Option<Seed> {
    let (bins, mut chosen) = (metrics.map(|metric| Bins::new(surveys, metric, 14)), None);
    let mut most = 1;
    let tally = |survey: &Survey| {
        let mut squares: BTreeMap<[u32; 2], (usize, Seed)> = BTreeMap::new();
        survey.specimens.iter().for_each(|specimen| {
            squares.entry(bins.map(|bins| bins.of(specimen))).or_insert((0, specimen.seed.clone())).0 += 1
        });
        squares
    };
    surveys
        .iter()
        .flat_map(|survey| tally(survey).into_values())
        .for_each(|(count, _)| most = most.max(count));
    side_by_side(ui, surveys, |ui, survey, name, colour| {
        ui.colored_label(colour, format!("{name}: levels in each square. Click one to open a seed of it."));
        let (response, painter) = ui.allocate_painter(ui.available_size(), egui::Sense::click());
        let area =
            Rect::from_min_max(response.rect.min + vec2(52.0, 22.0), response.rect.max - vec2(8.0, 40.0));
        let pitch = area.size() / vec2(bins[0].count as f32, bins[1].count as f32);
        let square = |[x, y]: [u32; 2]| {
            Rect::from_min_size(area.left_bottom() + vec2(x as f32, -1.0 - y as f32) * pitch, pitch)
        };
        let write = |at, anchor, text: String, colour| {
            painter.text(at, anchor, text, FontId::proportional(12.0), colour);
        };
        painter.rect_filled(area, 2, PAPER.lerp_to_gamma(INK, 0.04));
        (0..bins[0].count).for_each(|x| {
            write(
                square([x, 0]).center_bottom() + vec2(0.0, 4.0),
                Align2::CENTER_TOP,
                bins[0].start(x).to_string(),
                FAINT,
            )
        });
        (0..bins[1].count).for_each(|y| {
            write(
                square([0, y]).left_center() - vec2(4.0, 0.0),
                Align2::RIGHT_CENTER,
                bins[1].label(y),
                FAINT,
            )
        });
        write(response.rect.center_bottom(), Align2::CENTER_BOTTOM, metrics[0].name().to_owned(), INK);
        write(response.rect.left_top(), Align2::LEFT_TOP, metrics[1].name().to_owned(), INK);
        for (place, (count, seed)) in tally(survey) {
            let heat = (count as f32 / most as f32).sqrt();
            painter.rect_filled(
                square(place).shrink(1.0),
                2,
                PAPER.lerp_to_gamma(colour, 0.12 + 0.88 * heat),
            );
            write(
                square(place).center(),
                Align2::CENTER_CENTER,
                count.to_string(),
                if heat > 0.55 { Color32::BLACK } else { INK },
            );
            if response.clicked()
                && response.interact_pointer_pos().is_some_and(|pointer| square(place).contains(pointer))
            {
                chosen = Some(seed);
            }
        }
    });
    chosen
}

pub(super) fn rule_usage(ui: &mut egui::Ui, surveys: &[&Survey], recipe: Option<&Recipe>) {
    let listed = recipe
        .iter()
        .flat_map(|recipe| &recipe.steps)
        .flat_map(|step| &step.choices)
        .map(|choice| &choice.rule.name);
    let rules: BTreeSet<&String> = surveys
        .iter()
        .flat_map(|survey| &survey.specimens)
        .flat_map(|specimen| specimen.rules.keys())
        .chain(listed)
        .collect();
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        side_by_side(ui, surveys, |ui, survey, name, colour| {
            ui.colored_label(
                colour,
                format!("{name}: the levels that each rule is in, and how often on average"),
            );
            egui::Grid::new(name).spacing([8.0, 2.0]).show(ui, |ui| {
                for &rule in &rules {
                    let uses = || survey.specimens.iter().filter_map(|specimen| specimen.rules.get(rule));
                    let levels = survey.specimens.len().max(1) as f32;
                    let share = uses().count() as f32 / levels;
                    ui.label(rule);
                    let (bar, _) = ui.allocate_exact_size(vec2(200.0, 12.0), egui::Sense::hover());
                    ui.painter().rect_filled(bar.with_max_x(bar.min.x + bar.width() * share), 2, colour);
                    ui.label(format!("{:.0}%", 100.0 * share));
                    ui.colored_label(FAINT, format!("{:.2}", uses().sum::<u32>() as f32 / levels));
                    ui.end_row();
                }
            });
        });
    });
}
