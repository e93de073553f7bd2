//! `rules/kinds.ron`: the kinds of room, and what tags put in a room.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{
    colour::Colour,
    input::{Entries, Format, Problem, Problems, Source, Text, suggest},
    mission::{Behaviour, Exits},
    names::{Kind, MarkerKind, Tag, folded},
};

#[derive(Debug, Default)]
pub(crate) struct Kinds {
    known: BTreeMap<Kind, KindSpec>,
    scatters: BTreeMap<Tag, Scatter>,
    /// A kinds file did not parse, so a name that is missing here may be in it.
    incomplete: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KindsFile {
    #[serde(default, rename = "format")]
    _format: Format,
    #[serde(default)]
    kinds: Entries<KindSpec>,
    #[serde(default)]
    tags: BTreeMap<Tag, Scatter>,
}

/// Markers that a tag puts on a room's free floor: at least one, the first nearest the middle.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scatter {
    pub marker: MarkerKind,
    /// The share of the free cells.
    #[serde(default)]
    pub percent: u8,
    #[serde(default)]
    pub most: usize,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct KindSpec {
    colour: Option<Colour>,
    exits: Exits,
    holds_key: bool,
}

impl Kinds {
    const PLAIN: Colour = Colour([0x8a, 0x93, 0xa6]);

    pub(super) fn parse<'a>(sources: impl Iterator<Item = &'a Source>, problems: &mut Problems) -> Self {
        let mut kinds = Self::default();
        for source in sources {
            match problems.keep(source.ron::<KindsFile>()) {
                Some(file) => {
                    kinds.known.extend(file.kinds.0.into_iter().map(|(name, spec)| (name.folded(), spec)));
                    let usual = |scatter: Scatter| Scatter { marker: scatter.marker.usual(), ..scatter };
                    kinds.scatters.extend(file.tags.into_iter().map(|(tag, scatter)| (tag, usual(scatter))));
                }
                None => kinds.incomplete = true,
            }
        }
        kinds
    }

    /// The kind that `name` stands for, in any letter case.
    pub(super) fn resolve(&self, source: &Source, name: &Text) -> Result<Kind, Problem> {
        let kind = name.folded();
        if self.incomplete || self.known.contains_key(&kind) {
            return Ok(kind);
        }
        let hint = suggest(name.as_str(), self.known.keys().map(Kind::as_str));
        Err(source
            .problem_with(name, format!("unknown kind `{name}`"))
            .hint(hint + " (kinds are in rules/kinds.ron)"))
    }

    pub fn behaviour(&self, kind: &Kind) -> Behaviour {
        let behaviour = |spec: &KindSpec| Behaviour { exits: spec.exits, holds_key: spec.holds_key };
        self.known.get(kind).map(behaviour).unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &Kind> {
        self.known.keys()
    }

    /// The tags that put something in a room.
    pub fn tags(&self) -> impl Iterator<Item = &Tag> {
        self.scatters.keys()
    }

    pub fn scatter(&self, tag: &Tag) -> Option<&Scatter> {
        self.scatters.get(tag)
    }

    /// The colour of such rooms in maps and graphs.
    pub fn colour(&self, kind: &Kind) -> Colour {
        self.known
            .get(&folded(kind.as_str()).as_str().into())
            .and_then(|spec| spec.colour)
            .unwrap_or(Self::PLAIN)
    }
}
