//! The command-line flags that choose a level, which most commands share.

use std::path::PathBuf;

use clap::Args;

use super::{print_stderr, print_warnings};
use crate::{
    Error, Request, Seed,
    base::parsing::{extension, name_from_path},
    generator::{
        level_source::{LevelSourceInput, LevelSourcePaths, LoadedLevelSource},
        share::{ShareCode, missing_file_error},
    },
};

/// The command-line flags that choose a level: its seed, its recipe or file, and its dimensions.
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
    /// Returns the names and paths of the files that the level is made from, without reading them.
    pub fn source_paths(&self) -> LevelSourcePaths {
        let subject = (self.recipe.clone().map(LevelSourceInput::Recipe))
            .or(self.graph.clone().map(LevelSourceInput::Graph))
            .or(self.map.clone().map(LevelSourceInput::Map))
            .or(self.level.clone().map(LevelSourceInput::Level))
            .or_else(|| self.code.as_ref()?.subject());
        // `--pacing` is a file only if it has an extension or a folder. Otherwise it names curves in the content.
        let pacing =
            self.pacing.clone().filter(|path| !extension(path).is_empty() || path.components().count() > 1);
        LevelSourcePaths { content: self.content.clone(), subject: subject.unwrap_or_default(), pacing }
    }

    fn read_source_files(&self) -> Result<LoadedLevelSource, Error> {
        let source = self.source_paths().load()?;
        print_warnings(source.warnings());
        Ok(source)
    }

    /// Reads the files that the level is made from, and prints their warnings. With a share code, it also
    /// warns if those files give a different level from the one that the code was made for.
    pub fn load_source(&self) -> Result<LoadedLevelSource, Error> {
        let Some(code) = &self.code else { return self.read_source_files() };
        if code.subject().is_none()
            && [&self.recipe, &self.graph, &self.level].iter().all(|file| file.is_none())
        {
            return Err(missing_file_error().into());
        }

        let source = self.read_source_files()?;
        let generated = source.generate(&code.request(), &mut ())?;
        if let Some(difference) = code.mismatch_warning(&source.content, &generated.level) {
            print_stderr(format_args!("warning: {difference}"));
        }
        Ok(source)
    }

    pub fn has_seed(&self) -> bool {
        self.seed.is_some()
    }

    /// Makes the generator request from the flags. If the seed had to be drawn at random, it is printed, so
    /// that the user can make the level again.
    pub fn request(&self) -> Request {
        let request = self.quiet_request();
        if !self.has_seed() && self.level.is_none() && self.code.is_none() {
            print_stderr(format_args!("seed {}", request.seed));
        }
        request
    }

    /// Makes the generator request from the flags, without printing a seed that was drawn at random.
    pub fn quiet_request(&self) -> Request {
        let pacing = self.pacing.as_deref().map(name_from_path);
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
