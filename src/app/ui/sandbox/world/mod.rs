//! The World tab: the town's map, and each block's constraints beside what they come to.

mod blocks;

use std::sync::Arc;

use bevy_egui::egui::{self, Color32, Sense, vec2};

use super::{
    style::{ACCENT, BAD, FAINT},
    widgets::number,
};
use crate::{
    Content, Seed,
    design::{document::Document, job::Job},
    order::Order,
    world::{Blocks, Region, Site, World},
};

/// Points for each site, at the least and the most.
const ZOOM: std::ops::RangeInclusive<f64> = 1.5..=48.0;

pub(super) struct WorldEditor {
    view: View,
    /// The block whose constraints are open.
    selected: usize,
    /// The world that is looked at, and the content that it is of.
    world: Option<(Arc<Content>, World)>,
    job: Option<Job<Option<(Drawing, egui::ColorImage)>>>,
    shown: Option<(Drawing, egui::TextureHandle)>,
}

#[derive(Clone, Copy, PartialEq)]
struct View {
    /// In sites' widths.
    middle: [f64; 2],
    scale: f64,
    size: egui::Vec2,
    epoch: u32,
}

struct Drawing {
    content: Arc<Content>,
    world: World,
    view: View,
    blocks: Blocks,
    counts: Vec<usize>,
}

impl Default for WorldEditor {
    fn default() -> Self {
        let view = View { middle: [0.0; 2], scale: 10.0, size: egui::Vec2::ZERO, epoch: 0 };
        Self { view, selected: 0, world: None, job: None, shown: None }
    }
}

impl View {
    /// The point of the map that is this many points from the middle of the view.
    fn point(self, offset: egui::Vec2) -> [f64; 2] {
        [self.middle[0] + f64::from(offset.x) / self.scale, self.middle[1] + f64::from(offset.y) / self.scale]
    }

    fn offset(self, [x, y]: [f64; 2]) -> egui::Vec2 {
        vec2(((x - self.middle[0]) * self.scale) as f32, ((y - self.middle[1]) * self.scale) as f32)
    }

    fn draw(self, content: Arc<Content>, world: World) -> Option<(Drawing, egui::ColorImage)> {
        let [corner, far] = [-0.5, 0.5].map(|share| self.point(self.size * share));
        let region = Region { min: world.grid().site_at(corner), max: world.grid().site_at(far) }.widened(1);
        let (blocks, size) = (
            world.blocks(region, self.epoch).ok()?,
            [self.size.x, self.size.y].map(|side| side.max(1.0) as usize),
        );
        let image =
            egui::ColorImage::new(size, blocks.pixels(corner, size, self.scale).map(Color32::from).collect());
        Some((Drawing { content, world, view: self, counts: blocks.counts(), blocks }, image))
    }
}

impl WorldEditor {
    /// How many of each block are in view, once the map is that of this content.
    #[cfg(test)]
    pub fn counts(&self, content: &Arc<Content>) -> Option<Vec<usize>> {
        self.shown
            .as_ref()
            .filter(|(it, _)| Arc::ptr_eq(&it.content, content))
            .map(|(it, _)| it.counts.clone())
    }

    pub fn panel(&mut self, ui: &mut egui::Ui, document: &mut Document) {
        let Some(sheet) = document.outline().town.clone() else { return };
        let mut spec = sheet.value.clone();
        blocks::show(ui, &mut spec, &mut self.selected, self.shown.as_ref().map(|(drawing, _)| drawing));
        document.write(&sheet, &spec);
    }

    pub fn show(&mut self, ui: &mut egui::Ui, document: &mut Document, order: &Order) {
        egui::Panel::top("world").show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.label(format!("Seed {}", document.now().request.seed));
                if ui.button("Roll").clicked() {
                    document.change(|edition| {
                        edition.request = crate::Request {
                            seed: Seed::random(),
                            steering: Default::default(),
                            ..edition.request.clone()
                        }
                    });
                }
                ui.add(number(&mut self.view.epoch, u32::MAX).prefix("Epoch "))
                    .on_hover_text("The time, for blocks with a lifespan");
                if ui.button("To the centre").clicked() {
                    self.view.middle = [0.0; 2];
                }
                ui.add(
                    egui::Label::new(
                        egui::RichText::new(
                            "Drag and scroll to move. Point at a block to see what it keeps away.",
                        )
                        .color(FAINT),
                    )
                    .truncate(),
                );
            });
        });
        egui::CentralPanel::default().show(ui, |ui| {
            let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
            let scroll = ui.input(|input| input.smooth_scroll_delta.y) * f32::from(response.hovered());
            let scale = (self.view.scale * f64::from(0.003 * scroll).exp()).clamp(*ZOOM.start(), *ZOOM.end());
            self.view = View {
                middle: self.view.point(-response.drag_delta()),
                scale,
                size: area.size(),
                ..self.view
            };
            self.follow(ui.ctx(), &order.content, &document.now().request.seed);
            self.paint(&ui.painter_at(area), area, response);
        });
    }

    /// One map is drawn at a time, off this thread. The last stays up meanwhile.
    fn follow(&mut self, context: &egui::Context, content: &Arc<Content>, seed: &Seed) {
        if let Some((drawing, image)) =
            self.job.take_if(|job| !job.is_running()).and_then(|job| job.finish()?)
        {
            self.shown = Some((drawing, context.load_texture("world", image, egui::TextureOptions::NEAREST)));
        }
        let is_current =
            |own: &Arc<Content>, world: &World| Arc::ptr_eq(own, content) && world.seed() == seed;
        self.world.take_if(|(own, world)| !is_current(own, world));
        let (content, world) =
            self.world.get_or_insert_with(|| (content.clone(), content.town(seed.clone()))).clone();
        let is_drawn = self
            .shown
            .as_ref()
            .is_some_and(|(it, _)| it.view == self.view && is_current(&it.content, &it.world));
        if self.job.is_none() && !is_drawn {
            let view = self.view;
            self.job = Some(Job::start(move |_| view.draw(content, world)));
        }
    }

    fn paint(&mut self, painter: &egui::Painter, area: egui::Rect, response: egui::Response) -> Option<()> {
        let ((Drawing { world, view, blocks, .. }, texture), now) = (self.shown.as_ref()?, self.view);
        let place = |point| area.center() + now.offset(point);
        let [min, max] = [-0.5, 0.5].map(|share| place(view.point(view.size * share)));
        painter.image(
            texture.id(),
            egui::Rect { min, max },
            egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0)),
            Color32::WHITE,
        );

        let (grid, site) =
            (world.grid(), world.grid().site_at(now.point(response.hover_pos()? - area.center())));
        let block = blocks.index_at(site);
        let square = |site: Site, share: f32| {
            egui::Rect::from_center_size(
                place(grid.middle(site)),
                egui::Vec2::splat(now.scale as f32 * share),
            )
        };
        painter.rect_stroke(square(site, 1.0), 0, (2.0, ACCENT), egui::StrokeKind::Outside);
        let mut words = format!("{} at {}, {}", blocks.at(site).unwrap_or("Void"), site.x, site.z);
        if let Some(block) = block {
            let mut distances: Vec<u32> = (0..world.spec().blocks.len())
                .map(|other| world.separation(block, other))
                .filter(|&it| it > 0)
                .collect();
            distances.sort();
            distances.dedup();
            for steps in distances {
                let kept = world
                    .block_ids()
                    .enumerate()
                    .filter(|&(other, _)| world.separation(block, other) == steps);
                words += &format!("\nWithin {steps}: no {}", crate::names::listed(kept.map(|(_, id)| id)));
                let outline = grid.outline(site, steps).into_iter().map(place).collect();
                painter.add(egui::Shape::closed_line(outline, (1.5, BAD)));
            }
            self.selected = if response.clicked() { block } else { self.selected };
        }
        response.on_hover_text_at_pointer(words);
        Some(())
    }
}
