//! The brushes, and the grid that a template is painted on.

use bevy::math::IVec2;
use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Stroke};

use crate::{
    Content,
    app::ui::{
        sandbox::widgets::{form, item, name_field},
        style::{ACCENT, FAINT, INK, PAPER},
    },
    content::rooms::RoomsFile,
    design::painting::{Layer, OUTSIDE},
    limits,
    names::MarkerKind,
};

/// The fewest cells along the grid's side.
const SMALLEST: i32 = 11;
const MARKER: Color32 = Color32::from_rgb(0x5f, 0xd3, 0x8d);

const TILES: [(char, &str, &str, Color32); 13] = [
    ('.', "Floor", "Floor to walk on", Color32::from_rgb(0x8a, 0x93, 0xa6)),
    ('+', "Door", "Floor with a door site in each outer wall", ACCENT),
    ('#', "Rock", "Rock, or a pillar if it is open on all four sides", Color32::from_rgb(0x45, 0x49, 0x56)),
    ('*', "Prop", "A piece of the theme's furniture", Color32::from_rgb(0xb0, 0x83, 0xf0)),
    ('~', "Pit", "One storey deep", Color32::from_rgb(0x35, 0x4a, 0x8c)),
    (
        '=',
        "Bridge",
        "One straight run of two or more that reaches the edge",
        Color32::from_rgb(0xc9, 0x8a, 0x4b),
    ),
    ('/', "Ledge", "At the edge, for a one-way passage", Color32::from_rgb(0xf0, 0x65, 0x5a)),
    (
        'o',
        "Well",
        "At the edge, for a one-way passage to the storey below",
        Color32::from_rgb(0xe8, 0x9a, 0xc7),
    ),
    ('^', "⬆", "Stairs north: two in a row, pointing up at the gallery", Color32::from_rgb(0x39, 0xc6, 0xc0)),
    ('>', "➡", "Stairs east", Color32::from_rgb(0x39, 0xc6, 0xc0)),
    ('v', "⬇", "Stairs south", Color32::from_rgb(0x39, 0xc6, 0xc0)),
    ('<', "⬅", "Stairs west", Color32::from_rgb(0x39, 0xc6, 0xc0)),
    (OUTSIDE, "Erase", "Outside the room. The right button erases too.", PAPER),
];

#[derive(Clone, PartialEq)]
enum Brush {
    Tile(char),
    Marker(String),
}

pub(super) struct Easel {
    brush: Brush,
    layer: Layer,
    /// The template that `corner` is of.
    name: String,
    /// Where the drawing's north-west cell is on the grid, and the grid's side.
    corner: IVec2,
    side: i32,
    /// The cell of the grid that a stroke has got to.
    last: Option<IVec2>,
}

impl Default for Easel {
    fn default() -> Self {
        Self {
            brush: Brush::Tile('.'),
            layer: Layer::Ground,
            name: String::new(),
            corner: IVec2::ZERO,
            side: SMALLEST,
            last: None,
        }
    }
}

impl Easel {
    pub fn show(&mut self, ui: &mut egui::Ui, file: &mut RoomsFile, at: usize, content: &Content) {
        ui.add_space(6.0);
        if file.templates[at].interior.is_some() {
            ui.colored_label(FAINT, "This template is carved anew for each room, so it has no drawing. The view shows one carving.");
            return;
        }
        ui.horizontal_wrapped(|ui| {
            for (mark, name, about, _) in TILES {
                ui.selectable_value(&mut self.brush, Brush::Tile(mark), name).on_hover_text(about);
            }
            self.markers(ui, content);
        });
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.layer, Layer::Ground, "Ground floor");
            ui.selectable_value(&mut self.layer, Layer::Gallery, "Gallery")
                .on_hover_text("Floor, doors and markers on the storey above");
        });
        self.grid(ui, file, at);
    }

    fn markers(&mut self, ui: &mut egui::Ui, content: &Content) {
        use MarkerKind as M;
        let face = if let Brush::Marker(kind) = &self.brush {
            format!("Marker: {kind} ⏷")
        } else {
            "Marker ⏷".to_owned()
        };
        form(ui, &face, "Choose a marker to paint", |ui| {
            let typed =
                ui.horizontal(|ui| name_field(ui, "Any name", "", 90.0)).inner.inspect(|_| ui.close());
            let fixed =
                [M::PLAYER, M::GOAL, M::KEY, M::SPIKES, M::FLAMES, M::CRATE, M::WRECK, M::ALARMED_WRECK];
            let known =
                fixed.into_iter().chain(content.game.enemies.names()).chain(content.game.items.names());
            let chosen = egui::ScrollArea::vertical()
                .max_height(320.0)
                .show(ui, |ui| known.filter(|kind| item(ui, kind)).last().map(str::to_owned));
            self.brush = typed.or(chosen.inner).map_or(self.brush.clone(), Brush::Marker);
        });
    }

    fn grid(&mut self, ui: &mut egui::Ui, file: &mut RoomsFile, at: usize) {
        let template = &file.templates[at];
        let size = template
            .marks(Layer::Ground)
            .chain(template.marks(Layer::Gallery))
            .fold(IVec2::ONE, |size, (cell, _)| size.max(cell + 1));
        // It is centred anew only between strokes, so that it never slides from under the brush.
        let is_cramped = self.corner.min_element() < 1 || (self.corner + size).max_element() >= self.side;
        if self.name != template.name.as_str() || is_cramped && self.last.is_none() {
            self.name = template.name.to_string();
            self.side = (size.max_element() + 4).clamp(SMALLEST, limits::TEMPLATE_SIDE as i32 + 2);
            self.corner = (IVec2::splat(self.side) - size) / 2;
        }
        // An automatic id would change when the error panel comes or goes, and that would end a stroke.
        let (_, area) = ui.allocate_space(egui::Vec2::splat(ui.available_size().min_elem()));
        let response = ui.interact(area, "easel grid".into(), egui::Sense::CLICK | egui::Sense::DRAG);
        let painter = ui.painter_at(area);
        response
            .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "The template's cells"));
        let pitch = response.rect.width() / self.side as f32;
        let square = |cell: IVec2| {
            Rect::from_min_size(
                response.rect.min + egui::vec2(cell.x as f32, cell.y as f32) * pitch,
                egui::Vec2::splat(pitch),
            )
        };
        let under = |pointer: egui::Pos2| {
            let cell = ((response.rect.shrink(1.0).clamp(pointer) - response.rect.min) / pitch).floor();
            IVec2::new(cell.x as i32, cell.y as i32)
        };
        for line in 0..=self.side {
            let (corner, stroke) =
                (square(IVec2::splat(line)).min, Stroke::new(1.0, FAINT.gamma_multiply(0.2)));
            painter.hline(response.rect.x_range(), corner.y, stroke);
            painter.vline(corner.x, response.rect.y_range(), stroke);
        }
        let beneath =
            template.marks(Layer::Ground).filter(|_| self.layer == Layer::Gallery).map(|mark| (mark, 0.25));
        for ((cell, mark), strength) in beneath.chain(template.marks(self.layer).map(|mark| (mark, 1.0))) {
            let (area, tile) =
                (square(cell + self.corner).shrink(1.0), TILES.iter().find(|&&(own, ..)| own == mark));
            painter.rect_filled(
                area,
                2,
                tile.map_or(MARKER, |&(.., colour)| colour).gamma_multiply(strength),
            );
            let face = tile.map_or(
                file.marker(mark).unwrap_or("?"),
                |&(_, name, ..)| if mark == '.' { "" } else { name },
            );
            let ink = if "#~".contains(mark) { INK } else { Color32::BLACK };
            painter.with_clip_rect(area).text(
                area.center(),
                Align2::CENTER_CENTER,
                face,
                FontId::proportional((pitch / 3.2).round()),
                ink,
            );
        }
        if let Some(pointer) = response.hover_pos() {
            painter.rect_stroke(square(under(pointer)), 2, Stroke::new(2.0, INK), egui::StrokeKind::Inside);
        }

        let Some(to) = response.interact_pointer_pos().map(under) else {
            self.last = None;
            return;
        };
        let erases = ui.input(|input| input.pointer.secondary_down() || input.pointer.secondary_released());
        let mark = match &self.brush {
            _ if erases => Some(OUTSIDE),
            Brush::Tile(mark) => Some(*mark),
            Brush::Marker(kind) => file.mark_for(kind),
        };
        // A quick stroke covers several cells in one frame.
        let from = self.last.replace(to).unwrap_or(to);
        let steps = (to - from).abs().max_element().max(1);
        for (step, mark) in (0..=steps).filter_map(|step| Some((step, mark?))) {
            let cell = from.as_vec2().lerp(to.as_vec2(), step as f32 / steps as f32).round().as_ivec2();
            self.corner += file.templates[at].paint(self.layer, cell - self.corner, mark);
        }
    }
}
