//! The OpenAPI document. Its schemas are made from the types that the routes read and write.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::router::Health;
use crate::{
    limits,
    remote::api::{Complaint, Delivery, FileId, Receipt, StoredFile, Wish},
};

pub(super) fn document() -> Value {
    let settings =
        SchemaSettings::draft2020_12().with(|it| it.definitions_path = "/components/schemas".into());
    let mut schemas = settings.into_generator();
    let in_json = |schema| json!({"application/json": {"schema": schema}});
    let text = json!({"text/plain": {"schema": {"type": "string"}}});
    let answer = |description: &str, content: &Value| json!({"description": description, "content": content});
    let complaint = in_json(schemas.subschema_for::<Complaint>());
    let refusal = |description: &str| answer(description, &complaint);
    let (bad, busy) = (refusal("The request is wrong"), refusal("Too many requests are in hand"));
    let (denied, missing) = (refusal("The token is missing or wrong"), refusal("There is no such file"));
    let (closed, designer) = (refusal("The store is down, or no token is set"), json!([{"token": []}]));
    let file =
        json!({"name": "file", "in": "path", "required": true, "schema": schemas.subschema_for::<FileId>()});
    let start = json!({"name": "start", "in": "path", "required": true, "description": "A byte of the file",
        "schema": {"type": "integer", "minimum": 0, "maximum": limits::RESULTS_BYTES}});

    let levels = json!({"post": {
        "operationId": "level",
        "summary": "Generates a level, or fetches a stored one that fits",
        "requestBody": {"content": in_json(schemas.subschema_for::<Wish>())},
        "responses": {
            "200": answer("A level", &in_json(schemas.subschema_for::<Delivery<()>>())),
            "400": refusal("The request is wrong, or no level can be made for it"),
            "403": refusal("It is from a web page whose origin is not allowed"),
            "413": refusal("The body or the level is too large"),
            "429": busy,
            "503": refusal("It took too long"),
        },
    }});
    let files = json!({"get": {
        "operationId": "listResults", "summary": "Lists the results files", "security": designer,
        "responses": {
            "200": answer("Every file", &in_json(schemas.subschema_for::<Vec<StoredFile>>())),
            "401": denied, "503": closed,
        },
    }});
    let whole = json!({"parameters": [file], "delete": {
        "operationId": "deleteResults", "summary": "Deletes a results file", "security": designer,
        "responses": {"204": {"description": "It is gone"}, "400": bad, "401": denied, "404": missing, "503": closed},
    }});
    let piece = json!({
        "parameters": [file, start],
        "put": {
            "operationId": "appendResults",
            "summary": "Adds a piece to a results file, if it starts where the stored file ends",
            "requestBody": {"required": true, "content": text},
            "responses": {
                "200": answer("How much is stored", &in_json(schemas.subschema_for::<Receipt>())),
                "400": bad, "413": refusal("The piece or the file is too large"), "429": busy,
                "503": refusal("The store is full or down, or no token is set"),
            },
        },
        "get": {
            "operationId": "readResults", "summary": "Reads on in a results file", "security": designer,
            "responses": {
                "200": answer("The next part, which is empty at the end", &text),
                "400": bad, "401": denied, "404": missing, "503": closed,
            },
        },
    });
    let world = json!({"get": {
        "operationId": "world", "summary": "Opens a WebSocket to a world; not on Lambda",
        "parameters": [{"name": "name", "in": "path", "required": true, "schema": {"type": "string"}}],
        "responses": {
            "101": {"description": "It is open"}, "400": bad,
            "404": refusal("There is no such world"), "429": refusal("There are too many clients"),
        },
    }});
    let plain = |id: &str, summary: &str, content: Value| json!({"get": {"operationId": id, "summary": summary, "responses": {"200": answer(summary, &content)}}});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Undercroft level service", "version": env!("CARGO_PKG_VERSION")},
        "paths": {
            "/v1/levels": levels,
            "/v1/results": files,
            "/v1/results/{file}": whole,
            "/v1/results/{file}/{start}": piece,
            "/v1/worlds": plain("worlds", "The names of the worlds; not on Lambda", in_json(schemas.subschema_for::<Vec<String>>())),
            "/v1/worlds/{name}": world,
            "/healthz": plain("health", "The instance's health", in_json(schemas.subschema_for::<Health>())),
            "/metrics": plain("metrics", "Metrics for Prometheus", json!({"application/openmetrics-text": {}})),
            "/openapi.json": plain("openapi", "This document", json!({"application/json": {}})),
        },
        "components": {
            "schemas": schemas.take_definitions(true),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    })
}
