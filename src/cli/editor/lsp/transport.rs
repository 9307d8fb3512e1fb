//! Messages in their frames.
//!
//! lsp-server's own reader ends at the first faulty message, and allocates whatever a header asks for.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// Room for a file far past the limit of a strategy, so that it gets its diagnostic.
const MOST_MESSAGE_BYTES: u64 = 64 * 1024 * 1024;
const MOST_HEADER_BYTES: u64 = 4096;

/// A message that could not be understood. The next one can still be read.
pub(super) struct Malformed {
    id: Value,
    code: ErrorCode,
    cause: String,
}

/// The next message, or none at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Malformed>>> {
    let Some(length) = content_length(input)? else { return Ok(None) };
    let malformed = |id, code, cause| Ok(Some(Err(Malformed { id, code, cause })));
    let (mut content, mut body) = (input.take(length), Vec::new());
    content.by_ref().take(MOST_MESSAGE_BYTES).read_to_end(&mut body)?;
    io::copy(&mut content, &mut io::sink())?;
    if content.limit() > 0 {
        return Ok(None);
    }
    if length > MOST_MESSAGE_BYTES {
        return malformed(Value::Null, ErrorCode::InvalidRequest, "the message is too large".to_owned());
    }
    let value: Value = match serde_json::from_slice(&body) {
        Ok(value) => value,
        Err(error) => {
            return malformed(Value::Null, ErrorCode::ParseError, format!("the message is not JSON: {error}"));
        }
    };
    let id = value.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        // A request whose id cannot be read would pass for a notification, and never be answered.
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(Some(Ok(message))),
        _ => {
            let cause = "the message is not a request, a response or a notification".to_owned();
            malformed(if id.is_number() || id.is_string() { id } else { Value::Null }, ErrorCode::InvalidRequest, cause)
        }
    }
}

/// Reads to the end of the next header that gives a length, passing over anything else.
fn content_length(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MOST_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The content of a frame with no length runs into the next frame's header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if line.trim().is_empty() && length.is_some() {
            return Ok(length);
        }
    }
}

pub(super) fn write(mut out: &mut dyn Write, message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut out)
}

/// Answers with an error. The id may be null, which lsp-server's responses cannot say.
pub(super) fn refuse(out: &mut dyn Write, Malformed { id, code, cause }: Malformed) -> io::Result<()> {
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": cause } }).to_string();
    write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    out.flush()
}
