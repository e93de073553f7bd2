//! The World tab: a map of the town, beside each block's constraints and its resulting share of the map.

mod blocks;

use std::sync::Arc;

use bevy_egui::egui::{self, Color32, Sense, vec2};

use super::{
    style::{ACCENT, BAD, MUTED},
    widgets::number_field,
};
use crate::{
    Content, Seed,
    base::{background_job::BackgroundJob, prose::format_list},
    editor::document::EditorDocument,
    generator::level_source::LoadedLevelSource,
    world::{Blocks, Region, World},
};

/// The range of the map's scale, in egui points per site.
const ZOOM_RANGE: std::ops::RangeInclusive<f64> = 1.5..=48.0;

/// The state of the editor's World tab.
pub(super) struct WorldEditor {
    view: WorldMapViewport,
    /// The index of the block whose constraints the left panel shows.
    selected_block: usize,
    /// The town that the map shows, with the content that it was made from.
    world: Option<(Arc<Content>, World)>,
    render_job: Option<BackgroundJob<Option<(RenderedWorldMap, egui::ColorImage)>>>,
    /// The most recently rendered map, with its texture.
    rendered: Option<(RenderedWorldMap, egui::TextureHandle)>,
}

/// The part of the world that the World tab's map shows, with its zoom and its epoch.
#[derive(Clone, Copy, PartialEq)]
struct WorldMapViewport {
    /// The world position at the middle of the map, measured in sites.
    middle: [f64; 2],
    /// The zoom, in egui points per site.
    scale: f64,
    /// The size of the map on the screen, in egui points.
    size: egui::Vec2,
    /// The world's time, which matters for blocks that have a lifespan.
    epoch: u32,
}

/// The blocks in one rendering of the World tab's map, with what they were generated from.
struct RenderedWorldMap {
    content: Arc<Content>,
    world: World,
    view: WorldMapViewport,
    blocks: Blocks,
    /// How many sites each block fills in the rendered region.
    counts: Vec<usize>,
}

impl Default for WorldEditor {
    fn default() -> Self {
        let view = WorldMapViewport { middle: [0.0; 2], scale: 10.0, size: egui::Vec2::ZERO, epoch: 0 };
        Self { view, selected_block: 0, world: None, render_job: None, rendered: None }
    }
}

impl WorldMapViewport {
    /// Returns the world position at `offset` egui points from the middle of the map.
    fn world_position(self, offset: egui::Vec2) -> [f64; 2] {
        [self.middle[0] + f64::from(offset.x) / self.scale, self.middle[1] + f64::from(offset.y) / self.scale]
    }

    /// Returns how far a world position is from the middle of the map, in egui points.
    fn screen_offset(self, [x, y]: [f64; 2]) -> egui::Vec2 {
        vec2(((x - self.middle[0]) * self.scale) as f32, ((y - self.middle[1]) * self.scale) as f32)
    }

    /// Generates the blocks that are in view, and renders them to an image.
    fn render(self, content: Arc<Content>, world: World) -> Option<(RenderedWorldMap, egui::ColorImage)> {
        let top_left = self.world_position(self.size * -0.5);
        let bottom_right = self.world_position(self.size * 0.5);
        let region = Region { min: world.grid().site_at(top_left), max: world.grid().site_at(bottom_right) }
            .widened(1);
        let blocks = world.blocks(region, self.epoch).ok()?;

        let size = [self.size.x, self.size.y].map(|side| side.max(1.0) as usize);
        let pixels = blocks.pixels(top_left, size, self.scale).map(Color32::from).collect();
        let image = egui::ColorImage::new(size, pixels);
        Some((RenderedWorldMap { content, world, view: self, counts: blocks.counts(), blocks }, image))
    }
}

impl WorldEditor {
    /// Returns how many sites each block fills in view, or `None` until the map has been rendered from
    /// `content`.
    #[cfg(test)]
    pub fn block_counts(&self, content: &Arc<Content>) -> Option<Vec<usize>> {
        self.rendered
            .as_ref()
            .filter(|(map, _)| Arc::ptr_eq(&map.content, content))
            .map(|(map, _)| map.counts.clone())
    }

    /// Draws the left panel's list of blocks, and writes any edit to the town's file.
    pub fn show_side_panel(&mut self, ui: &mut egui::Ui, document: &mut EditorDocument) {
        let Some(town_file) = document.parsed_files().town.clone() else { return };
        let mut spec = town_file.value.clone();
        blocks::show(ui, &mut spec, &mut self.selected_block, self.rendered.as_ref().map(|(map, _)| map));
        document.set_file_value(&town_file, &spec);
    }

    /// Draws the middle of the World tab: a toolbar, and the map, which can be dragged and zoomed.
    pub fn show(&mut self, ui: &mut egui::Ui, document: &mut EditorDocument, source: &LoadedLevelSource) {
        egui::Panel::top("world").show(ui, |ui| {
            ui.horizontal(|ui| self.show_toolbar(ui, document));
        });

        egui::CentralPanel::default().show(ui, |ui| {
            let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
            let scroll = ui.input(|input| input.smooth_scroll_delta.y) * f32::from(response.hovered());
            let scale = (self.view.scale * f64::from(0.003 * scroll).exp())
                .clamp(*ZOOM_RANGE.start(), *ZOOM_RANGE.end());
            let middle = self.view.world_position(-response.drag_delta());
            self.view = WorldMapViewport { middle, scale, size: area.size(), ..self.view };

            self.update_map(ui.ctx(), &source.content, &document.current().request.seed);
            self.draw_map(&ui.painter_at(area), area, response);
        });
    }

    fn show_toolbar(&mut self, ui: &mut egui::Ui, document: &mut EditorDocument) {
        ui.label(format!("Seed {}", document.current().request.seed));
        if ui.button("Roll").clicked() {
            document.change(|state| {
                state.request.seed = Seed::random();
                state.request.overrides = Default::default();
            });
        }
        ui.add(number_field(&mut self.view.epoch, u32::MAX).prefix("Epoch "))
            .on_hover_text("The time, for blocks with a lifespan");
        if ui.button("To the centre").clicked() {
            self.view.middle = [0.0; 2];
        }
        let hint = "Drag and scroll to move. Point at a block to see what it keeps away.";
        ui.add(egui::Label::new(egui::RichText::new(hint).color(MUTED)).truncate());
    }

    /// Collects a finished rendering of the map, and starts another in the background if the map is out of
    /// date. Only one is rendered at a time, and the previous one stays on show meanwhile.
    fn update_map(&mut self, context: &egui::Context, content: &Arc<Content>, seed: &Seed) {
        if let Some((map, image)) =
            self.render_job.take_if(|job| !job.is_running()).and_then(|job| job.finish()?)
        {
            self.rendered = Some((map, context.load_texture("world", image, egui::TextureOptions::NEAREST)));
        }

        let is_current =
            |made_from: &Arc<Content>, world: &World| Arc::ptr_eq(made_from, content) && world.seed() == seed;
        self.world.take_if(|(made_from, world)| !is_current(made_from, world));
        let (content, world) =
            self.world.get_or_insert_with(|| (content.clone(), content.town(seed.clone()))).clone();

        let is_drawn = self
            .rendered
            .as_ref()
            .is_some_and(|(map, _)| map.view == self.view && is_current(&map.content, &map.world));
        if self.render_job.is_none() && !is_drawn {
            let view = self.view;
            self.render_job = Some(BackgroundJob::start(move |_| view.render(content, world)));
        }
    }

    /// Draws the rendered map, and describes the site under the pointer. A click on a site selects its block.
    fn draw_map(&mut self, painter: &egui::Painter, area: egui::Rect, response: egui::Response) {
        let Some((RenderedWorldMap { world, view: rendered_view, blocks, .. }, texture)) = &self.rendered
        else {
            return;
        };
        let view = self.view;
        let to_screen = |point| area.center() + view.screen_offset(point);

        // The texture may have been rendered for an earlier view, so it is moved and scaled to fit the
        // current one.
        let min = to_screen(rendered_view.world_position(rendered_view.size * -0.5));
        let max = to_screen(rendered_view.world_position(rendered_view.size * 0.5));
        let whole_texture = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
        painter.image(texture.id(), egui::Rect { min, max }, whole_texture, Color32::WHITE);

        let Some(pointer) = response.hover_pos() else { return };
        let grid = world.grid();
        let site = grid.site_at(view.world_position(pointer - area.center()));
        let square = egui::Rect::from_center_size(
            to_screen(grid.map_position(site)),
            egui::Vec2::splat(view.scale as f32),
        );
        painter.rect_stroke(square, 0, (2.0, ACCENT), egui::StrokeKind::Outside);

        let mut tooltip = format!("{} at {}, {}", blocks.at(site).unwrap_or("Void"), site.x, site.z);
        if let Some(block) = blocks.block_index_at(site) {
            // Each distance within which this block excludes others gets an outline and a line of the
            // tooltip.
            let mut distances: Vec<u32> = (0..world.spec().blocks.len())
                .map(|other| world.separation(block, other))
                .filter(|&distance| distance > 0)
                .collect();
            distances.sort();
            distances.dedup();
            for steps in distances {
                let excluded = world
                    .block_ids()
                    .enumerate()
                    .filter(|&(other, _)| world.separation(block, other) == steps)
                    .map(|(_, id)| id);
                tooltip += &format!("\nWithin {steps}: no {}", format_list(excluded));
                let outline = grid.outline(site, steps).into_iter().map(to_screen).collect();
                painter.add(egui::Shape::closed_line(outline, (1.5, BAD)));
            }
            if response.clicked() {
                self.selected_block = block;
            }
        }
        response.on_hover_text_at_pointer(tooltip);
    }
}
