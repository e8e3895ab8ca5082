//! The requests that the page makes.

use super::bench::{Bench, Job};
use super::guard::{self, Guard};
use super::order::Order;
use super::wording::Said;
use super::workspace::UPLOAD_BYTES;
use super::{catalogue, editing, explaining, reading, results};
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post, put};
use axum::{Json, Router, middleware};
use pasquill::{Error, Result};
use pasquill_base::{Raise, notice};
use serde::Deserialize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const JOB_SECONDS: u64 = 120;
const ORDER_BYTES: usize = 16 << 20;
/// A report has its styles within it, and no file of a run may run anything.
const OUTPUT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'";
const EXAMPLE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/example.csv"));
const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

struct PageFile {
    path: &'static str,
    media_type: &'static str,
    content: &'static [u8],
}

macro_rules! page_file {
    ($name:literal, $media_type:expr) => {
        PageFile {
            path: $name,
            media_type: $media_type,
            content: include_bytes!(concat!("../../page/", $name)),
        }
    };
}

const PAGE: &[PageFile] = &[
    PageFile { path: "", ..page_file!("index.html", HTML) },
    PageFile { path: "example", media_type: "text/csv", content: EXAMPLE },
    page_file!("style.css", "text/css; charset=utf-8"),
    page_file!("columns.js", SCRIPT),
    page_file!("compare.js", SCRIPT),
    page_file!("data.js", SCRIPT),
    page_file!("dom.js", SCRIPT),
    page_file!("editor.js", SCRIPT),
    page_file!("hour.js", SCRIPT),
    page_file!("main.js", SCRIPT),
    page_file!("messages.js", SCRIPT),
    page_file!("report.js", SCRIPT),
    page_file!("server.js", SCRIPT),
    page_file!("site.js", SCRIPT),
    page_file!("state.js", SCRIPT),
];

/// Ends a job's scripts when its answer is no longer awaited: it is late, or the page has moved on.
#[derive(Default)]
struct Patience(Arc<AtomicBool>);

impl Drop for Patience {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Does some work on a thread of its own, so that whatever becomes of it, the server goes on.
async fn answer<T: IntoResponse + Send + 'static>(
    bench: Arc<Bench>,
    is_chinese: bool,
    work: impl FnOnce(&Bench, Arc<AtomicBool>) -> Result<T> + Send + 'static,
) -> Response {
    let patience = Patience::default();
    let is_called_off = patience.0.clone();
    let shared = bench.clone();
    let working = tokio::task::spawn_blocking(move || work(&shared, is_called_off));
    let error = match tokio::time::timeout(Duration::from_secs(JOB_SECONDS), working).await {
        Ok(Ok(Ok(done))) => return done.into_response(),
        Ok(Ok(Err(error))) => error,
        Ok(Err(_)) => Error::input(notice!(job_broke)),
        Err(_) => Error::input(notice!(job_too_long, limit = JOB_SECONDS)),
    };
    (StatusCode::UNPROCESSABLE_ENTITY, Json(Said::all(&error, bench.language(is_chinese)))).into_response()
}

fn job<T: Send + 'static, R: IntoResponse + Send + 'static>(
    task: fn(&Job) -> Result<T>,
    as_answer: fn(T) -> R,
) -> MethodRouter<Arc<Bench>> {
    let handler = move |State(bench): State<Arc<Bench>>, Json(order): Json<Order>| {
        answer(bench, order.chinese, move |bench, is_called_off| {
            bench.work(&order, is_called_off, task).map(as_answer)
        })
    };
    post(handler).layer(DefaultBodyLimit::max(ORDER_BYTES))
}

#[derive(Deserialize)]
struct Upload {
    name: String,
    #[serde(default)]
    chinese: bool,
}

async fn add_file(State(bench): State<Arc<Bench>>, Query(upload): Query<Upload>, content: Bytes) -> Response {
    answer(bench, upload.chinese, move |bench, _| bench.desk().workspace.add(&upload.name, &content)).await
}

async fn remove_file(State(bench): State<Arc<Bench>>, Query(upload): Query<Upload>) -> Response {
    answer(bench, upload.chinese, move |bench, _| bench.desk().workspace.remove(&upload.name)).await
}

async fn output_file(State(bench): State<Arc<Bench>>, Path(name): Path<String>) -> Response {
    let media_type = if name.ends_with("report.html") { HTML } else { "application/octet-stream" };
    let headers = [(header::CONTENT_TYPE, media_type), (header::CONTENT_SECURITY_POLICY, OUTPUT_POLICY)];
    let read = move |bench: &Bench, _| match bench.desk().workspace.output(&name) {
        Ok(content) => Ok((headers, content).into_response()),
        Err(_) => Ok(StatusCode::NOT_FOUND.into_response()),
    };
    answer(bench, false, read).await
}

pub fn router(bench: Bench, guard: Guard) -> Router {
    let files = put(add_file).delete(remove_file).layer(DefaultBodyLimit::max(UPLOAD_BYTES as usize));
    let mut routes = vec![
        ("file", files),
        ("out/{*name}", get(output_file)),
        ("catalogue", job(catalogue::catalogue, Json)),
        ("inspect", job(reading::inspect, Json)),
        ("explain", job(explaining::explain, Json)),
        ("copy", job(editing::copy, Json)),
        ("check", job(editing::check, Json)),
        ("report", job(results::report, Json)),
        ("trial", job(results::trial, Json)),
        ("word", job(results::word, Bytes::from)),
        ("workbook", job(results::workbook, Bytes::from)),
        ("folder", job(results::folder, Bytes::from)),
        ("folder-without-word", job(results::folder_without_word, Bytes::from)),
    ];
    for file in PAGE {
        routes.push((file.path, get(([(header::CONTENT_TYPE, file.media_type)], file.content))));
    }
    let mut router = Router::new();
    for (path, route) in routes {
        router = router.route(&format!("{}{path}", guard.root()), route);
    }
    router.layer(middleware::from_fn_with_state(guard, guard::watch)).with_state(Arc::new(bench))
}
