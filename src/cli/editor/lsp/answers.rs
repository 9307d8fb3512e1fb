//! The library's answers in the protocol's terms. A document that is not open has none.

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CompletionItem, CompletionItemKind,
    CompletionParams, CompletionResponse, CompletionTextEdit, DiagnosticRelatedInformation, DiagnosticSeverity,
    DocumentFormattingParams, Documentation, GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverContents,
    HoverParams, MarkupContent, MarkupKind, NumberOrString, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};
use rollbook::{Completion, Diagnostic, Draft, Label, Severity, Source};
use serde_json::Value;

use super::{
    documents::{Document, Documents},
    position,
};
use crate::cli::markdown::as_plain_text;

pub(super) fn diagnostics(documents: &Documents, document: &Document) -> Vec<lsp_types::Diagnostic> {
    let (source, draft) = (document.source(), documents.draft(document));
    draft.diagnostics().iter().map(|fault| diagnostic(documents, &source, &draft, fault)).collect()
}

fn diagnostic(documents: &Documents, source: &Source, draft: &Draft, fault: &Diagnostic) -> lsp_types::Diagnostic {
    let place = draft.place_of(fault);
    let mut message = fault.message().to_owned();
    if let (true, Some(file), Some(line)) =
        (fault.labels().iter().all(|label| label.source().name() != source.name()), fault.file(), fault.line())
    {
        message = format!("in `{}`, line {line}: {message}", file.rsplit(['/', '\\']).next().unwrap_or(file));
    }
    if let Some(help) = fault.help() {
        message = format!("{message}\nhelp: {help}");
    }
    let related = |label: &Label| {
        let message = if label.text().is_empty() { fault.message() } else { label.text() }.to_owned();
        Some(DiagnosticRelatedInformation { location: documents.location(label.source(), label.range())?, message })
    };
    let others = fault.labels().iter().filter(|label| label.source().name() != source.name() || label.range() != place);
    let others: Vec<_> = others.filter_map(related).collect();
    let is_warning = fault.severity() == Severity::Warning;
    lsp_types::Diagnostic {
        range: position::range(source.text(), place),
        severity: Some(if is_warning { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR }),
        code: Some(NumberOrString::String(fault.code().to_owned())),
        source: Some("rollbook".to_owned()),
        message,
        related_information: Some(others).filter(|others| !others.is_empty()),
        ..Default::default()
    }
}

/// The fixes of the faults on the lines asked about.
pub(super) fn quick_fixes(documents: &Documents, asked: CodeActionParams) -> Option<Vec<CodeActionOrCommand>> {
    let document = documents.get(&asked.text_document.uri)?;
    if asked.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
        return None;
    }
    let (source, draft) = (document.source(), documents.draft(document));
    let action = |fault: &Diagnostic| {
        let (fix, shown) = (fault.fix()?, diagnostic(documents, &source, &draft, fault));
        if shown.range.end.line < asked.range.start.line || shown.range.start.line > asked.range.end.line {
            return None;
        }
        let text = fix.source().text();
        let written = if text.contains("\r\n") { fix.text().replace('\n', "\r\n") } else { fix.text().to_owned() };
        let edit = TextEdit::new(position::range(text, fix.range()), written);
        let changes = [(documents.editable_uri(fix.source())?, vec![edit])];
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            title: title(fix, &source),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![shown]),
            edit: Some(WorkspaceEdit::new(changes.into())),
            is_preferred: Some(true),
            ..Default::default()
        }))
    };
    Some(draft.diagnostics().iter().filter_map(action).collect())
}

fn title(fix: &Label, asked: &Source) -> String {
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (old, new) = (one_line(fix.source().text().get(fix.range()).unwrap_or_default()), one_line(fix.text()));
    let edit = match (old.is_empty(), new.is_empty()) {
        (true, true) => "Mend the spacing".to_owned(),
        (true, false) => format!("Add `{new}`"),
        (false, true) => format!("Remove `{old}`"),
        (false, false) => format!("Change `{old}` to `{new}`"),
    };
    if fix.source().name() == asked.name() { edit } else { format!("{edit} in {}", fix.source().name()) }
}

/// A document's text, what is known of it, and the offset of the cursor.
fn at(documents: &Documents, asked: &TextDocumentPositionParams) -> Option<(Source, Draft, usize)> {
    let document = documents.get(&asked.text_document.uri)?;
    let source = document.source();
    let offset = position::offset(source.text(), asked.position);
    Some((source, documents.draft(document), offset))
}

/// Whether the editor says that it shows Markdown, in a hover and beside a completion.
#[derive(Clone, Copy, Default)]
pub(super) struct Markdown {
    in_hover: bool,
    in_completion: bool,
}

impl Markdown {
    /// From the parameters of `initialize`.
    pub(super) fn accepted(params: &Value) -> Markdown {
        let accepts = |list: &str| {
            let formats = params.pointer(&format!("/capabilities/textDocument/{list}")).and_then(Value::as_array);
            formats.is_some_and(|formats| formats.iter().any(|format| format == "markdown"))
        };
        Markdown {
            in_hover: accepts("hover/contentFormat"),
            in_completion: accepts("completion/completionItem/documentationFormat"),
        }
    }
}

fn markup(docs: &str, is_markdown: bool) -> MarkupContent {
    match is_markdown {
        true => MarkupContent { kind: MarkupKind::Markdown, value: docs.to_owned() },
        false => MarkupContent { kind: MarkupKind::PlainText, value: as_plain_text(docs) },
    }
}

pub(super) fn hover(documents: &Documents, asked: HoverParams, markdown: Markdown) -> Option<Hover> {
    let (source, draft, offset) = at(documents, &asked.text_document_position_params)?;
    let (range, docs) = draft.hover(offset)?;
    Some(Hover {
        contents: HoverContents::Markup(markup(&docs, markdown.in_hover)),
        range: Some(position::range(source.text(), range)),
    })
}

pub(super) fn completions(
    documents: &Documents,
    asked: CompletionParams,
    markdown: Markdown,
) -> Option<CompletionResponse> {
    let (source, draft, offset) = at(documents, &asked.text_document_position)?;
    let item = |(index, completion): (usize, &Completion)| {
        let edit = TextEdit::new(position::range(source.text(), completion.range()), completion.text().to_owned());
        CompletionItem {
            label: completion.text().to_owned(),
            kind: Some(if completion.is_keyword() {
                CompletionItemKind::KEYWORD
            } else {
                CompletionItemKind::VARIABLE
            }),
            documentation: Some(Documentation::MarkupContent(markup(completion.docs(), markdown.in_completion))),
            sort_text: Some(format!("{index:04}")),
            text_edit: Some(CompletionTextEdit::Edit(edit)),
            ..Default::default()
        }
    };
    Some(CompletionResponse::Array(draft.completions(offset).iter().enumerate().map(item).collect()))
}

pub(super) fn definition(documents: &Documents, asked: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let (_, draft, offset) = at(documents, &asked.text_document_position_params)?;
    let (source, range) = draft.definition(offset)?;
    documents.location(source, range).map(GotoDefinitionResponse::Scalar)
}

/// None for a text with syntax errors. They are shown already, and an error here would interrupt each save.
pub(super) fn formatting(documents: &Documents, asked: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let text = &documents.get(&asked.text_document.uri)?.text;
    let formatted = Source::new("", text).formatted().ok()?;
    // Lines that are the same at either end are left out of the edit, so that the cursor and marks there stay put.
    let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = text.split_inclusive('\n').zip(formatted.split_inclusive('\n')).map_while(same).sum();
    let (old, new) = (&text[start..], &formatted[start..]);
    let kept: usize = old.split_inclusive('\n').rev().zip(new.split_inclusive('\n').rev()).map_while(same).sum();
    let edit = TextEdit::new(position::range(text, start..text.len() - kept), new[..new.len() - kept].to_owned());
    Some(if old == new { Vec::new() } else { vec![edit] })
}
