//! The level service, as a function for AWS Lambda.

fn main() -> std::process::ExitCode {
    undercroft::internal::run_lambda()
}
