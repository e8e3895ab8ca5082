//! Just enough of WebDriver to use a page in Chromium.

use crate::served::{Answer, client};
use crate::support::Folder;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const TAB: &str = "\u{e004}";
pub const ENTER: &str = "\u{e007}";
/// Far longer than any step takes, so that only a page which is stuck fails.
const PATIENCE: Duration = Duration::from_secs(90);

pub struct Browser {
    driver: Child,
    session: String,
    downloads: Folder,
}

fn port_of(driver: &mut Child) -> String {
    for line in BufReader::new(driver.stdout.as_mut().unwrap()).lines() {
        if let Some((_, port)) = line.unwrap().split_once("successfully on port ") {
            return port.trim_end_matches('.').to_owned();
        }
    }
    panic!("chromedriver did not start");
}

fn post(address: &str, body: Value) -> Value {
    Answer::of(client().post(address).send(body.to_string())).json()["value"].take()
}

fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(found) = attempt() {
            return Some(found);
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    None
}

impl Browser {
    pub fn open(address: &str, language: &str) -> Browser {
        let downloads = Folder::new();
        let mut driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn().unwrap();
        let session = format!("http://127.0.0.1:{}/session", port_of(&mut driver));
        let options = json!({
            // Chromium will not start its sandbox as root.
            "args": ["--headless", "--no-sandbox", "--disable-background-networking", "--disable-component-update"],
            "prefs": { "intl.accept_languages": language, "download.default_directory": downloads.path("") },
        });
        let mut browser = Browser { driver, session, downloads };
        let started = post(
            &browser.session,
            json!({ "capabilities": { "alwaysMatch": { "goog:chromeOptions": options } } }),
        );
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser.send("url", json!({ "url": address }));
        browser
    }

    fn send(&self, command: &str, body: Value) -> Value {
        post(&format!("{}/{command}", self.session), body)
    }

    pub fn script(&self, script: &str, arguments: Value) -> Value {
        self.send("execute/sync", json!({ "script": script, "args": arguments }))
    }

    /// Waits until the page is at rest, and one of these elements has this text.
    #[track_caller]
    pub fn shows(&self, selector: &str, text: &str) {
        const SCRIPT: &str = "return document.body.ariaBusy === 'false'
            && [...document.querySelectorAll(arguments[0])].some((found) => found.textContent.includes(arguments[1]))";
        if eventually(|| (self.script(SCRIPT, json!([selector, text])) == true).then_some(())).is_none() {
            panic!(
                "no `{text}` in {selector}:\n{}",
                self.script("return document.body.innerText", json!([]))
            );
        }
    }

    #[track_caller]
    fn element(&self, selector: &str) -> String {
        self.shows(selector, "");
        let found = self.send("element", json!({ "using": "css selector", "value": selector }));
        format!("element/{}", found.as_object().unwrap().values().next().unwrap().as_str().unwrap())
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.send(&format!("{}/click", self.element(selector)), json!({}));
    }

    #[track_caller]
    pub fn fill(&self, selector: &str, text: &str) {
        self.send(&format!("{}/value", self.element(selector)), json!({ "text": text }));
    }

    /// Types wherever the focus is.
    pub fn press(&self, keys: &str) {
        let mut actions = Vec::new();
        for key in keys.chars() {
            actions.extend(["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key })));
        }
        self.send("actions", json!({ "actions": [{ "type": "key", "id": "keyboard", "actions": actions }] }));
    }

    pub fn drop_file(&self, name: &str, content: &[u8]) {
        const SCRIPT: &str = "const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(arguments[1])], arguments[0]));
            document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));";
        self.shows(".drop", "");
        self.script(SCRIPT, json!([name, content]));
    }

    pub fn downloaded(&self, name: &str) -> Vec<u8> {
        let read = || std::fs::read(self.downloads.path(name)).ok().filter(|content| !content.is_empty());
        eventually(read).unwrap_or_else(|| panic!("{name} was not downloaded"))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        _ = client().delete(&self.session).call();
        _ = self.driver.kill();
        _ = self.driver.wait();
    }
}
