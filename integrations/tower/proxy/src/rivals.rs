//! Other limiters for tower. Each has its defaults, and the deadline if it takes one.

use crate::{Result, Settings, deadline};
use axum::Router;
use axum::body::Body;
use axum::error_handling::HandleError;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use little_loadshedder::{LoadShedLayer, LoadShedResponse};
use tower::{
    BoxError, Layer, Service, ServiceExt, limit::ConcurrencyLimitLayer, load_shed::LoadShed,
};
use tower_resilience_adaptive::{AdaptiveLimiterLayer, Aimd};

pub fn limit(app: Router, settings: &Settings) -> Result<Router> {
    let deadline = deadline(settings)?;
    Ok(match settings["rival"].as_str() {
        "none" => app.layer(tower::layer::util::Identity::new()),
        "fixed" => shed(ConcurrencyLimitLayer::new(settings["limit"].parse()?).layer(app)),
        "vegas" => shed(tower_acc::ConcurrencyLimit::new(app, tower_acc::Vegas::builder().build())),
        "aimd" => {
            let aimd = Aimd::builder().latency_threshold(deadline).build()?;
            shed(AdaptiveLimiterLayer::new(aimd).layer(app))
        }
        // Its target is for the mean, so it must be well under the deadline.
        "little" => {
            let limited =
                LoadShedLayer::new(0.1, deadline * 2 / 3).layer(app.into_service::<Body>());
            Router::new().fallback_service(limited.map_response(|response| match response {
                LoadShedResponse::Inner(response) => response,
                LoadShedResponse::Overload => StatusCode::SERVICE_UNAVAILABLE.into_response(),
            }))
        }
        other => return Err(format!("no rival is called {other}").into()),
    })
}

/// Answers 503 when a limiter is not ready, which would otherwise queue without bound.
fn shed<S>(limited: S) -> Router
where
    S: Service<Request, Response = Response, Error: Into<BoxError>, Future: Send>
        + Clone
        + Send
        + Sync
        + 'static,
{
    let refuse = async |_: BoxError| StatusCode::SERVICE_UNAVAILABLE;
    Router::new().fallback_service(HandleError::<_, _, ()>::new(LoadShed::new(limited), refuse))
}
