//! The flags that say which level is meant.

use std::path::PathBuf;

use clap::Args;

use super::{note, warn};
use crate::{
    Error, Request, Seed,
    input::{extension, name_of},
    order::{Inputs, Order, Subject},
    share::{ShareCode, missing_file},
};

#[derive(Args, Default)]
#[command(next_help_heading = "Level")]
pub(super) struct LevelArgs {
    /// Any 64-bit number or any text [default: drawn at random and printed]
    #[arg(long, allow_hyphen_values = true)]
    seed: Option<Seed>,
    /// A recipe's name, or the path of a recipe file [default: default]
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["graph", "level"])]
    recipe: Option<PathBuf>,
    /// A DOT or node-list JSON graph to build as drawn
    #[arg(long, value_name = "FILE", conflicts_with = "level")]
    graph: Option<PathBuf>,
    /// A whole map from one procedural method, for comparison: bsp, digger, look-ahead or cave
    #[arg(long, value_name = "NAME", conflicts_with_all = ["recipe", "graph", "level"])]
    map: Option<PathBuf>,
    /// A level file to use as it is
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "rooms", "storeys", "main_path", "branch_depth"])]
    level: Option<PathBuf>,
    /// A share code from the sandbox, which holds the recipe, the seed and the dimensions
    #[arg(long, conflicts_with_all = ["seed", "map", "rooms", "storeys", "main_path", "branch_depth"])]
    code: Option<ShareCode>,
    /// A folder of rules and assets that override the built-in ones
    #[arg(long, value_name = "DIR")]
    content: Option<PathBuf>,
    /// The number of rooms, met to within 10%
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    rooms: Option<u32>,
    /// Storeys to stack the rooms on, 1 to 5
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    storeys: Option<u32>,
    /// The fewest passages from start to goal, 2 to 20
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    main_path: Option<u32>,
    /// The most passages from any room to the main path, 0 to 5
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    branch_depth: Option<u32>,
    /// Curves to fill the rooms to: rising, waves, storm, none, or a file [default: the recipe's]
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "level")]
    pacing: Option<PathBuf>,
}

impl LevelArgs {
    pub fn inputs(&self) -> Inputs {
        let subject = (self.recipe.clone().map(Subject::Recipe))
            .or(self.graph.clone().map(Subject::Graph))
            .or(self.map.clone().map(Subject::Map))
            .or(self.level.clone().map(Subject::Level))
            .or_else(|| self.code.as_ref()?.subject());
        let pacing =
            self.pacing.clone().filter(|path| !extension(path).is_empty() || path.components().count() > 1);
        Inputs { content: self.content.clone(), subject: subject.unwrap_or_default(), pacing }
    }

    fn read_inputs(&self) -> Result<Order, Error> {
        let order = self.inputs().read()?;
        warn(order.warnings());
        Ok(order)
    }

    /// Reads the inputs and prints their warnings. With a share code, it warns if they do not give the code's level.
    pub fn order(&self) -> Result<Order, Error> {
        let Some(code) = &self.code else { return self.read_inputs() };
        if code.subject().is_none()
            && [&self.recipe, &self.graph, &self.level].iter().all(|file| file.is_none())
        {
            return Err(missing_file().into());
        }
        let order = self.read_inputs()?;
        if let Some(difference) =
            code.difference(&order.content, &order.fill(&code.request(), &mut ())?.level)
        {
            note(format_args!("warning: {difference}"));
        }
        Ok(order)
    }

    pub fn has_seed(&self) -> bool {
        self.seed.is_some()
    }

    /// The request. Without `--seed`, one is drawn and printed.
    pub fn request(&self) -> Request {
        let request = self.quiet_request();
        if !self.has_seed() && self.level.is_none() && self.code.is_none() {
            note(format_args!("seed {}", request.seed));
        }
        request
    }

    pub fn quiet_request(&self) -> Request {
        let pacing = self.pacing.as_deref().map(name_of);
        if let Some(request) = self.code.as_ref().map(ShareCode::request) {
            return Request { pacing: pacing.or(request.pacing), ..request };
        }
        let seed = self.seed.clone().unwrap_or_else(Seed::random);
        Request {
            seed,
            rooms: self.rooms,
            storeys: self.storeys,
            main_path: self.main_path,
            branch_depth: self.branch_depth,
            pacing,
            ..Request::default()
        }
    }
}
