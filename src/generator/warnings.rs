//! Says where a finished level differs from what its graph or its content asked for.

use std::{collections::BTreeSet, fmt};

use super::unplaced_rooms::{door_sites_needed, has_template};
use crate::{
    Content, Level,
    base::{
        ids::{Kind, RoomId, TemplateName},
        parsing::suggestion_hint,
        prose::{format_count, format_list},
    },
    content::rooms::{RoomShape, RoomTemplate},
    level::mission::{CorridorRouteKind, Mission},
};

/// A kind of room that has a template, though no room of that kind in a level was given one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UnusedRoomTemplateWarning {
    pub kind: Kind,
    pub template: TemplateName,
    /// Whether the template is from a designer's file, and is not built in.
    pub is_custom: bool,
    reason: UnusedTemplateReason,
}

/// Why a template was not used for any room of its kind.
#[derive(Clone, Copy, Debug, PartialEq)]
enum UnusedTemplateReason {
    DoorSites { has: usize, passages: usize },
    Mechanism,
    Theme,
    Gallery,
    Window,
    Constraints,
}

impl fmt::Display for UnusedRoomTemplateWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, template, reason, .. } = self;
        write!(f, "rooms of the kind `{kind}` do not get the template `{template}`: ")?;
        match *reason {
            UnusedTemplateReason::DoorSites { has, passages } => write!(
                f,
                "it has {}, and a room with {} needs {}; draw more `+` on its edge",
                format_count(has, "door site"),
                format_count(passages, "passage"),
                format_count(door_sites_needed(passages), "door site")
            ),
            UnusedTemplateReason::Mechanism => f.write_str(
                "it has a bridge, ledge or well, and they have no such way out; add a template without one",
            ),
            UnusedTemplateReason::Theme => {
                f.write_str("their zones have none of its `themes`; list more, or none")
            }
            UnusedTemplateReason::Gallery => {
                f.write_str("its gallery needs a storey above; use more `--storeys`")
            }
            UnusedTemplateReason::Window => {
                f.write_str("they have a window, which an `interior` cannot; draw a `plan`")
            }
            UnusedTemplateReason::Constraints => f.write_str(
                "its constraints, a neighbour's constraints or the lie of its door sites rule it out; \
                 loosen the constraints, or draw more `+` on its outer edge",
            ),
        }
    }
}

/// For each kind in a level that got none of its own templates, the first of them and why it did not fit.
pub(crate) fn unused_templates(content: &Content, level: &Level) -> Vec<UnusedRoomTemplateWarning> {
    let mut unserved: BTreeSet<&Kind> = level.rooms.iter().map(|room| &room.kind).collect();
    for room in &level.rooms {
        if content.template(&room.template).is_some_and(|template| template.kinds.contains(&room.kind)) {
            unserved.remove(&room.kind);
        }
    }

    let unused = |kind: &Kind| {
        let own = content.templates.iter().filter(|it| it.weight > 0 && it.kinds.contains(kind));
        let template = own.min_by_key(|template| !template.is_custom)?;
        let rooms = RoomId::all(level.rooms.len()).filter(|&id| level.room(id).kind == *kind);
        let mut passages = vec![0; level.rooms.len()];
        for end in level.passages_and_windows().flat_map(|passage| [passage.from, passage.to]) {
            passages[end.index()] += 1;
        }
        let easiest = rooms.min_by_key(|id| passages[id.index()])?;
        Some(UnusedRoomTemplateWarning {
            kind: kind.clone(),
            template: template.name.clone(),
            is_custom: template.is_custom,
            reason: unused_reason(template, level, easiest, passages[easiest.index()]),
        })
    };
    unserved.into_iter().filter_map(unused).collect()
}

fn unused_reason(
    template: &RoomTemplate,
    level: &Level,
    room: RoomId,
    passages: usize,
) -> UnusedTemplateReason {
    let in_theme = level.zone_of(room).is_none_or(|zone| template.themes.contains(&zone.theme));
    let has_window = level.windows.iter().any(|window| [window.from, window.to].contains(&room));
    if template.drawn_shape().and_then(RoomShape::mechanism).is_some() {
        UnusedTemplateReason::Mechanism
    } else if template.door_site_count() < door_sites_needed(passages) && !template.can_stretch() {
        UnusedTemplateReason::DoorSites { has: template.door_site_count(), passages }
    } else if !template.themes.is_empty() && !in_theme {
        UnusedTemplateReason::Theme
    } else if template.drawn_shape().is_some_and(RoomShape::has_gallery) {
        UnusedTemplateReason::Gallery
    } else if template.drawn_shape().is_none() && has_window {
        UnusedTemplateReason::Window
    } else {
        UnusedTemplateReason::Constraints
    }
}

/// The warnings for the designer about a level that was built from this mission.
pub(super) fn level_warnings(content: &Content, mission: &Mission, level: &Level) -> Vec<String> {
    let mut warnings = Vec::from_iter(flat_stairs_warning(mission, level));
    if content.templates.iter().any(|template| template.is_custom) {
        let unused = unused_templates(content, level).into_iter().filter(|unused| unused.is_custom);
        warnings.extend(unused.map(|unused| unused.to_string()));
    }
    warnings
}

/// Names the passages that should be stairs but join two rooms on one storey.
fn flat_stairs_warning(mission: &Mission, level: &Level) -> Option<String> {
    let stairs = mission.passages.iter().filter(|passage| passage.via == CorridorRouteKind::Stairs);
    let flat = stairs.map(|passage| [level.room(passage.from), level.room(passage.to)]);
    let flat: Vec<String> = flat
        .filter(|[from, to]| from.storey() == to.storey())
        .map(|[from, to]| format!("{} to {}", from.name, to.name))
        .collect();
    (!flat.is_empty()).then(|| {
        format!(
            "`stairs` were asked for from {}, but both ends are on one storey; build with more `--storeys`",
            format_list(flat)
        )
    })
}

/// Names the kinds in a drawn graph that have no template.
pub(super) fn unknown_kind_warnings(content: &Content, mission: &Mission) -> Vec<String> {
    const MAX_WARNINGS: usize = 10;
    let kinds: BTreeSet<&Kind> = mission.rooms.iter().map(|room| &room.kind).collect();
    let warning = |kind: &Kind| {
        let advice = if content.kinds.names().any(|known| known == kind) {
            "list it in the `kinds` of a template".to_owned()
        } else {
            suggestion_hint(kind.as_str(), content.kinds.names().map(Kind::as_str))
        };
        format!("the kind `{kind}` has no template, so its rooms are built as plain rooms; {advice}")
    };
    kinds.into_iter().filter(|kind| !has_template(content, kind)).take(MAX_WARNINGS).map(warning).collect()
}
