//! `assets/themes.ron`: the materials and lights that a part of a level is built with.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::props::Props;
use crate::{
    colour::Colour,
    input::{Entries, Format, Problem, Problems, Source, Text, suggest},
    model::Pattern,
    names::{PropName, ThemeName, folded},
};

#[derive(Debug, Default)]
pub(crate) struct Themes {
    known: BTreeMap<ThemeName, Theme>,
    /// A file did not parse, so a name that is missing here may be in it.
    incomplete: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Theme {
    /// What zones with this theme are called. One with no names is used only where it is asked for.
    #[serde(default)]
    pub names: Vec<String>,
    pub floor: Finish,
    pub wall: Finish,
    pub ceiling: Finish,
    /// Skirting, pillars, beams and door frames.
    pub trim: Finish,
    /// Banners, bands and inlays.
    pub accent: Colour,
    /// The colour of its lamps.
    pub light: Colour,
    /// The light in places that no lamp reaches.
    pub ambient: Colour,
    pub fog: Colour,
    /// Walls of bare rock, in place of skirting, pilasters and beams.
    #[serde(default)]
    pub rough: bool,
    /// The lamp for walls, and the one that hangs where there is no wall.
    pub lamps: [PropName; 2],
    /// Props for the cells that a template sets aside for one.
    #[serde(default)]
    pub furniture: Vec<PropName>,
    /// Flat props for walls.
    #[serde(default)]
    pub hangings: Vec<PropName>,
    /// Low props that are walked over.
    #[serde(default)]
    pub litter: Vec<PropName>,
    /// A prop laid along straight corridors.
    pub runner: Option<PropName>,
}

impl Theme {
    fn props(&self) -> impl Iterator<Item = &PropName> {
        self.lamps.iter().chain(&self.furniture).chain(&self.hangings).chain(&self.litter).chain(&self.runner)
    }
}

/// A pattern and the colour that it is tinted.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Finish(pub Pattern, pub Colour);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ThemesFile {
    #[serde(default, rename = "format")]
    _format: Format,
    themes: Entries<Theme>,
}

impl Themes {
    /// The theme of whatever has no other. The built-in file defines it, and always stays loaded.
    const PLAIN: &str = "crypt";
    /// The theme of every subway.
    pub const SUBWAY: &str = "subway";

    pub(super) fn parse<'a>(
        sources: impl Iterator<Item = &'a Source>,
        props: &Props,
        problems: &mut Problems,
    ) -> Self {
        let mut themes = Self::default();
        for source in sources {
            let Some(file) = problems.keep(source.ron::<ThemesFile>()) else {
                themes.incomplete = true;
                continue;
            };
            for (name, theme) in file.themes.0 {
                for unknown in theme.props().filter(|prop| props.get(prop).is_none() && !props.incomplete) {
                    let problem = source.problem_with(
                        &name,
                        format!("the theme `{name}` names the unknown prop `{unknown}`"),
                    );
                    problems
                        .push(problem.hint(suggest(unknown.as_str(), props.names().map(PropName::as_str))));
                }
                themes.known.insert(name.folded(), theme);
            }
        }
        themes
    }

    /// The theme that `name` stands for, in any letter case.
    pub(super) fn resolve(&self, source: &Source, name: &Text) -> Result<ThemeName, Problem> {
        let theme = name.folded();
        if self.incomplete || self.known.contains_key(&theme) {
            return Ok(theme);
        }
        let hint = suggest(name.as_str(), self.known.keys().map(ThemeName::as_str));
        Err(source.problem_with(name, format!("unknown theme `{name}`")).hint(hint))
    }

    pub fn names(&self) -> impl Iterator<Item = &ThemeName> {
        self.known.keys()
    }

    /// The theme of this name, or the plain one: a level may come from other content.
    pub fn get(&self, name: &ThemeName) -> &Theme {
        let respelt = || self.known.get(&folded(name.as_str()).as_str().into());
        self.known.get(name).or_else(respelt).unwrap_or_else(|| &self.known[&Self::PLAIN.into()])
    }

    /// The themes that a zone may get when its recipe names none.
    pub fn for_zones(&self) -> impl Iterator<Item = &ThemeName> {
        self.known.iter().filter(|(_, theme)| !theme.names.is_empty()).map(|(name, _)| name)
    }
}
