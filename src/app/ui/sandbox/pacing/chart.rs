//! One aspect's curve with points to drag, and each room's target and measure on it.

use bevy_egui::egui::{
    self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, emath::RectTransform, pos2, vec2,
};

use super::study::OutOfReach;
use crate::{
    RoomId,
    app::{
        Dungeon,
        ui::style::{ACCENT, BAD, FAINT, INK, PAPER},
    },
    content::pacing::{Aspect, Curve, Preset},
    pacing::errors,
};

/// Points snap to hundredths, so that the file stays readable.
const STEPS: f32 = 100.0;
/// How near to a room the pointer must be.
const REACH: f32 = 9.0;

pub(super) struct Rooms<'a> {
    pub dungeon: &'a Dungeon,
    pub misses: &'a [OutOfReach],
    pub selected: Option<RoomId>,
}

pub(super) fn colour(aspect: Aspect) -> Color32 {
    match aspect {
        Aspect::Threat => Color32::from_rgb(0xf2, 0x9a, 0x4e),
        Aspect::Impetus => Color32::from_rgb(0x6f, 0xd3, 0x9a),
        Aspect::Tempo => Color32::from_rgb(0x6a, 0xb4, 0xf5),
    }
}

fn meaning(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Threat => "danger",
        Aspect::Impetus => "the urge to keep moving",
        Aspect::Tempo => "how busy a room is",
    }
}

/// Returns the room that was clicked.
pub(super) fn show(
    ui: &mut egui::Ui,
    height: f32,
    aspect: Aspect,
    preset: &mut Preset,
    rooms: &Rooms,
) -> Option<RoomId> {
    let (ground, painter) = ui.allocate_painter(vec2(ui.available_width(), height), Sense::click());
    ground.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Other, true, format!("{aspect:?} chart"))
    });
    let area = Rect::from_min_max(ground.rect.min + vec2(28.0, 8.0), ground.rect.max - vec2(10.0, 16.0));
    let to_screen = RectTransform::from_to(Rect::from_min_max(pos2(0.0, 1.0), pos2(1.0, 0.0)), area);
    axes(&painter, &to_screen, aspect);

    let curve = preset.curve(aspect);
    let [before, after] = [0.0, 1.0].map(|progress| [progress, curve.at(progress)]);
    let line = [before].into_iter().chain(curve.points().iter().copied()).chain([after]);
    painter.line(line.map(|point| to_screen * Pos2::from(point)).collect(), Stroke::new(2.0, colour(aspect)));
    // A room under one of the curve's points can be clicked too.
    let pointer =
        ui.input(|input| input.pointer.hover_pos()).filter(|_| ui.rect_contains_pointer(ground.rect));
    let pointed = plot_rooms(&painter, &to_screen, aspect, rooms, pointer);
    if let Some(edited) = handles(ui, &ground, &to_screen, aspect, curve) {
        preset.set_curve(aspect, edited);
    }
    let room = rooms.dungeon.level().room(pointed?);
    let (target, measured) = room.pacing.map(|pacing| (pacing.target.into(), pacing.measured.into()))?;
    let error = 100.0 * errors(measured, target)[aspect];
    let words =
        format!("Room {}: {:.2} for {:.2}, {error:.0}% off", room.name, measured[aspect], target[aspect]);
    ground.on_hover_text_at_pointer(words);
    pointed.filter(|_| ui.input(|input| input.pointer.primary_clicked()))
}

fn axes(painter: &egui::Painter, to_screen: &RectTransform, aspect: Aspect) {
    let (font, area) = (FontId::proportional(11.0), *to_screen.to());
    painter.rect_filled(area, 0, Color32::from_black_alpha(70));
    for value in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let left = to_screen * pos2(0.0, value);
        painter.hline(area.x_range(), left.y, Stroke::new(1.0, FAINT.gamma_multiply(0.2)));
        painter.text(left - vec2(5.0, 0.0), Align2::RIGHT_CENTER, value, font.clone(), FAINT);
    }
    painter.text(area.left_bottom() + vec2(0.0, 2.0), Align2::LEFT_TOP, "start", font.clone(), FAINT);
    painter.text(area.right_bottom() + vec2(0.0, 2.0), Align2::RIGHT_TOP, "goal", font.clone(), FAINT);
    let title = painter.text(
        area.min + vec2(8.0, 4.0),
        Align2::LEFT_TOP,
        format!("{aspect:?}"),
        FontId::proportional(15.0),
        colour(aspect),
    );
    painter.text(title.right_bottom() + vec2(8.0, -1.0), Align2::LEFT_BOTTOM, meaning(aspect), font, FAINT);
}

/// A dash for each room's target, joined to a dot for what it measures. Returns the one at the pointer.
fn plot_rooms(
    painter: &egui::Painter,
    to_screen: &RectTransform,
    aspect: Aspect,
    rooms: &Rooms,
    pointer: Option<Pos2>,
) -> Option<RoomId> {
    let (level, mut nearest) = (rooms.dungeon.level(), (REACH, None));
    let missed: std::collections::BTreeSet<_> =
        rooms.misses.iter().filter(|miss| miss.aspect == aspect).map(|miss| miss.room).collect();
    for (room, brief) in RoomId::all(level.rooms.len()).zip(rooms.dungeon.generated.briefs.iter()) {
        let Some(pacing) = level.room(room).pacing else { continue };
        let [target, measured] = [pacing.target, pacing.measured]
            .map(|values| to_screen * pos2(brief.progress, values[aspect as usize]));
        let ink = if missed.contains(&room) { BAD } else { INK };
        painter.line_segment([target, measured], Stroke::new(1.0, ink));
        if missed.contains(&room) {
            for arm in [vec2(4.0, 4.0), vec2(4.0, -4.0)] {
                painter.line_segment([target - arm, target + arm], Stroke::new(1.8, BAD));
            }
        } else {
            painter.hline(target.x - 4.0..=target.x + 4.0, target.y, Stroke::new(1.0, FAINT));
        }
        painter.circle(measured, 3.0, ink, Stroke::new(1.0, PAPER));
        if rooms.selected == Some(room) {
            painter.circle_stroke(measured, 7.0, Stroke::new(2.0, ACCENT));
        }
        if let Some(distance) =
            pointer.map(|pointer| pointer.distance(measured)).filter(|&distance| distance < nearest.0)
        {
            nearest = (distance, Some(room));
        }
    }
    nearest.1
}

/// Draws the curve's points, and returns the curve if one was moved, added or removed.
fn handles(
    ui: &egui::Ui,
    ground: &egui::Response,
    to_screen: &RectTransform,
    aspect: Aspect,
    curve: &Curve,
) -> Option<Curve> {
    let snapped = |at: Pos2| {
        <[f32; 2]>::from(to_screen.inverse().transform_pos_clamped(at))
            .map(|part| (part * STEPS).round() / STEPS)
    };
    let (shown, mut points) = (curve.points(), curve.points().to_vec());
    for (nth, &point) in shown.iter().enumerate().rev() {
        let area = Rect::from_center_size(to_screen * Pos2::from(point), egui::Vec2::splat(14.0));
        let handle = ui
            .interact(area, ground.id.with(("point", nth)), Sense::click_and_drag())
            .on_hover_cursor(egui::CursorIcon::Grab);
        handle.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Other, true, format!("{aspect:?} point {}", nth + 1))
        });
        let is_lit = handle.hovered() || handle.dragged();
        ui.painter().rect_stroke(
            area.shrink(2.0),
            2,
            Stroke::new(2.0, if is_lit { INK } else { colour(aspect) }),
            egui::StrokeKind::Middle,
        );
        if let Some(at) = handle.interact_pointer_pos().filter(|_| handle.dragged()) {
            let [progress, value] = snapped(at);
            let earliest = nth.checked_sub(1).map_or(0.0, |before| shown[before][0]);
            points[nth] = [progress.clamp(earliest, shown.get(nth + 1).map_or(1.0, |after| after[0])), value];
        } else if handle.secondary_clicked() {
            points.remove(nth);
        }
    }
    if let Some(added) = ground.interact_pointer_pos().filter(|_| ground.double_clicked()).map(snapped) {
        points.insert(points.partition_point(|point| point[0] <= added[0]), added);
    }
    Curve::try_from(points).ok().filter(|edited| edited != curve)
}
