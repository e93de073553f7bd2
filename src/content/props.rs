//! Reads `assets/props/`, which defines furniture, lamps and landmarks, each as a list of simple shapes.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::{
    ids::PropName,
    limits,
    parsing::{FormatVersion, OrderedEntries, Problems, SourceFile},
};

/// Which of a theme's materials a shape is drawn with. A room has one mesh for each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum ThemeMaterialSlot {
    Floor,
    Wall,
    Ceiling,
    Trim,
    /// Trim that hangs from the ceiling, and is hidden whenever the ceiling is.
    Beam,
    Accent,
    Wood,
    Metal,
    Bone,
    /// A material that emits light in the colour of the theme's lamps.
    Glow,
    /// A material that emits light in the theme's accent colour.
    Shine,
}

/// A position in metres to the right, up and ahead, or a size in metres as width, height and depth.
pub(crate) type VectorMetres = [f32; 3];

/// One simple shape of a prop, or a repeated group of shapes. A shape's first three fields are its material,
/// the position of the middle of its underside, and its size.
#[derive(Clone, Debug, Deserialize)]
pub(crate) enum PropPart {
    Box(ThemeMaterialSlot, VectorMetres, VectorMetres),
    /// An upright column. The last two fields are its number of sides, and the width of its top as a multiple
    /// of the width of its base.
    Column(ThemeMaterialSlot, VectorMetres, VectorMetres, u8, f32),
    /// A cylinder that lies pointing ahead.
    Pipe(ThemeMaterialSlot, VectorMetres, VectorMetres),
    /// A cylinder that lies from left to right.
    Bar(ThemeMaterialSlot, VectorMetres, VectorMetres),
    /// A group of parts, together with its mirror image from right to left.
    Mirror(Vec<PropPart>),
    /// Copies of a group of parts on a circle. The fields are the count, the radius in metres, and the parts.
    Ring(u8, f32, Vec<PropPart>),
    /// Copies of a group of parts in a line. The fields are the count, the offset between copies, and the
    /// parts.
    Row(u8, VectorMetres, Vec<PropPart>),
}

/// A piece of furniture, a lamp or a decoration, built from simple shapes.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Prop {
    /// Whether the prop may be a zone's landmark. No two zones of a level get the same landmark.
    #[serde(default)]
    pub landmark: bool,
    /// The position of the prop's light, if it has one.
    pub light: Option<VectorMetres>,
    pub parts: Vec<PropPart>,
}

/// Every prop that the content defines, by name.
#[derive(Debug, Default)]
pub(crate) struct PropLibrary {
    by_name: BTreeMap<PropName, Prop>,
    /// Whether a file failed to parse. Unknown props are then not reported, as that file may define them.
    pub(super) incomplete: bool,
}

/// The top level of a file in `assets/props/`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PropsFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    props: OrderedEntries<Prop>,
}

/// Counts the shapes that a list of parts expands to; `None` if any number in the parts is out of range.
fn count_shapes(parts: &[PropPart]) -> Option<usize> {
    let in_range = |lengths: &[f32]| lengths.iter().all(|length| length.abs() <= limits::MAX_PROP_METRES);
    let is_valid_shape = |position: &VectorMetres, size: &VectorMetres| {
        in_range(position) && in_range(size) && size.iter().all(|&side| side > 0.0)
    };

    let mut total: usize = 0;
    for part in parts {
        let count: usize = match part {
            PropPart::Box(_, position, size)
            | PropPart::Pipe(_, position, size)
            | PropPart::Bar(_, position, size) => is_valid_shape(position, size).then_some(1)?,
            PropPart::Column(_, position, size, sides, taper) => {
                (is_valid_shape(position, size) && *sides >= 3 && (0.0..=100.0).contains(taper))
                    .then_some(1)?
            }
            PropPart::Mirror(group) => count_shapes(group)?.saturating_mul(2),
            PropPart::Ring(copies, radius, group) => {
                count_shapes(group).filter(|_| in_range(&[*radius]))?.saturating_mul((*copies).into())
            }
            PropPart::Row(copies, offset, group) => {
                count_shapes(group).filter(|_| in_range(offset))?.saturating_mul((*copies).into())
            }
        };
        total = total.saturating_add(count);
    }
    Some(total)
}

impl PropLibrary {
    pub(super) fn parse<'a>(sources: impl Iterator<Item = &'a SourceFile>, problems: &mut Problems) -> Self {
        let mut props = Self::default();
        for source in sources {
            let Some(file) = problems.ok_or_record(source.parse_ron::<PropsFile>()) else {
                props.incomplete = true;
                continue;
            };
            for (name, prop) in file.props.0 {
                let is_valid = count_shapes(&prop.parts)
                    .is_some_and(|count| (1..=limits::MAX_PROP_SHAPES).contains(&count));
                if !is_valid {
                    let shapes = limits::MAX_PROP_SHAPES;
                    let metres = limits::MAX_PROP_METRES;
                    let hint = format!(
                        "it needs 1 to {shapes} shapes, each with a size above 0 and up to {metres} m, and columns need 3 sides or more"
                    );
                    problems.push(
                        source
                            .diagnostic_for(&name, format!("the prop `{name}` cannot be built"))
                            .with_hint(hint),
                    );
                }
                props.by_name.insert(name.as_str().into(), prop);
            }
        }
        props
    }

    pub fn get(&self, name: &PropName) -> Option<&Prop> {
        self.by_name.get(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &PropName> {
        self.by_name.keys()
    }

    pub fn landmarks(&self) -> impl Iterator<Item = &PropName> {
        self.by_name.iter().filter(|(_, prop)| prop.landmark).map(|(name, _)| name)
    }
}
