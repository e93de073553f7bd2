//! The town's minimap and full map. They show everything around the player, whether explored or not.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, Color32, RichText, vec2},
};

use super::{
    MINIMAP_HEIGHT_FRACTION, MapIcon,
    painter::{MapPainter, MapViewport},
};
use crate::{
    game::ui::{
        hud::HUD_MARGIN,
        nearest_entrance::NearestEntrance,
        style::{self, ACCENT, BACKGROUND, FOREGROUND, MUTED},
        wording,
    },
    geometry::{
        heading_vector,
        town::{self, TOWN_BLOCK_SIZE},
    },
    world::Region,
};

/// The distance across the town's minimap, in metres of the town.
const TOWN_MINIMAP_SPAN_METRES: f32 = 170.0;
/// The distance from the top of the town's full map to its bottom, in metres of the town.
const TOWN_FULL_MAP_SPAN_METRES: f32 = 560.0;

pub(super) fn show_minimap(
    mut contexts: EguiContexts,
    map: MapPainter,
    nearest: Res<NearestEntrance>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let side = context.viewport_rect().height() * MINIMAP_HEIGHT_FRACTION;
    style::anchored_panel(context, "town minimap", Align2::RIGHT_TOP, vec2(HUD_MARGIN, HUD_MARGIN), |ui| {
        let (area, _) = ui.allocate_exact_size(egui::Vec2::splat(side), egui::Sense::hover());
        draw_town(&ui.painter_at(area), &map, &nearest, area, TOWN_MINIMAP_SPAN_METRES);
    });
    Ok(())
}

pub(super) fn show_full_map(
    mut contexts: EguiContexts,
    map: MapPainter,
    nearest: Res<NearestEntrance>,
) -> Result {
    let context = contexts.ctx_mut()?;
    if map.dungeon.surface.is_none() {
        return Ok(());
    }

    let window = context.viewport_rect();
    egui::Area::new("town map".into())
        .order(egui::Order::Background)
        .fixed_pos(window.min)
        .fade_in(false)
        .show(context, |ui| {
            ui.allocate_exact_size(window.size(), egui::Sense::hover());
            ui.painter().rect_filled(window, 0, BACKGROUND);
            draw_town(ui.painter(), &map, &nearest, window, TOWN_FULL_MAP_SPAN_METRES);
        });

    let (transform, ..) = *map.player;
    style::anchored_panel(context, "town map objective", Align2::CENTER_TOP, vec2(0.0, 8.0), |ui| {
        let directions = wording::directions_to_entrance(nearest.site, transform.translation);
        ui.label(RichText::new(directions).size(16.0).color(ACCENT));
        ui.label(RichText::new("A number is the depth of that entrance's dungeon").color(MUTED));
    });
    Ok(())
}

/// Draws the town's blocks, dungeon entrances and players in `area`, centred on the local player.
/// `span_metres` is the distance in the town from the top of `area` to its bottom.
fn draw_town(
    painter: &egui::Painter,
    map: &MapPainter,
    nearest: &NearestEntrance,
    area: egui::Rect,
    span_metres: f32,
) {
    let Some(surface) = &map.dungeon.surface else { return };
    let (transform, ..) = *map.player;
    let player_position = transform.translation;
    let viewport =
        MapViewport { area, focus: player_position.xz(), scale: area.height() / span_metres, storey: 0 };

    let half_size = Vec3::new(area.width(), 0.0, area.height()) / 2.0 / viewport.scale;
    let region = Region {
        min: town::site_at(player_position - half_size),
        max: town::site_at(player_position + half_size),
    };
    let world = &surface.town.world;
    let Ok(blocks) = world.blocks(region, 0) else { return };

    let mut ground = egui::Mesh::default();
    let mut entrances = Vec::new();
    for site in region.sites() {
        let Some(block) = blocks.block_index_at(site) else { continue };
        let mut fill_square = |offset: Vec3, side: f32, colour: Color32| {
            let centre = viewport.project(town::block_centre(site) + offset);
            let square = egui::Rect::from_center_size(centre, egui::Vec2::splat(side * viewport.scale));
            ground.add_colored_rect(square, colour);
        };
        let look = surface.town.block_look(block);
        let colour = Color32::from(world.spec().block_colour(block));

        let is_open_ground = look.one_of.is_empty() && look.each_way.is_empty();
        fill_square(
            Vec3::ZERO,
            TOWN_BLOCK_SIZE,
            if is_open_ground { colour } else { world.spec().block_colour(0).into() },
        );
        if look.entrance {
            entrances.push(site);
        } else if !look.each_way.is_empty() {
            // A block such as a road is drawn as a central square, with an arm in each direction
            // that it faces.
            for &facing in &world.spec().blocks[block].facing {
                fill_square(
                    heading_vector(facing.into()) * TOWN_BLOCK_SIZE / 4.0,
                    TOWN_BLOCK_SIZE / 2.0,
                    colour,
                );
            }
            fill_square(Vec3::ZERO, TOWN_BLOCK_SIZE / 2.0, colour);
        } else if !is_open_ground {
            fill_square(Vec3::ZERO, TOWN_BLOCK_SIZE * 0.62, colour);
        }
    }
    painter.add(ground);

    // If the nearest entrance lies outside the map, it is drawn at the map's edge.
    let off_map_entrance = nearest.site.filter(|site| !entrances.contains(site));
    for site in entrances.into_iter().chain(off_map_entrance) {
        let mut position = viewport.project(town::block_centre(site));
        if Some(site) == off_map_entrance {
            position = area.shrink(9.0).clamp(position);
        }
        if surface.progress.closed_entrances.contains(&site) {
            MapIcon::Barred.draw(painter, position, 6.0);
        } else {
            let depth = town::depth_at(site) + 1;
            painter.circle(position, 8.0, BACKGROUND, egui::Stroke::new(2.0, ACCENT));
            painter.text(
                position,
                Align2::CENTER_CENTER,
                depth,
                egui::FontId::proportional(11.0),
                FOREGROUND,
            );
        }
    }

    for (point, icon) in map.team_icons(viewport) {
        icon.draw(painter, viewport.project(point), 7.0);
    }
    let forward = map.look.yaw_rotation() * Vec3::NEG_Z;
    let player_icon = MapIcon::Player(vec2(forward.x, forward.z), Color32::WHITE);
    player_icon.draw(painter, viewport.project(player_position), 7.0);
}
