//! However a future or a body ends, its slot comes back with the right verdict.

use bdq_tower::{GateLayer, SharedGate};
use bytes::Bytes;
use http::{HeaderMap, Request, Response};
use http_body_util::{BodyExt, Full};
use std::convert::Infallible;
use std::future::{Ready, pending, ready};
use std::task::{Context, Poll};
use std::time::Duration;
use tower::limit::ConcurrencyLimit;
use tower::{Layer, Service, ServiceExt, service_fn};

fn gate() -> SharedGate {
    SharedGate::builder(Duration::from_secs(3600)).capacity(1).build().unwrap()
}

fn counts(gate: &SharedGate) -> (u32, u64, u64) {
    let metrics = gate.snapshot();
    (metrics.in_flight, metrics.completed, metrics.abandoned)
}

#[tokio::test]
async fn a_dropped_future_frees_its_slot() {
    let gate = gate();
    let never = service_fn(|_| pending::<Result<Response<String>, Infallible>>());
    let mut service = GateLayer::new(gate.clone()).layer(never);
    let held = service.call(Request::new(()));
    assert_eq!(service.call(Request::new(())).await.unwrap().status(), 503);
    assert_eq!(counts(&gate), (1, 0, 0));
    drop(held);
    assert_eq!(counts(&gate), (0, 0, 1));
}

#[tokio::test]
async fn an_error_is_no_completion() {
    let gate = gate();
    let failing = service_fn(|_| ready(Err::<Response<String>, _>("down")));
    let result = GateLayer::new(gate.clone()).layer(failing).oneshot(Request::new(())).await;
    assert_eq!((result.unwrap_err(), counts(&gate)), ("down", (0, 0, 1)));
}

#[tokio::test]
async fn a_body_holds_the_slot_and_its_trailers_give_the_verdict() {
    let gate = gate();
    let grpc = service_fn(async |request: Request<u16>| {
        let trailers = HeaderMap::from_iter([("grpc-status".parse()?, (*request.body()).into())]);
        let body = Full::new(Bytes::from("reply")).with_trailers(ready(Some(Ok(trailers))));
        Ok::<_, http::Error>(Response::new(body))
    });
    let mut service = GateLayer::new(gate.clone()).layer(grpc);

    let unread = service.call(Request::new(0)).await.unwrap();
    assert_eq!(counts(&gate), (1, 0, 0));
    drop(unread);
    // OK, NOT_FOUND, RESOURCE_EXHAUSTED and UNAVAILABLE.
    for (code, expected) in [(0, (0, 1, 1)), (5, (0, 2, 1)), (8, (0, 2, 2)), (14, (0, 2, 3))] {
        service.call(Request::new(code)).await.unwrap().collect().await.unwrap();
        assert_eq!(counts(&gate), expected);
    }
}

#[tokio::test]
async fn requests_wait_with_their_slots_for_a_service_that_is_not_ready() {
    let gate = SharedGate::new(Duration::from_secs(3600)).unwrap();
    let empty = service_fn(|_| ready(Ok::<_, Infallible>(Response::new(String::new()))));
    let mut service = GateLayer::new(gate.clone()).layer(ConcurrencyLimit::new(empty, 1));
    let [first, second, third] = [(); 3].map(|()| service.call(Request::new(())));
    let third = tokio::spawn(third);
    tokio::task::yield_now().await;
    assert_eq!((third.is_finished(), counts(&gate)), (false, (3, 0, 0)));

    // Neither a request that left the line nor the idle service may keep the turn.
    drop(second);
    first.await.unwrap();
    let patience = Duration::from_secs(60);
    tokio::time::timeout(patience, third).await.unwrap().unwrap().unwrap();
    tokio::time::timeout(patience, service.call(Request::new(()))).await.unwrap().unwrap();
    assert_eq!(counts(&gate), (0, 3, 1));
}

#[derive(Clone)]
struct Broken;

impl Service<Request<()>> for Broken {
    type Response = Response<String>;
    type Error = &'static str;
    type Future = Ready<Result<Self::Response, Self::Error>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Poll::Ready(Err("broken"))
    }

    fn call(&mut self, _: Request<()>) -> Self::Future {
        ready(Err("called while broken"))
    }
}

#[tokio::test]
async fn a_service_that_cannot_get_ready_gives_its_error() {
    let gate = gate();
    let result = GateLayer::new(gate.clone()).layer(Broken).oneshot(Request::new(())).await;
    assert_eq!((result.unwrap_err(), counts(&gate)), ("broken", (0, 0, 1)));
}

#[tokio::test]
async fn a_body_that_has_sent_its_length_is_whole_unless_its_trailers_say_otherwise() {
    let gate = gate();
    // This body knows its size, but not when it has ended.
    let sized = service_fn(async |request: Request<(&'static str, Option<&'static str>)>| {
        let (text, length) = *request.body();
        let trailers = HeaderMap::from_iter([("grpc-status".parse()?, 14.into())]);
        let body = Full::new(Bytes::from(text)).with_trailers(ready(Some(Ok(trailers))));
        let mut response = Response::builder();
        if let Some(length) = length {
            response = response.header("content-length", length);
        }
        response.body(body)
    });
    let mut service = GateLayer::new(gate.clone()).layer(sized);

    let cases = [("reply", None), ("reply", Some("5")), ("", None), ("", Some("0"))];
    for (count, case) in (1..).zip(cases) {
        // Over HTTP/1, hyper drops a body once it has sent that many bytes.
        let mut response = service.call(Request::new(case)).await.unwrap();
        if !case.0.is_empty() {
            response.frame().await.unwrap().unwrap();
        }
        drop(response);
        assert_eq!(counts(&gate), (0, count, count - 1), "{case:?}");
        // Over HTTP/2, it goes on to the trailers.
        service.call(Request::new(case)).await.unwrap().collect().await.unwrap();
        assert_eq!(counts(&gate), (0, count, count), "{case:?}");
    }
}
