//! A level as a binary glTF scene. `docs/engines.md` lists its nodes and their extras.

mod document;
mod materials;
#[cfg(test)]
mod tests;

use std::io;

use document::Document;
use glam::{Quat, Vec3};
use gltf::json::{Index, Node, scene::UnitQuaternion};
use serde::Serialize;

use crate::{
    Content, Error, Gate, Key, Kind, Level, MarkerKind, PassageId, RoomId, RoomName, Seed, Tag, TemplateName,
    geometry,
    input::Problem,
    level::Space,
    limits,
    model::{Opacity, Paint, Triangles},
    scenery::{self, Body, Bridge, Door, Part},
};

/// What a node is, for a game that reads the file.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Extras<'a> {
    Level {
        seed: &'a Seed,
        start: RoomId,
        goal: RoomId,
    },
    Room {
        id: RoomId,
        name: &'a RoomName,
        kind: &'a Kind,
        template: &'a TemplateName,
        zone: &'a str,
        tags: &'a [Tag],
    },
    Passage {
        id: PassageId,
        from: RoomId,
        to: RoomId,
        forward: &'a Option<Gate>,
        back: &'a Option<Gate>,
        collapses: bool,
        tags: &'a [Tag],
    },
    Marker {
        kind: &'a MarkerKind,
        room: RoomId,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        keys: &'a [Key],
        #[serde(skip_serializing_if = "Option::is_none")]
        woken_by: Option<RoomId>,
    },
    Gate {
        passage: PassageId,
        room: RoomId,
        gate: &'a Option<Gate>,
        opens_from_behind: bool,
        secret: bool,
    },
    Bridge {
        passage: PassageId,
    },
    Ceiling,
    Collision,
}

pub(super) fn scene(level: &Level, content: &Content) -> Result<Vec<u8>, Error> {
    if level.rooms.len() > limits::GLB_ROOMS {
        let message = format!(
            "a .glb file holds at most {} rooms, and this level has {}",
            limits::GLB_ROOMS,
            level.rooms.len()
        );
        return Err(Problem::new(message).into());
    }
    let (parts, mut writer) =
        (scenery::parts(level, content)?, Writer { level, document: Document::default() });
    let write = || {
        let children = parts.map(|part| writer.part(&part)).collect::<io::Result<_>>()?;
        let extras = Extras::Level { seed: &level.seed, start: level.start, goal: level.goal };
        let root = writer.document.node(node("Level", Some(extras), Vec3::ZERO, children)?);
        writer.document.finish(root)
    };
    write().map_err(super::unencodable)
}

fn node(name: &str, extras: Option<Extras>, offset: Vec3, children: Vec<Index<Node>>) -> io::Result<Node> {
    Ok(Node {
        name: Some(name.to_owned()),
        extras: extras.as_ref().map(serde_json::value::to_raw_value).transpose()?,
        translation: (offset != Vec3::ZERO).then_some(offset.into()),
        children: (!children.is_empty()).then_some(children),
        ..Node::default()
    })
}

struct Writer<'a> {
    level: &'a Level,
    document: Document,
}

impl Writer<'_> {
    /// Names hold numbers and kinds alone, so that they are unique and short enough for any engine.
    fn part(&mut self, part: &Part) -> io::Result<Index<Node>> {
        let (level, origin) = (self.level, part.origin);
        let (name, extras, mut children) = match part.space {
            Space::Room(id) => {
                let (name, zone) = (format!("Room {id}"), level.zone_of(id).map_or("", |zone| &zone.name));
                let markers = self.markers(&name, id, part)?;
                let crate::Room { name: own, kind, template, tags, .. } = level.room(id);
                (
                    format!("{name} {kind}"),
                    Extras::Room { id, name: own, kind, template, zone, tags },
                    markers,
                )
            }
            Space::Passage(id) => {
                let passage = level.opening(id);
                let name = format!("{} {id}", if passage.is_window() { "Window" } else { "Passage" });
                let mechanisms = self.mechanisms(&name, id, part)?;
                let &crate::Passage { from, to, ref forward, ref back, collapses, ref tags, .. } = passage;
                (name, Extras::Passage { id, from, to, forward, back, collapses, tags }, mechanisms)
            }
        };
        children.extend(self.body(&name, &part.body, origin, Quat::IDENTITY)?);
        for (nth, &lamp) in part.lamps.iter().enumerate() {
            let extensions = Some(self.document.lamp(part.light));
            let lamp = node(&format!("{name} lamp {nth}"), None, lamp - origin, Vec::new())?;
            children.push(self.document.node(Node { extensions, ..lamp }));
        }
        Ok(self.document.node(node(&name, Some(extras), origin, children)?))
    }

    fn markers(&mut self, name: &str, room: RoomId, part: &Part) -> io::Result<Vec<Index<Node>>> {
        let marker = |(nth, crate::Marker { kind, cell, woken_by }): (usize, &crate::Marker)| {
            let keys = if *kind == *MarkerKind::KEY { &self.level.room(room).keys[..] } else { &[] };
            let (extras, at) =
                (Extras::Marker { kind, room, keys, woken_by: *woken_by }, Vec3::from(cell.centre()));
            let marker =
                node(&format!("{name} marker {nth} {kind}"), Some(extras), at - part.origin, Vec::new())?;
            Ok(self.document.node(marker))
        };
        part.markers.iter().enumerate().map(marker).collect()
    }

    fn mechanisms(&mut self, name: &str, passage: PassageId, part: &Part) -> io::Result<Vec<Index<Node>>> {
        let mut nodes = Vec::new();
        for (nth, Door { doorway, body }) in part.doors.iter().enumerate() {
            let (name, turn) = (format!("{name} gate {nth}"), geometry::turn(doorway.heading));
            let (room, gate, opens_from_behind) = (doorway.room, &doorway.gate, doorway.opens_from_behind);
            let extras = Extras::Gate { passage, room, gate, opens_from_behind, secret: doorway.is_secret() };
            let gate = node(
                &name,
                Some(extras),
                doorway.at - part.origin,
                self.body(&name, body, doorway.at, turn)?,
            )?;
            let rotation = (turn != Quat::IDENTITY).then_some(UnitQuaternion(turn.into()));
            nodes.push(self.document.node(Node { rotation, ..gate }));
        }
        if let Some(Bridge { origin, body }) = &part.bridge {
            let name = format!("{name} bridge");
            let children = self.body(&name, body, *origin, Quat::IDENTITY)?;
            nodes.push(self.document.node(node(
                &name,
                Some(Extras::Bridge { passage }),
                origin - part.origin,
                children,
            )?));
        }
        Ok(nodes)
    }

    /// Its meshes, for a parent that stands at `origin` and is turned by `turn`.
    fn body(&mut self, name: &str, body: &Body, origin: Vec3, turn: Quat) -> io::Result<Vec<Index<Node>>> {
        let (mut seen, mut roof, mut hull) = (Vec::new(), Vec::new(), Triangles::default());
        for patch in &body.patches {
            let primitive = self.document.primitive(&patch.triangles, origin, &patch.paint)?;
            if patch.is_roof { &mut roof } else { &mut seen }.push(primitive);
        }
        body.obstacles.iter().flat_map(|solid| solid.hull_faces()).for_each(|face| hull.add_plain(face));
        let unseen = Paint {
            colour: glam::Vec4::ZERO,
            opacity: Opacity::CutOut(0.5),
            ..Paint::matte("Collision".into(), Vec3::ZERO)
        };
        let hull = (!hull.indices.is_empty())
            .then(|| self.document.primitive(&hull, origin, &unseen))
            .transpose()?;
        let layers = [
            ("mesh", None, seen),
            ("ceiling", Some(Extras::Ceiling), roof),
            // Godot makes a static body of a mesh whose name ends so.
            ("collision-colonly", Some(Extras::Collision), hull.into_iter().collect()),
        ];
        let layer = |(layer, extras, primitives)| {
            let name = format!("{name} {layer}");
            let (node, mesh) =
                (node(&name, extras, Vec3::ZERO, Vec::new())?, self.document.mesh(name, primitives));
            let rotation = (turn != Quat::IDENTITY).then_some(UnitQuaternion(turn.inverse().into()));
            Ok(self.document.node(Node { mesh: Some(mesh), rotation, ..node }))
        };
        layers.into_iter().filter(|(.., primitives)| !primitives.is_empty()).map(layer).collect()
    }
}
