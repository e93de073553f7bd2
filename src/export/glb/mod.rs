//! Exports a level as a binary glTF scene. `docs/engines.md` lists the scene's nodes and their extras.

mod document;
mod materials;
#[cfg(test)]
mod tests;

use std::io;

use document::GltfBuilder;
use glam::{Quat, Vec3};
use gltf::json::{Index, Node, scene::UnitQuaternion};
use serde::Serialize;

use crate::{
    Content, Error, Gate, Key, Kind, Level, MarkerKind, PassageId, RoomId, RoomName, Seed, Tag, TemplateName,
    base::{limits, parsing::Diagnostic},
    content::model::{MaterialOpacity, PbrMaterial, TriangleMesh},
    geometry::{
        self,
        scenery::{self, BridgeModel, CollidableModel, DoorModel, SceneryPart},
    },
    level::RoomOrPassage,
};

/// The custom data in a glTF node's `extras`, which tells an importing game what the node represents.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum GltfNodeExtras<'a> {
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

/// Encodes a level as a .glb file. Fails if the level has too many rooms or cannot be built.
pub(super) fn encode_glb(level: &Level, content: &Content) -> Result<Vec<u8>, Error> {
    if level.rooms.len() > limits::MAX_GLB_ROOMS {
        let message = format!(
            "a .glb file holds at most {} rooms, and this level has {}",
            limits::MAX_GLB_ROOMS,
            level.rooms.len()
        );
        return Err(Diagnostic::new(message).into());
    }

    let parts = scenery::build_parts(level, content)?;
    let mut writer = GltfLevelWriter { level, document: GltfBuilder::default() };
    let write = || {
        let children = parts.map(|part| writer.write_part(&part)).collect::<io::Result<_>>()?;
        let extras = GltfNodeExtras::Level { seed: &level.seed, start: level.start, goal: level.goal };
        let root = writer.document.add_node(new_node("Level", Some(extras), Vec3::ZERO, children)?);
        writer.document.finish(root)
    };
    write().map_err(super::encoding_error)
}

/// Creates a glTF node that is translated by `offset` from its parent.
fn new_node(
    name: &str,
    extras: Option<GltfNodeExtras>,
    offset: Vec3,
    children: Vec<Index<Node>>,
) -> io::Result<Node> {
    Ok(Node {
        name: Some(name.to_owned()),
        extras: extras.as_ref().map(serde_json::value::to_raw_value).transpose()?,
        translation: (offset != Vec3::ZERO).then_some(offset.into()),
        children: (!children.is_empty()).then_some(children),
        ..Node::default()
    })
}

/// Writes a level's rooms and passages into a glTF document as nodes.
struct GltfLevelWriter<'a> {
    level: &'a Level,
    document: GltfBuilder,
}

impl GltfLevelWriter<'_> {
    /// Writes the node for a room, passage or window, with all of its children. Node names contain only
    /// numbers and kinds, so that they are unique and short enough for any engine.
    fn write_part(&mut self, part: &SceneryPart) -> io::Result<Index<Node>> {
        let level = self.level;
        let origin = part.origin;
        let (name, extras, mut children) = match part.space {
            RoomOrPassage::Room(id) => {
                let name = format!("Room {id}");
                let zone = level.zone_of(id).map_or("", |zone| &zone.name);
                let markers = self.write_markers(&name, id, part)?;
                let crate::Room { name: room_name, kind, template, tags, .. } = level.room(id);
                (
                    format!("{name} {kind}"),
                    GltfNodeExtras::Room { id, name: room_name, kind, template, zone, tags },
                    markers,
                )
            }
            RoomOrPassage::Passage(id) => {
                let passage = level.passage_or_window(id);
                let name = format!("{} {id}", if passage.is_window() { "Window" } else { "Passage" });
                let mechanisms = self.write_doors_and_bridge(&name, id, part)?;
                let &crate::Passage { from, to, ref forward, ref back, collapses, ref tags, .. } = passage;
                (name, GltfNodeExtras::Passage { id, from, to, forward, back, collapses, tags }, mechanisms)
            }
        };

        children.extend(self.write_model(&name, &part.body, origin, Quat::IDENTITY)?);
        for (index, &lamp) in part.lamps.iter().enumerate() {
            let extensions = Some(self.document.add_lamp(part.lamp_colour));
            let lamp = new_node(&format!("{name} lamp {index}"), None, lamp - origin, Vec::new())?;
            children.push(self.document.add_node(Node { extensions, ..lamp }));
        }
        Ok(self.document.add_node(new_node(&name, Some(extras), origin, children)?))
    }

    /// Writes an empty node for each of a room's markers.
    fn write_markers(
        &mut self,
        name: &str,
        room: RoomId,
        part: &SceneryPart,
    ) -> io::Result<Vec<Index<Node>>> {
        let mut nodes = Vec::new();
        for (index, crate::Marker { kind, cell, woken_by }) in part.markers.iter().enumerate() {
            let keys = if *kind == *MarkerKind::KEY { &self.level.room(room).keys[..] } else { &[] };
            let extras = GltfNodeExtras::Marker { kind, room, keys, woken_by: *woken_by };
            let offset = Vec3::from(cell.centre()) - part.origin;
            let marker =
                new_node(&format!("{name} marker {index} {kind}"), Some(extras), offset, Vec::new())?;
            nodes.push(self.document.add_node(marker));
        }
        Ok(nodes)
    }

    /// Writes a node for each of a passage's doors, and one for its bridge.
    fn write_doors_and_bridge(
        &mut self,
        name: &str,
        passage: PassageId,
        part: &SceneryPart,
    ) -> io::Result<Vec<Index<Node>>> {
        let mut nodes = Vec::new();
        for (index, DoorModel { doorway, body }) in part.doors.iter().enumerate() {
            let name = format!("{name} gate {index}");
            let turn = geometry::heading_rotation(doorway.heading);
            let extras = GltfNodeExtras::Gate {
                passage,
                room: doorway.room,
                gate: &doorway.gate,
                opens_from_behind: doorway.opens_from_behind,
                secret: doorway.is_secret(),
            };
            let children = self.write_model(&name, body, doorway.position, turn)?;
            let gate = new_node(&name, Some(extras), doorway.position - part.origin, children)?;
            let rotation = (turn != Quat::IDENTITY).then_some(UnitQuaternion(turn.into()));
            nodes.push(self.document.add_node(Node { rotation, ..gate }));
        }

        if let Some(BridgeModel { origin, body }) = &part.bridge {
            let name = format!("{name} bridge");
            let children = self.write_model(&name, body, *origin, Quat::IDENTITY)?;
            let bridge =
                new_node(&name, Some(GltfNodeExtras::Bridge { passage }), origin - part.origin, children)?;
            nodes.push(self.document.add_node(bridge));
        }
        Ok(nodes)
    }

    /// Writes a model as up to three mesh nodes: its visible meshes, its ceiling and its colliders. The nodes
    /// are for a parent that stands at `origin` and is rotated by `turn`.
    fn write_model(
        &mut self,
        name: &str,
        body: &CollidableModel,
        origin: Vec3,
        turn: Quat,
    ) -> io::Result<Vec<Index<Node>>> {
        let mut visible = Vec::new();
        let mut ceiling = Vec::new();
        for patch in &body.mesh_parts {
            let primitive = self.document.add_primitive(&patch.triangles, origin, &patch.material)?;
            if patch.is_roof {
                ceiling.push(primitive);
            } else {
                visible.push(primitive);
            }
        }

        let mut hull = TriangleMesh::default();
        for face in body.colliders.iter().flat_map(|solid| solid.hull_faces()) {
            hull.add_face(face);
        }
        let invisible = PbrMaterial {
            colour: glam::Vec4::ZERO,
            opacity: MaterialOpacity::CutOut(0.5),
            ..PbrMaterial::matte("Collision".into(), Vec3::ZERO)
        };
        let mut collision = Vec::new();
        if !hull.indices.is_empty() {
            collision.push(self.document.add_primitive(&hull, origin, &invisible)?);
        }

        let layers = [
            ("mesh", None, visible),
            ("ceiling", Some(GltfNodeExtras::Ceiling), ceiling),
            // Godot turns a mesh whose name ends in `-colonly` into a static body.
            ("collision-colonly", Some(GltfNodeExtras::Collision), collision),
        ];
        let mut nodes = Vec::new();
        for (layer, extras, primitives) in layers {
            if primitives.is_empty() {
                continue;
            }
            let name = format!("{name} {layer}");
            let layer_node = new_node(&name, extras, Vec3::ZERO, Vec::new())?;
            let mesh = self.document.add_mesh(name, primitives);
            let rotation = (turn != Quat::IDENTITY).then_some(UnitQuaternion(turn.inverse().into()));
            nodes.push(self.document.add_node(Node { mesh: Some(mesh), rotation, ..layer_node }));
        }
        Ok(nodes)
    }
}
