//! The buffers, accessors and images of a glTF file.
//!
//! The `gltf` crate's own readers panic on a damaged file, so only its parsers are used.

use std::{collections::BTreeMap, sync::Arc};

use base64::{Engine, engine::general_purpose::STANDARD};
use glam::Vec4;
use gltf::{
    binary::Glb,
    json::{self, Index, Root, accessor::ComponentType, root::Get, validation::Checked},
};
use percent_encoding::percent_decode_str;

pub(super) use crate::input::Problem as Fault;
use crate::{input::Source, limits, model::Picture};

/// These change only how a scene looks, so it can be read without them.
const HARMLESS: [&str; 4] =
    ["KHR_lights_punctual", "KHR_materials_", "KHR_texture_transform", "KHR_mesh_quantization"];

pub(super) struct Data<'a> {
    pub root: Root,
    source: &'a Source,
    /// The way from the file that names the scene to the scene's folder, with its last `/`.
    folder: &'a str,
    binary: Option<Arc<[u8]>>,
    buffers: BTreeMap<usize, Arc<[u8]>>,
    pictures: BTreeMap<usize, Picture>,
    /// What has been read so far, however often the same data was.
    elements: usize,
    bytes: usize,
}

pub(super) fn valid<T>(value: Checked<T>, what: &str) -> Result<T, Fault> {
    match value {
        Checked::Valid(value) => Ok(value),
        Checked::Invalid => Err(Fault::new(format!("it has an unknown {what}"))),
    }
}

impl<'a> Data<'a> {
    pub fn open(source: &'a Source, file: &'a str) -> Result<Self, Fault> {
        const HEADER: u32 = 12;
        let bytes = source.attached_bytes(file, limits::SCENE_BYTES)?;
        let damaged = || Fault::new("the file is cut off or damaged");
        let (text, binary) = match *bytes {
            [b'g', b'l', b'T', b'F', _, _, _, _, a, b, c, d, ..]
                if u32::from_le_bytes([a, b, c, d]) >= HEADER =>
            {
                let Glb { json, bin, .. } = Glb::from_slice(&bytes).map_err(|_| damaged())?;
                (Source::decode(file, &json).text, bin.map(Arc::from))
            }
            _ => (Source::decode(file, &bytes).text, None),
        };
        let root = parse(&text).map_err(|error| Fault::new(format!("it is not glTF ({error})")))?;
        let is_needed = |name: &&String| !HARMLESS.iter().any(|harmless| name.starts_with(harmless));
        if let Some(extension) = root.extensions_required.iter().find(is_needed) {
            return Err(Fault::new(format!("it needs the extension {extension}")));
        }
        let (folder, (buffers, pictures)) =
            (&file[..file.rfind('/').map_or(0, |at| at + 1)], Default::default());
        Ok(Self { root, source, folder, binary, buffers, pictures, elements: 0, bytes: 0 })
    }

    pub fn at<T>(&self, index: Index<T>, what: &str) -> Result<&T, Fault>
    where
        Root: Get<T>,
    {
        self.root.get(index).ok_or_else(|| Fault::new(format!("it has no {what} {}", index.value())))
    }

    /// An accessor's elements. Components that they do not have are 0, 0, 0 and 1.
    pub fn vectors(&mut self, accessor: Index<json::Accessor>) -> Result<Vec<Vec4>, Fault> {
        /// A vertex has up to four attributes, and a triangle three indices.
        const ELEMENTS: usize = 7 * limits::SCENE_ELEMENTS;
        let accessor = self.at(accessor, "accessor")?.clone();
        let view = accessor.buffer_view.filter(|_| accessor.sparse.is_none());
        let view = view.ok_or_else(|| Fault::new("it has a sparse or compressed mesh"))?;
        let (kind, count) = (valid(accessor.component_type, "number type")?.0, accessor.count.0 as usize);
        let size = kind.size() * valid(accessor.type_, "accessor type")?.multiplicity().min(4);
        self.elements = self.elements.saturating_add(count);
        if self.elements > ELEMENTS || count > 3 * limits::SCENE_ELEMENTS {
            return Err(Fault::new(format!("it has over {} triangles or vertices", limits::SCENE_ELEMENTS)));
        }
        let stride = self.at(view, "buffer view")?.byte_stride.map_or(size, |stride| stride.0.max(size));
        let bytes =
            self.view(view)?.get(accessor.byte_offset.unwrap_or_default().0 as usize..).unwrap_or_default();
        let element = |bytes: &[u8]| {
            let mut vector = Vec4::W;
            for (at, bytes) in bytes.get(..size)?.chunks_exact(kind.size()).enumerate() {
                vector[at] = number(kind, bytes, accessor.normalized);
            }
            vector.is_finite().then_some(vector)
        };
        let all: Option<Vec<Vec4>> = bytes.chunks(stride).take(count).map(element).collect();
        all.filter(|all| all.len() == count).ok_or_else(|| Fault::new("a mesh's data is cut off or damaged"))
    }

    pub fn picture(&mut self, texture: Index<json::Texture>) -> Result<Picture, Fault> {
        let index = self.at(texture, "texture")?.source;
        if let Some(picture) = self.pictures.get(&index.value()) {
            return Ok(picture.clone());
        }
        let bytes = match self.at(index, "image")?.clone() {
            json::Image { buffer_view: Some(view), .. } => self.view(view)?.into(),
            json::Image { uri, .. } => self.linked(&uri.unwrap_or_default())?,
        };
        self.charge(bytes.len())?;
        let (size, picture) = (imagesize::blob_size(&bytes).ok().zip(Picture::new(bytes)))
            .ok_or_else(|| Fault::new("a texture is not a whole PNG or JPEG file"))?;
        if size.width.max(size.height) > limits::TEXTURE_SIDE {
            return Err(Fault::new(format!("a texture is over {} pixels across", limits::TEXTURE_SIDE))
                .hint("scale it down"));
        }
        Ok(self.pictures.entry(index.value()).or_insert(picture).clone())
    }

    fn view(&mut self, view: Index<json::buffer::View>) -> Result<&[u8], Fault> {
        let view = self.at(view, "buffer view")?.clone();
        if !self.buffers.contains_key(&view.buffer.value()) {
            let bytes = match &self.at(view.buffer, "buffer")?.uri {
                Some(uri) => self.linked(uri)?,
                None => self.binary.clone().unwrap_or_default(),
            };
            self.charge(bytes.len())?;
            self.buffers.insert(view.buffer.value(), bytes);
        }
        let rest = self.buffers[&view.buffer.value()].get(view.byte_offset.unwrap_or_default().0 as usize..);
        rest.and_then(|rest| rest.get(..view.byte_length.0 as usize))
            .ok_or_else(|| Fault::new("a buffer is cut off"))
    }

    /// Bounds the memory of a file that names the same data many times over.
    fn charge(&mut self, bytes: usize) -> Result<(), Fault> {
        const MOST: u64 = 4 * limits::SCENE_BYTES;
        self.bytes += bytes;
        (self.bytes as u64 <= MOST)
            .then_some(())
            .ok_or_else(|| Fault::new(format!("its data is over {} MiB", MOST >> 20)))
    }

    /// The bytes in a URI, or those of the file beside the scene that it names.
    fn linked(&self, uri: &str) -> Result<Arc<[u8]>, Fault> {
        if let Some(inline) = uri.strip_prefix("data:") {
            let bytes = inline.split_once(";base64,").and_then(|(_, digits)| STANDARD.decode(digits).ok());
            return bytes.map(Arc::from).ok_or_else(|| Fault::new("its embedded data is damaged"));
        }
        let name = percent_decode_str(uri).decode_utf8_lossy();
        if name.starts_with(['/', '\\']) || name.contains(':') {
            return Err(Fault::new(format!("it names `{name}`, which is not a path from its own folder")));
        }
        self.source.attached_bytes(&format!("{}{name}", self.folder), limits::SCENE_BYTES)
    }
}

/// The parser insists on a few fields that are optional, in parts that may be empty or are not used here.
fn parse(text: &str) -> serde_json::Result<Root> {
    use serde_json::{Map, Value};
    let mut root: Map<String, Value> = serde_json::from_str(text)?;
    root.retain(|part, _| !["animations", "skins", "cameras", "extensions"].contains(&part.as_str()));
    let scenes = root.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
    for scene in scenes.filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    serde_json::from_str(&Value::Object(root).to_string())
}

fn number(kind: ComponentType, bytes: &[u8], normalized: bool) -> f32 {
    let whole = bytes.iter().rev().fold(0, |whole, &byte| whole << 8 | u32::from(byte));
    let (value, most) = match kind {
        ComponentType::F32 => return f32::from_bits(whole),
        ComponentType::U32 => return whole as f32,
        ComponentType::U16 => (whole as f32, 65_535.0),
        ComponentType::I16 => (f32::from(whole as i16), 32_767.0),
        ComponentType::U8 => (whole as f32, 255.0),
        ComponentType::I8 => (f32::from(whole as i8), 127.0),
    };
    if normalized { (value / most).max(-1.0) } else { value }
}
