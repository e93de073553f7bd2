//! The minimap, and the full map by storey. Both fill in as the player explores.

mod chart;
mod explored;
mod symbols;
mod town;

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};
use chart::{Chart, Frame};
pub(super) use symbols::{Symbol, emblem};

use super::{
    hud::MARGIN,
    style::{self, ACCENT, FAINT, INK, PAPER},
    wording,
};
use crate::{
    ZoneId,
    app::{Mode, input::Controls, playtest::Aids, simulation::surface::is_above_ground},
    geometry::CELL,
    level::Space,
};

/// The minimap's side as a share of the window's height, and the metres that it spans.
pub(super) const MINIMAP: f32 = 0.26;
const MINIMAP_METRES: f32 = 64.0;
/// The full map's points for each metre, when it opens and at the most.
const LARGEST_FIT: f32 = 6.0;
const CLOSEST: f32 = 14.0;
/// Points a second that the keys or a stick move it by.
const PANNING: f32 = 500.0;

/// How the player has moved the full map since opening it.
#[derive(Resource, Default)]
struct Browsing {
    storey: Option<i32>,
    /// Its focus and its scale.
    view: Option<(Vec2, f32)>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(explored::plugin)
        .add_systems(OnEnter(Mode::Map), |mut commands: Commands| {
            commands.insert_resource(Browsing::default())
        })
        .add_systems(
            EguiPrimaryContextPass,
            (
                (minimap.run_if(not(is_above_ground)), town::minimap.run_if(is_above_ground))
                    .run_if(super::hud::is_shown.and_then(|aids: Res<Aids>| aids.map)),
                (full_map.run_if(not(is_above_ground)), town::full_map.run_if(is_above_ground))
                    .run_if(in_state(Mode::Map)),
            ),
        );
}

fn minimap(mut contexts: EguiContexts, chart: Chart) -> Result {
    let (context, (at, whereabouts, _)) = (contexts.ctx_mut()?, *chart.player);
    let side = context.viewport_rect().height() * MINIMAP;
    let in_subway =
        matches!(whereabouts.space, Space::Passage(id) if chart.dungeon.level().opening(id).is_subway());
    let zone = chart.dungeon.level().zone_of(chart.dungeon.room_near(whereabouts.space));
    let place = if in_subway { "Subway" } else { zone.map_or("", |zone| &zone.name) };
    style::pinned(context, "minimap", Align2::RIGHT_TOP, vec2(MARGIN, MARGIN), |ui| {
        let (area, _) = ui.allocate_exact_size(egui::Vec2::splat(side), egui::Sense::hover());
        let storey = chart.dungeon.navigation[whereabouts.spot].cell.y;
        chart.draw(
            &ui.painter_at(area),
            Frame { area, focus: at.translation.xz(), scale: side / MINIMAP_METRES, storey },
        );
        ui.set_max_width(side);
        ui.add(
            egui::Label::new(
                RichText::new(place).color(egui::Color32::from(chart.dungeon.theme(whereabouts.space).light)),
            )
            .truncate(),
        );
    });
    Ok(())
}

fn full_map(
    mut contexts: EguiContexts,
    chart: Chart,
    controls: Controls,
    time: Res<Time>,
    mut browsing: ResMut<Browsing>,
) -> Result {
    let (context, navigation) = (contexts.ctx_mut()?, &chart.dungeon.navigation);
    let spots = || chart.explored.iter().map(|&id| &navigation[id]);
    let own = navigation[chart.player.1.spot].cell.y;
    let storeys: BTreeSet<i32> = spots().map(|spot| spot.cell.y).chain([own]).collect();
    let Browsing { storey, view } = &mut *browsing;
    let storey = storey.get_or_insert(own);
    let pressed = |key| context.input(|input| input.key_pressed(key));
    let above = storeys.range(*storey + 1..).next().filter(|_| pressed(egui::Key::ArrowUp));
    let below = storeys.range(..*storey).next_back().filter(|_| pressed(egui::Key::ArrowDown));
    *storey = *above.or(below).unwrap_or(storey);

    let window = context.viewport_rect();
    egui::Area::new("map".into()).order(egui::Order::Background).fixed_pos(window.min).fade_in(false).show(
        context,
        |ui| {
            let (_, response) = ui.allocate_exact_size(window.size(), egui::Sense::drag());
            ui.painter().rect_filled(window, 0, PAPER);
            let area = window.with_min_x(window.min.x + 170.0).with_min_y(window.min.y + 40.0).shrink(MARGIN);
            let (focus, scale) = view.get_or_insert_with(|| {
                let corners = spots()
                    .fold(Rect::EMPTY, |all, spot| all.union_point(spot.middle().xz()))
                    .inflate(2.0 * CELL);
                (
                    corners.center(),
                    (Vec2::new(area.width(), area.height()) / corners.size())
                        .min_element()
                        .clamp(0.5, LARGEST_FIT),
                )
            });
            *scale =
                (*scale * (0.003 * ui.input(|input| input.smooth_scroll_delta.y)).exp()).clamp(0.5, CLOSEST);
            *focus += (controls.travel() * PANNING * time.delta_secs()
                - Vec2::new(response.drag_delta().x, response.drag_delta().y))
                / *scale;
            let frame = Frame { area, focus: *focus, scale: *scale, storey: *storey };
            chart.draw(&ui.painter_at(area), frame);
            name_zones(&ui.painter_at(area), &chart, frame);
        },
    );
    style::pinned(context, "map objective", Align2::CENTER_TOP, vec2(0.0, 8.0), |ui| {
        ui.label(
            RichText::new(wording::objective(chart.player.2.objective(), &chart.dungeon))
                .size(16.0)
                .color(ACCENT),
        );
    });
    style::pinned(context, "map key", Align2::LEFT_TOP, vec2(8.0, 8.0), |ui| {
        for &other in storeys.iter().rev() {
            let label = format!("Storey {other}{}", if other == own { " (you)" } else { "" });
            if ui.add(egui::Button::selectable(other == *storey, label).sense(egui::Sense::CLICK)).clicked() {
                *storey = other;
            }
        }
        ui.label(RichText::new("Up, Down: storey\nDrag, scroll: move").color(FAINT));
        legend(ui, &chart);
    });
    Ok(())
}

fn name_zones(painter: &egui::Painter, chart: &Chart, frame: Frame) {
    let mut zones: BTreeMap<ZoneId, Vec<Vec3>> = BTreeMap::new();
    for spot in chart.explored.iter().map(|&id| &chart.dungeon.navigation[id]).filter(|spot| frame.has(spot))
    {
        if let Space::Room(room) = spot.space
            && let Some(zone) = chart.dungeon.level().room(room).zone
        {
            zones.entry(zone).or_default().push(spot.middle());
        }
    }
    for (zone, points) in zones {
        // Over its northern edge, where it hides nothing of its own.
        let north = points.iter().map(|point| point.z).fold(f32::MAX, f32::min);
        let row: Vec<&Vec3> = points.iter().filter(|point| point.z == north).collect();
        let at = frame.place(*row[row.len() / 2] - Vec3::Z * CELL * 0.7);
        let name = painter.layout_no_wrap(
            chart.dungeon.level().zones[zone.index()].name.clone(),
            egui::FontId::proportional(14.0),
            INK,
        );
        let area = Align2::CENTER_BOTTOM.anchor_size(at, name.size());
        painter.rect_filled(area.expand(2.0), 3, PAPER.gamma_multiply(0.7));
        painter.galley(area.min, name, INK);
    }
}

fn legend(ui: &mut egui::Ui, chart: &Chart) {
    let (look, up) = (chart.dungeon.key_looks.of(&default()), vec2(0.0, -1.0));
    ui.spacing_mut().item_spacing.y = 0.0;
    for (symbol, meaning) in [
        (Symbol::Player(up, egui::Color32::WHITE), "You"),
        (Symbol::Beacon, "Beacon"),
        (Symbol::Key(look), "Key or lever"),
        (Symbol::Lock(look), "Lock"),
        (Symbol::Barred, "Barred"),
        (Symbol::OneWay(up), "One way"),
        (Symbol::Bridge, "Bridge"),
        (Symbol::Stairs(up), "Stairs up"),
        (Symbol::Unexplored, "Unexplored"),
        (Symbol::Item, "Item"),
    ] {
        ui.horizontal(|ui| {
            let (area, _) = ui.allocate_exact_size(vec2(20.0, 19.0), egui::Sense::hover());
            symbol.draw(ui.painter(), area.center(), 7.0);
            ui.label(meaning);
        });
    }
}
