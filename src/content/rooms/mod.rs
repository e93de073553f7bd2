//! `assets/rooms/`: room templates, drawn as text.

mod plan;
mod shape;

use std::sync::Arc;

use plan::{Legend, Plan};
use serde::Deserialize;
pub(crate) use shape::{Door, Mechanism, Shape, Shapes};

use super::Kinds;
use crate::{
    input::{Entries, Format, Problem, Problems, Source, Text},
    limits,
    names::{Kind, MarkerKind, TemplateName},
};

#[derive(Debug)]
pub(crate) struct Template {
    pub name: TemplateName,
    pub kinds: Vec<Kind>,
    pub weight: u32,
    pub shapes: Arc<Shapes>,
    /// The drawing, kept if the room may grow to fit more doors.
    stretchable: Option<Plan>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RoomsFile {
    #[serde(default, rename = "format")]
    _format: Format,
    #[serde(default)]
    markers: Entries<MarkerKind>,
    templates: Vec<TemplateSpec>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TemplateSpec {
    name: Text,
    kinds: Vec<Text>,
    weight: Option<u32>,
    #[serde(default)]
    tall: bool,
    #[serde(default)]
    stretch: bool,
    plan: Vec<Text>,
    #[serde(default)]
    above: Vec<Text>,
}

impl Template {
    /// The room grown until it has `doors` door sites, if it can grow.
    pub fn stretched(&self, doors: usize) -> Option<Shapes> {
        let plan = self.stretchable.as_ref()?;
        let sites = |times| Shape::of(&plan.stretched(times)).map_or(0, |shape| shape.doors.len());
        let gain = sites(1).checked_sub(sites(0)).filter(|&gain| gain > 0)?;
        let times = doors.saturating_sub(sites(0)).div_ceil(gain);
        Shape::of(&plan.stretched(times)).ok().map(Shapes::new)
    }
}

/// Reads the templates of every file. A later template takes the place of an earlier namesake.
pub(super) fn parse<'a>(
    sources: impl Iterator<Item = &'a Source>,
    kinds: &Kinds,
    problems: &mut Problems,
) -> Vec<Template> {
    let mut templates: Vec<Template> = Vec::new();
    for source in sources {
        let Some(file) = problems.keep(source.ron::<RoomsFile>()) else { continue };
        let Some(legend) = problems.keep(Legend::new(source, file.markers)) else { continue };
        for spec in file.templates {
            if let Some(template) = problems.keep(compile(spec, source, &legend, kinds)) {
                templates.retain(|earlier| earlier.name != template.name);
                templates.push(template);
            }
        }
    }
    // Which file a template came from must not change the levels.
    templates.sort_by(|a, b| a.name.cmp(&b.name));
    templates
}

fn compile(spec: TemplateSpec, source: &Source, legend: &Legend, kinds: &Kinds) -> Result<Template, Problem> {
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
    let template = Template {
        name: spec.name.as_str().into(),
        kinds: spec.kinds.iter().map(|kind| kinds.resolve(source, kind)).collect::<Result<_, _>>()?,
        weight: spec.weight.unwrap_or(1),
        shapes: Arc::new(Shapes::new(shape)),
        stretchable: spec.stretch.then_some(plan),
    };
    if spec.stretch && (!spec.above.is_empty() || template.stretched(0).is_none()) {
        let problem = source.problem_with(&spec.name, "this template gains no door sites by stretching");
        return Err(
            problem.hint("its middle row and column, and the next of each, are repeated: put a `+` in them")
        );
    }
    Ok(template)
}
