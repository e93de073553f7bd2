//! The service as an AWS Lambda function behind API Gateway.

use std::{process::ExitCode, sync::Arc};

use clap::Parser;

use super::{Service, Settings, router::router, runtime, start_logging};
use crate::input::Problem;

const RUNTIME_API: &str = "AWS_LAMBDA_RUNTIME_API";

/// Undercroft's level service for AWS Lambda, which sets it up through the environment
#[derive(Parser)]
#[command(name = "undercroft-lambda", version)]
struct Function {
    #[command(flatten)]
    settings: Settings,
}

/// Answers Lambda's events until it is stopped.
pub fn run() -> ExitCode {
    let Function { settings } = Function::parse();
    start_logging();
    let answer = || -> Result<(), lambda_http::Error> {
        let refuse = |message: &str| Err(crate::Error::from(Problem::new(message)).into());
        if std::env::var_os(RUNTIME_API).is_none() {
            return refuse("this program runs in AWS Lambda; elsewhere use `undercroft serve`");
        }
        if settings.store.store.is_none() {
            return refuse("UNDERCROFT_STORE is not set, and a function has no disk that lasts");
        }
        runtime().map_err(crate::Error::from)?.block_on(async {
            lambda_http::run(router(Arc::new(Service::start(settings).await?), axum::Router::new())).await
        })
    };
    answer().map_or_else(
        |error| {
            tracing::error!(%error, "stopped");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
