//! Draws the crosshair, the hit marker, the reload ring, and the indicators of damage that the player takes.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Color32, Pos2, Stroke},
};

use crate::game::{
    render::camera::LookDirection,
    simulation::{
        shared::{
            current_level::CurrentLevel,
            health::Health,
            intent::PlayerIntent,
            inventory::WeaponInventory,
            multiplayer::{LocalPlayer, PlayerSlot},
            notices::{EffectCue, EffectKind},
        },
        weapons::firing::AIMING_SPREAD_FACTOR,
    },
    ui::style::{ACCENT, BAD},
};

/// How long the hit marker is shown after the player's shot hits an enemy.
const HIT_MARKER_SECONDS: f32 = 0.2;
/// How long the red arc that points to a source of damage takes to fade.
const DAMAGE_INDICATOR_SECONDS: f32 = 0.9;
/// The fraction of full health below which the edges of the view stay red.
const CRITICAL_HEALTH_FRACTION: f32 = 0.3;

/// The recent hits that the player has landed and taken. Its times are seconds since the app started.
#[derive(Default)]
pub(super) struct HitFeedback {
    /// The time of the player's last hit on an enemy, and the colour of the hit marker that shows it.
    hit_marker: Option<(f32, Color32)>,
    /// The time of each recent hit on the player, and the position in the level that it came from.
    hits_taken: Vec<(f32, Vec3)>,
}

/// Returns the unit vector on screen for an angle in radians, measured clockwise from straight up.
fn screen_direction(angle: f32) -> egui::Vec2 {
    egui::Vec2::angled(angle - FRAC_PI_2)
}

/// Returns a circular arc between two angles in radians, measured clockwise from straight up.
fn arc(centre: Pos2, radius: f32, [from, to]: [f32; 2], stroke: Stroke) -> egui::Shape {
    const SEGMENTS: u8 = 24;
    let point =
        |index: u8| centre + screen_direction(from.lerp(to, f32::from(index) / f32::from(SEGMENTS))) * radius;
    egui::Shape::line((0..=SEGMENTS).map(point).collect(), stroke)
}

pub(super) fn show_crosshair(
    mut contexts: EguiContexts,
    time: Res<Time>,
    dungeon: Res<CurrentLevel>,
    look: Res<LookDirection>,
    player: Single<(&PlayerSlot, &Transform, &PlayerIntent, &WeaponInventory, &Health), With<LocalPlayer>>,
    projection: Single<&Projection, With<Camera3d>>,
    mut cues: MessageReader<EffectCue>,
    mut feedback: Local<HitFeedback>,
) -> Result {
    let (&slot, transform, intent, arsenal, health) = *player;
    let now = time.elapsed_secs();

    for cue in cues.read().filter(|cue| cue.player.is_none_or(|who| who == slot)) {
        match cue.kind {
            EffectKind::EnemyHit { headshot, .. } => {
                feedback.hit_marker = Some((now, if headshot { ACCENT } else { Color32::WHITE }));
            }
            EffectKind::Death(_) => feedback.hit_marker = feedback.hit_marker.map(|(when, _)| (when, BAD)),
            EffectKind::PlayerHurt => feedback.hits_taken.push((now, cue.position)),
            _ => {}
        }
    }
    feedback.hit_marker.take_if(|(when, _)| now - *when > HIT_MARKER_SECONDS);
    feedback.hits_taken.retain(|(when, _)| now - when < DAMAGE_INDICATOR_SECONDS);

    let context = contexts.ctx_mut()?;
    let painter = context.layer_painter(egui::LayerId::background());
    let window = context.viewport_rect();
    let centre = window.center();

    let opacity = |when: f32| 1.0 - (now - when) / DAMAGE_INDICATOR_SECONDS;
    let latest_hit_opacity = feedback.hits_taken.last().map_or(0.0, |&(when, _)| opacity(when));
    draw_damage_vignette(
        &painter,
        window,
        latest_hit_opacity.max(1.0 - health.fraction() / CRITICAL_HEALTH_FRACTION),
    );
    for &(when, source) in &feedback.hits_taken {
        let offset = look.yaw_rotation().inverse() * (source - transform.translation);
        let angle = f32::atan2(offset.x, -offset.z);
        let stroke = Stroke::new(6.0, BAD.gamma_multiply(opacity(when)));
        painter.add(arc(centre, window.height() * 0.17, [angle - 0.3, angle + 0.3], stroke));
    }

    // The gap in the middle of the crosshair is as wide as the weapon's spread appears on screen.
    let Projection::Perspective(perspective) = *projection else { return Ok(()) };
    let weapon = &dungeon.game().items.weapons[arsenal.equipped_gun().weapon];
    let spread = weapon.spread.to_radians() * if intent.aim_down_sights { AIMING_SPREAD_FACTOR } else { 1.0 };
    let gap = (spread.tan() / (perspective.fov / 2.0).tan() * window.height() / 2.0).max(3.0);
    draw_cross(&painter, centre, 0.0, [gap, gap + 7.0], Color32::WHITE);
    painter.circle(centre, 1.6, Color32::WHITE, Stroke::new(0.8, Color32::BLACK));

    if let Some((_, colour)) = feedback.hit_marker {
        draw_cross(&painter, centre, FRAC_PI_4, [8.0, 17.0], colour);
    }
    if let Some(seconds_left) = arsenal.reload_seconds_left {
        let progress = 1.0 - seconds_left / weapon.reload.max(seconds_left);
        painter.add(arc(centre, 24.0, [0.0, TAU * progress], Stroke::new(3.0, ACCENT)));
    }
    Ok(())
}

/// Draws the four arms of a cross, each from the `inner` radius to the `outer`, with a dark outline.
fn draw_cross(
    painter: &egui::Painter,
    centre: Pos2,
    rotation: f32,
    [inner, outer]: [f32; 2],
    colour: Color32,
) {
    for quarter_turns in [0.0, 1.0, 2.0, 3.0] {
        let direction = screen_direction(rotation + quarter_turns * FRAC_PI_2);
        let line = [centre + direction * inner, centre + direction * outer];
        painter.line_segment(line, Stroke::new(3.5, Color32::from_black_alpha(140)));
        painter.line_segment(line, Stroke::new(1.8, colour));
    }
}

/// Tints the edges of the window red, with a strength from 0 to 1.
fn draw_damage_vignette(painter: &egui::Painter, window: egui::Rect, strength: f32) {
    if strength <= 0.0 {
        return;
    }
    let red = Color32::from_rgb(0xb0, 0x08, 0x08).gamma_multiply(0.6 * strength.min(1.0));
    let corners = [window.left_top(), window.right_top(), window.right_bottom(), window.left_bottom()];

    // Each side of the window is a quad that fades from red at the edge to transparent further in.
    let mut mesh = egui::Mesh::default();
    for (side, corner) in (0..).zip(corners) {
        mesh.colored_vertex(corner, red);
        mesh.colored_vertex(corner.lerp(window.center(), 0.35), Color32::TRANSPARENT);
        let [outer, inner, next_outer, next_inner] = [0, 1, 2, 3].map(|offset| (2 * side + offset) % 8);
        mesh.add_triangle(outer, inner, next_outer);
        mesh.add_triangle(inner, next_inner, next_outer);
    }
    painter.add(mesh);
}
