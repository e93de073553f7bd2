//! Draws one storey of what has been explored, with north up.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Color32, Pos2, Stroke};

use super::{explored::Explored, symbols::Symbol};
use crate::{
    app::{
        net::Conversation,
        simulation::{
            doors::Door,
            dungeon::Dungeon,
            enemies::Enemy,
            extraction::Beacon,
            guide::Guide,
            items::{Decoy, Loose},
            keys::LooseKey,
            party::{Own, Seat},
            player::{Intent, Whereabouts},
            revival::Downed,
            run::Progress,
        },
        ui::style::{self, BAD, INK, PAPER},
        view::camera::Look,
    },
    colour::Colour,
    geometry::{CELL, Footing, Spot, SpotId, Step, cell_at, centre, direction},
    grid::Heading,
    level::Space,
};

/// What part of the level is shown, and where.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub area: egui::Rect,
    /// The point in the middle of the area, as x and z.
    pub focus: Vec2,
    /// Points for each metre.
    pub scale: f32,
    pub storey: i32,
}

impl Frame {
    pub fn place(&self, point: Vec3) -> Pos2 {
        self.area.center() + flat((point.xz() - self.focus) * self.scale)
    }

    /// A flight of stairs is on both of its storeys.
    pub fn has(&self, spot: &Spot) -> bool {
        spot.cell.y == self.storey
            || matches!(spot.footing, Footing::Stair { .. }) && spot.cell.y + 1 == self.storey
    }
}

fn flat(vector: Vec2) -> egui::Vec2 {
    egui::vec2(vector.x, vector.y)
}

#[derive(SystemParam)]
pub(super) struct Chart<'w, 's> {
    pub dungeon: Res<'w, Dungeon>,
    pub explored: Res<'w, Explored>,
    progress: Res<'w, Progress>,
    pub look: Res<'w, Look>,
    pub player: Single<'w, 's, (&'static Transform, &'static Whereabouts, &'static Guide), With<Own>>,
    friends: Query<'w, 's, (&'static Seat, &'static Transform, &'static Intent, Has<Downed>), Without<Own>>,
    conversation: Res<'w, Conversation>,
    doors: Query<'w, 's, &'static Door>,
    enemies: Query<'w, 's, (&'static Transform, &'static Enemy)>,
    things: Query<
        'w,
        's,
        (&'static Transform, Option<&'static LooseKey>, Has<Loose>),
        Or<(With<LooseKey>, With<Loose>, With<Beacon>, With<Decoy>)>,
    >,
}

impl Chart<'_, '_> {
    pub fn draw(&self, painter: &egui::Painter, frame: Frame) {
        let (navigation, side) = (&self.dungeon.navigation, CELL * frame.scale);
        let in_view = |point: Vec3| frame.area.expand(side).contains(frame.place(point));
        let seen = self.explored.iter().map(|&id| &navigation[id]).filter(|spot| in_view(spot.middle()));
        let stands =
            |spot: &&Spot| spot.bridge.is_none_or(|bridge| !self.progress.collapsed.contains(&bridge));
        let (here, elsewhere): (Vec<&Spot>, Vec<&Spot>) =
            seen.filter(stands).partition(|spot| frame.has(spot));

        // One mesh, whose edges are not smoothed, so that no seams show between cells.
        let mut floor = egui::Mesh::default();
        let square =
            |spot: &Spot| egui::Rect::from_center_size(frame.place(spot.middle()), egui::Vec2::splat(side));
        elsewhere
            .iter()
            .for_each(|spot| floor.add_colored_rect(square(spot), PAPER.lerp_to_gamma(INK, 0.09)));
        for spots in here.chunk_by(|a, b| a.space == b.space) {
            let colour = PAPER
                .lerp_to_gamma(self.dungeon.theme(spots[0].space).accent.into(), 0.42)
                .lerp_to_gamma(INK, 0.1);
            spots.iter().for_each(|spot| floor.add_colored_rect(square(spot), colour));
        }
        painter.add(floor);

        let mut symbols: Vec<(Vec3, Symbol)> = Vec::new();
        here.iter().for_each(|spot| self.outline(painter, frame, spot, &mut symbols));
        let (at, _, guide) = *self.player;
        for &id in guide.hint().iter().skip(1) {
            painter.circle_filled(
                frame.place(navigation[id].middle()),
                (side * 0.14).max(1.8),
                Color32::from(Colour::HINT),
            );
        }
        symbols.extend(
            self.contents()
                .filter(|&(point, under, _)| {
                    in_view(point)
                        && navigation
                            .under(under, &self.dungeon.tiles)
                            .is_some_and(|id| self.is_shown(frame, id))
                })
                .map(|(point, _, symbol)| (point, symbol)),
        );
        symbols.extend(self.team(frame));
        let facing = flat((self.look.heading() * Vec3::NEG_Z).xz());
        symbols.extend(
            frame
                .has(&navigation[self.player.1.spot])
                .then_some((at.translation, Symbol::Player(facing, Color32::WHITE))),
        );
        symbols.into_iter().for_each(|(point, symbol)| {
            symbol.draw(painter, frame.place(point), (side * 0.45).clamp(6.0, 11.0))
        });
    }

    /// Friends and their pings. One that is off the map is shown at its edge, and one on another storey is faint.
    pub fn team(&self, frame: Frame) -> impl Iterator<Item = (Vec3, Symbol)> {
        let reach =
            (Vec2::new(frame.area.width(), frame.area.height()) / 2.0 - 8.0).max(Vec2::ONE) / frame.scale;
        let mark = move |point: Vec3, colour: Color32| {
            let offset = point.xz() - frame.focus;
            let shown = frame.focus + offset / (offset.abs() / reach).max_element().max(1.0);
            let strength = if cell_at(point).y == frame.storey { 1.0 } else { 0.5 };
            (Vec3::new(shown.x, point.y, shown.y), colour.gamma_multiply(strength))
        };
        let friends = self.friends.iter().map(move |(&seat, at, intent, is_down)| {
            let (point, colour) = mark(at.translation, if is_down { BAD } else { style::of_seat(seat) });
            (point, Symbol::Player(flat(intent.aim.xz().normalize_or(Vec2::NEG_Y)), colour))
        });
        friends.chain(self.conversation.pings.iter().map(move |(&seat, ping)| {
            let (point, colour) = mark(ping.at, style::of_seat(seat));
            (point, Symbol::Ping(colour))
        }))
    }

    fn is_shown(&self, frame: Frame, id: SpotId) -> bool {
        self.explored.contains(&id) && frame.has(&self.dungeon.navigation[id])
    }

    /// Draws a spot's walls, and adds the symbols for its ground and its ways out.
    fn outline(&self, painter: &egui::Painter, frame: Frame, spot: &Spot, symbols: &mut Vec<(Vec3, Symbol)>) {
        let is_within_room = |step: &Step| {
            matches!(spot.space, Space::Room(_)) && self.dungeon.navigation[step.to].space == spot.space
        };
        for side in Heading::ALL {
            let (out, across) = (direction(side), direction(side.right()));
            let edge = centre(spot.cell) + out * CELL / 2.0;
            match spot.exit(side).filter(|step| self.dungeon.navigation.is_open(step, &self.progress)) {
                Some(step) if step.fall.is_some() => symbols.push((edge, Symbol::OneWay(flat(out.xz())))),
                Some(step) if !self.explored.contains(&step.to) && !is_within_room(step) => {
                    symbols.push((edge, Symbol::Unexplored))
                }
                Some(_) => {}
                None => {
                    painter.line_segment(
                        [-0.5, 0.5].map(|along| frame.place(edge + across * CELL * along)),
                        Stroke::new(1.2, INK.gamma_multiply(0.75)),
                    );
                }
            }
        }
        match spot.footing {
            Footing::Stair { heading, .. } => {
                symbols.push((spot.middle(), Symbol::Stairs(flat(direction(heading).xz()))))
            }
            Footing::Deck(_) => symbols.push((spot.middle(), Symbol::Bridge)),
            _ => {}
        }
    }

    /// Each symbol with its place, and a point on the ground that must have been seen for it to show.
    fn contents(&self) -> impl Iterator<Item = (Vec3, Vec3, Symbol)> {
        let look = |key| self.dungeon.key_looks.of(key);
        let things = self.things.iter().map(move |(at, key, is_item)| {
            let symbol = key.map_or(if is_item { Symbol::Item } else { Symbol::Beacon }, |loose| {
                Symbol::Key(look(&loose.key))
            });
            (at.translation, at.translation, symbol)
        });
        let shut = self.doors.iter().filter(|door| !door.open && !door.doorway.is_secret());
        let doors = shut.flat_map(move |Door { doorway, .. }| {
            let keys: Vec<_> =
                doorway.gate.iter().flat_map(|gate| gate.keys()).map(|key| Symbol::Lock(look(key))).collect();
            let symbols = if keys.is_empty() { vec![Symbol::Barred] } else { keys };
            let out = direction(doorway.heading);
            (0u16..).zip(symbols).map(move |(nth, symbol)| {
                (doorway.at + out * CELL * f32::from(nth), doorway.at - out, symbol)
            })
        });
        let hunters = self.enemies.iter().filter(|(_, enemy)| enemy.is_hunting());
        things.chain(doors).chain(hunters.map(|(at, _)| (at.translation, at.translation, Symbol::Enemy)))
    }
}
