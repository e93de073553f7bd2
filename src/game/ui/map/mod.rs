//! The minimap, and the full-screen map that shows one storey at a time. In a dungeon, both fill in as the
//! team explores.

mod explored;
mod icons;
mod painter;
mod town;

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};
use painter::{MapPainter, MapViewport};

use super::{
    hud::HUD_MARGIN,
    style::{self, ACCENT, BACKGROUND, FOREGROUND, MUTED},
    wording,
};
use crate::{
    ZoneId,
    game::{
        AppMode, input::InputActionState, playtest::NavigationAids, simulation::run::town::is_above_ground,
    },
    geometry::CELL_SIZE,
    level::RoomOrPassage,
};

pub(super) use icons::{MapIcon, draw_key_emblem};

/// The side of the square minimap, as a fraction of the window's height.
pub(crate) const MINIMAP_HEIGHT_FRACTION: f32 = 0.26;
/// The distance across the dungeon's minimap, in metres of the level.
const MINIMAP_SPAN_METRES: f32 = 64.0;
/// The furthest that the full map zooms out, in egui points for each metre.
const MIN_MAP_SCALE: f32 = 0.5;
/// The largest scale at which the full map opens, in egui points for each metre.
const MAX_INITIAL_MAP_SCALE: f32 = 6.0;
/// The furthest that the full map zooms in, in egui points for each metre.
const MAX_MAP_SCALE: f32 = 14.0;
/// How fast the movement keys or a stick pan the full map, in egui points a second.
const PAN_SPEED: f32 = 500.0;

/// The storey, pan and zoom of the full map. Each is `None` until the first frame after the map opens.
#[derive(Resource, Default)]
struct FullMapPanZoom {
    storey: Option<i32>,
    /// The level's x and z at the centre of the map, and the map's scale in egui points for each metre.
    focus_and_scale: Option<(Vec2, f32)>,
}

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins(explored::plugin)
        .add_systems(OnEnter(AppMode::Map), |mut commands: Commands| {
            commands.insert_resource(FullMapPanZoom::default());
        })
        .add_systems(
            EguiPrimaryContextPass,
            (
                (show_minimap.run_if(not(is_above_ground)), town::show_minimap.run_if(is_above_ground))
                    .run_if(super::hud::is_visible.and_then(|aids: Res<NavigationAids>| aids.map)),
                (show_full_map.run_if(not(is_above_ground)), town::show_full_map.run_if(is_above_ground))
                    .run_if(in_state(AppMode::Map)),
            ),
        );
}

/// Shows the dungeon around the player in the top right corner, above the name of the zone that they are in.
fn show_minimap(mut contexts: EguiContexts, map: MapPainter) -> Result {
    let context = contexts.ctx_mut()?;
    let (transform, location, _) = *map.player;
    let side = context.viewport_rect().height() * MINIMAP_HEIGHT_FRACTION;
    let storey = map.dungeon.navigation[location.nav_node].cell.y;

    let is_in_subway = matches!(location.space, RoomOrPassage::Passage(id) if map.dungeon.level().passage_or_window(id).is_subway());
    let zone = map.dungeon.level().zone_of(map.dungeon.room_of(location.space));
    let place_name = if is_in_subway { "Subway" } else { zone.map_or("", |zone| &zone.name) };
    let place_colour = egui::Color32::from(map.dungeon.theme(location.space).light);

    style::anchored_panel(context, "minimap", Align2::RIGHT_TOP, vec2(HUD_MARGIN, HUD_MARGIN), |ui| {
        let (area, _) = ui.allocate_exact_size(egui::Vec2::splat(side), egui::Sense::hover());
        let viewport = MapViewport {
            area,
            focus: transform.translation.xz(),
            scale: side / MINIMAP_SPAN_METRES,
            storey,
        };
        map.draw(&ui.painter_at(area), viewport);

        ui.set_max_width(side);
        ui.add(egui::Label::new(RichText::new(place_name).color(place_colour)).truncate());
    });
    Ok(())
}

/// Shows the explored dungeon across the whole window, and lets the player pan, zoom and choose a storey.
fn show_full_map(
    mut contexts: EguiContexts,
    map: MapPainter,
    controls: InputActionState,
    time: Res<Time>,
    mut pan_zoom: ResMut<FullMapPanZoom>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let navigation = &map.dungeon.navigation;
    let (_, location, guide) = *map.player;
    let pan_zoom = &mut *pan_zoom;

    let player_storey = navigation[location.nav_node].cell.y;
    let storeys: BTreeSet<i32> =
        map.explored.iter().map(|&id| navigation[id].cell.y).chain([player_storey]).collect();
    let storey = pan_zoom.storey.get_or_insert(player_storey);
    let pressed = |key| context.input(|input| input.key_pressed(key));
    let above = storeys.range(*storey + 1..).next().filter(|_| pressed(egui::Key::ArrowUp));
    let below = storeys.range(..*storey).next_back().filter(|_| pressed(egui::Key::ArrowDown));
    if let Some(&chosen) = above.or(below) {
        *storey = chosen;
    }

    let window = context.viewport_rect();
    let backdrop =
        egui::Area::new("map".into()).order(egui::Order::Background).fixed_pos(window.min).fade_in(false);
    backdrop.show(context, |ui| {
        let (_, response) = ui.allocate_exact_size(window.size(), egui::Sense::drag());
        ui.painter().rect_filled(window, 0, BACKGROUND);
        let area = window.with_min_x(window.min.x + 170.0).with_min_y(window.min.y + 40.0).shrink(HUD_MARGIN);

        let (focus, scale) = pan_zoom.focus_and_scale.get_or_insert_with(|| fit_explored_area(&map, area));
        let zoom = (0.003 * ui.input(|input| input.smooth_scroll_delta.y)).exp();
        *scale = (*scale * zoom).clamp(MIN_MAP_SCALE, MAX_MAP_SCALE);
        let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y);
        *focus += (controls.movement() * PAN_SPEED * time.delta_secs() - drag) / *scale;

        let viewport = MapViewport { area, focus: *focus, scale: *scale, storey: *storey };
        map.draw(&ui.painter_at(area), viewport);
        draw_zone_names(&ui.painter_at(area), &map, viewport);
    });

    style::anchored_panel(context, "map objective", Align2::CENTER_TOP, vec2(0.0, 8.0), |ui| {
        let task = wording::objective_text(guide.objective(), &map.dungeon);
        ui.label(RichText::new(task).size(16.0).color(ACCENT));
    });

    style::anchored_panel(context, "map key", Align2::LEFT_TOP, vec2(8.0, 8.0), |ui| {
        for &other in storeys.iter().rev() {
            let label = format!("Storey {other}{}", if other == player_storey { " (you)" } else { "" });
            if ui.add(egui::Button::selectable(other == *storey, label).sense(egui::Sense::CLICK)).clicked() {
                *storey = other;
            }
        }
        ui.label(RichText::new("Up, Down: storey\nDrag, scroll: move").color(MUTED));
        show_legend(ui, &map);
    });
    Ok(())
}

/// Returns the focus and scale at which everything that has been explored fits in `area`.
fn fit_explored_area(map: &MapPainter, area: egui::Rect) -> (Vec2, f32) {
    let points = map.explored.iter().map(|&id| map.dungeon.navigation[id].ground_centre().xz());
    let bounds = points.fold(Rect::EMPTY, |bounds, point| bounds.union_point(point)).inflate(2.0 * CELL_SIZE);
    let scale = (Vec2::new(area.width(), area.height()) / bounds.size()).min_element();
    (bounds.center(), scale.clamp(MIN_MAP_SCALE, MAX_INITIAL_MAP_SCALE))
}

/// Labels each zone that has been explored on the storey that the map shows.
fn draw_zone_names(painter: &egui::Painter, map: &MapPainter, viewport: MapViewport) {
    let mut points_by_zone: BTreeMap<ZoneId, Vec<Vec3>> = BTreeMap::new();
    for &id in map.explored.iter() {
        let node = &map.dungeon.navigation[id];
        if viewport.is_on_storey(node)
            && let RoomOrPassage::Room(room) = node.space
            && let Some(zone) = map.dungeon.level().room(room).zone
        {
            points_by_zone.entry(zone).or_default().push(node.ground_centre());
        }
    }

    for (zone, points) in points_by_zone {
        // The name goes just beyond the zone's northern edge, so that it covers none of the zone.
        let north = points.iter().map(|point| point.z).fold(f32::MAX, f32::min);
        let north_row: Vec<&Vec3> = points.iter().filter(|point| point.z == north).collect();
        let position = viewport.project(*north_row[north_row.len() / 2] - Vec3::Z * CELL_SIZE * 0.7);

        let name = map.dungeon.level().zones[zone.index()].name.clone();
        let galley = painter.layout_no_wrap(name, egui::FontId::proportional(14.0), FOREGROUND);
        let area = Align2::CENTER_BOTTOM.anchor_size(position, galley.size());
        painter.rect_filled(area.expand(2.0), 3, BACKGROUND.gamma_multiply(0.7));
        painter.galley(area.min, galley, FOREGROUND);
    }
}

fn show_legend(ui: &mut egui::Ui, map: &MapPainter) {
    let key_look = map.dungeon.key_looks.style_of(&default());
    let up = vec2(0.0, -1.0);

    ui.spacing_mut().item_spacing.y = 0.0;
    for (icon, meaning) in [
        (MapIcon::Player(up, egui::Color32::WHITE), "You"),
        (MapIcon::Beacon, "Beacon"),
        (MapIcon::Key(key_look), "Key or lever"),
        (MapIcon::Lock(key_look), "Lock"),
        (MapIcon::Barred, "Barred"),
        (MapIcon::OneWay(up), "One way"),
        (MapIcon::Bridge, "Bridge"),
        (MapIcon::Stairs(up), "Stairs up"),
        (MapIcon::Unexplored, "Unexplored"),
        (MapIcon::Item, "Item"),
    ] {
        ui.horizontal(|ui| {
            let (area, _) = ui.allocate_exact_size(vec2(20.0, 19.0), egui::Sense::hover());
            icon.draw(ui.painter(), area.center(), 7.0);
            ui.label(meaning);
        });
    }
}
