//! The Room tab's brushes, and the grid that a template is painted on.

use bevy::math::IVec2;
use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Stroke};

use crate::{
    Content,
    base::{ids::MarkerKind, limits},
    content::rooms::{RoomTemplateSpec, RoomTemplatesFile},
    editor::{
        painting::{OUTSIDE_MARK, RoomTemplateStorey},
        panels::widgets::{menu_item, name_field, popup_menu},
    },
    game::ui::style::{ACCENT, BACKGROUND, FOREGROUND, MUTED},
};

/// The fewest cells along each side of the painting grid.
const MIN_GRID_SIDE: i32 = 11;
const MARKER_COLOUR: Color32 = Color32::from_rgb(0x5f, 0xd3, 0x8d);

/// Each tile that can be painted: its character in a plan, its label, its tooltip and its colour.
const TILE_BRUSHES: [(char, &str, &str, Color32); 13] = [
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
    (OUTSIDE_MARK, "Erase", "Outside the room. The right button erases too.", BACKGROUND),
];

/// What the designer is painting onto a room template: a tile by its character, or a marker by its kind.
#[derive(Clone, PartialEq)]
enum TemplateBrush {
    Tile(char),
    Marker(String),
}

/// The grid on which a room template's cells are painted, with the chosen brush and storey.
pub(super) struct TemplatePainter {
    brush: TemplateBrush,
    layer: RoomTemplateStorey,
    /// The name of the template that the grid was last centred on.
    template_name: String,
    /// The grid cell at which the north-west corner of the template's plan is drawn.
    plan_origin: IVec2,
    /// The number of cells along each side of the grid.
    grid_side: i32,
    /// The grid cell that the current stroke has reached, or `None` between strokes.
    last_stroke_cell: Option<IVec2>,
}

impl Default for TemplatePainter {
    fn default() -> Self {
        Self {
            brush: TemplateBrush::Tile('.'),
            layer: RoomTemplateStorey::Ground,
            template_name: String::new(),
            plan_origin: IVec2::ZERO,
            grid_side: MIN_GRID_SIDE,
            last_stroke_cell: None,
        }
    }
}

/// Draws one cell of a plan as a coloured square, labelled with its tile or its kind of marker.
fn draw_cell(
    painter: &egui::Painter,
    area: Rect,
    cell_size: f32,
    file: &RoomTemplatesFile,
    mark: char,
    opacity: f32,
) {
    let tile = TILE_BRUSHES.iter().find(|&&(tile_mark, ..)| tile_mark == mark);
    let colour = tile.map_or(MARKER_COLOUR, |&(.., colour)| colour);
    painter.rect_filled(area, 2, colour.gamma_multiply(opacity));

    let label = match tile {
        Some(_) if mark == '.' => "",
        Some(&(_, name, ..)) => name,
        None => file.marker_kind(mark).unwrap_or("?"),
    };
    let text_colour = if "#~".contains(mark) { FOREGROUND } else { Color32::BLACK };
    let font = FontId::proportional((cell_size / 3.2).round());
    painter.with_clip_rect(area).text(area.center(), Align2::CENTER_CENTER, label, font, text_colour);
}

impl TemplatePainter {
    /// Draws the brushes and the grid for the template at `index` in `file`, and paints that template.
    pub fn show(&mut self, ui: &mut egui::Ui, file: &mut RoomTemplatesFile, index: usize, content: &Content) {
        ui.add_space(6.0);
        if file.templates[index].interior.is_some() {
            ui.colored_label(MUTED, "This template is carved anew for each room, so it has no drawing. The view shows one carving.");
            return;
        }

        ui.horizontal_wrapped(|ui| {
            for (mark, name, tooltip, _) in TILE_BRUSHES {
                ui.selectable_value(&mut self.brush, TemplateBrush::Tile(mark), name).on_hover_text(tooltip);
            }
            self.show_marker_menu(ui, content);
        });
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.layer, RoomTemplateStorey::Ground, "Ground floor");
            ui.selectable_value(&mut self.layer, RoomTemplateStorey::Gallery, "Gallery")
                .on_hover_text("Floor, doors and markers on the storey above");
        });
        self.show_grid(ui, file, index);
    }

    /// Shows the menu that picks a kind of marker as the brush.
    fn show_marker_menu(&mut self, ui: &mut egui::Ui, content: &Content) {
        use MarkerKind as M;
        let menu_text = if let TemplateBrush::Marker(kind) = &self.brush {
            format!("Marker: {kind} ⏷")
        } else {
            "Marker ⏷".to_owned()
        };
        popup_menu(ui, &menu_text, "Choose a marker to paint", |ui| {
            let typed = ui.horizontal(|ui| name_field(ui, "Any name", "", 90.0)).inner;
            if typed.is_some() {
                ui.close();
            }

            let fixed =
                [M::PLAYER, M::GOAL, M::KEY, M::SPIKES, M::FLAMES, M::CRATE, M::WRECK, M::ALARMED_WRECK];
            let known =
                fixed.into_iter().chain(content.game.enemies.names()).chain(content.game.items.names());
            let mut clicked = None;
            egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
                for kind in known {
                    if menu_item(ui, kind) {
                        clicked = Some(kind.to_owned());
                    }
                }
            });

            if let Some(kind) = typed.or(clicked) {
                self.brush = TemplateBrush::Marker(kind);
            }
        });
    }

    /// Draws the grid with the template on it, and paints the cells that the pointer is dragged over.
    fn show_grid(&mut self, ui: &mut egui::Ui, file: &mut RoomTemplatesFile, index: usize) {
        self.centre_template(&file.templates[index]);

        // The grid has a fixed id. An automatic one would change when the error panel comes or goes, which
        // would end a stroke.
        let (_, area) = ui.allocate_space(egui::Vec2::splat(ui.available_size().min_elem()));
        let response = ui.interact(area, "easel grid".into(), egui::Sense::CLICK | egui::Sense::DRAG);
        let painter = ui.painter_at(area);
        response
            .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "The template's cells"));

        let cell_size = response.rect.width() / self.grid_side as f32;
        let square = |cell: IVec2| {
            let offset = egui::vec2(cell.x as f32, cell.y as f32) * cell_size;
            Rect::from_min_size(response.rect.min + offset, egui::Vec2::splat(cell_size))
        };
        let cell_under = |pointer: egui::Pos2| {
            let cell = ((response.rect.shrink(1.0).clamp(pointer) - response.rect.min) / cell_size).floor();
            IVec2::new(cell.x as i32, cell.y as i32)
        };

        let stroke = Stroke::new(1.0, MUTED.gamma_multiply(0.2));
        for line in 0..=self.grid_side {
            let crossing = square(IVec2::splat(line)).min;
            painter.hline(response.rect.x_range(), crossing.y, stroke);
            painter.vline(crossing.x, response.rect.y_range(), stroke);
        }

        let draw_layer = |layer: RoomTemplateStorey, opacity: f32| {
            for (cell, mark) in file.templates[index].marks(layer) {
                let tile_area = square(cell + self.plan_origin).shrink(1.0);
                draw_cell(&painter, tile_area, cell_size, file, mark, opacity);
            }
        };
        // While the gallery is being painted, the ground floor shows faintly beneath it.
        if self.layer == RoomTemplateStorey::Gallery {
            draw_layer(RoomTemplateStorey::Ground, 0.25);
        }
        draw_layer(self.layer, 1.0);
        if let Some(pointer) = response.hover_pos() {
            painter.rect_stroke(
                square(cell_under(pointer)),
                2,
                Stroke::new(2.0, FOREGROUND),
                egui::StrokeKind::Inside,
            );
        }

        match response.interact_pointer_pos() {
            Some(pointer) => self.extend_stroke(ui, file, index, cell_under(pointer)),
            None => self.last_stroke_cell = None,
        }
    }

    /// Resizes the grid and centres the template on it, if the template is newly opened or has reached the
    /// grid's edge. The second waits for the stroke to end, so that the plan never slides from under the
    /// brush.
    fn centre_template(&mut self, template: &RoomTemplateSpec) {
        let size = template
            .marks(RoomTemplateStorey::Ground)
            .chain(template.marks(RoomTemplateStorey::Gallery))
            .fold(IVec2::ONE, |size, (cell, _)| size.max(cell + 1));
        let touches_edge =
            self.plan_origin.min_element() < 1 || (self.plan_origin + size).max_element() >= self.grid_side;
        if self.template_name != template.name.as_str() || (touches_edge && self.last_stroke_cell.is_none()) {
            self.template_name = template.name.to_string();
            self.grid_side =
                (size.max_element() + 4).clamp(MIN_GRID_SIDE, limits::MAX_TEMPLATE_SIDE_CELLS as i32 + 2);
            self.plan_origin = (IVec2::splat(self.grid_side) - size) / 2;
        }
    }

    /// Paints every grid cell from where the stroke last was to the cell `to`, since a quick stroke covers
    /// several cells in one frame.
    fn extend_stroke(&mut self, ui: &egui::Ui, file: &mut RoomTemplatesFile, index: usize, to: IVec2) {
        let is_erasing =
            ui.input(|input| input.pointer.secondary_down() || input.pointer.secondary_released());
        let mark = match &self.brush {
            _ if is_erasing => Some(OUTSIDE_MARK),
            TemplateBrush::Tile(mark) => Some(*mark),
            TemplateBrush::Marker(kind) => file.find_or_add_mark(kind),
        };
        let from = self.last_stroke_cell.replace(to).unwrap_or(to);
        let Some(mark) = mark else { return };

        let steps = (to - from).abs().max_element().max(1);
        for step in 0..=steps {
            let cell = from.as_vec2().lerp(to.as_vec2(), step as f32 / steps as f32).round().as_ivec2();
            self.plan_origin += file.templates[index].paint(self.layer, cell - self.plan_origin, mark);
        }
    }
}
