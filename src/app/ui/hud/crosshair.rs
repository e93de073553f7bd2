//! The crosshair, and the signs of hitting and being hit.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Color32, Pos2, Stroke},
};

use crate::app::{
    simulation::{
        arms::{Arsenal, STEADIED},
        dungeon::Dungeon,
        news::{Act, Cue},
        party::{Own, Seat},
        player::Intent,
        vitals::Health,
    },
    ui::style::{ACCENT, BAD},
    view::camera::Look,
};

const MARKER_SECONDS: f32 = 0.2;
const PAIN_SECONDS: f32 = 0.9;
/// The share of health below which the edges of the view stay red.
const DIRE: f32 = 0.3;

/// Times are by the app's clock.
#[derive(Default)]
pub(super) struct Feedback {
    marker: Option<(f32, Color32)>,
    /// When, and from where.
    pains: Vec<(f32, Vec3)>,
}

/// Clockwise from straight up.
fn toward(angle: f32) -> egui::Vec2 {
    egui::Vec2::angled(angle - FRAC_PI_2)
}

fn arc(middle: Pos2, radius: f32, [from, to]: [f32; 2], stroke: Stroke) -> egui::Shape {
    egui::Shape::line(
        (0..=24u8).map(|nth| middle + toward(from.lerp(to, f32::from(nth) / 24.0)) * radius).collect(),
        stroke,
    )
}

pub(super) fn show(
    mut contexts: EguiContexts,
    (time, dungeon, look): (Res<Time>, Res<Dungeon>, Res<Look>),
    player: Single<(&Seat, &Transform, &Intent, &Arsenal, &Health), With<Own>>,
    projection: Single<&Projection, With<Camera3d>>,
    mut cues: MessageReader<Cue>,
    mut feedback: Local<Feedback>,
) -> Result {
    let ((&seat, at, intent, arsenal, health), now) = (*player, time.elapsed_secs());
    for cue in cues.read().filter(|cue| cue.who.is_none_or(|who| who == seat)) {
        match cue.act {
            Act::Wound { headshot, .. } => {
                feedback.marker = Some((now, if headshot { ACCENT } else { Color32::WHITE }))
            }
            Act::Death(_) => feedback.marker = feedback.marker.map(|(when, _)| (when, BAD)),
            Act::Pain => feedback.pains.push((now, cue.at)),
            _ => {}
        }
    }
    feedback.marker.take_if(|(when, _)| now - *when > MARKER_SECONDS);
    feedback.pains.retain(|(when, _)| now - when < PAIN_SECONDS);

    let context = contexts.ctx_mut()?;
    let painter = context.layer_painter(egui::LayerId::background());
    let (window, weapon) = (context.viewport_rect(), &dungeon.game().items.weapons[arsenal.gun().weapon]);
    let middle = window.center();
    let fresh = |when: f32| 1.0 - (now - when) / PAIN_SECONDS;
    let sting = feedback.pains.last().map_or(0.0, |&(when, _)| fresh(when));
    redden(&painter, window, sting.max(1.0 - health.share() / DIRE));
    for &(when, from) in &feedback.pains {
        let offset = look.heading().inverse() * (from - at.translation);
        let angle = f32::atan2(offset.x, -offset.z);
        painter.add(arc(
            middle,
            window.height() * 0.17,
            [angle - 0.3, angle + 0.3],
            Stroke::new(6.0, BAD.gamma_multiply(fresh(when))),
        ));
    }

    // The gap is as wide as the weapon's spread.
    let Projection::Perspective(lens) = *projection else { return Ok(()) };
    let spread = weapon.spread.to_radians() * if intent.steady { STEADIED } else { 1.0 };
    let gap = (spread.tan() / (lens.fov / 2.0).tan() * window.height() / 2.0).max(3.0);
    let ticks = |turn: f32, [inner, outer]: [f32; 2], colour: Color32| {
        for along in [0.0, 1.0, 2.0, 3.0].map(|quarter| toward(turn + quarter * FRAC_PI_2)) {
            let line = [middle + along * inner, middle + along * outer];
            painter.line_segment(line, Stroke::new(3.5, Color32::from_black_alpha(140)));
            painter.line_segment(line, Stroke::new(1.8, colour));
        }
    };
    ticks(0.0, [gap, gap + 7.0], Color32::WHITE);
    painter.circle(middle, 1.6, Color32::WHITE, Stroke::new(0.8, Color32::BLACK));
    if let Some((_, colour)) = feedback.marker {
        ticks(FRAC_PI_4, [8.0, 17.0], colour);
    }
    if let Some(left) = arsenal.reloading {
        painter.add(arc(
            middle,
            24.0,
            [0.0, TAU * (1.0 - left / weapon.reload.max(left))],
            Stroke::new(3.0, ACCENT),
        ));
    }
    Ok(())
}

/// Tints the edges of the window, with a strength up to 1.
fn redden(painter: &egui::Painter, window: egui::Rect, strength: f32) {
    if strength <= 0.0 {
        return;
    }
    let mut frame = egui::Mesh::default();
    let red = Color32::from_rgb(0xb0, 0x08, 0x08).gamma_multiply(0.6 * strength.min(1.0));
    for (side, corner) in
        (0..).zip([window.left_top(), window.right_top(), window.right_bottom(), window.left_bottom()])
    {
        frame.colored_vertex(corner, red);
        frame.colored_vertex(corner.lerp(window.center(), 0.35), Color32::TRANSPARENT);
        let [outer, inner, next_outer, next_inner] = [0, 1, 2, 3].map(|nth| (2 * side + nth) % 8);
        frame.add_triangle(outer, inner, next_outer);
        frame.add_triangle(inner, next_inner, next_outer);
    }
    painter.add(frame);
}
