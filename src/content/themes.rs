//! `assets/themes.ron`: the materials and lights that a part of a level is built with.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{
    colour::Colour,
    input::{Entries, Format, Problems, Source},
    names::ThemeName,
};

#[derive(Debug, Default)]
pub(crate) struct Themes(BTreeMap<ThemeName, Theme>);

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Theme {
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
}

/// A pattern and the colour that it is tinted.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Finish(pub Pattern, pub Colour);

/// A generated texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum Pattern {
    Bricks,
    Blocks,
    Flagstones,
    Tiles,
    Plates,
    Planks,
    Rock,
    Plaster,
}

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

    pub(super) fn parse<'a>(sources: impl Iterator<Item = &'a Source>, problems: &mut Problems) -> Self {
        let files = sources.filter_map(|source| problems.keep(source.ron::<ThemesFile>()));
        let themes = files.flat_map(|file| file.themes.0);
        Self(themes.map(|(name, theme)| (name.as_str().to_lowercase().as_str().into(), theme)).collect())
    }

    /// The theme of this name, or the plain one: a level may come from other content.
    pub fn get(&self, name: &ThemeName) -> &Theme {
        self.0.get(name).unwrap_or_else(|| &self.0[&Self::PLAIN.into()])
    }
}
