//! Usage: bdq-tower-proxy PORT BACKEND_PORT [NAME=VALUE...]
//!
//! The settings are those of the other proxies, or `rival=NAME`. With none, nothing is limited.

#[cfg(feature = "rivals")]
mod rivals;

use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{any, get};
use axum::{Router, body::Body, serve::ListenerExt};
use bdq_tower::{GateLayer, SharedGate};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use std::collections::HashMap;
use std::time::Duration;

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
    if settings.contains_key("rival") {
        #[cfg(feature = "rivals")]
        {
            app = rivals::limit(app, &settings)?;
        }
    } else if !settings.is_empty() {
        app = gated(app, &settings)?;
    }
    let app = app.route("/ready", get(async || StatusCode::NO_CONTENT));
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port.parse()?)).await?;
    Ok(axum::serve(listener.tap_io(|stream| drop(stream.set_nodelay(true))), app).await?)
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

fn gated(app: Router, settings: &Settings) -> Result<Router> {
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
    Ok(app.layer(layer).route("/metrics", get(metrics)))
}
