//! The maps of the town. It is no secret, so they show all that is around the player.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, Color32, RichText, vec2},
};

use super::{
    MINIMAP, Symbol,
    chart::{Chart, Frame},
};
use crate::{
    app::ui::{
        hud::MARGIN,
        style::{self, ACCENT, FAINT, INK, PAPER},
        wording,
    },
    geometry::direction,
    town::{self, BLOCK},
    world::Region,
};

/// The metres that the minimap spans, and that the height of the full map does.
const NEAR: f32 = 170.0;
const FAR: f32 = 560.0;

pub(super) fn minimap(mut contexts: EguiContexts, chart: Chart) -> Result {
    let context = contexts.ctx_mut()?;
    let side = context.viewport_rect().height() * MINIMAP;
    style::pinned(context, "town minimap", Align2::RIGHT_TOP, vec2(MARGIN, MARGIN), |ui| {
        let (area, _) = ui.allocate_exact_size(egui::Vec2::splat(side), egui::Sense::hover());
        draw(&ui.painter_at(area), &chart, area, NEAR);
    });
    Ok(())
}

pub(super) fn full_map(mut contexts: EguiContexts, chart: Chart) -> Result {
    let (context, Some(surface)) = (contexts.ctx_mut()?, &chart.dungeon.surface) else { return Ok(()) };
    let window = context.viewport_rect();
    egui::Area::new("town map".into())
        .order(egui::Order::Background)
        .fixed_pos(window.min)
        .fade_in(false)
        .show(context, |ui| {
            ui.allocate_exact_size(window.size(), egui::Sense::hover());
            ui.painter().rect_filled(window, 0, PAPER);
            draw(ui.painter(), &chart, window, FAR);
        });
    style::pinned(context, "town map objective", Align2::CENTER_TOP, vec2(0.0, 8.0), |ui| {
        ui.label(
            RichText::new(wording::way_to_an_entrance(surface, chart.player.0.translation))
                .size(16.0)
                .color(ACCENT),
        );
        ui.label(RichText::new("A number is the depth of that entrance's dungeon").color(FAINT));
    });
    Ok(())
}

fn draw(painter: &egui::Painter, chart: &Chart, area: egui::Rect, metres: f32) -> Option<()> {
    let (surface, at) = (chart.dungeon.surface.as_ref()?, chart.player.0.translation);
    let frame = Frame { area, focus: at.xz(), scale: area.height() / metres, storey: 0 };
    let half = Vec3::new(area.width(), 0.0, area.height()) / 2.0 / frame.scale;
    let (world, region) =
        (&surface.town.world, Region { min: town::site_at(at - half), max: town::site_at(at + half) });
    let (blocks, mut ground, mut entrances) =
        (world.blocks(region, 0).ok()?, egui::Mesh::default(), Vec::new());
    for (site, block) in region.sites().filter_map(|site| Some((site, blocks.index_at(site)?))) {
        let mut fill = |offset: Vec3, side: f32, colour: Color32| {
            let square = egui::Rect::from_center_size(
                frame.place(town::middle(site) + offset),
                egui::Vec2::splat(side * frame.scale),
            );
            ground.add_colored_rect(square, colour);
        };
        let (look, colour) = (surface.town.look(block), Color32::from(world.spec().colour(block)));
        let is_open_ground = look.one_of.is_empty() && look.each_way.is_empty();
        fill(Vec3::ZERO, BLOCK, if is_open_ground { colour } else { world.spec().colour(0).into() });
        if look.entrance {
            entrances.push(site);
        } else if !look.each_way.is_empty() {
            let arms =
                world.spec().blocks[block].facing.iter().map(|&way| direction(way.into()) * BLOCK / 4.0);
            arms.chain([Vec3::ZERO]).for_each(|arm| fill(arm, BLOCK / 2.0, colour));
        } else if !is_open_ground {
            fill(Vec3::ZERO, BLOCK * 0.62, colour);
        }
    }
    painter.add(ground);
    let nearest = surface.nearest_entrance(at).filter(|site| !entrances.contains(site));
    for site in entrances.into_iter().chain(nearest) {
        let place = frame.place(town::middle(site));
        let place = if Some(site) == nearest { area.shrink(9.0).clamp(place) } else { place };
        if surface.outing.closed.contains(&site) {
            Symbol::Barred.draw(painter, place, 6.0);
        } else {
            painter.circle(place, 8.0, PAPER, egui::Stroke::new(2.0, ACCENT));
            painter.text(
                place,
                Align2::CENTER_CENTER,
                town::depth_at(site) + 1,
                egui::FontId::proportional(11.0),
                INK,
            );
        }
    }
    let ahead = chart.look.heading() * Vec3::NEG_Z;
    for (point, symbol) in
        chart.team(frame).chain([(at, Symbol::Player(vec2(ahead.x, ahead.z), Color32::WHITE))])
    {
        symbol.draw(painter, frame.place(point), 7.0);
    }
    Some(())
}
