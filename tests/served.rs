//! A running workbench, and requests to it.

use crate::support::*;
use serde_json::Value;
use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

/// A client that takes any status for an answer, and uses no proxy.
pub fn client() -> ureq::Agent {
    ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into()
}

pub struct Answer {
    pub status: u16,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn of(response: Result<ureq::http::Response<ureq::Body>, ureq::Error>) -> Answer {
        let response = response.unwrap();
        let status = response.status().as_u16();
        let mut body = Vec::new();
        response.into_body().into_reader().read_to_end(&mut body).unwrap();
        Answer { status, body }
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    #[track_caller]
    pub fn ok(self) -> Answer {
        assert_eq!(self.status, 200, "{}", self.text());
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_slice(&self.ok().body).unwrap()
    }

    #[track_caller]
    pub fn refused(self, words: &[&str]) {
        assert_eq!(self.status, 422, "{}", self.text());
        has(&self.text(), words);
    }
}

pub struct Served {
    process: Child,
    /// With its token, and a slash at the end.
    pub address: String,
    /// Takes the workspace, which a killed process cannot remove.
    pub temporary: Folder,
}

impl Served {
    pub fn new() -> Served {
        let folder = Folder::new();
        Served::by(folder.command("serve"))
    }

    pub fn by(mut command: Command) -> Served {
        command.arg("--no-open");
        Served::exactly_by(command)
    }

    pub fn exactly_by(mut command: Command) -> Served {
        let temporary = Folder::new();
        command.env("TMPDIR", temporary.path("")).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = command.spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let served = Served { process, address: line.trim_end().to_owned(), temporary };
        assert!(served.address.starts_with("http://127.0.0.1:"), "{line}");
        served
    }

    pub fn host(&self) -> &str {
        self.address.split('/').nth(2).unwrap()
    }

    pub fn token(&self) -> &str {
        self.address.split('/').nth(3).unwrap()
    }

    pub fn get(&self, path: &str) -> Answer {
        Answer::of(client().get(format!("{}{path}", self.address)).call())
    }

    pub fn upload(&self, name: &str, content: impl AsRef<[u8]>) -> Answer {
        Answer::of(client().put(format!("{}file", self.address)).query("name", name).send(content.as_ref()))
    }

    pub fn ask(&self, job: &str, order: &Value) -> Answer {
        let request = client().post(format!("{}{job}", self.address)).content_type("application/json");
        Answer::of(request.send(order.to_string()))
    }

    /// The status of a request that no well-behaved client would send.
    pub fn status_of(&self, request: &str, headers: &[&str]) -> u16 {
        let mut stream = TcpStream::connect(self.host()).unwrap();
        let head = format!("{request} HTTP/1.1\r\n{}\r\n\r\n", headers.join("\r\n"));
        stream.write_all(head.as_bytes()).unwrap();
        let mut line = String::new();
        BufReader::new(stream).read_line(&mut line).unwrap();
        line.split(' ').nth(1).unwrap().parse().unwrap()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// Unpacks a downloaded folder, and asserts that its project gives its summary again, with no warning of a change.
#[track_caller]
pub fn repeated(archive: &[u8]) -> (Folder, Value) {
    let folder = Folder::new();
    zip::ZipArchive::new(Cursor::new(archive)).unwrap().extract(folder.path("")).unwrap();
    folder.run("run project.toml --out again").ok();
    let summary: Value = serde_json::from_str(&folder.read("summary.json")).unwrap();
    assert_eq!(summary, serde_json::from_str::<Value>(&folder.read("again/summary.json")).unwrap());
    (folder, summary)
}
