//! `undercroft completions`.

use clap::Args;
use clap_complete::Shell;

use super::{Failure, failure::print};

/// Prints a script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = "Examples:
  source <(undercroft completions bash)
  undercroft completions zsh > ~/.zfunc/_undercroft
  undercroft completions fish > ~/.config/fish/completions/undercroft.fish")]
pub(super) struct Completions {
    /// The shell to write it for
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut program: clap::Command) -> Result<(), Failure> {
        let (name, mut script) = (program.get_name().to_owned(), Vec::new());
        // It panics if it cannot write, so it does not get standard output itself.
        clap_complete::generate(self.shell, &mut program, name, &mut script);
        print(String::from_utf8_lossy(&script))
    }
}
