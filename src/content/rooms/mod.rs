//! `assets/rooms/`: room templates, drawn as text.

mod plan;
mod shape;
mod syntax;

use std::sync::Arc;

use plan::{Legend, Plan};
pub(crate) use shape::{Door, Mechanism, Shape, Shapes};
pub(crate) use syntax::{RoomsFile, TemplateSpec};

use super::{Kinds, Precedence, files::File, scene::Scene, themes::Themes};
use crate::{
    constraints::{Candidate, Constraints},
    grid::Heading,
    input::{Problem, Problems, Source, suggest},
    interior::Interior,
    level::Staging,
    limits,
    names::{Kind, Tag, TemplateName, ThemeName},
    seed::Random,
};

/// The door sites that every procedural interior has at least.
const CARVED_DOORS: usize = 4;

#[derive(Debug)]
pub(crate) struct Template {
    pub name: TemplateName,
    pub kinds: Vec<Kind>,
    /// The themes of the zones that it may be in; empty for all.
    pub themes: Vec<ThemeName>,
    pub weight: u32,
    pub constraints: Constraints,
    pub scene: Option<Scene>,
    /// Whether it is from a file that a designer has added or changed.
    pub is_custom: bool,
    classes: Vec<Tag>,
    form: Form,
}

#[derive(Debug)]
enum Form {
    /// `stretchable` is the drawing, kept if the room may grow to fit more doors.
    Drawn {
        shapes: Arc<Shapes>,
        stretchable: Option<Plan>,
    },
    Carved {
        interior: Interior,
        tall: bool,
    },
}

impl Template {
    pub(super) fn candidate(&self) -> Candidate<'_> {
        Candidate { name: self.name.as_str(), classes: &self.classes, constraints: &self.constraints }
    }

    /// The shape as drawn; `None` for a procedural interior.
    pub fn drawn(&self) -> Option<&Shape> {
        if let Form::Drawn { shapes, .. } = &self.form { Some(shapes.drawn()) } else { None }
    }

    /// How its scene stands after this many quarter turns, if it has one.
    pub fn staging(&self, turns: usize) -> Option<Staging> {
        self.scene.as_ref().map(|scene| Staging { file: scene.file.clone(), facing: Heading::ALL[turns % 4] })
    }

    /// The shape as drawn, turned so that its top row is toward `facing`.
    pub fn facing(&self, facing: Heading) -> Option<&Shape> {
        let Form::Drawn { shapes, .. } = &self.form else { return None };
        Some(&shapes.rotations(false)[facing as usize])
    }

    /// The door sites that it has without stretching.
    pub fn door_sites(&self) -> usize {
        self.drawn().map_or(CARVED_DOORS, |shape| shape.doors.len())
    }

    /// How many of those can all be used at once. See [`Shape::independent_doors`].
    pub fn independent_door_sites(&self) -> usize {
        self.drawn().map_or(CARVED_DOORS, Shape::independent_doors)
    }

    pub fn can_stretch(&self) -> bool {
        matches!(self.form, Form::Drawn { stretchable: Some(_), .. })
    }

    /// The shapes of one room, stretched if it needs that to have `doors` door sites.
    pub fn shapes(&self, doors: usize, random: &mut Random) -> Option<Arc<Shapes>> {
        let plan = match &self.form {
            Form::Drawn { stretchable: Some(plan), .. } if doors > self.door_sites() => {
                plan.stretched((doors - self.door_sites()).div_ceil(sites_gained(plan)?))
            }
            Form::Drawn { shapes, .. } => return Some(shapes.clone()),
            Form::Carved { interior, tall } => Plan::carved(interior.carve(random), *tall),
        };
        Shape::of(&plan).ok().map(|shape| Arc::new(Shapes::new(shape)))
    }
}

/// The door sites that a plan gains each time it is stretched, if it gains any.
fn sites_gained(plan: &Plan) -> Option<usize> {
    let sites = |times| Shape::of(&plan.stretched(times)).map_or(0, |shape| shape.doors.len());
    sites(1).checked_sub(sites(0)).filter(|&gain| gain > 0)
}

/// Reads the templates of every file. A later template takes the place of an earlier namesake.
pub(super) fn parse<'a>(
    files: impl Iterator<Item = &'a File>,
    kinds: &Kinds,
    themes: &Themes,
    problems: &mut Problems,
) -> Vec<Template> {
    // Sorted by name, because which file a template came from must not change the levels.
    let mut templates = std::collections::BTreeMap::new();
    let mut complete = true;
    for File { source, precedence, .. } in files {
        let is_custom = *precedence != Precedence::BuiltIn;
        let file = problems.keep(source.ron::<RoomsFile>());
        let read =
            file.and_then(|file| Some((problems.keep(Legend::new(source, file.markers))?, file.templates)));
        complete &= read.is_some();
        for (legend, spec) in
            read.iter().flat_map(|(legend, specs)| specs.iter().map(move |spec| (legend, spec)))
        {
            let template = problems.keep(compile(spec, source, legend, kinds, themes));
            let template = template.map(|template| Template { is_custom, ..template });
            complete &= template.is_some();
            templates.extend(
                template.map(|template| (template.name.clone(), (template, source, spec.name.clone()))),
            );
        }
    }
    let known = || templates.values().map(|(template, ..)| template);
    for (template, source, name) in templates.values().filter(|_| complete) {
        for unknown in template
            .constraints
            .selectors()
            .filter(|selector| !known().any(|other| other.candidate().answers_to(selector)))
        {
            let words =
                known().flat_map(|other| other.classes.iter().map(Tag::as_str).chain([other.name.as_str()]));
            let problem = source.problem_with(name, format!("no template has the name or class `{unknown}`"));
            problems.push(problem.hint(suggest(unknown.as_str(), words)));
        }
    }
    templates.into_values().map(|(template, ..)| template).collect()
}

fn compile(
    spec: &TemplateSpec,
    source: &Source,
    legend: &Legend,
    kinds: &Kinds,
    themes: &Themes,
) -> Result<Template, Problem> {
    if let Some(file) = spec.scene.as_ref().filter(|_| spec.stretch || spec.interior.is_some()) {
        let problem =
            source.problem_with(file, "a scene has one shape, so its template cannot stretch or be carved");
        return Err(problem.hint("draw a `plan` that matches the scene"));
    }
    let form = match &spec.interior {
        Some(_) if !spec.plan.is_empty() || !spec.above.is_empty() || spec.stretch => {
            let problem =
                source.problem_with(&spec.name, "a template with an `interior` is not drawn or stretched");
            return Err(problem.hint("remove either `interior`, or `plan`, `above` and `stretch`"));
        }
        Some(interior) => {
            interior
                .check()
                .map_err(|reason| source.problem_with(&spec.name, reason).hint("change it in `interior`"))?;
            Form::Carved { interior: interior.clone(), tall: spec.tall }
        }
        None => draw(spec, source, legend)?,
    };
    let scene = match (&spec.scene, &form) {
        (Some(file), Form::Drawn { shapes, .. }) => Some(Scene::read(source, file, shapes.drawn().bounds)?),
        _ => None,
    };
    Ok(Template {
        scene,
        is_custom: false,
        name: spec.name.as_str().into(),
        kinds: spec.kinds.iter().map(|kind| kinds.resolve(source, kind)).collect::<Result<_, _>>()?,
        themes: spec.themes.iter().map(|theme| themes.resolve(source, theme)).collect::<Result<_, _>>()?,
        weight: spec.weight.unwrap_or(1),
        constraints: spec.constraints.clone(),
        classes: spec.classes.clone(),
        form,
    })
}

fn draw(spec: &TemplateSpec, source: &Source, legend: &Legend) -> Result<Form, Problem> {
    let rows = || spec.plan.iter().chain(&spec.above);
    let width = rows().map(|row| row.verbatim().chars().count()).max().unwrap_or(0);
    if width.max(spec.plan.len()).max(spec.above.len()) > limits::TEMPLATE_SIDE {
        let message = format!("the plan is larger than the limit of {0} by {0} cells", limits::TEMPLATE_SIDE);
        return Err(source.problem_with(&spec.name, message).hint("a cell is 4 m square"));
    }
    let plan = Plan {
        ground: legend.read(source, &spec.plan)?,
        above: legend.read(source, &spec.above)?,
        tall: spec.tall,
    };
    let shape = Shape::of(&plan).map_err(|flaw| {
        let rows = if flaw.cell.y > 0 { &spec.above } else { &spec.plan };
        let row = rows.get(flaw.cell.z as usize).unwrap_or(&spec.name);
        let mark = row.verbatim().split_inclusive(|_| true).nth(flaw.cell.x as usize);
        let place = mark.map_or_else(|| row.clone(), |mark| row.part(mark));
        source.problem_with(&place, format!("template `{}`: {}", spec.name, flaw.message)).hint(flaw.hint)
    })?;
    if spec.stretch && (!spec.above.is_empty() || shape.guard.is_some() || sites_gained(&plan).is_none()) {
        let problem = source.problem_with(&spec.name, "this template cannot stretch");
        return Err(problem.hint("its two middle rows and columns are repeated: put a `+` in them, and draw no gallery or mechanism"));
    }
    Ok(Form::Drawn { shapes: Arc::new(Shapes::new(shape)), stretchable: spec.stretch.then_some(plan) })
}
