//! `undercroft generate`, which generates one level or a batch and writes it in one of several formats.

use std::{io::Write, path::PathBuf};

use clap::Args;

use super::{CommandError, batch, level_args::LevelArgs, print_stderr, print_warnings};
use crate::{
    Error, Request,
    base::{atomic_file::AtomicFile, parsing::Diagnostic},
    export::ExportFormat,
};

/// A batch stops if this many seeds fail before any gives a level, because the rest would likely fail too.
const MAX_INITIAL_FAILURES: u64 = 50;

/// Writes a level, its map, its graph or its 3D scene to a file
#[derive(Args)]
#[command(after_help = "Examples:
  undercroft generate --seed 42 -o map.png
  undercroft generate --seed 1 --count 1000 -o levels.jsonl")]
pub(super) struct GenerateCommand {
    /// The file to write: .json, .jsonl, .ron, .svg, .png, .dot or .glb [default: JSON on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Levels to write to a .jsonl file, from the seed upward
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = batch::count_parser())]
    count: u64,
    #[command(flatten)]
    level: LevelArgs,
}

impl GenerateCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let stdout_type = if self.count > 1 { ExportFormat::JsonLines } else { ExportFormat::Json };
        let file_type = path.map_or(Ok(stdout_type), ExportFormat::from_path)?;
        if self.count > 1 && file_type != ExportFormat::JsonLines {
            return Err(Diagnostic::new("this type of file holds one level")
                .with_hint("with --count, write to a .jsonl file")
                .into());
        }
        let source = self.level.load_source()?;
        let request = self.level.request();

        let unwritable = |error| CommandError::from_write_error(path, error);
        let mut file = path.map(AtomicFile::create).transpose().map_err(unwritable)?;
        let mut stdout = std::io::stdout();
        let out: &mut dyn Write = if let Some(file) = &mut file { file } else { &mut stdout };
        let encode = |request: &Request| {
            let generated = source.generate(request, &mut ())?;
            Ok::<_, Error>((file_type.encode(&generated.level, &source.content)?, generated.warnings))
        };

        let mut written = 0;
        let mut failed = 0;
        batch::for_each_seed(&request, self.count, encode, |encoded| match encoded {
            Ok((bytes, warnings)) => {
                print_warnings(warnings);
                written += 1;
                out.write_all(&bytes).map_err(unwritable)
            }
            Err(error @ Error::CannotBuild(_))
                if written > 0 || failed + 1 < self.count.min(MAX_INITIAL_FAILURES) =>
            {
                print_stderr(error);
                failed += 1;
                Ok(())
            }
            Err(error) => Err(error.into()),
        })?;
        file.map_or_else(|| stdout.flush(), AtomicFile::finish).map_err(unwritable)?;

        if failed > 0 {
            let summary =
                format!("{failed} of {} seeds gave no level, and the rest were written", self.count);
            return Err(Error::CannotBuild(summary).into());
        }
        Ok(())
    }
}
