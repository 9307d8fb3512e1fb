//! The language server's features, over stdio.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, range, uri};

const UNTITLED: &str = "untitled:Untitled-1";
const NONE: [Value; 0] = [];

#[test]
fn an_error_after_non_ascii_text_is_placed_in_utf_16_and_its_fix_mends_it() {
    // Before the error are letters of two, three and four bytes, and the last takes two columns.
    let line = "strategy été \"€ 📈\" extends CLL; leg cap { roll montly }";
    for (text, row, column) in
        [(format!("# naïve\r\n{line}\r\n"), 1, 48), (format!("\u{FEFF}{line}"), 0, 49), (format!("\r\r{line}"), 2, 48)]
    {
        let mut client = Client::start();
        client.open(UNTITLED, &text);
        let [fault] = &client.diagnostics(UNTITLED)[..] else { panic!("one fault is expected") };
        assert_eq!(fault["range"], range(row, column, column + 6));
        assert_eq!((&fault["code"], &fault["severity"]), (&json!("unknown-name"), &json!(1)));
        assert!(fault["message"].as_str().unwrap().contains("help: did you mean `monthly`?"));

        let fixes = client.ask("codeAction", UNTITLED, row, column);
        assert_eq!(fixes[0]["title"], "Change `montly` to `monthly`");
        assert_eq!(client.ask("codeAction", UNTITLED, row + 1, 0), json!([]));
        client.apply(UNTITLED, &fixes[0]["edit"]["changes"][UNTITLED][0]);
        assert_eq!(client.diagnostics(UNTITLED), NONE);

        let hover = client.ask("hover", UNTITLED, row, column);
        assert_eq!(hover["range"], range(row, column, column + 7));
        assert!(hover["contents"]["value"].as_str().unwrap().contains("schedule monthly = third friday"));
        let offered = client.ask("completion", UNTITLED, row, column + 2);
        assert_eq!(offered[1]["textEdit"], json!({ "range": range(row, column, column + 2), "newText": "quarterly" }));
    }
}

#[test]
fn an_unsaved_parent_stands_in_for_its_file() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path().canonicalize().unwrap().join("mes stratégies");
    fs::create_dir_all(folder.join("sub")).unwrap();
    let saved = "strategy base extends CLL\nparam size = 50%\nleg cap { quantity size }\n";
    fs::write(folder.join("base.roll"), saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let (base, child) = (uri(&folder.join("base.roll")), uri(&folder.join("sub/child.roll")));

    let mut client = Client::start();
    client.open(&child, "strategy child extends \"../base.roll\"\nleg floor { quantity size }\n");
    assert_eq!(client.diagnostics(&child), NONE);
    assert_eq!(client.ask("definition", &child, 1, 22), json!({ "uri": base, "range": range(1, 6, 10) }));
    assert_eq!(client.ask("definition", &child, 0, 28), json!({ "uri": base, "range": range(0, 9, 13) }));

    client.open(&base, "strategy base extends CLL\n");
    assert_eq!(client.diagnostics(&child)[0]["range"], range(1, 21, 25));

    client.change(&base, json!({ "text": format!("{saved}leg cap {{ roll montly }}") }));
    let [fault] = &client.diagnostics(&child)[..] else { panic!("one fault is expected") };
    assert_eq!(fault["range"], range(0, 23, 37), "a parent's fault is shown on `extends`");
    assert!(fault["message"].as_str().unwrap().starts_with("in `base.roll`, line 4: "));
    assert_eq!(fault["relatedInformation"][0]["location"], json!({ "uri": base, "range": range(3, 15, 21) }));
    assert_eq!(client.ask("codeAction", &child, 0, 0)[0]["edit"]["changes"][&base][0]["newText"], "monthly");

    client.change(&base, json!({ "text": "strategy base extends \"sub/child.roll\"" }));
    let [fault] = &client.diagnostics(&child)[..] else { panic!("one fault is expected") };
    assert_eq!((&fault["code"], &fault["range"]), (&json!("cycle"), &range(0, 23, 37)));

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": base } }));
    assert_eq!((client.diagnostics(&child), client.diagnostics(&base)), (vec![], vec![]));
}

#[test]
fn a_text_with_no_folder_cannot_extend_a_file() {
    let mut client = Client::start();
    client.open(UNTITLED, "strategy a extends \"strategies/PUT.roll\"");
    assert!(client.diagnostics(UNTITLED)[0]["message"].as_str().unwrap().contains("save it first"));
}

#[cfg(unix)]
#[test]
fn a_shipped_definition_opens_in_a_copy_that_goes_at_shutdown() {
    let mut client = Client::start();
    client.open(UNTITLED, "strategy a extends PUT\nleg puts { quantity 1 }");
    let location = client.ask("definition", UNTITLED, 1, 5);
    let path = location["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let line = location["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert_eq!(fs::read_to_string(path).unwrap().lines().nth(line), Some("leg puts = sell put {"));
    client.request("shutdown", Value::Null);
    assert!(!fs::exists(path).unwrap());
}

#[test]
fn formatting_edits_only_the_lines_that_change() {
    let mut client = Client::start();
    client.open(UNTITLED, "strategy a extends PUT\r\nparam  moneyness=95% # 📈\r\n# end\r\n");
    let edits = client.ask("formatting", UNTITLED, 0, 0);
    assert_eq!(edits[0]["newText"], "param moneyness = 95% # 📈\r\n");
    client.apply(UNTITLED, &edits[0]);
    assert_eq!(client.ask("formatting", UNTITLED, 0, 0), json!([]));

    client.change(UNTITLED, json!({ "text": "strategy  a {" }));
    assert_eq!(client.ask("formatting", UNTITLED, 0, 0), Value::Null);
}

#[test]
fn markdown_goes_only_to_a_client_that_accepts_it() {
    let hover = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    for (capabilities, kind) in [(json!({}), "plaintext"), (hover, "markdown")] {
        let (mut client, uri) = (Client::uninitialized(), "untitled:1");
        client.request("initialize", json!({ "capabilities": capabilities }));
        client.open(uri, "strategy mine extends PUT\nleg puts { roll monthly }");
        let contents = client.ask("hover", uri, 1, 18)["contents"].clone();
        assert_eq!(
            (&contents["kind"], contents["value"].to_string().contains("```")),
            (&json!(kind), kind == "markdown"),
            "{contents}"
        );
        assert_eq!(client.ask("completion", uri, 1, 16)[0]["documentation"]["kind"], "plaintext");
    }
}
