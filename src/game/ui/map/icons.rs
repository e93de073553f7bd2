//! Draws the icons on the in-game maps, and the emblems that identify keys.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy_egui::egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

use crate::{
    game::ui::style::{ACCENT, BACKGROUND, BAD, FOREGROUND, GOOD, MUTED},
    level::mission::{DoorKeyStyle, KeyEmblem},
};

/// An icon on the minimap or the full map. Directions are unit vectors on screen.
#[derive(Clone, Copy)]
pub(crate) enum MapIcon {
    /// A player, with the direction that they face and their colour.
    Player(Vec2, Color32),
    /// A place that a player has marked for the team, in that player's colour.
    Ping(Color32),
    Key(DoorKeyStyle),
    Lock(DoorKeyStyle),
    /// A closed door that no key opens from this side, or a closed dungeon entrance.
    Barred,
    /// A drop that cannot be climbed back up, with the direction in which a player goes over it.
    OneWay(Vec2),
    Bridge,
    /// Stairs, with the direction in which they climb.
    Stairs(Vec2),
    /// An exit that leads to floor that nobody has seen yet.
    Unexplored,
    Item,
    Enemy,
    Beacon,
}

/// Returns a filled regular polygon whose first corner is `rotation` radians clockwise from the right.
fn regular_polygon(centre: Pos2, radius: f32, corners: u8, rotation: f32, colour: Color32) -> Shape {
    let corner =
        |index| centre + Vec2::angled(rotation + TAU * f32::from(index) / f32::from(corners)) * radius;
    Shape::convex_polygon((0..corners).map(corner).collect(), colour, Stroke::NONE)
}

/// Draws the coloured shape that identifies a key and the doors that it opens.
pub(crate) fn draw_key_emblem(painter: &Painter, look: DoorKeyStyle, centre: Pos2, radius: f32) {
    let colour = look.colour.into();
    let regular = |corners, rotation| regular_polygon(centre, radius, corners, rotation, colour);
    let bar = |offset_y: f32, size: Vec2| {
        let area = Rect::from_center_size(centre + vec2(0.0, offset_y * radius), size * radius);
        Shape::rect_filled(area, 0, colour)
    };

    painter.extend(match look.emblem {
        KeyEmblem::Circle => vec![Shape::circle_filled(centre, radius * 0.85, colour)],
        KeyEmblem::Triangle => vec![regular(3, -FRAC_PI_2)],
        KeyEmblem::Square => vec![regular(4, FRAC_PI_4)],
        KeyEmblem::Diamond => vec![regular(4, 0.0)],
        KeyEmblem::Star => vec![regular(3, FRAC_PI_2), regular(3, -FRAC_PI_2)],
        KeyEmblem::Cross => vec![bar(0.0, vec2(1.9, 0.6)), bar(0.0, vec2(0.6, 1.9))],
        KeyEmblem::Bars => [-0.65, 0.0, 0.65].map(|offset_y| bar(offset_y, vec2(1.7, 0.38))).to_vec(),
        KeyEmblem::Dots => [vec2(-1.0, -1.0), vec2(-1.0, 1.0), vec2(1.0, -1.0), vec2(1.0, 1.0)]
            .map(|corner| Shape::circle_filled(centre + corner * radius * 0.48, radius * 0.4, colour))
            .to_vec(),
    });
}

impl MapIcon {
    pub fn draw(self, painter: &Painter, centre: Pos2, radius: f32) {
        // A line's ends are measured from the icon's centre, in multiples of its radius.
        let draw_line = |from: Vec2, to: Vec2, colour: Color32| {
            let stroke = Stroke::new((radius / 4.0).max(1.2), colour);
            painter.line_segment([centre + from * radius, centre + to * radius], stroke);
        };
        let draw_square = |outline: Color32| {
            let square = Rect::from_center_size(centre, Vec2::splat(2.0 * radius));
            painter.rect(square, 2, BACKGROUND, Stroke::new(1.5, outline), StrokeKind::Middle);
        };
        let draw_chevron = |direction: Vec2, tip: f32, colour: Color32| {
            for side in [-0.6, 0.6] {
                draw_line(direction * tip, direction * (tip - 0.6) + direction.rot90() * side, colour);
            }
        };

        match self {
            Self::Ping(colour) => {
                painter.circle_stroke(centre, radius, Stroke::new(4.0, BACKGROUND));
                painter.circle_stroke(centre, radius, Stroke::new(2.0, colour));
                painter.circle(centre, radius * 0.35, colour, Stroke::new(1.0, BACKGROUND));
            }
            Self::Player(facing, colour) => {
                let corners = [
                    facing * 1.2,
                    facing.rot90() * 0.75 - facing * 0.7,
                    -facing.rot90() * 0.75 - facing * 0.7,
                ];
                let points = corners.map(|corner| centre + corner * radius).to_vec();
                painter.add(Shape::convex_polygon(points, colour, Stroke::new(1.5, BACKGROUND)));
            }
            Self::Key(look) => {
                painter.circle_filled(centre, radius * 1.1, BACKGROUND);
                draw_key_emblem(painter, look, centre, radius * 0.9);
            }
            Self::Lock(look) => {
                draw_square(look.colour.into());
                draw_key_emblem(painter, look, centre, radius * 0.65);
            }
            Self::Barred => {
                draw_square(MUTED);
                for x in [-0.35, 0.35] {
                    draw_line(vec2(x, -0.9), vec2(x, 0.9), MUTED);
                }
            }
            Self::OneWay(direction) => {
                painter.circle_filled(centre, radius, BACKGROUND);
                draw_line(-direction * 0.7, direction * 0.6, ACCENT);
                draw_chevron(direction, 0.7, ACCENT);
            }
            Self::Bridge => {
                for y in [-0.6, 0.0, 0.6] {
                    draw_line(vec2(-0.6, y), vec2(0.6, y), Color32::from_rgb(0xe0, 0x9a, 0x50));
                }
            }
            Self::Stairs(direction) => {
                draw_chevron(direction, 0.0, FOREGROUND);
                draw_chevron(direction, 0.6, FOREGROUND);
            }
            Self::Unexplored => {
                painter.circle(centre, radius * 0.45, BACKGROUND, Stroke::new(1.5, FOREGROUND));
            }
            Self::Item => {
                painter.add(regular_polygon(centre, radius * 0.5, 4, 0.0, GOOD));
            }
            Self::Enemy => {
                painter.circle(centre, radius * 0.45, BAD, Stroke::new(1.0, BACKGROUND));
            }
            Self::Beacon => {
                painter.circle(centre, radius * 1.1, BACKGROUND, Stroke::new(2.0, ACCENT));
                painter.add(regular_polygon(centre, radius * 0.75, 4, 0.0, ACCENT));
            }
        }
    }
}
