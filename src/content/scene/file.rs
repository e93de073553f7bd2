//! An open glTF file: its JSON, its buffers and its images.
//!
//! The `gltf` crate's own readers panic on a damaged file, so only its parsers are used.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use gltf::{
    binary::Glb,
    json::{self, Index, Root, root::Get, validation::Checked},
};
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};

use crate::{
    base::{
        limits,
        parsing::{Diagnostic, SourceFile, whole_floats_to_integers},
    },
    content::model::EncodedImage,
};

pub(super) const INSTANCING_EXTENSION: &str = "EXT_mesh_gpu_instancing";

/// The extensions that are read. A file that requires any other is refused.
const SUPPORTED_EXTENSIONS: [&str; 9] = [
    INSTANCING_EXTENSION,
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub(super) struct GltfFile<'a> {
    pub root: Root,
    /// What the file has that a scene does not keep, each as a noun phrase.
    pub dropped_features: BTreeSet<String>,
    /// The vertices and indices that have been read so far.
    pub elements_read: usize,
    source: &'a SourceFile,
    /// The path from the file that names the scene to the scene's folder, with its last `/`.
    folder: &'a str,
    binary: Option<Arc<[u8]>>,
    buffers: BTreeMap<usize, Arc<[u8]>>,
    pictures: BTreeMap<usize, EncodedImage>,
    /// The bytes that have been loaded or decoded so far.
    bytes_loaded: usize,
}

pub(super) fn require_valid<T>(value: Checked<T>, what: &str) -> Result<T, Diagnostic> {
    match value {
        Checked::Valid(value) => Ok(value),
        Checked::Invalid => Err(Diagnostic::new(format!("it has an unknown {what}"))),
    }
}

impl<'a> GltfFile<'a> {
    /// Opens the `.glb` or `.gltf` file that `source` names as `file`.
    pub fn open(source: &'a SourceFile, file: &'a str) -> Result<Self, Diagnostic> {
        const GLB_HEADER_BYTES: u32 = 12;
        let bytes = source.read_attachment_bytes(file, limits::MAX_SCENE_FILE_BYTES)?;
        let (text, binary) = match *bytes {
            [b'g', b'l', b'T', b'F', _, _, _, _, a, b, c, d, ..]
                if u32::from_le_bytes([a, b, c, d]) >= GLB_HEADER_BYTES =>
            {
                let damaged = |_| Diagnostic::new("the file is cut off or damaged");
                let Glb { json, bin, .. } = Glb::from_slice(&bytes).map_err(damaged)?;
                (SourceFile::decode(file, &json).text, bin.map(Arc::from))
            }
            _ => (SourceFile::decode(file, &bytes).text, None),
        };

        let not_gltf = |error| Diagnostic::new(format!("it is not glTF ({error})"));
        let json: Map<String, Value> =
            serde_json::from_str(&whole_floats_to_integers(&text)).map_err(not_gltf)?;
        if let Some(extension) = unknown_extensions(&json, "extensionsRequired").next() {
            let problem =
                Diagnostic::new(format!("it requires the extension {extension}, which is not read"));
            return Err(problem.with_hint("export it without compression and without that extension"));
        }
        Ok(Self {
            dropped_features: find_dropped_features(&json),
            root: parse(json).map_err(not_gltf)?,
            elements_read: 0,
            source,
            folder: &file[..file.rfind('/').map_or(0, |at| at + 1)],
            binary,
            buffers: BTreeMap::new(),
            pictures: BTreeMap::new(),
            bytes_loaded: 0,
        })
    }

    pub fn look_up<T>(&self, index: Index<T>, what: &str) -> Result<&T, Diagnostic>
    where
        Root: Get<T>,
    {
        self.root.get(index).ok_or_else(|| Diagnostic::new(format!("it has no {what} {}", index.value())))
    }

    pub fn read_image(&mut self, index: Index<json::Image>) -> Result<EncodedImage, Diagnostic> {
        if let Some(picture) = self.pictures.get(&index.value()) {
            return Ok(picture.clone());
        }
        let bytes = match self.look_up(index, "image")?.clone() {
            json::Image { buffer_view: Some(view), .. } => self.read_buffer_view(view)?.into(),
            json::Image { uri, .. } => self.read_uri(&uri.unwrap_or_default())?,
        };
        self.count_bytes(bytes.len())?;
        let (size, picture) = imagesize::blob_size(&bytes)
            .ok()
            .zip(EncodedImage::new(bytes))
            .ok_or_else(damaged_image_error)?;
        if size.width.max(size.height) > limits::MAX_TEXTURE_SIDE_PIXELS {
            let problem = Diagnostic::new(format!(
                "a texture is over {} pixels across",
                limits::MAX_TEXTURE_SIDE_PIXELS
            ));
            return Err(problem.with_hint("scale it down"));
        }
        Ok(self.pictures.entry(index.value()).or_insert(picture).clone())
    }

    pub fn read_buffer_view(&mut self, view: Index<json::buffer::View>) -> Result<&[u8], Diagnostic> {
        let view = self.look_up(view, "buffer view")?.clone();
        if !self.buffers.contains_key(&view.buffer.value()) {
            let bytes = match &self.look_up(view.buffer, "buffer")?.uri {
                Some(uri) => self.read_uri(uri)?,
                None => self.binary.clone().unwrap_or_default(),
            };
            self.count_bytes(bytes.len())?;
            self.buffers.insert(view.buffer.value(), bytes);
        }
        let rest = self.buffers[&view.buffer.value()].get(view.byte_offset.unwrap_or_default().0 as usize..);
        rest.and_then(|rest| rest.get(..view.byte_length.0 as usize))
            .ok_or_else(|| Diagnostic::new("a buffer is cut off"))
    }

    /// Bounds the memory and the work of a file that names the same data many times over.
    pub fn count_bytes(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        const MAX_TOTAL_BYTES: u64 = 4 * limits::MAX_SCENE_FILE_BYTES;
        self.bytes_loaded += bytes;
        if self.bytes_loaded as u64 > MAX_TOTAL_BYTES {
            return Err(Diagnostic::new(format!("its data is over {} MiB", MAX_TOTAL_BYTES >> 20)));
        }
        Ok(())
    }

    /// The bytes in a URI, or those of the file beside the scene that it names.
    fn read_uri(&self, uri: &str) -> Result<Arc<[u8]>, Diagnostic> {
        if let Some(inline) = uri.strip_prefix("data:") {
            let bytes = inline.split_once(',').and_then(|(media_type, data)| {
                let data: Vec<u8> = percent_decode_str(data).collect();
                if media_type.ends_with(";base64") { STANDARD.decode(data).ok() } else { Some(data) }
            });
            return bytes.map(Arc::from).ok_or_else(|| Diagnostic::new("its embedded data is damaged"));
        }
        let name = percent_decode_str(uri).decode_utf8_lossy();
        if name.starts_with(['/', '\\']) || name.contains(':') {
            return Err(Diagnostic::new(format!(
                "it names `{name}`, which is not a path from its own folder"
            )));
        }
        self.source.read_attachment_bytes(&format!("{}{name}", self.folder), limits::MAX_SCENE_FILE_BYTES)
    }
}

pub(super) fn damaged_image_error() -> Diagnostic {
    Diagnostic::new("a texture is not a whole PNG or JPEG file")
}

fn json_array<'a>(json: &'a Map<String, Value>, field: &str) -> &'a [Value] {
    json.get(field).and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

fn unknown_extensions<'a>(json: &'a Map<String, Value>, field: &str) -> impl Iterator<Item = &'a str> {
    json_array(json, field)
        .iter()
        .filter_map(Value::as_str)
        .filter(|name| !SUPPORTED_EXTENSIONS.contains(name))
}

fn find_dropped_features(json: &Map<String, Value>) -> BTreeSet<String> {
    let mut lost: BTreeSet<String> =
        unknown_extensions(json, "extensionsUsed").map(|name| format!("the extension {name}")).collect();
    for part in ["animations", "cameras"].into_iter().filter(|part| !json_array(json, part).is_empty()) {
        lost.insert(format!("its {part}"));
    }
    if json_array(json, "scenes").len() > 1 {
        lost.insert("all but its default scene".to_owned());
    }
    lost
}

/// The parser insists on a few fields that are optional, in parts that may be empty or are not used here.
fn parse(mut json: Map<String, Value>) -> serde_json::Result<Root> {
    json.retain(|part, _| !["animations", "cameras", "extensions"].contains(&part.as_str()));
    let scenes = json.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
    for scene in scenes.filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    // The parser reads `extras` only from text.
    serde_json::from_str(&Value::Object(json).to_string())
}
