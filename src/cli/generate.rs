//! `undercroft generate`.

use std::{io::Write, path::PathBuf};

use clap::Args;

use super::{Failure, batch, level_args::LevelArgs, note, warn};
use crate::{Error, Request, export::FileType, input::Problem, output::PendingFile};

/// A batch stops if this many seeds fail before any gives a level, because the rest would likely fail too.
const HOPELESS_AFTER: u64 = 50;

/// Writes a level, its map, its graph or its 3D scene to a file
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft generate --seed 42 -o map.png
  undercroft generate --seed 1 --count 1000 -o levels.jsonl")]
pub(super) struct Generate {
    /// The file to write: .json, .jsonl, .ron, .svg, .png, .dot or .glb [default: JSON on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Levels to write to a .jsonl file, from the seed upward
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = batch::count_parser())]
    count: u64,
    #[command(flatten)]
    level: LevelArgs,
}

impl Generate {
    pub fn run(self) -> Result<(), Failure> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let piped = if self.count > 1 { FileType::JsonLines } else { FileType::Json };
        let file_type = path.map_or(Ok(piped), FileType::of)?;
        if self.count > 1 && file_type != FileType::JsonLines {
            return Err(Problem::new("this type of file holds one level")
                .hint("with --count, write to a .jsonl file")
                .into());
        }
        let order = self.level.order()?;
        let request = self.level.request();

        let unwritable = |error| Failure::writing(path, error);
        let mut file = path.map(PendingFile::create).transpose().map_err(unwritable)?;
        let mut stdout = std::io::stdout();
        let out: &mut dyn Write = if let Some(file) = &mut file { file } else { &mut stdout };
        let encode = |request: &Request| {
            let generated = order.fill(request, &mut ())?;
            Ok::<_, Error>((file_type.encode(&generated.level, &order.content)?, generated.warnings))
        };
        let mut written = 0;
        let mut failed = 0;
        batch::run(&request, self.count, encode, |encoded| match encoded {
            Ok((bytes, warnings)) => {
                warn(warnings);
                written += 1;
                out.write_all(&bytes).map_err(unwritable)
            }
            Err(error @ Error::CannotBuild(_))
                if written > 0 || failed + 1 < self.count.min(HOPELESS_AFTER) =>
            {
                note(error);
                failed += 1;
                Ok(())
            }
            Err(error) => Err(error.into()),
        })?;
        file.map_or_else(|| stdout.flush(), PendingFile::finish).map_err(unwritable)?;

        if failed > 0 {
            let summary =
                format!("{failed} of {} seeds gave no level, and the rest were written", self.count);
            return Err(Error::CannotBuild(summary).into());
        }
        Ok(())
    }
}
