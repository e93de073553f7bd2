//! Reads `assets/themes.ron`, which defines the materials, lights and props that each zone is built with.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{model::ProceduralTexture, props::PropLibrary};
use crate::base::{
    colour::Colour,
    ids::{PropName, ThemeName, normalise_name},
    parsing::{
        Diagnostic, FormatVersion, OrderedEntries, Problems, SourceFile, SpannedText, suggestion_hint,
    },
};

/// Every visual theme that the content defines, by name.
#[derive(Debug, Default)]
pub(crate) struct ThemeLibrary {
    by_name: BTreeMap<ThemeName, Theme>,
    /// Whether a file failed to parse. Unknown themes are then not reported, as that file may define them.
    incomplete: bool,
}

/// The look of a zone: its materials, light colours and props.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct Theme {
    /// The names that a zone with this theme may be given. A theme with none is used only where it is asked
    /// for.
    #[serde(default)]
    pub names: Vec<String>,
    pub floor: SurfaceFinish,
    pub wall: SurfaceFinish,
    pub ceiling: SurfaceFinish,
    /// The finish of skirting, pillars, beams and door frames.
    pub trim: SurfaceFinish,
    /// The colour of banners, bands and inlays.
    pub accent: Colour,
    /// The colour of the theme's lamps.
    pub light: Colour,
    /// The colour of the light in places that no lamp reaches.
    pub ambient: Colour,
    pub fog: Colour,
    /// Whether walls are bare rock, with no skirting, pilasters or beams.
    #[serde(default)]
    pub rough: bool,
    /// Two lamp props: the first is mounted on walls, and the second hangs where there is no wall.
    pub lamps: [PropName; 2],
    /// The props that may fill a cell which a template sets aside for furniture.
    #[serde(default)]
    pub furniture: Vec<PropName>,
    /// Flat props that hang on walls.
    #[serde(default)]
    pub hangings: Vec<PropName>,
    /// Low props on the floor that players walk over.
    #[serde(default)]
    pub litter: Vec<PropName>,
    /// A prop that is laid along the floor of straight corridors.
    pub runner: Option<PropName>,
}

impl Theme {
    /// Every prop that the theme names.
    fn props(&self) -> impl Iterator<Item = &PropName> {
        self.lamps.iter().chain(&self.furniture).chain(&self.hangings).chain(&self.litter).chain(&self.runner)
    }
}

/// The texture pattern of a surface, and the colour that the pattern is tinted.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct SurfaceFinish(pub ProceduralTexture, pub Colour);

/// The top level of `assets/themes.ron`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ThemesFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    themes: OrderedEntries<Theme>,
}

impl ThemeLibrary {
    /// The theme that is used in place of an unknown one. The built-in file defines it, and always stays
    /// loaded.
    const FALLBACK: &str = "crypt";
    /// The name of the theme that every subway passage has.
    pub const SUBWAY: &str = "subway";

    pub(super) fn parse<'a>(
        sources: impl Iterator<Item = &'a SourceFile>,
        props: &PropLibrary,
        problems: &mut Problems,
    ) -> Self {
        let mut themes = Self::default();
        for source in sources {
            let Some(file) = problems.ok_or_record(source.parse_ron::<ThemesFile>()) else {
                themes.incomplete = true;
                continue;
            };
            for (name, theme) in file.themes.0 {
                for unknown in theme.props().filter(|prop| props.get(prop).is_none() && !props.incomplete) {
                    let message = format!("the theme `{name}` names the unknown prop `{unknown}`");
                    let hint = suggestion_hint(unknown.as_str(), props.names().map(PropName::as_str));
                    problems.push(source.diagnostic_for(&name, message).with_hint(hint));
                }
                themes.by_name.insert(name.to_name(), theme);
            }
        }
        themes
    }

    /// Looks up a theme by name, in any letter case. An unknown name is an error at its place in `source`.
    pub(super) fn resolve(&self, source: &SourceFile, name: &SpannedText) -> Result<ThemeName, Diagnostic> {
        let theme = name.to_name();
        if self.incomplete || self.by_name.contains_key(&theme) {
            return Ok(theme);
        }
        let hint = suggestion_hint(name.as_str(), self.by_name.keys().map(ThemeName::as_str));
        Err(source.diagnostic_for(name, format!("unknown theme `{name}`")).with_hint(hint))
    }

    #[cfg(feature = "game")]
    pub fn names(&self) -> impl Iterator<Item = &ThemeName> {
        self.by_name.keys()
    }

    /// The theme with this name. An unknown name gets the fallback theme, because a level may have been made
    /// with other content.
    pub fn get(&self, name: &ThemeName) -> &Theme {
        let in_lower_case = || self.by_name.get(&normalise_name(name.as_str()).as_str().into());
        self.by_name.get(name).or_else(in_lower_case).unwrap_or_else(|| &self.by_name[&Self::FALLBACK.into()])
    }

    /// The themes that a zone may get when its recipe names none.
    pub fn default_zone_themes(&self) -> impl Iterator<Item = &ThemeName> {
        self.by_name.iter().filter(|(_, theme)| !theme.names.is_empty()).map(|(name, _)| name)
    }
}
