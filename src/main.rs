//! The `undercroft` program.

fn main() -> std::process::ExitCode {
    undercroft::internal::run_command_line()
}
