//! Builds the service's OpenAPI document. Its schemas are derived from the types that the routes read and
//! write.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::router::HealthResponse;
use crate::{
    base::limits,
    service::api::{ErrorBody, FileId, LevelRequest, LevelResponse, StoredResultsFile, UploadReceipt},
};

pub(super) fn document() -> Value {
    let settings = SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into());
    let mut schemas = settings.into_generator();
    let json_content = |schema| json!({"application/json": {"schema": schema}});
    let text = json!({"text/plain": {"schema": {"type": "string"}}});
    let response =
        |description: &str, content: &Value| json!({"description": description, "content": content});
    let error_body = json_content(schemas.subschema_for::<ErrorBody>());
    let error_response = |description: &str| response(description, &error_body);

    let bad_request = error_response("The request is wrong");
    let busy = error_response("Too many requests are in hand");
    let denied = error_response("The token is missing or wrong");
    let not_found = error_response("There is no such file");
    let unavailable = error_response("The store is down, or no token is set");
    let needs_token = json!([{"token": []}]);
    let file =
        json!({"name": "file", "in": "path", "required": true, "schema": schemas.subschema_for::<FileId>()});
    let start = json!({"name": "start", "in": "path", "required": true, "description": "A byte of the file",
        "schema": {"type": "integer", "minimum": 0, "maximum": limits::MAX_RESULTS_FILE_BYTES}});

    let levels = json!({"post": {
        "operationId": "level",
        "summary": "Generates a level, or fetches a stored one that fits",
        "requestBody": {"content": json_content(schemas.subschema_for::<LevelRequest>())},
        "responses": {
            "200": response("A level", &json_content(schemas.subschema_for::<LevelResponse<()>>())),
            "400": error_response("The request is wrong, or no level can be made for it"),
            "403": error_response("It is from a web page whose origin is not allowed"),
            "413": error_response("The body or the level is too large"),
            "429": busy,
            "503": error_response("It took too long"),
        },
    }});
    let files = json!({"get": {
        "operationId": "listResults", "summary": "Lists the results files", "security": needs_token,
        "responses": {
            "200": response("Every file", &json_content(schemas.subschema_for::<Vec<StoredResultsFile>>())),
            "401": denied, "503": unavailable,
        },
    }});
    let whole_file = json!({"parameters": [file], "delete": {
        "operationId": "deleteResults", "summary": "Deletes a results file", "security": needs_token,
        "responses": {"204": {"description": "It is gone"}, "400": bad_request, "401": denied, "404": not_found, "503": unavailable},
    }});
    let piece = json!({
        "parameters": [file, start],
        "put": {
            "operationId": "appendResults",
            "summary": "Adds a piece to a results file, if it starts where the stored file ends",
            "requestBody": {"required": true, "content": text},
            "responses": {
                "200": response("How much is stored", &json_content(schemas.subschema_for::<UploadReceipt>())),
                "400": bad_request, "413": error_response("The piece or the file is too large"), "429": busy,
                "503": error_response("The store is full or down, or no token is set"),
            },
        },
        "get": {
            "operationId": "readResults", "summary": "Reads on in a results file", "security": needs_token,
            "responses": {
                "200": response("The next part, which is empty at the end", &text),
                "400": bad_request, "401": denied, "404": not_found, "503": unavailable,
            },
        },
    });
    let world = json!({"get": {
        "operationId": "world", "summary": "Opens a WebSocket to a world; not on Lambda",
        "parameters": [{"name": "name", "in": "path", "required": true, "schema": {"type": "string"}}],
        "responses": {
            "101": {"description": "It is open"}, "400": bad_request,
            "404": error_response("There is no such world"), "429": error_response("There are too many clients"),
        },
    }});

    let simple_get = |id: &str, summary: &str, content: Value| json!({"get": {"operationId": id, "summary": summary, "responses": {"200": response(summary, &content)}}});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Undercroft level service", "version": env!("CARGO_PKG_VERSION")},
        "paths": {
            "/v1/levels": levels,
            "/v1/results": files,
            "/v1/results/{file}": whole_file,
            "/v1/results/{file}/{start}": piece,
            "/v1/worlds": simple_get("worlds", "The names of the worlds; not on Lambda", json_content(schemas.subschema_for::<Vec<String>>())),
            "/v1/worlds/{name}": world,
            "/healthz": simple_get("health", "The instance's health", json_content(schemas.subschema_for::<HealthResponse>())),
            "/metrics": simple_get("metrics", "Metrics for Prometheus", json!({"application/openmetrics-text": {}})),
            "/openapi.json": simple_get("openapi", "This document", json!({"application/json": {}})),
        },
        "components": {
            "schemas": schemas.take_definitions(true),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    })
}
