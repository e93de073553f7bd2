//! Draws the explored part of one storey of a dungeon from above, with north up.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Color32, Pos2, Stroke};

use super::{explored::ExploredMapArea, icons::MapIcon};
use crate::{
    base::{colour::Colour, grid::Heading},
    game::{
        net::ChatHistory,
        render::camera::LookDirection,
        simulation::{
            enemies::Enemy,
            mechanisms::{
                doors::OpenableDoor,
                items::{DecoyGoal, ItemPickup},
                keys::KeyPickup,
            },
            player::location::PlayerLocation,
            run::{extraction::ExtractionBeacon, guide::RouteGuide, revival::DownedPlayer},
            shared::{
                current_level::CurrentLevel,
                intent::PlayerIntent,
                multiplayer::{LocalPlayer, PlayerSlot},
                run_state::TeamProgress,
            },
        },
        ui::style::{self, BACKGROUND, BAD, FOREGROUND},
    },
    geometry::{CELL_SIZE, FloorKind, NavEdge, NavNode, NavNodeId, cell_at, cell_centre, heading_vector},
    level::RoomOrPassage,
};

/// The part of the level that a map shows, and the rectangle of the window that it is drawn in.
#[derive(Clone, Copy)]
pub(super) struct MapViewport {
    pub area: egui::Rect,
    /// The level's x and z at the centre of `area`, in metres.
    pub focus: Vec2,
    /// The map's zoom, in egui points for each metre.
    pub scale: f32,
    pub storey: i32,
}

impl MapViewport {
    /// Returns the position in the window at which a point in the level is drawn.
    pub fn project(&self, point: Vec3) -> Pos2 {
        self.area.center() + to_egui((point.xz() - self.focus) * self.scale)
    }

    /// Whether a navigation node is on the storey that the map shows. Stairs are on both storeys
    /// that they join.
    pub fn is_on_storey(&self, node: &NavNode) -> bool {
        let is_stair = matches!(node.footing, FloorKind::Stair { .. });
        node.cell.y == self.storey || (is_stair && node.cell.y + 1 == self.storey)
    }
}

fn to_egui(vector: Vec2) -> egui::Vec2 {
    egui::vec2(vector.x, vector.y)
}

/// A system parameter with everything that a map shows, and the methods that draw it.
#[derive(SystemParam)]
pub(super) struct MapPainter<'w, 's> {
    pub dungeon: Res<'w, CurrentLevel>,
    pub explored: Res<'w, ExploredMapArea>,
    progress: Res<'w, TeamProgress>,
    pub look: Res<'w, LookDirection>,
    pub player:
        Single<'w, 's, (&'static Transform, &'static PlayerLocation, &'static RouteGuide), With<LocalPlayer>>,
    teammates: Query<
        'w,
        's,
        (&'static PlayerSlot, &'static Transform, &'static PlayerIntent, Has<DownedPlayer>),
        Without<LocalPlayer>,
    >,
    chat: Res<'w, ChatHistory>,
    doors: Query<'w, 's, &'static OpenableDoor>,
    enemies: Query<'w, 's, (&'static Transform, &'static Enemy)>,
    /// The keys and items that have not been picked up, the beacon, and any decoy beacons.
    objects: Query<
        'w,
        's,
        (&'static Transform, Option<&'static KeyPickup>, Has<ItemPickup>),
        Or<(With<KeyPickup>, With<ItemPickup>, With<ExtractionBeacon>, With<DecoyGoal>)>,
    >,
}

impl MapPainter<'_, '_> {
    /// Draws the explored floor, then its walls, the hint's path, and the icons.
    pub fn draw(&self, painter: &egui::Painter, viewport: MapViewport) {
        let navigation = &self.dungeon.navigation;
        let cell_side = CELL_SIZE * viewport.scale;
        let is_in_view = |point: Vec3| viewport.area.expand(cell_side).contains(viewport.project(point));
        let is_intact =
            |node: &NavNode| node.bridge.is_none_or(|bridge| !self.progress.collapsed.contains(&bridge));
        let (this_storey, other_storeys): (Vec<&NavNode>, Vec<&NavNode>) = self
            .explored
            .iter()
            .map(|&id| &navigation[id])
            .filter(|node| is_in_view(node.ground_centre()) && is_intact(node))
            .partition(|node| viewport.is_on_storey(node));
        self.draw_floor(painter, viewport, &this_storey, &other_storeys);

        let mut icons: Vec<(Vec3, MapIcon)> = Vec::new();
        for node in this_storey {
            self.draw_walls_and_collect_icons(painter, viewport, node, &mut icons);
        }

        let (transform, location, guide) = *self.player;
        for &id in guide.hint().iter().skip(1) {
            let position = viewport.project(navigation[id].ground_centre());
            painter.circle_filled(position, (cell_side * 0.14).max(1.8), Color32::from(Colour::HINT));
        }

        for (point, ground, icon) in self.entity_icons() {
            if is_in_view(point)
                && let Some(id) = navigation.node_under(ground, &self.dungeon.tiles)
                && self.is_shown(viewport, id)
            {
                icons.push((point, icon));
            }
        }
        icons.extend(self.team_icons(viewport));
        if viewport.is_on_storey(&navigation[location.nav_node]) {
            let facing = to_egui((self.look.yaw_rotation() * Vec3::NEG_Z).xz());
            icons.push((transform.translation, MapIcon::Player(facing, Color32::WHITE)));
        }

        let icon_radius = (cell_side * 0.45).clamp(6.0, 11.0);
        for (point, icon) in icons {
            icon.draw(painter, viewport.project(point), icon_radius);
        }
    }

    /// Fills a square for each navigation node: in its theme's colour on the shown storey, and
    /// dim on the others.
    fn draw_floor(
        &self,
        painter: &egui::Painter,
        viewport: MapViewport,
        this_storey: &[&NavNode],
        other_storeys: &[&NavNode],
    ) {
        let cell_size = egui::Vec2::splat(CELL_SIZE * viewport.scale);
        let square =
            |node: &NavNode| egui::Rect::from_center_size(viewport.project(node.ground_centre()), cell_size);

        // The floor is one mesh, which egui does not anti-alias, so that no seams show between cells.
        let mut floor = egui::Mesh::default();
        for &node in other_storeys {
            floor.add_colored_rect(square(node), BACKGROUND.lerp_to_gamma(FOREGROUND, 0.09));
        }
        for nodes in this_storey.chunk_by(|a, b| a.space == b.space) {
            let accent = Color32::from(self.dungeon.theme(nodes[0].space).accent);
            let colour = BACKGROUND.lerp_to_gamma(accent, 0.42).lerp_to_gamma(FOREGROUND, 0.1);
            for &node in nodes {
                floor.add_colored_rect(square(node), colour);
            }
        }
        painter.add(floor);
    }

    /// Returns an icon for each teammate and each ping, with its position in the level. An icon that would be
    /// off the map is moved to the map's edge, and an icon on another storey is dimmed.
    pub fn team_icons(&self, viewport: MapViewport) -> impl Iterator<Item = (Vec3, MapIcon)> {
        let half_size = Vec2::new(viewport.area.width(), viewport.area.height()) / 2.0;
        let max_offset = (half_size - 8.0).max(Vec2::ONE) / viewport.scale;
        let clamp_and_dim = move |point: Vec3, colour: Color32| {
            let offset = point.xz() - viewport.focus;
            let clamped = viewport.focus + offset / (offset.abs() / max_offset).max_element().max(1.0);
            let opacity = if cell_at(point).y == viewport.storey { 1.0 } else { 0.5 };
            (Vec3::new(clamped.x, point.y, clamped.y), colour.gamma_multiply(opacity))
        };

        let teammates = self.teammates.iter().map(move |(&slot, transform, intent, is_down)| {
            let colour = if is_down { BAD } else { style::player_colour(slot) };
            let (point, colour) = clamp_and_dim(transform.translation, colour);
            (point, MapIcon::Player(to_egui(intent.aim.xz().normalize_or(Vec2::NEG_Y)), colour))
        });
        let pings = self.chat.pings.iter().map(move |(&slot, ping)| {
            let (point, colour) = clamp_and_dim(ping.at, style::player_colour(slot));
            (point, MapIcon::Ping(colour))
        });
        teammates.chain(pings)
    }

    /// Whether a navigation node has been explored and is on the storey that the map shows.
    fn is_shown(&self, viewport: MapViewport, id: NavNodeId) -> bool {
        self.explored.contains(&id) && viewport.is_on_storey(&self.dungeon.navigation[id])
    }

    /// Draws the walls around one navigation node, and adds to `icons` any drop, unexplored exit, stairs or
    /// bridge that the node has.
    fn draw_walls_and_collect_icons(
        &self,
        painter: &egui::Painter,
        viewport: MapViewport,
        node: &NavNode,
        icons: &mut Vec<(Vec3, MapIcon)>,
    ) {
        let stays_in_room = |exit: &NavEdge| {
            matches!(node.space, RoomOrPassage::Room(_))
                && self.dungeon.navigation[exit.to].space == node.space
        };
        for side in Heading::ALL {
            let outward = heading_vector(side);
            let across = heading_vector(side.right());
            let edge_centre = cell_centre(node.cell) + outward * CELL_SIZE / 2.0;
            match node.exit(side).filter(|exit| self.dungeon.navigation.is_open(exit, &self.progress)) {
                Some(exit) if exit.fall.is_some() => {
                    icons.push((edge_centre, MapIcon::OneWay(to_egui(outward.xz()))));
                }
                Some(exit) if !self.explored.contains(&exit.to) && !stays_in_room(exit) => {
                    icons.push((edge_centre, MapIcon::Unexplored));
                }
                Some(_) => {}
                None => {
                    let ends =
                        [-0.5, 0.5].map(|along| viewport.project(edge_centre + across * CELL_SIZE * along));
                    painter.line_segment(ends, Stroke::new(1.2, FOREGROUND.gamma_multiply(0.75)));
                }
            }
        }

        match node.footing {
            FloorKind::Stair { heading, .. } => {
                icons.push((node.ground_centre(), MapIcon::Stairs(to_egui(heading_vector(heading).xz()))));
            }
            FloorKind::Bridge(_) => icons.push((node.ground_centre(), MapIcon::Bridge)),
            _ => {}
        }
    }

    /// Lists the icons for keys, items, beacons, closed doors and hunting enemies. Each entry is
    /// the icon's position in the level, a point on the ground that must have been explored for
    /// it to show, and the icon.
    fn entity_icons(&self) -> impl Iterator<Item = (Vec3, Vec3, MapIcon)> {
        let key_look = |key| self.dungeon.key_looks.style_of(key);
        let objects = self.objects.iter().map(move |(transform, key, is_item)| {
            let icon = match key {
                Some(pickup) => MapIcon::Key(key_look(&pickup.key)),
                None if is_item => MapIcon::Item,
                None => MapIcon::Beacon,
            };
            (transform.translation, transform.translation, icon)
        });

        // A door that needs several keys gets a row of locks, one cell apart.
        let closed_doors = self.doors.iter().filter(|door| !door.open && !door.doorway.is_secret());
        let doors = closed_doors.flat_map(move |door| {
            let doorway = &door.doorway;
            let keys = doorway.gate.iter().flat_map(|gate| gate.keys());
            let locks: Vec<_> = keys.map(|key| MapIcon::Lock(key_look(key))).collect();
            let icons = if locks.is_empty() { vec![MapIcon::Barred] } else { locks };
            let outward = heading_vector(doorway.heading);
            (0u16..).zip(icons).map(move |(index, icon)| {
                (doorway.position + outward * CELL_SIZE * f32::from(index), doorway.position - outward, icon)
            })
        });

        let enemies = self
            .enemies
            .iter()
            .filter(|(_, enemy)| enemy.is_hunting())
            .map(|(transform, _)| (transform.translation, transform.translation, MapIcon::Enemy));
        objects.chain(doors).chain(enemies)
    }
}
