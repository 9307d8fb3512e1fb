//! An editor's side of the protocol, over the stdin and stdout of `rollbook lsp`.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    path::Path,
    process::{Child, Command, Stdio},
    sync::mpsc::{Receiver, channel},
    time::Duration,
};

use serde_json::{Value, json};

/// Only a server that will never answer takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    server: Child,
    messages: Receiver<Value>,
    requests: u32,
    /// The last that were published, by URI.
    diagnostics: HashMap<String, Vec<Value>>,
}

pub fn uri(path: &Path) -> String {
    let path = path.to_str().unwrap().trim_start_matches(r"\\?\").replace('\\', "/");
    format!("file:///{}", path.trim_start_matches('/').replace(' ', "%20").replace('é', "%C3%A9"))
}

pub fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

fn next_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|count| *count > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    Some(serde_json::from_reader(output.take(length)).unwrap())
}

impl Client {
    pub fn uninitialized() -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rollbook"));
        command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = command.spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || std::iter::from_fn(|| next_message(&mut output)).try_for_each(|it| sender.send(it)));
        Client { server, messages, requests: 0, diagnostics: HashMap::new() }
    }

    pub fn start() -> Client {
        let mut client = Client::uninitialized();
        let answer = client.request("initialize", json!({ "processId": null, "rootUri": null, "capabilities": {} }));
        assert_eq!(answer["result"]["serverInfo"]["name"], "rollbook");
        client.notify("initialized", json!({}));
        client
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &[u8]) {
        self.send_raw(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    pub fn response(&mut self) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).unwrap();
            if message["method"] != "textDocument/publishDiagnostics" {
                return message;
            }
            let Value::Array(found) = message["params"]["diagnostics"].clone() else { panic!("{message}") };
            self.diagnostics.insert(message["params"]["uri"].as_str().unwrap().to_owned(), found);
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let request = json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params });
        self.send(request.to_string().as_bytes());
        let response = self.response();
        assert_eq!(response["id"], self.requests);
        response
    }

    /// The result of a request about a place in a document.
    pub fn ask(&mut self, method: &str, uri: &str, line: u32, character: u32) -> Value {
        let params = json!({
            "textDocument": { "uri": uri },
            "position": { "line": line, "character": character },
            "range": range(line, character, character),
            "context": { "diagnostics": [], "triggerKind": 1 },
            "options": { "tabSize": 8, "insertSpaces": false },
        });
        self.request(&format!("textDocument/{method}"), params).get("result").unwrap().clone()
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": "roll", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, uri: &str, change: Value) {
        let params = json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    /// Applies an edit that the server gave.
    pub fn apply(&mut self, uri: &str, edit: &Value) {
        self.change(uri, json!({ "range": edit["range"], "text": edit["newText"] }));
    }

    /// A document's diagnostics, once the server has dealt with all that was sent.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        self.request("nothing", Value::Null);
        self.diagnostics[uri].clone()
    }

    /// Closes the server's stdin, and gives its exit status.
    pub fn status(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.wait();
    }
}
