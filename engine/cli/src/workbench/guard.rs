//! Who may use the workbench: its own page, at its own address.

use super::workspace::UPLOAD_BYTES;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use std::io;
use std::net::SocketAddr;

const TOKEN_BYTES: usize = 24;
/// The page runs no script but its own, and reaches no other server.
const PAGE_POLICY: &str =
    "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

#[derive(Clone)]
pub struct Guard {
    host: String,
    token: String,
}

/// In a time that does not tell how much of them is alike.
fn are_equal(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0
}

impl Guard {
    pub fn new(socket: SocketAddr) -> io::Result<Guard> {
        let mut random = [0; TOKEN_BYTES];
        getrandom::fill(&mut random).map_err(|cause| io::Error::other(cause.to_string()))?;
        Ok(Guard { host: socket.to_string(), token: pasquill_base::hex(&random) })
    }

    /// What every path begins with.
    pub fn root(&self) -> String {
        format!("/{}/", self.token)
    }

    pub fn address(&self) -> String {
        format!("http://{}{}", self.host, self.root())
    }

    /// The host tells a page whose own name has been pointed at this machine, and the origin one that calls across.
    fn admits(&self, path: &str, headers: &HeaderMap) -> bool {
        let origin = format!("http://{}", self.host);
        let hosts = Vec::from_iter(headers.get_all(header::HOST));
        let token = path.split('/').nth(1).unwrap_or_default();
        hosts == [&self.host]
            && headers.get_all(header::ORIGIN).iter().all(|given| *given == origin)
            && are_equal(token, &self.token)
    }
}

fn stated_length(headers: &HeaderMap) -> Option<u64> {
    headers.get(header::CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
}

pub async fn watch(State(guard): State<Guard>, request: Request, next: Next) -> Response {
    let mut response = if !guard.admits(request.uri().path(), request.headers()) {
        (StatusCode::FORBIDDEN, "Open the address that pasquill printed. 请打开 pasquill 显示的地址。")
            .into_response()
    } else if stated_length(request.headers()).is_some_and(|length| length > UPLOAD_BYTES) {
        StatusCode::PAYLOAD_TOO_LARGE.into_response()
    } else {
        next.run(request).await
    };
    let headers = response.headers_mut();
    headers.entry(header::CONTENT_SECURITY_POLICY).or_insert(HeaderValue::from_static(PAGE_POLICY));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("same-origin"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}
