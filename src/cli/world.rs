//! `undercroft world`.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use clap::Args;
use serde::Serialize;

use super::Failure;
use crate::{
    Content, Error, Seed,
    input::{Problem, Source, extension},
    limits,
    output::PendingFile,
    world::{self, Blocks, Region},
};

/// Writes a part of a surface world, as data or as a map
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft world town --seed 7 --region=-40,-30,40,30 -o town.png
  undercroft world forest.json --region=1000000,0,1000099,99 -o far.json")]
pub(super) struct World {
    /// A world in RON or JSON, or `town` for the game's own
    file: PathBuf,
    /// Both corners are included [default: the world's initial size, about the origin]
    #[arg(long, value_name = "X0,Z0,X1,Z1", allow_hyphen_values = true)]
    region: Option<Region>,
    /// Any 64-bit number or any text [default: the file's, or 0]
    #[arg(long, allow_hyphen_values = true)]
    seed: Option<Seed>,
    /// The time, for blocks that have a lifespan
    #[arg(long, value_name = "N", default_value_t = 0)]
    epoch: u32,
    /// A .json or .png file [default: JSON on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Serialize)]
struct Written<'a> {
    seed: &'a Seed,
    region: Region,
    epoch: u32,
    blocks: &'a Blocks,
}

fn read(file: &Path) -> Result<world::World, Error> {
    if file.as_os_str().eq_ignore_ascii_case(Content::TOWN) && !file.is_file() {
        return Ok(Content::built_in().town.world);
    }
    let source = Source::read(file, limits::TEXT_BYTES)?;
    let world = world::World::parse(&source)?;
    super::warn(source.repeated_entries().iter().map(Problem::to_warning));
    Ok(world)
}

impl World {
    pub fn run(self) -> Result<(), Failure> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        if let Some(path) = path.filter(|path| !["json", "png"].contains(&extension(path).as_str())) {
            return Err(Problem::new("a world is written as a .json or a .png file")
                .in_file(path.display())
                .into());
        }
        let world = read(&self.file)?;
        let world = self.seed.map_or(world.clone(), |seed| world.with_seed(seed));
        let blocks = world.blocks(self.region.unwrap_or(world.initial_region()), self.epoch)?;
        let write = |out: &mut dyn Write| {
            if path.is_some_and(|path| extension(path) == "png") {
                return out.write_all(&blocks.png()?);
            }
            let written =
                Written { seed: world.seed(), region: blocks.region(), epoch: self.epoch, blocks: &blocks };
            serde_json::to_writer(&mut *out, &written)?;
            out.write_all(b"\n").and_then(|()| out.flush())
        };
        let written = match path {
            Some(path) => {
                PendingFile::create(path).and_then(|mut file| write(&mut file).and_then(|()| file.finish()))
            }
            None => write(&mut io::BufWriter::new(io::stdout())),
        };
        written.map_err(|error| Failure::writing(path, error))
    }
}
