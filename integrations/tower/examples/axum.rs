use axum::{Router, routing::get};
use bdq_tower::{GateLayer, SharedGate};
use std::time::Duration;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gate = SharedGate::new(Duration::from_millis(200))?;
    let app = Router::new()
        .route("/", get(async || "hello\n"))
        .route_layer(GateLayer::new(gate.clone()))
        // A route that is added after the layer has no gate.
        .route("/gate", get(async move || format!("{:#?}\n", gate.snapshot())));

    let address = std::env::args().nth(1).unwrap_or("127.0.0.1:8080".into());
    Ok(axum::serve(tokio::net::TcpListener::bind(address).await?, app).await?)
}
