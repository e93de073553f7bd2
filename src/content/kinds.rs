//! `rules/kinds.ron`: the kinds of room.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{
    colour::Colour,
    input::{Entries, Format, Problem, Problems, Source, Text, suggest},
    mission::{Behaviour, Exits},
    names::Kind,
};

#[derive(Debug, Default)]
pub(crate) struct Kinds {
    known: BTreeMap<Kind, KindSpec>,
    /// A kinds file did not parse, so a name that is missing here may be in it.
    incomplete: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KindsFile {
    #[serde(default, rename = "format")]
    _format: Format,
    kinds: Entries<KindSpec>,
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
                    kinds.known.extend(file.kinds.0.into_iter().map(|(name, spec)| (fold(&name), spec)))
                }
                None => kinds.incomplete = true,
            }
        }
        kinds
    }

    /// The kind that `name` stands for, in any letter case.
    pub(super) fn resolve(&self, source: &Source, name: &Text) -> Result<Kind, Problem> {
        let kind = fold(name);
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

    /// The colour of such rooms in maps and graphs.
    pub fn colour(&self, kind: &Kind) -> Colour {
        self.known.get(kind).and_then(|spec| spec.colour).unwrap_or(Self::PLAIN)
    }
}

fn fold(name: &Text) -> Kind {
    name.as_str().to_lowercase().as_str().into()
}
