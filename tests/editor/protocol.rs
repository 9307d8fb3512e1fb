//! The language server's life, and messages that break the protocol.

use serde_json::{Value, json};

use crate::client::{Client, range};

#[test]
fn it_answers_only_between_initialize_and_shutdown() {
    let mut client = Client::uninitialized();
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(client.request("initialize", json!({}))["result"]["capabilities"]["hoverProvider"], true);
    assert_eq!(client.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.status(), Some(0));
}

#[test]
fn exit_without_shutdown_has_status_1() {
    let mut client = Client::start();
    client.notify("exit", Value::Null);
    assert_eq!(client.status(), Some(1));
}

#[test]
fn it_ends_with_its_input_whatever_a_header_promised() {
    let mut client = Client::start();
    client.send_raw(format!("Content-Length: {}\r\n\r\n{{", u64::MAX).as_bytes());
    assert_eq!(client.status(), Some(0));
}

#[test]
fn a_malformed_message_is_refused_and_the_next_is_answered() {
    let mut client = Client::start();
    let refused: [(&[u8], Value, i32); 6] = [
        (b"{\"id\": 7, ", Value::Null, -32700),
        (b"\xFF\xFE", Value::Null, -32700),
        (b"[]", Value::Null, -32600),
        (b"{\"id\": \"a\", \"method\": 3}", json!("a"), -32600),
        (b"{\"id\": 1.5, \"method\": \"shutdown\"}", json!(1.5), -32600),
        (b"{\"id\": 8, \"method\": \"textDocument/hover\", \"params\": 3}", json!(8), -32602),
    ];
    for (body, id, code) in refused {
        client.send(body);
        let response = client.response();
        assert_eq!((response.get("id"), &response["error"]["code"]), (Some(&id), &json!(code)));
    }
    client.send_raw(b"Content-Length: many\r\n\r\n{}");
    client.send(b"{\"id\": 9, \"result\": null}");
    client.notify("textDocument/didOpen", json!({ "textDocument": 3 }));
    client.notify("$/cancelRequest", json!({ "id": 1 }));
    client.change("untitled:closed", json!({ "text": "" }));
    assert_eq!(client.ask("hover", "untitled:closed", 0, 0), Value::Null);

    client.open("untitled:a", "📈 é");
    client.change("untitled:a", json!({ "range": range(0, 99, 1), "text": "strategy a extends PUT" }));
    assert_eq!(client.diagnostics("untitled:a"), [Value::Null; 0]);
    assert_eq!(client.ask("hover", "untitled:a", 99, u32::MAX)["range"], range(0, 19, 22));
    assert_eq!(client.request("textDocument/rename", json!({}))["error"]["code"], -32601);
}
