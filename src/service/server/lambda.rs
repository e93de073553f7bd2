//! Runs the level service as an AWS Lambda function behind API Gateway.

use std::{process::ExitCode, sync::Arc};

use clap::Parser;

use super::{ServiceSettings, ServiceState, build_runtime, router::build_router, start_logging};
use crate::base::parsing::Diagnostic;

/// An environment variable that AWS Lambda always sets, so its absence shows that the program is running
/// elsewhere.
const RUNTIME_API_VARIABLE: &str = "AWS_LAMBDA_RUNTIME_API";

/// Undercroft's level service for AWS Lambda, which sets it up through the environment
#[derive(Parser)]
#[command(name = "undercroft-lambda", version)]
struct LambdaArgs {
    #[command(flatten)]
    settings: ServiceSettings,
}

/// Runs the `undercroft-lambda` program, which answers AWS Lambda's events until the process is stopped.
pub fn run() -> ExitCode {
    let LambdaArgs { settings } = LambdaArgs::parse();
    start_logging();
    match serve_events(settings) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!(%error, "stopped");
            ExitCode::from(2)
        }
    }
}

fn serve_events(settings: ServiceSettings) -> Result<(), lambda_http::Error> {
    let refuse = |message: &str| Err(crate::Error::from(Diagnostic::new(message)).into());
    if std::env::var_os(RUNTIME_API_VARIABLE).is_none() {
        return refuse("this program runs in AWS Lambda; elsewhere use `undercroft serve`");
    }
    if settings.store.store.is_none() {
        return refuse("UNDERCROFT_STORE is not set, and a function has no disk that lasts");
    }

    build_runtime().map_err(crate::Error::from)?.block_on(async {
        let service = Arc::new(ServiceState::start(settings).await?);
        lambda_http::run(build_router(service, axum::Router::new())).await
    })
}
