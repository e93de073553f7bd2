//! `undercroft schema`, which prints the JSON Schema of the level file.

use clap::Args;

use super::{CommandError, output::print_stdout};
use crate::Level;

/// Prints the JSON Schema of the level file
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft schema > level.schema.json")]
pub(super) struct SchemaCommand {}

impl SchemaCommand {
    pub fn run(self) -> Result<(), CommandError> {
        print_stdout(format_args!("{:#}", schemars::schema_for!(Level).as_value()))
    }
}
