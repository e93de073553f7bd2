//! Reads the room templates in `assets/rooms/`. A template is either drawn as text or carved procedurally.

mod plan;
mod shape;
mod syntax;

use std::{collections::BTreeMap, sync::Arc};

use plan::{FloorPlanLegend, TemplateFloorPlan};

use super::{
    FilePrecedence, RoomKinds, files::ContentFile, interior::ProceduralInterior, scene::RoomScene,
    themes::ThemeLibrary,
};
use crate::{
    base::{
        constraints::{PlacementConstraintInput, PlacementConstraints},
        grid::Heading,
        ids::{Kind, Tag, TemplateName, ThemeName},
        limits,
        parsing::{Diagnostic, Problems, SourceFile, SpannedText, suggestion_hint},
        seed::SeededRng,
    },
    level::ScenePlacement,
};

pub(crate) use shape::{DoorSite, OneWayExitMechanism, RoomOrientations, RoomShape};
pub(crate) use syntax::{RoomTemplateSpec, RoomTemplatesFile};

/// The number of door sites that every procedural interior is sure to have: one in the middle of each side.
const MIN_CARVED_DOOR_SITES: usize = 4;

/// A design for a room: its floor plan, and the kinds and themes of room that may use it.
#[derive(Debug)]
pub(crate) struct RoomTemplate {
    pub name: TemplateName,
    pub kinds: Vec<Kind>,
    /// The themes of the zones that the template may be used in; empty for all.
    pub themes: Vec<ThemeName>,
    pub weight: u32,
    pub constraints: PlacementConstraints,
    /// A glTF scene that is shown in place of the room's generated geometry.
    pub scene: Option<RoomScene>,
    /// Whether the template is from a file that a designer has added or changed.
    pub is_custom: bool,
    classes: Vec<Tag>,
    layout: FloorPlanSource,
}

/// Where a room template's floor plan comes from.
#[derive(Debug)]
enum FloorPlanSource {
    /// A floor plan that is drawn as text. `stretchable` keeps the drawing if the room may grow to fit more
    /// doors.
    Drawn { shapes: Arc<RoomOrientations>, stretchable: Option<TemplateFloorPlan> },
    /// A floor plan that a procedural interior carves afresh for each room.
    Carved { interior: ProceduralInterior, tall: bool },
}

impl RoomTemplate {
    /// The template's name, classes and constraints, in the form that the constraint checks take.
    pub(super) fn as_candidate(&self) -> PlacementConstraintInput<'_> {
        PlacementConstraintInput {
            name: self.name.as_str(),
            classes: &self.classes,
            constraints: &self.constraints,
        }
    }

    /// The template's shape as it was drawn; `None` for a procedural interior.
    pub fn drawn_shape(&self) -> Option<&RoomShape> {
        if let FloorPlanSource::Drawn { shapes, .. } = &self.layout { Some(shapes.as_drawn()) } else { None }
    }

    /// The file and facing of the template's scene in a room with this many quarter turns; `None` if the
    /// template has no scene.
    pub fn scene_placement(&self, turns: usize) -> Option<ScenePlacement> {
        self.scene
            .as_ref()
            .map(|scene| ScenePlacement { file: scene.file.clone(), facing: Heading::ALL[turns % 4] })
    }

    /// The drawn shape, turned so that its top row is toward `facing`; `None` for a procedural interior.
    pub fn shape_facing(&self, facing: Heading) -> Option<&RoomShape> {
        let FloorPlanSource::Drawn { shapes, .. } = &self.layout else { return None };
        Some(&shapes.rotations(false)[facing as usize])
    }

    /// How many door sites the template has without stretching.
    pub fn door_site_count(&self) -> usize {
        self.drawn_shape().map_or(MIN_CARVED_DOOR_SITES, |shape| shape.doors.len())
    }

    /// How many of the template's door sites can all be used at once. See
    /// [`RoomShape::independent_door_count`].
    pub fn independent_door_site_count(&self) -> usize {
        self.drawn_shape().map_or(MIN_CARVED_DOOR_SITES, RoomShape::independent_door_count)
    }

    pub fn can_stretch(&self) -> bool {
        matches!(self.layout, FloorPlanSource::Drawn { stretchable: Some(_), .. })
    }

    /// Makes the shape of one room in every orientation. A procedural interior is carved, and a stretchable
    /// plan is stretched if it has fewer than `doors` door sites. Returns `None` if the result is not a valid
    /// room.
    pub fn make_shapes(&self, doors: usize, random: &mut SeededRng) -> Option<Arc<RoomOrientations>> {
        let plan = match &self.layout {
            FloorPlanSource::Drawn { stretchable: Some(plan), .. } if doors > self.door_site_count() => {
                let missing = doors - self.door_site_count();
                plan.stretched(missing.div_ceil(door_sites_per_stretch(plan)?))
            }
            FloorPlanSource::Drawn { shapes, .. } => return Some(shapes.clone()),
            FloorPlanSource::Carved { interior, tall } => {
                TemplateFloorPlan::from_interior(interior.carve(random), *tall)
            }
        };
        RoomShape::from_plan(&plan).ok().map(|shape| Arc::new(RoomOrientations::new(shape)))
    }
}

/// How many door sites a plan gains each time it is stretched; `None` if it gains none.
fn door_sites_per_stretch(plan: &TemplateFloorPlan) -> Option<usize> {
    let sites = |times| RoomShape::from_plan(&plan.stretched(times)).map_or(0, |shape| shape.doors.len());
    sites(1).checked_sub(sites(0)).filter(|&gain| gain > 0)
}

/// Reads the templates of every file, and sorts them by name. A template replaces an earlier one of its name.
pub(super) fn parse<'a>(
    files: impl Iterator<Item = &'a ContentFile>,
    kinds: &RoomKinds,
    themes: &ThemeLibrary,
    problems: &mut Problems,
) -> Vec<RoomTemplate> {
    // Templates are sorted by name, because which file a template came from must not change the levels.
    let mut templates = BTreeMap::new();
    let mut all_parsed = true;
    for ContentFile { source, precedence, .. } in files {
        let Some(file) = problems.ok_or_record(source.parse_ron::<RoomTemplatesFile>()) else {
            all_parsed = false;
            continue;
        };
        let Some(legend) = problems.ok_or_record(FloorPlanLegend::new(source, file.markers)) else {
            all_parsed = false;
            continue;
        };
        for spec in &file.templates {
            let Some(mut template) =
                problems.ok_or_record(compile_template(spec, source, &legend, kinds, themes))
            else {
                all_parsed = false;
                continue;
            };
            template.is_custom = *precedence != FilePrecedence::BuiltIn;
            templates
                .insert(template.name.clone(), ParsedTemplate { template, source, name: spec.name.clone() });
        }
    }

    // A constraint may name a template that failed to parse, which should not be a second error.
    if all_parsed {
        check_selectors(&templates, problems);
    }
    templates.into_values().map(|parsed| parsed.template).collect()
}

/// A room template, with the file and the name in it that an error about the template should point at.
struct ParsedTemplate<'a> {
    template: RoomTemplate,
    source: &'a SourceFile,
    name: SpannedText,
}

/// Reports each name or class in the templates' constraints that no template has.
fn check_selectors(templates: &BTreeMap<TemplateName, ParsedTemplate>, problems: &mut Problems) {
    let all = || templates.values().map(|parsed| &parsed.template);
    for ParsedTemplate { template, source, name } in templates.values() {
        for selector in template.constraints.selectors() {
            if all().any(|other| other.as_candidate().matches_selector(selector)) {
                continue;
            }
            let known =
                all().flat_map(|other| other.classes.iter().map(Tag::as_str).chain([other.name.as_str()]));
            let problem =
                source.diagnostic_for(name, format!("no template has the name or class `{selector}`"));
            problems.push(problem.with_hint(suggestion_hint(selector.as_str(), known)));
        }
    }
}

/// Checks one template, and builds its shapes and its scene.
fn compile_template(
    spec: &RoomTemplateSpec,
    source: &SourceFile,
    legend: &FloorPlanLegend,
    kinds: &RoomKinds,
    themes: &ThemeLibrary,
) -> Result<RoomTemplate, Diagnostic> {
    if let Some(file) = spec.scene.as_ref().filter(|_| spec.stretch || spec.interior.is_some()) {
        let problem =
            source.diagnostic_for(file, "a scene has one shape, so its template cannot stretch or be carved");
        return Err(problem.with_hint("draw a `plan` that matches the scene"));
    }

    let layout = match &spec.interior {
        Some(_) if !spec.plan.is_empty() || !spec.above.is_empty() || spec.stretch => {
            let problem =
                source.diagnostic_for(&spec.name, "a template with an `interior` is not drawn or stretched");
            return Err(problem.with_hint("remove either `interior`, or `plan`, `above` and `stretch`"));
        }
        Some(interior) => {
            interior.check().map_err(|reason| {
                source.diagnostic_for(&spec.name, reason).with_hint("change it in `interior`")
            })?;
            FloorPlanSource::Carved { interior: interior.clone(), tall: spec.tall }
        }
        None => parse_drawn_layout(spec, source, legend)?,
    };
    let scene = match (&spec.scene, &layout) {
        (Some(file), FloorPlanSource::Drawn { shapes, .. }) => {
            Some(RoomScene::read(source, file, shapes.as_drawn().bounds)?)
        }
        _ => None,
    };

    Ok(RoomTemplate {
        scene,
        is_custom: false,
        name: spec.name.as_str().into(),
        kinds: spec.kinds.iter().map(|kind| kinds.resolve(source, kind)).collect::<Result<_, _>>()?,
        themes: spec.themes.iter().map(|theme| themes.resolve(source, theme)).collect::<Result<_, _>>()?,
        weight: spec.weight.unwrap_or(1),
        constraints: spec.constraints.clone(),
        classes: spec.classes.clone(),
        layout,
    })
}

/// Reads and checks the floor plan of a template that is drawn as text.
fn parse_drawn_layout(
    spec: &RoomTemplateSpec,
    source: &SourceFile,
    legend: &FloorPlanLegend,
) -> Result<FloorPlanSource, Diagnostic> {
    let rows = spec.plan.iter().chain(&spec.above);
    let width = rows.map(|row| row.verbatim().chars().count()).max().unwrap_or(0);
    if width.max(spec.plan.len()).max(spec.above.len()) > limits::MAX_TEMPLATE_SIDE_CELLS {
        let message =
            format!("the plan is larger than the limit of {0} by {0} cells", limits::MAX_TEMPLATE_SIDE_CELLS);
        return Err(source.diagnostic_for(&spec.name, message).with_hint("a cell is 4 m square"));
    }

    let plan = TemplateFloorPlan {
        ground: legend.parse_rows(source, &spec.plan)?,
        above: legend.parse_rows(source, &spec.above)?,
        tall: spec.tall,
    };
    let shape = RoomShape::from_plan(&plan).map_err(|error| {
        // The error points at the character that draws its cell, or else at the row or the template's name.
        let rows = if error.cell.y > 0 { &spec.above } else { &spec.plan };
        let row = rows.get(error.cell.z as usize).unwrap_or(&spec.name);
        let character = row.verbatim().split_inclusive(|_| true).nth(error.cell.x as usize);
        let place = character.map_or_else(|| row.clone(), |character| row.substring(character));
        source
            .diagnostic_for(&place, format!("template `{}`: {}", spec.name, error.message))
            .with_hint(error.hint)
    })?;

    if spec.stretch
        && (!spec.above.is_empty()
            || shape.mechanism_exit.is_some()
            || door_sites_per_stretch(&plan).is_none())
    {
        let problem = source.diagnostic_for(&spec.name, "this template cannot stretch");
        return Err(problem.with_hint("its two middle rows and columns are repeated: put a `+` in them, and draw no gallery or mechanism"));
    }
    Ok(FloorPlanSource::Drawn {
        shapes: Arc::new(RoomOrientations::new(shape)),
        stretchable: spec.stretch.then_some(plan),
    })
}
