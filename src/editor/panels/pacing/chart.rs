//! The chart of one pacing aspect: its curve with draggable points, and each room's target and measured
//! value.

use bevy_egui::egui::{
    self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, emath::RectTransform, pos2, vec2,
};

use super::analysis::UnreachablePacingTarget;
use crate::{
    RoomId,
    content::pacing::{PacingAspect, PacingCurve, PacingPreset},
    game::{
        simulation::shared::current_level::CurrentLevel,
        ui::style::{ACCENT, BACKGROUND, BAD, FOREGROUND, MUTED},
    },
    generator::pacing::relative_errors,
};

/// A curve's points snap to multiples of 1 over this number, so that the file stays readable.
const SNAP_DIVISIONS: f32 = 100.0;
/// How near the pointer must be to a room's dot to hover it, in egui points.
const HOVER_RADIUS: f32 = 9.0;

/// The rooms to plot on a pacing chart, with the selection and the targets to mark as out of reach.
pub(super) struct PacingChartRooms<'a> {
    pub dungeon: &'a CurrentLevel,
    pub unreachable: &'a [UnreachablePacingTarget],
    pub selected: Option<RoomId>,
}

pub(super) fn aspect_colour(aspect: PacingAspect) -> Color32 {
    match aspect {
        PacingAspect::Threat => Color32::from_rgb(0xf2, 0x9a, 0x4e),
        PacingAspect::Impetus => Color32::from_rgb(0x6f, 0xd3, 0x9a),
        PacingAspect::Tempo => Color32::from_rgb(0x6a, 0xb4, 0xf5),
    }
}

fn aspect_description(aspect: PacingAspect) -> &'static str {
    match aspect {
        PacingAspect::Threat => "danger",
        PacingAspect::Impetus => "the urge to keep moving",
        PacingAspect::Tempo => "how busy a room is",
    }
}

/// Draws one aspect's chart, and applies any edit of its curve to `preset`. Returns the room that was
/// clicked.
pub(super) fn show(
    ui: &mut egui::Ui,
    height: f32,
    aspect: PacingAspect,
    preset: &mut PacingPreset,
    rooms: &PacingChartRooms,
) -> Option<RoomId> {
    let (background, painter) = ui.allocate_painter(vec2(ui.available_width(), height), Sense::click());
    background.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Other, true, format!("{aspect:?} chart"))
    });
    let area =
        Rect::from_min_max(background.rect.min + vec2(28.0, 8.0), background.rect.max - vec2(10.0, 16.0));
    let to_screen = RectTransform::from_to(Rect::from_min_max(pos2(0.0, 1.0), pos2(1.0, 0.0)), area);
    draw_axes(&painter, &to_screen, aspect);

    let curve = preset.curve(aspect);
    let start = [0.0, curve.value_at(0.0)];
    let end = [1.0, curve.value_at(1.0)];
    let line = [start].into_iter().chain(curve.points().iter().copied()).chain([end]);
    painter.line(
        line.map(|point| to_screen * Pos2::from(point)).collect(),
        Stroke::new(2.0, aspect_colour(aspect)),
    );

    // The pointer is read from the raw input, so that a room under one of the curve's points can be clicked
    // too.
    let pointer =
        ui.input(|input| input.pointer.hover_pos()).filter(|_| ui.rect_contains_pointer(background.rect));
    let hovered_room = plot_rooms(&painter, &to_screen, aspect, rooms, pointer);
    if let Some(edited) = edit_curve_points(ui, &background, &to_screen, aspect, curve) {
        preset.set_curve(aspect, edited);
    }

    let room = rooms.dungeon.level().room(hovered_room?);
    let pacing = room.pacing?;
    let target = pacing.target.into();
    let measured = pacing.measured.into();
    let error = 100.0 * relative_errors(measured, target)[aspect];
    let tooltip =
        format!("Room {}: {:.2} for {:.2}, {error:.0}% off", room.name, measured[aspect], target[aspect]);
    background.on_hover_text_at_pointer(tooltip);
    hovered_room.filter(|_| ui.input(|input| input.pointer.primary_clicked()))
}

fn draw_axes(painter: &egui::Painter, to_screen: &RectTransform, aspect: PacingAspect) {
    let font = FontId::proportional(11.0);
    let area = *to_screen.to();
    painter.rect_filled(area, 0, Color32::from_black_alpha(70));
    for value in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let left = to_screen * pos2(0.0, value);
        painter.hline(area.x_range(), left.y, Stroke::new(1.0, MUTED.gamma_multiply(0.2)));
        painter.text(left - vec2(5.0, 0.0), Align2::RIGHT_CENTER, value, font.clone(), MUTED);
    }
    painter.text(area.left_bottom() + vec2(0.0, 2.0), Align2::LEFT_TOP, "start", font.clone(), MUTED);
    painter.text(area.right_bottom() + vec2(0.0, 2.0), Align2::RIGHT_TOP, "goal", font.clone(), MUTED);

    let title = painter.text(
        area.min + vec2(8.0, 4.0),
        Align2::LEFT_TOP,
        format!("{aspect:?}"),
        FontId::proportional(15.0),
        aspect_colour(aspect),
    );
    painter.text(
        title.right_bottom() + vec2(8.0, -1.0),
        Align2::LEFT_BOTTOM,
        aspect_description(aspect),
        font,
        MUTED,
    );
}

/// Draws a dash for each room's target, or a cross if it is out of reach, joined to a dot for the room's
/// measured value. Returns the room whose dot is under the pointer.
fn plot_rooms(
    painter: &egui::Painter,
    to_screen: &RectTransform,
    aspect: PacingAspect,
    rooms: &PacingChartRooms,
    pointer: Option<Pos2>,
) -> Option<RoomId> {
    let level = rooms.dungeon.level();
    let missed: std::collections::BTreeSet<_> =
        rooms.unreachable.iter().filter(|miss| miss.aspect == aspect).map(|miss| miss.room).collect();

    let mut nearest_room = None;
    let mut nearest_distance = HOVER_RADIUS;
    for (room, brief) in RoomId::all(level.rooms.len()).zip(rooms.dungeon.generated.pacing_tasks.iter()) {
        let Some(pacing) = level.room(room).pacing else { continue };
        let [target, measured] = [pacing.target, pacing.measured]
            .map(|values| to_screen * pos2(brief.progress, values[aspect as usize]));
        let room_colour = if missed.contains(&room) { BAD } else { FOREGROUND };
        painter.line_segment([target, measured], Stroke::new(1.0, room_colour));
        if missed.contains(&room) {
            for arm in [vec2(4.0, 4.0), vec2(4.0, -4.0)] {
                painter.line_segment([target - arm, target + arm], Stroke::new(1.8, BAD));
            }
        } else {
            painter.hline(target.x - 4.0..=target.x + 4.0, target.y, Stroke::new(1.0, MUTED));
        }
        painter.circle(measured, 3.0, room_colour, Stroke::new(1.0, BACKGROUND));
        if rooms.selected == Some(room) {
            painter.circle_stroke(measured, 7.0, Stroke::new(2.0, ACCENT));
        }

        if let Some(pointer) = pointer
            && pointer.distance(measured) < nearest_distance
        {
            nearest_distance = pointer.distance(measured);
            nearest_room = Some(room);
        }
    }
    nearest_room
}

/// Draws a draggable handle for each of the curve's points. Returns the new curve if a point was moved, added
/// or removed.
fn edit_curve_points(
    ui: &egui::Ui,
    background: &egui::Response,
    to_screen: &RectTransform,
    aspect: PacingAspect,
    curve: &PacingCurve,
) -> Option<PacingCurve> {
    let snapped = |position: Pos2| {
        <[f32; 2]>::from(to_screen.inverse().transform_pos_clamped(position))
            .map(|part| (part * SNAP_DIVISIONS).round() / SNAP_DIVISIONS)
    };
    let old_points = curve.points();
    let mut points = old_points.to_vec();

    for (index, &point) in old_points.iter().enumerate().rev() {
        let area = Rect::from_center_size(to_screen * Pos2::from(point), egui::Vec2::splat(14.0));
        let handle = ui
            .interact(area, background.id.with(("point", index)), Sense::click_and_drag())
            .on_hover_cursor(egui::CursorIcon::Grab);
        handle.widget_info(|| {
            egui::WidgetInfo::labeled(
                egui::WidgetType::Other,
                true,
                format!("{aspect:?} point {}", index + 1),
            )
        });
        let is_active = handle.hovered() || handle.dragged();
        ui.painter().rect_stroke(
            area.shrink(2.0),
            2,
            Stroke::new(2.0, if is_active { FOREGROUND } else { aspect_colour(aspect) }),
            egui::StrokeKind::Middle,
        );

        if let Some(pointer) = handle.interact_pointer_pos().filter(|_| handle.dragged()) {
            // A point cannot be dragged past its neighbours.
            let [progress, value] = snapped(pointer);
            let earliest = index.checked_sub(1).map_or(0.0, |before| old_points[before][0]);
            let latest = old_points.get(index + 1).map_or(1.0, |after| after[0]);
            points[index] = [progress.clamp(earliest, latest), value];
        } else if handle.secondary_clicked() {
            points.remove(index);
        }
    }

    if let Some(added) =
        background.interact_pointer_pos().filter(|_| background.double_clicked()).map(snapped)
    {
        points.insert(points.partition_point(|point| point[0] <= added[0]), added);
    }
    PacingCurve::try_from(points).ok().filter(|edited| edited != curve)
}
