use axum::{Router, ServiceExt, extract::Request, response::IntoResponse, routing::get};
use bdq_tower::{GateLayer, SharedGate};
use std::time::Duration;
use tower::{Layer, util::MapResponse};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gate = SharedGate::new(Duration::from_millis(200))?;
    let layer = GateLayer::new(gate.clone());
    let router = Router::new()
        .route("/", get(async || "hello\n"))
        .route("/gate", get(async move || format!("{:#?}\n", gate.snapshot())));
    let app = MapResponse::new(layer.layer(router), IntoResponse::into_response);

    let address = std::env::args().nth(1).unwrap_or("127.0.0.1:8080".into());
    let listener = tokio::net::TcpListener::bind(address).await?;
    Ok(axum::serve(listener, ServiceExt::<Request>::into_make_service(app)).await?)
}
