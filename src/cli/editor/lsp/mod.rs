//! `rollbook lsp`: the Language Server Protocol on stdin and stdout, a message at a time.

mod answers;
mod documents;
mod position;
mod transport;
mod uri;

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use documents::Documents;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams,
    notification::{
        DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
        Exit, Notification as _, PublishDiagnostics,
    },
    request::{
        CodeActionRequest, Completion, Formatting, GotoDefinition, HoverRequest, Initialize, Request as Method,
        Shutdown,
    },
};
use serde_json::{Value, from_value, json};

use crate::cli::output::{Failure, Outcome, note};

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Speak on stdin and stdout, as it always does. Some editors pass this
    #[arg(long)]
    stdio: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Starting,
    Running,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    markdown: answers::Markdown,
    documents: Documents,
    /// What was last published for each open document, by its URI.
    published: BTreeMap<String, PublishDiagnosticsParams>,
}

pub(super) fn execute(out: &mut dyn Write) -> Outcome {
    let (mut input, mut server) = (io::stdin().lock(), Server::default());
    let unreadable = |error| Failure::Message(format!("cannot read from the editor: {error}"));
    while let Some(message) = transport::read(&mut input).map_err(unreadable)? {
        match message {
            Ok(Message::Request(request)) => transport::write(out, server.respond(request))?,
            Ok(Message::Notification(notice)) if notice.method == Exit::METHOD => {
                // The protocol asks for status 1 here.
                let early = || Failure::Message("the editor sent `exit` without `shutdown`".to_owned());
                return if server.stage == Stage::ShutDown { Ok(()) } else { Err(early()) };
            }
            Ok(Message::Notification(notice)) if server.stage == Stage::Running => server.notice(notice, out)?,
            Ok(_) => {}
            Err(malformed) => transport::refuse(out, malformed)?,
        }
    }
    Ok(())
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "rollbook", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "completionProvider": { "triggerCharacters": ["."] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "hoverProvider": true,
        },
    })
}

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let refusal = |code: ErrorCode, cause: String| Response::new_err(id.clone(), code as i32, cause);
        let answer = match (self.stage, method.as_str()) {
            (Stage::Starting, Initialize::METHOD) => {
                (self.stage, self.markdown) = (Stage::Running, answers::Markdown::accepted(&params));
                Ok(introduction())
            }
            (Stage::Starting, _) => return refusal(ErrorCode::ServerNotInitialized, "send `initialize` first".into()),
            (Stage::ShutDown, _) => return refusal(ErrorCode::InvalidRequest, "the server has shut down".into()),
            (_, Initialize::METHOD) => return refusal(ErrorCode::InvalidRequest, "the server has started".into()),
            (_, Shutdown::METHOD) => {
                // Some editors end the process as soon as this is answered, so its temporary files go now.
                *self = Server { stage: Stage::ShutDown, ..Server::default() };
                Ok(Value::Null)
            }
            (_, CodeActionRequest::METHOD) => self.answer::<CodeActionRequest>(params, answers::quick_fixes),
            (_, Completion::METHOD) => {
                self.answer::<Completion>(params, |all, asked| answers::completions(all, asked, self.markdown))
            }
            (_, Formatting::METHOD) => self.answer::<Formatting>(params, answers::formatting),
            (_, GotoDefinition::METHOD) => self.answer::<GotoDefinition>(params, answers::definition),
            (_, HoverRequest::METHOD) => {
                self.answer::<HoverRequest>(params, |all, asked| answers::hover(all, asked, self.markdown))
            }
            _ => return refusal(ErrorCode::MethodNotFound, format!("there is no method `{method}`")),
        };
        match answer {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(error) => refusal(ErrorCode::InvalidParams, format!("cannot read the request `{method}`: {error}")),
        }
    }

    fn answer<M: Method>(
        &self,
        params: Value,
        find: impl Fn(&Documents, M::Params) -> M::Result,
    ) -> serde_json::Result<Value> {
        serde_json::to_value(find(&self.documents, from_value(params)?))
    }

    fn notice(&mut self, Notification { method, params }: Notification, out: &mut dyn Write) -> io::Result<()> {
        let read = match method.as_str() {
            DidOpenTextDocument::METHOD => {
                from_value(params).map(|opened: DidOpenTextDocumentParams| self.documents.open(opened.text_document))
            }
            DidChangeTextDocument::METHOD => from_value(params).map(|changes| self.documents.change(changes)),
            DidCloseTextDocument::METHOD => from_value(params)
                .map(|closed: DidCloseTextDocumentParams| self.documents.close(&closed.text_document.uri)),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => Ok(()),
            _ => return Ok(()),
        };
        if let Err(error) = read {
            note(&format!("warning: cannot read the notification `{method}`: {error}"));
        }
        self.publish(out)
    }

    /// Sends what has changed. Any open document may extend the one that was edited, so all are checked.
    fn publish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut send = |params: &PublishDiagnosticsParams| {
            transport::write(out, Notification::new(PublishDiagnostics::METHOD.to_owned(), params))
        };
        let mut earlier = std::mem::take(&mut self.published);
        for document in self.documents.all() {
            let found = answers::diagnostics(&self.documents, document);
            let params = PublishDiagnosticsParams::new(document.uri.clone(), found, Some(document.version));
            if earlier.remove(document.uri.as_str()).as_ref() != Some(&params) {
                send(&params)?;
            }
            self.published.insert(document.uri.as_str().to_owned(), params);
        }
        earlier.into_values().try_for_each(|closed| send(&PublishDiagnosticsParams::new(closed.uri, Vec::new(), None)))
    }
}
