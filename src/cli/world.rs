//! `undercroft world`, which writes a region of a surface world as JSON or as a PNG map.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use clap::Args;
use serde::Serialize;

use super::CommandError;
use crate::{
    Content, Error, Seed,
    base::{
        atomic_file::AtomicFile,
        limits,
        parsing::{Diagnostic, SourceFile, extension},
    },
    world::{self, Blocks, Region},
};

/// Writes a part of a surface world, as data or as a map
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft world town --seed 7 --region=-40,-30,40,30 -o town.png
  undercroft world forest.json --region=1000000,0,1000099,99 -o far.json")]
pub(super) struct WorldCommand {
    /// A world in RON or JSON, or `town` for the game's own
    file: PathBuf,
    /// The region to write, with both corners included [default: the world's initial size, about the origin]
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

/// The JSON that `undercroft world` writes: a region's blocks, and the seed and epoch that gave them.
#[derive(Serialize)]
struct WorldRegionJson<'a> {
    seed: &'a Seed,
    region: Region,
    epoch: u32,
    blocks: &'a Blocks,
}

/// Reads a world file and prints its warnings. The name `town` means the built-in town, unless a file has
/// that name.
fn read_world(file: &Path) -> Result<world::World, Error> {
    if file.as_os_str().eq_ignore_ascii_case(Content::TOWN) && !file.is_file() {
        return Ok(Content::built_in().town.world);
    }
    let source = SourceFile::read(file, limits::MAX_TEXT_FILE_BYTES)?;
    let world = world::World::parse(&source)?;
    super::print_warnings(source.repeated_entries().iter().map(Diagnostic::to_warning));
    Ok(world)
}

impl WorldCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        if let Some(path) = path.filter(|path| !["json", "png"].contains(&extension(path).as_str())) {
            return Err(Diagnostic::new("a world is written as a .json or a .png file")
                .in_file(path.display())
                .into());
        }

        let world = read_world(&self.file)?;
        let world = self.seed.map_or(world.clone(), |seed| world.with_seed(seed));
        let blocks = world.blocks(self.region.unwrap_or(world.initial_region()), self.epoch)?;

        let write = |out: &mut dyn Write| -> io::Result<()> {
            if path.is_some_and(|path| extension(path) == "png") {
                return out.write_all(&blocks.to_png()?);
            }
            let json = WorldRegionJson {
                seed: world.seed(),
                region: blocks.region(),
                epoch: self.epoch,
                blocks: &blocks,
            };
            serde_json::to_writer(&mut *out, &json)?;
            out.write_all(b"\n")?;
            out.flush()
        };
        let written = match path {
            Some(path) => {
                AtomicFile::create(path).and_then(|mut file| write(&mut file).and_then(|()| file.finish()))
            }
            None => write(&mut io::BufWriter::new(io::stdout())),
        };
        written.map_err(|error| CommandError::from_write_error(path, error))
    }
}
