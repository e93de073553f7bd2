//! `undercroft completions`, which prints a tab-completion script for a shell.

use clap::Args;
use clap_complete::Shell;

use super::{CommandError, output::print_stdout};

/// Prints a script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = "Examples:
  source <(undercroft completions bash)
  undercroft completions zsh > ~/.zfunc/_undercroft
  undercroft completions fish > ~/.config/fish/completions/undercroft.fish")]
pub(super) struct CompletionsCommand {
    /// The shell to write it for
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl CompletionsCommand {
    pub fn run(self, mut program: clap::Command) -> Result<(), CommandError> {
        let name = program.get_name().to_owned();
        let mut script = Vec::new();
        // The script is written to a buffer first, because `clap_complete` panics if a write fails.
        clap_complete::generate(self.shell, &mut program, name, &mut script);
        print_stdout(String::from_utf8_lossy(&script))
    }
}
