//! Usage: bdq-tower-proxy PORT BACKEND_PORT [NAME=VALUE...]
//!
//! The settings are those of the other proxies, or `rival=NAME`. With none, nothing is limited.
//! With `around=router` the gate stands before the whole router, and not on its routes.

#[cfg(feature = "rivals")]
mod rivals;

use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, any, get};
use axum::{Router, ServiceExt, body::Body, serve::ListenerExt};
use bdq_tower::{GateLayer, SharedGate};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use std::collections::HashMap;
use std::time::Duration;
use tower::{Layer, util::MapResponse};

type Result<T> = std::result::Result<T, tower::BoxError>;
type Settings = HashMap<String, String>;

#[tokio::main]
async fn main() {
    if let Err(error) = serve(&std::env::args().collect::<Vec<_>>()).await {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

async fn serve(words: &[String]) -> Result<()> {
    let [_, port, backend, words @ ..] = words else { return Err("give two ports".into()) };
    let pairs = words.iter().filter_map(|word| word.split_once('='));
    let settings: Settings = pairs.map(|(name, value)| (name.into(), value.into())).collect();

    let client = Client::builder(hyper_util::rt::TokioExecutor::new()).build_http();
    let backend = backend.parse()?;
    let mut app = Router::new().fallback(any(move |request| forward(client, backend, request)));
    let mut around = None;
    if settings.contains_key("rival") {
        #[cfg(feature = "rivals")]
        {
            app = rivals::limit(app, &settings)?;
        }
    } else if !settings.is_empty() {
        let (layer, metrics) = gate(&settings)?;
        if settings.contains_key("around") {
            around = Some(layer);
        } else {
            app = app.layer(layer);
        }
        app = app.route("/metrics", metrics);
    }
    let app = app.route("/ready", get(async || StatusCode::NO_CONTENT));
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port.parse()?)).await?;
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    Ok(match around {
        Some(layer) => {
            let app = MapResponse::new(layer.layer(app), IntoResponse::into_response);
            axum::serve(listener, ServiceExt::<Request>::into_make_service(app)).await
        }
        None => axum::serve(listener, app).await,
    }?)
}

async fn forward(client: Client<HttpConnector, Body>, port: u16, mut request: Request) -> Response {
    let patience =
        Duration::from_millis(if request.uri().path() == "/timeout" { 100 } else { 60_000 });
    let Ok(uri) = format!("http://127.0.0.1:{port}{}", request.uri()).parse() else {
        return StatusCode::BAD_REQUEST.into_response();
    };
    *request.uri_mut() = uri;
    match tokio::time::timeout(patience, client.request(request)).await {
        Ok(Ok(response)) => response.into_response(),
        Ok(Err(_)) => StatusCode::BAD_GATEWAY.into_response(),
        Err(_) => StatusCode::GATEWAY_TIMEOUT.into_response(),
    }
}

fn deadline(settings: &Settings) -> Result<Duration> {
    let text = settings.get("deadline").map_or("0ms", String::as_str);
    Ok(Duration::from_millis(text.trim_end_matches("ms").parse()?))
}

/// The layer, and the page of its metrics.
fn gate(settings: &Settings) -> Result<(GateLayer, MethodRouter)> {
    let count = |name| settings.get(name).map_or(Ok(0), |text| text.parse());
    let gate = SharedGate::builder(deadline(settings)?)
        .servers(count("servers")?)
        .capacity(count("capacity")?)
        .classes(count("classes")?)
        .build()?;
    let layer = GateLayer::new(gate.clone()).dry_run(settings.contains_key("dry_run")).priority(
        |request| {
            let class = request
                .headers
                .get("x-priority")
                .and_then(|class| class.to_str().ok()?.parse().ok());
            class.unwrap_or(u32::MAX)
        },
    );
    let metrics = async move || {
        let m = gate.snapshot();
        let (in_flight, limit) = (m.in_flight.into(), m.limit.into());
        [
            ("admitted", m.admitted),
            ("rejected", m.rejected),
            ("completed", m.completed),
            ("abandoned", m.abandoned),
            ("in_flight", in_flight),
            ("limit", limit),
        ]
        .map(|(name, value)| format!("bdq_gate_{name}{{gate=\"api\"}} {value}\n"))
        .concat()
    };
    Ok((layer, get(metrics)))
}
