//! Reads the numbers in a glTF file's accessors, whether they are dense, sparse or all zero.

use glam::{Mat4, Vec4};
use gltf::json::{
    self, Index,
    accessor::{ComponentType, sparse::Sparse},
};

use super::file::{GltfFile, require_valid};
use crate::base::{limits, parsing::Diagnostic};

/// Where and how the elements of an accessor lie in a buffer view.
struct AccessorLayout {
    view: Index<json::buffer::View>,
    offset: u64,
    count: usize,
    components: usize,
    number_type: ComponentType,
    is_normalized: bool,
}

fn damaged_mesh_error() -> Diagnostic {
    Diagnostic::new("a mesh's data is cut off or damaged")
}

impl GltfFile<'_> {
    /// An accessor's elements. Components that they do not have are 0, 0, 0 and 1.
    pub fn read_vectors(&mut self, accessor: Index<json::Accessor>) -> Result<Vec<Vec4>, Diagnostic> {
        let components =
            require_valid(self.look_up(accessor, "accessor")?.type_, "accessor type")?.multiplicity();
        let vector = |numbers: &[f32]| {
            let mut vector = Vec4::W.to_array();
            vector[..components.min(4)].copy_from_slice(&numbers[..components.min(4)]);
            Vec4::from(vector)
        };
        Ok(self.read_numbers(accessor)?.chunks_exact(components).map(vector).collect())
    }

    pub fn read_matrices(&mut self, accessor: Index<json::Accessor>) -> Result<Vec<Mat4>, Diagnostic> {
        Ok(self.read_numbers(accessor)?.chunks_exact(16).map(Mat4::from_cols_slice).collect())
    }

    /// Counts vertices or indices toward the limit, however often the same data is used.
    pub fn count_elements(&mut self, count: usize) -> Result<(), Diagnostic> {
        /// The limit over all accessors, which allows for several attributes a vertex and three indices a
        /// triangle.
        const MAX_TOTAL_ELEMENTS: usize = 12 * limits::MAX_SCENE_ELEMENTS;
        self.elements_read = self.elements_read.saturating_add(count);
        if self.elements_read > MAX_TOTAL_ELEMENTS || count > 3 * limits::MAX_SCENE_ELEMENTS {
            return Err(Diagnostic::new(format!(
                "it has over {} triangles or vertices",
                limits::MAX_SCENE_ELEMENTS
            )));
        }
        Ok(())
    }

    /// Every component of every element, in order.
    fn read_numbers(&mut self, accessor: Index<json::Accessor>) -> Result<Vec<f32>, Diagnostic> {
        let accessor = self.look_up(accessor, "accessor")?.clone();
        let count = accessor.count.0 as usize;
        self.count_elements(count)?;
        let components = require_valid(accessor.type_, "accessor type")?.multiplicity();
        let number_type = require_valid(accessor.component_type, "number type")?.0;
        let layout = |view, offset, count| AccessorLayout {
            view,
            offset,
            count,
            components,
            number_type,
            is_normalized: accessor.normalized,
        };

        let mut numbers = match accessor.buffer_view {
            Some(view) => self.read(layout(view, accessor.byte_offset.unwrap_or_default().0, count))?,
            None => vec![0.0; count * components],
        };
        if let Some(Sparse { count, indices, values, .. }) = &accessor.sparse {
            let count = count.0 as usize;
            self.count_elements(count)?;
            let positions = self.read(AccessorLayout {
                components: 1,
                number_type: require_valid(indices.component_type, "number type")?.0,
                is_normalized: false,
                ..layout(indices.buffer_view, indices.byte_offset.0, count)
            })?;
            let values = self.read(layout(values.buffer_view, values.byte_offset.0, count))?;
            for (position, value) in positions.into_iter().zip(values.chunks_exact(components)) {
                let mut elements = numbers.chunks_exact_mut(components);
                elements.nth(position as usize).ok_or_else(damaged_mesh_error)?.copy_from_slice(value);
            }
        }
        Ok(numbers)
    }

    fn read(&mut self, layout: AccessorLayout) -> Result<Vec<f32>, Diagnostic> {
        let number_size = layout.number_type.size();
        let size = number_size * layout.components;
        let stride =
            self.look_up(layout.view, "buffer view")?.byte_stride.map_or(size, |stride| stride.0.max(size));
        let bytes = self.read_buffer_view(layout.view)?.get(layout.offset as usize..).unwrap_or_default();

        let elements = bytes.chunks(stride).take(layout.count).filter_map(|element| element.get(..size));
        let numbers: Vec<f32> = elements
            .flat_map(|element| element.chunks_exact(number_size))
            .map(|bytes| decode_number(layout.number_type, bytes, layout.is_normalized))
            .collect();
        let is_whole = numbers.len() == layout.count * layout.components;
        if is_whole && numbers.iter().all(|number| number.is_finite()) {
            Ok(numbers)
        } else {
            Err(damaged_mesh_error())
        }
    }
}

fn decode_number(number_type: ComponentType, bytes: &[u8], is_normalized: bool) -> f32 {
    let whole = bytes.iter().rev().fold(0, |whole, &byte| whole << 8 | u32::from(byte));
    let (value, most) = match number_type {
        ComponentType::F32 => return f32::from_bits(whole),
        ComponentType::U32 => return whole as f32,
        ComponentType::U16 => (whole as f32, 65_535.0),
        ComponentType::I16 => (f32::from(whole as i16), 32_767.0),
        ComponentType::U8 => (whole as f32, 255.0),
        ComponentType::I8 => (f32::from(whole as i8), 127.0),
    };
    if is_normalized { (value / most).max(-1.0) } else { value }
}
