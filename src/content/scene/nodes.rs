//! Works out where each node of a glTF scene is, and each of its instances and joints.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};
use gltf::json::{self, Index};

use super::file::{GltfFile, INSTANCING_EXTENSION};
use crate::base::{limits, parsing::Diagnostic};

/// A glTF node, with its transform in the scene worked out.
pub(super) struct PlacedGltfNode {
    pub index: Index<json::Node>,
    pub node: json::Node,
    /// The transform from the node's space to the scene's.
    pub transform: Affine3A,
    /// Whether the node or one of its ancestors has `ceiling` or `roof` in its name.
    pub is_roof: bool,
}

impl GltfFile<'_> {
    /// The nodes of the default scene, each before its children.
    pub fn placed_nodes(&self) -> Result<Vec<PlacedGltfNode>, Diagnostic> {
        let mut placed: Vec<PlacedGltfNode> = Vec::new();
        // Each pending node is paired with its parent's index in `placed`.
        let mut pending: Vec<(Index<json::Node>, Option<usize>)> =
            self.root_nodes()?.into_iter().rev().map(|root| (root, None)).collect();
        while let Some((index, parent)) = pending.pop() {
            let node = self.look_up(index, "node")?.clone();
            let children = node.children.iter().flatten().rev();
            pending.extend(children.map(|&child| (child, Some(placed.len()))));
            if placed.len() + pending.len() >= limits::MAX_SCENE_NODES {
                let message =
                    format!("it has over {} nodes, or a node inside itself", limits::MAX_SCENE_NODES);
                return Err(Diagnostic::new(message));
            }

            let parent = parent.map(|parent| &placed[parent]);
            let transform =
                parent.map_or(Affine3A::IDENTITY, |parent| parent.transform) * local_transform(&node);
            let is_roof = parent.is_some_and(|parent| parent.is_roof) || is_named_as_roof(&node);
            placed.push(PlacedGltfNode { index, node, transform, is_roof });
        }
        Ok(placed)
    }

    /// The root nodes of the default scene. In a file with no scene, these are the nodes that have no parent.
    fn root_nodes(&self) -> Result<Vec<Index<json::Node>>, Diagnostic> {
        if !self.root.scenes.is_empty() {
            return Ok(self.look_up(self.root.scene.unwrap_or(Index::new(0)), "scene")?.nodes.clone());
        }
        let children: BTreeSet<_> =
            self.root.nodes.iter().flat_map(|node| node.children.iter().flatten()).collect();
        Ok((0..self.root.nodes.len() as u32)
            .map(Index::new)
            .filter(|node| !children.contains(node))
            .collect())
    }

    /// Where each copy of a node's mesh is in the scene. A node that is not instanced has one.
    pub fn instances(&mut self, placed: &PlacedGltfNode) -> Result<Vec<Affine3A>, Diagnostic> {
        let extension = placed.node.extensions.as_ref().and_then(|all| all.others.get(INSTANCING_EXTENSION));
        let Some(attributes) = extension.map(|extension| &extension["attributes"]) else {
            return Ok(vec![placed.transform]);
        };
        let mut read = |name: &str| match attributes[name].as_u64() {
            Some(accessor) => self.read_vectors(Index::new(accessor.try_into().unwrap_or(u32::MAX))),
            None => Ok(Vec::new()),
        };
        let translations = read("TRANSLATION")?;
        let rotations = read("ROTATION")?;
        let scales = read("SCALE")?;

        let instance = |nth: usize| {
            let scale = scales.get(nth).map_or(Vec3::ONE, |scale| scale.truncate());
            let rotation = unit_quaternion(rotations.get(nth).copied());
            let translation = translations.get(nth).map_or(Vec3::ZERO, |at| at.truncate());
            placed.transform * Affine3A::from_scale_rotation_translation(scale, rotation, translation)
        };
        Ok((0..translations.len().max(rotations.len()).max(scales.len())).map(instance).collect())
    }

    /// For each joint of a skin, the matrix from the mesh as it was bound to its pose in the scene.
    pub fn joint_matrices(
        &mut self,
        skin: Index<json::Skin>,
        transforms: &BTreeMap<Index<json::Node>, Affine3A>,
    ) -> Result<Vec<Mat4>, Diagnostic> {
        let skin = self.look_up(skin, "skin")?.clone();
        self.count_elements(skin.joints.len())?;
        let inverse_binds =
            skin.inverse_bind_matrices.map(|accessor| self.read_matrices(accessor)).transpose()?;
        let inverse_binds = inverse_binds.unwrap_or_default();
        let matrix = |(nth, joint): (usize, &Index<json::Node>)| {
            let pose =
                transforms.get(joint).ok_or_else(|| Diagnostic::new("a skin's joint is not in the scene"))?;
            Ok(Mat4::from(*pose) * *inverse_binds.get(nth).unwrap_or(&Mat4::IDENTITY))
        };
        skin.joints.iter().enumerate().map(matrix).collect()
    }
}

fn is_named_as_roof(node: &json::Node) -> bool {
    let name = node.name.as_deref().unwrap_or_default().to_lowercase();
    name.split(|letter: char| !letter.is_alphabetic()).any(|word| ["ceiling", "roof"].contains(&word))
}

fn unit_quaternion(rotation: Option<Vec4>) -> Quat {
    Quat::from_vec4(rotation.unwrap_or(Vec4::W).normalize_or(Vec4::W))
}

fn local_transform(node: &json::Node) -> Affine3A {
    match node.matrix {
        Some(matrix) => Affine3A::from_mat4(Mat4::from_cols_array(&matrix)),
        None => Affine3A::from_scale_rotation_translation(
            node.scale.map_or(Vec3::ONE, Vec3::from),
            unit_quaternion(node.rotation.map(|rotation| rotation.0.into())),
            node.translation.map_or(Vec3::ZERO, Vec3::from),
        ),
    }
}
