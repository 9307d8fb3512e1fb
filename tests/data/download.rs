//! `rollbook download`, against a server on loopback.

use std::{collections::BTreeMap, fs, path::Path, process::Command};

use serde_json::Value;
use tempfile::TempDir;

use crate::{
    command::rollbook,
    publishers::{Publishers, Reply, file, status},
    support::folder,
};

/// The machine's own proxy is left out, so that nothing leaves it.
fn download_with(mirror: &str, to: &Path, more: &[&str], environment: &[(&str, &str)]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rollbook"));
    for name in ["all_proxy", "https_proxy", "http_proxy", "no_proxy"] {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
    command.envs(environment.iter().copied()).arg("download").arg(to).args(["--mirror", mirror]).args(more);
    let (output, text) = (command.output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn download(server: &Publishers, to: &impl AsRef<Path>, more: &[&str]) -> (i32, String, String) {
    download_with(&server.address, to.as_ref(), more, &[])
}

fn contents(folder: &impl AsRef<Path>) -> BTreeMap<String, String> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|it| (it.file_name().into_string().unwrap(), fs::read_to_string(it.path()).unwrap())).collect()
}

fn filled() -> (Publishers, TempDir) {
    let (server, folder) = (Publishers::start(), TempDir::new().unwrap());
    assert_eq!(download(&server, &folder, &[]).0, 0);
    (server, folder)
}

#[test]
fn the_indices_and_the_starter_run_on_what_is_downloaded() {
    let (server, home) = (Publishers::start(), TempDir::new().unwrap());
    let (code, out, errors) = download(&server, &home.path().join("new/spx"), &["--index", "put"]);
    assert!(code == 0 && out.contains("https://www.cboe.com/terms") && out.contains("FRED's terms"), "{out}{errors}");
    assert!(out.contains("124 rows, 2019-01-02 to 2019-06-28") && !errors.contains("warning"), "{out}{errors}");
    rollbook(&home, &["new", "mine.roll"]);
    for strategy in ["PUT", "CLL", "CNDR", "SPRI", "mine.roll"] {
        let (code, out, errors) = rollbook(&home, &["run", strategy, "--market", "new/spx", "--format", "json"]);
        let run: Value = serde_json::from_str(&out).unwrap_or_else(|_| panic!("{strategy}: {errors}"));
        assert_eq!((code, &run["market"], &run["summary"]["last_date"]), (0, &"modelled".into(), &"2019-06-28".into()));
        assert_eq!(run["prices"]["estimated"]["stated_yield"].is_number(), ["CLL", "mine.roll"].contains(&strategy));
    }
    rollbook(&home, &["run", "PUT", "--market", "new/spx", "--out", "put.csv"]);
    assert_eq!(rollbook(&home, &["compare", "put.csv", "new/spx/PUT_History.csv"]).0, 0);
    assert_eq!(rollbook(&home, &["run", "BXM", "--market", "new/spx", "--strict"]).0, 1);
}

#[test]
fn each_fault_leaves_the_folder_as_it_was() {
    let (server, folder) = filled();
    let (before, good) = (contents(&folder), file("VIX", "2019-07-31").unwrap());
    let body = |text: &str| Reply::Body(text.to_owned());
    let with_last = |value: &str| Reply::Body(format!("{good}08/01/2019,1,1,1,{value}\n"));
    let faults = [
        (status("404 Not Found"), "status 404"),
        (status("500 Internal Server Error"), "status 500"),
        (status("204 No Content"), "status 204"),
        (body(""), "the reply is empty"),
        (body("<!DOCTYPE html>\n<title>Just a moment</title>"), "begins `<!DOCTYPE html>`"),
        (body("{\"error\": \"\u{1b}[2Jlimit\"}"), "\\u001b[2Jlimit"),
        (body("DATE,OPEN,HIGH,LOW,CLOSE\n"), "no values"),
        (body(&file("SPX", "2019-07-31").unwrap()), "not this series"),
        (body(&file("VIX", "2019-03-29").unwrap()), "and the file has 124 rows"),
        (with_last("x"), "is not a number"),
        (Reply::Body(good.replace("07/01/2019", "07/02/2019")), "2019-07-02"),
        (Reply::Body(good.replace(",17.000000", ",1700")), "1700"),
        (Reply::Raw(format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{good}", good.len() + 9)), "cut short"),
        (Reply::Raw(format!("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{}", &good[..good.len() - 3])), "cut short"),
        (Reply::Raw(String::new()), "VIX_History.csv"),
        (Reply::Silence, "`--timeout`"),
    ];
    for (reply, says) in faults {
        let timeout = if matches!(reply, Reply::Silence) { "2" } else { "60" };
        server.fail("VIX", &[reply]);
        let (code, out, errors) = download(&server, &folder, &["--retries", "0", "--timeout", timeout]);
        assert!(code == 1 && errors.contains(says) && errors.contains("1 of 11 files"), "{says}: {errors}");
        assert!(out.contains("failed, and is kept as it was") && contents(&folder) == before, "{says}: {out}");
    }
}

#[test]
fn one_source_that_fails_does_not_stop_the_others() {
    let (server, folder) = filled();
    let before = contents(&folder);
    server.script.lock().unwrap().last = "2019-07-31";
    server.fail("DTB3", &[status("404 Not Found")]);
    let (code, _, errors) = download(&server, &folder, &["--index", "NOSUCH"]);
    assert!(code == 1 && errors.contains("NOSUCH_History.csv: the reply has status 403"), "{errors}");
    let after = contents(&folder);
    let unchanged: Vec<&String> = after.keys().filter(|name| before.get(*name) == after.get(*name)).collect();
    assert_eq!((after.len(), unchanged), (before.len(), vec![&"market.toml".to_owned(), &"tbill_13w.csv".to_owned()]));
    assert_eq!(server.requests_for("DTB3"), 2, "a file that is not found is not asked for again");
}

#[test]
fn a_fault_that_may_pass_is_tried_again_and_a_redirect_is_followed() {
    let (server, folder) = (Publishers::start(), TempDir::new().unwrap());
    server.fail("SPX", &[status("503 Service Unavailable"), status("429 Too Many Requests\r\nRetry-After: 1")]);
    server.fail("SET", &[status("302 Found\r\nLocation: /moved/api/global/us_indices/daily_prices/SET_History.csv")]);
    server.fail("SKEW", &[status("429 Too Many Requests\r\nRetry-After: 3600")]);
    let (_, _, errors) = download(&server, &folder, &[]);
    assert!(errors.contains("skew.csv: http") && errors.contains("1 of 11 files"), "{errors}");
    assert_eq!(["/SPX_", "/moved/", "/SKEW_"].map(|text| server.requests_for(text)), [3, 1, 1]);
}

#[test]
fn with_no_answer_no_folder_is_made() {
    let (server, home) = (Publishers::start(), TempDir::new().unwrap());
    ["DTB3", "DTB4WK", "SPX", "VIX"].into_iter().for_each(|code| server.fail(code, &[Reply::Raw(String::new())]));
    let (code, _, errors) = download(&server, &home.path().join("spx"), &["--retries", "0"]);
    assert!(code == 1 && errors.contains("HTTPS_PROXY") && errors.contains("as Cboe does not answer"), "{errors}");
    assert_eq!((contents(&home).len(), server.requests_for("GET")), (0, 4));
}

#[test]
fn a_proxy_is_taken_from_the_environment() {
    let (server, proxy, folder) = (Publishers::start(), Publishers::start(), TempDir::new().unwrap());
    let through = ("HTTPS_PROXY", proxy.address.as_str());
    assert_eq!(download_with(&server.address, folder.path(), &[], &[through]).0, 0);
    assert_eq!((server.requests_for("GET"), proxy.requests_for("GET")), (0, 11));
    assert_eq!(download_with(&server.address, folder.path(), &[], &[through, ("NO_PROXY", "127.0.0.1")]).0, 0);
    assert_eq!((server.requests_for("GET"), proxy.requests_for("GET")), (11, 11));
}

#[test]
fn files_of_the_users_own_are_left_alone() {
    let server = Publishers::start();
    let own = [("soq.csv", "date,value\n2019-01-18,2650\n"), ("VIX.csv.gz", "x"), ("market.toml", "# mine\n")];
    let mine = folder(&own);
    let (code, out, errors) = download(&server, &mine, &[]);
    assert!(
        code == 0 && out.contains("left alone, as `VIX.csv.gz` is your own") && errors.contains("dividend_yield"),
        "{out}"
    );
    let after = contents(&mine);
    assert!(
        own.iter().all(|(name, text)| after[*name] == *text) && !after.contains_key("vix.csv") && after.len() == 12
    );

    for own in [("market.toml", "symbol = 'RUT'"), ("underlying.csv", "date,price\n2019-01-18,1480\n")] {
        let other = folder(&[own]);
        assert_eq!(download(&server, &other, &[]).0, 0);
        let added: Vec<String> = contents(&other).into_keys().filter(|name| name != own.0).collect();
        assert_eq!(added, ["tbill_13w.csv", "tbill_4w.csv", "treasury_1m.csv"]);
    }
}

#[test]
fn an_import_is_not_downloaded_to() {
    let (server, folder) = filled();
    let home = TempDir::new().unwrap();
    assert_eq!(rollbook(&home, &["import", folder.path().to_str().unwrap(), "--out", "kept"]).0, 0);
    let (code, _, errors) = download(&server, &home.path().join("kept"), &[]);
    assert!(code == 1 && errors.contains("it is an import"), "{errors}");
    let levels = |market: &str| rollbook(&home, &["run", "CLL", "--market", market, "--format", "csv"]);
    assert_eq!(levels("kept").1, levels(folder.path().to_str().unwrap()).1, "an import keeps the stated yield");
    assert_eq!(levels("kept").0, 0);
}
