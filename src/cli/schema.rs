//! `undercroft schema`.

use clap::Args;

use super::{Failure, failure::print};
use crate::Level;

/// Prints the JSON Schema of the level file
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft schema > level.schema.json")]
pub(super) struct Schema {}

impl Schema {
    pub fn run(self) -> Result<(), Failure> {
        print(format_args!("{:#}", schemars::schema_for!(Level).as_value()))
    }
}
