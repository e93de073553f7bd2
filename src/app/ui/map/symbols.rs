//! The symbols on a map.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy_egui::egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::{
    app::ui::style::{ACCENT, BAD, FAINT, INK, PAPER},
    mission::{Emblem, KeyLook},
};

#[derive(Clone, Copy)]
pub(in crate::app::ui) enum Symbol {
    /// Facing this way.
    Player(Vec2, Color32),
    Ping(Color32),
    Key(KeyLook),
    Lock(KeyLook),
    /// A door that no key opens from here.
    Barred,
    /// A drop, going this way.
    OneWay(Vec2),
    Bridge,
    /// Climbing this way.
    Stairs(Vec2),
    /// A way that has not been taken.
    Unexplored,
    Item,
    Enemy,
    Beacon,
}

fn polygon(middle: Pos2, radius: f32, corners: u8, turn: f32, colour: Color32) -> Shape {
    let corner = |nth| middle + Vec2::angled(turn + TAU * f32::from(nth) / f32::from(corners)) * radius;
    Shape::convex_polygon((0..corners).map(corner).collect(), colour, Stroke::NONE)
}

/// The shape that a key shares with its doors.
pub(in crate::app::ui) fn emblem(painter: &Painter, look: KeyLook, middle: Pos2, radius: f32) {
    let colour = look.colour.into();
    let regular = |corners, turn| polygon(middle, radius, corners, turn, colour);
    let bar = |down: f32, size: Vec2| {
        Shape::rect_filled(
            Rect::from_center_size(middle + vec2(0.0, down * radius), size * radius),
            0,
            colour,
        )
    };
    painter.extend(match look.emblem {
        Emblem::Circle => vec![Shape::circle_filled(middle, radius * 0.85, colour)],
        Emblem::Triangle => vec![regular(3, -FRAC_PI_2)],
        Emblem::Square => vec![regular(4, FRAC_PI_4)],
        Emblem::Diamond => vec![regular(4, 0.0)],
        Emblem::Star => vec![regular(3, FRAC_PI_2), regular(3, -FRAC_PI_2)],
        Emblem::Cross => vec![bar(0.0, vec2(1.9, 0.6)), bar(0.0, vec2(0.6, 1.9))],
        Emblem::Bars => [-0.65, 0.0, 0.65].map(|down| bar(down, vec2(1.7, 0.38))).to_vec(),
        Emblem::Dots => [vec2(-1.0, -1.0), vec2(-1.0, 1.0), vec2(1.0, -1.0), vec2(1.0, 1.0)]
            .map(|out| Shape::circle_filled(middle + out * radius * 0.48, radius * 0.4, colour))
            .to_vec(),
    });
}

impl Symbol {
    pub fn draw(self, painter: &Painter, at: Pos2, radius: f32) {
        let line = |from: Vec2, to: Vec2, colour: Color32| {
            painter.line_segment(
                [at + from * radius, at + to * radius],
                Stroke::new((radius / 4.0).max(1.2), colour),
            );
        };
        let tile = |outline: Color32| {
            let square = Rect::from_center_size(at, Vec2::splat(2.0 * radius));
            painter.rect(square, 2, PAPER, Stroke::new(1.5, outline), bevy_egui::egui::StrokeKind::Middle);
        };
        let chevron = |along: Vec2, tip: f32, colour| {
            [-0.6, 0.6]
                .into_iter()
                .for_each(|side| line(along * tip, along * (tip - 0.6) + along.rot90() * side, colour));
        };
        match self {
            Self::Ping(colour) => {
                painter.circle_stroke(at, radius, Stroke::new(4.0, PAPER));
                painter.circle_stroke(at, radius, Stroke::new(2.0, colour));
                painter.circle(at, radius * 0.35, colour, Stroke::new(1.0, PAPER));
            }
            Self::Player(facing, colour) => {
                let corners = [
                    facing * 1.2,
                    facing.rot90() * 0.75 - facing * 0.7,
                    -facing.rot90() * 0.75 - facing * 0.7,
                ];
                painter.add(Shape::convex_polygon(
                    corners.map(|corner| at + corner * radius).to_vec(),
                    colour,
                    Stroke::new(1.5, PAPER),
                ));
            }
            Self::Key(look) => {
                painter.circle_filled(at, radius * 1.1, PAPER);
                emblem(painter, look, at, radius * 0.9);
            }
            Self::Lock(look) => {
                tile(look.colour.into());
                emblem(painter, look, at, radius * 0.65);
            }
            Self::Barred => {
                tile(FAINT);
                [-0.35, 0.35].into_iter().for_each(|x| line(vec2(x, -0.9), vec2(x, 0.9), FAINT));
            }
            Self::OneWay(along) => {
                painter.circle_filled(at, radius, PAPER);
                line(-along * 0.7, along * 0.6, ACCENT);
                chevron(along, 0.7, ACCENT);
            }
            Self::Bridge => [-0.6, 0.0, 0.6]
                .into_iter()
                .for_each(|y| line(vec2(-0.6, y), vec2(0.6, y), Color32::from_rgb(0xe0, 0x9a, 0x50))),
            Self::Stairs(along) => [0.0, 0.6].into_iter().for_each(|tip| chevron(along, tip, INK)),
            Self::Unexplored => drop(painter.circle(at, radius * 0.45, PAPER, Stroke::new(1.5, INK))),
            Self::Item => drop(painter.add(polygon(at, radius * 0.5, 4, 0.0, crate::app::ui::style::GOOD))),
            Self::Enemy => drop(painter.circle(at, radius * 0.45, BAD, Stroke::new(1.0, PAPER))),
            Self::Beacon => {
                painter.circle(at, radius * 1.1, PAPER, Stroke::new(2.0, ACCENT));
                painter.add(polygon(at, radius * 0.75, 4, 0.0, ACCENT));
            }
        }
    }
}
