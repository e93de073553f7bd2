//! `assets/props/`: furniture, lamps and landmarks, each a list of simple shapes.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{
    input::{Entries, Format, Problems, Source},
    limits,
    names::PropName,
};

/// Which of a theme's materials a shape gets. A room has one mesh for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum Surface {
    Floor,
    Wall,
    Ceiling,
    Trim,
    /// Trim that hangs from the ceiling, and is hidden with it.
    Beam,
    Accent,
    Wood,
    Metal,
    Bone,
    /// Shines in the colour of the lamps.
    Glow,
    /// Shines in the accent colour.
    Shine,
}

/// Metres to the right, up and ahead; or a width, a height and a depth.
pub(crate) type Metres = [f32; 3];

/// A shape, placed by the middle of its underside.
#[derive(Clone, Debug, Deserialize)]
pub(crate) enum Part {
    Box(Surface, Metres, Metres),
    /// Upright, with so many sides, and a top so many times as wide as its base.
    Column(Surface, Metres, Metres, u8, f32),
    /// A round bar that lies pointing ahead.
    Pipe(Surface, Metres, Metres),
    /// A round bar that lies from left to right.
    Bar(Surface, Metres, Metres),
    /// These parts, and their mirror images to the left.
    Mirror(Vec<Part>),
    /// So many copies of these parts, on a circle of this radius.
    Ring(u8, f32, Vec<Part>),
    /// So many copies of these parts, each this much farther on.
    Row(u8, Metres, Vec<Part>),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Prop {
    /// Whether it may stand for a zone, once in a level.
    #[serde(default)]
    pub landmark: bool,
    /// Where it gives light from, if it does.
    pub light: Option<Metres>,
    pub parts: Vec<Part>,
}

#[derive(Debug, Default)]
pub(crate) struct Props {
    known: BTreeMap<PropName, Prop>,
    /// A file did not parse, so a name that is missing here may be in it.
    pub(super) incomplete: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PropsFile {
    #[serde(default, rename = "format")]
    _format: Format,
    props: Entries<Prop>,
}

/// How many shapes the parts come to; `None` if a number in them is unusable.
fn count_shapes(parts: &[Part]) -> Option<usize> {
    let near = |numbers: &[f32]| numbers.iter().all(|number| number.abs() <= limits::PROP_METRES);
    let sized = |at: &Metres, size: &Metres| near(at) && near(size) && size.iter().all(|&side| side > 0.0);
    parts.iter().try_fold(0usize, |total, part| {
        let count = match part {
            Part::Box(_, at, size) | Part::Pipe(_, at, size) | Part::Bar(_, at, size) => {
                sized(at, size).then_some(1)?
            }
            Part::Column(_, at, size, sides, taper) => {
                (sized(at, size) && *sides >= 3 && (0.0..=100.0).contains(taper)).then_some(1)?
            }
            Part::Mirror(inner) => count_shapes(inner)?.saturating_mul(2),
            Part::Ring(count, radius, inner) => {
                count_shapes(inner).filter(|_| near(&[*radius]))?.saturating_mul((*count).into())
            }
            Part::Row(count, step, inner) => {
                count_shapes(inner).filter(|_| near(step))?.saturating_mul((*count).into())
            }
        };
        Some(total.saturating_add(count))
    })
}

impl Props {
    pub(super) fn parse<'a>(sources: impl Iterator<Item = &'a Source>, problems: &mut Problems) -> Self {
        let mut props = Self::default();
        for source in sources {
            let Some(file) = problems.keep(source.ron::<PropsFile>()) else {
                props.incomplete = true;
                continue;
            };
            for (name, prop) in file.props.0 {
                if !count_shapes(&prop.parts).is_some_and(|count| (1..=limits::PROP_SHAPES).contains(&count))
                {
                    let (shapes, metres) = (limits::PROP_SHAPES, limits::PROP_METRES);
                    let hint = format!(
                        "it needs 1 to {shapes} shapes, each with a size above 0 and up to {metres} m, and columns need 3 sides or more"
                    );
                    problems.push(
                        source.problem_with(&name, format!("the prop `{name}` cannot be built")).hint(hint),
                    );
                }
                props.known.insert(name.as_str().into(), prop);
            }
        }
        props
    }

    pub fn get(&self, name: &PropName) -> Option<&Prop> {
        self.known.get(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &PropName> {
        self.known.keys()
    }

    pub fn landmarks(&self) -> impl Iterator<Item = &PropName> {
        self.known.iter().filter(|(_, prop)| prop.landmark).map(|(name, _)| name)
    }
}
