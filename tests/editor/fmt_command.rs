//! `rollbook fmt` on files.

use std::{
    fs,
    path::Path,
    process::{Command, Output},
};

use tempfile::{TempDir, tempdir};

const UNTIDY: &str = "strategy  a \"Café\" extends PUT\r\nparam moneyness=95% # – €\r\n";
const TIDY: &str = "strategy a \"Café\" extends PUT\r\nparam moneyness = 95% # – €\r\n";

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rollbook"));
    command.current_dir(folder).arg("fmt").args(arguments);
    command
}

fn fmt(folder: &TempDir, arguments: &[&str]) -> (i32, String, String) {
    let Output { status, stdout, stderr } = command(folder.path(), arguments).output().unwrap();
    (status.code().unwrap(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

fn read(folder: &TempDir, name: &str) -> Vec<u8> {
    fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn check_names_the_untidy_files_and_changes_nothing() {
    let folder = folder(&[("a.roll", UNTIDY.as_bytes()), ("b.roll", TIDY.as_bytes())]);
    let (status, stdout, _) = fmt(&folder, &["--check", "a.roll", "b.roll"]);
    assert_eq!((status, stdout.as_str()), (1, "a.roll\n"));
    assert_eq!(read(&folder, "a.roll"), UNTIDY.as_bytes());
    assert_eq!(fmt(&folder, &["b.roll", "--check"]), (0, String::new(), String::new()));
}

#[test]
fn a_file_keeps_its_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    for encode in encodings {
        let folder = folder(&[("a.roll", &encode(UNTIDY))]);
        assert_eq!(fmt(&folder, &["a.roll"]).0, 0);
        assert_eq!(read(&folder, "a.roll"), encode(TIDY));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1, "no temporary file is left");
    }
}

#[test]
fn a_faulty_file_is_left_alone_and_the_others_are_formatted() {
    let (unclosed, damaged) = (b"strategy  a {\n", b"\xEF\xBB\xBFstrategy  a # \xFF\n");
    let folder = folder(&[("a.roll", unclosed), ("b.roll", damaged), ("c.roll", UNTIDY.as_bytes())]);
    let (status, _, stderr) = fmt(&folder, &["a.roll", "b.roll", "none.roll", ".", "c.roll"]);
    assert_eq!(status, 1);
    for expected in ["unmatched-brace", "would be lost", "`none.roll`: there is no such file", "it is a folder"] {
        assert!(stderr.contains(expected), "{stderr}");
    }
    assert_eq!((read(&folder, "a.roll"), read(&folder, "b.roll")), (unclosed.into(), damaged.into()));
    assert_eq!(read(&folder, "c.roll"), TIDY.as_bytes());
}

#[test]
fn a_dash_formats_stdin_to_stdout() {
    let folder = folder(&[("a.roll", UNTIDY.as_bytes())]);
    let input = fs::File::open(folder.path().join("a.roll")).unwrap();
    assert_eq!(command(folder.path(), &["-"]).stdin(input).output().unwrap().stdout, TIDY.as_bytes());
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_respected() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = folder(&[("a.roll", UNTIDY.as_bytes()), ("locked.roll", UNTIDY.as_bytes())]);
    let path = |name: &str| folder.path().join(name);
    fs::set_permissions(path("a.roll"), fs::Permissions::from_mode(0o664)).unwrap();
    fs::set_permissions(path("locked.roll"), fs::Permissions::from_mode(0o444)).unwrap();
    symlink("a.roll", path("link.roll")).unwrap();

    let (status, _, stderr) = fmt(&folder, &["link.roll", "locked.roll"]);
    assert!(status == 1 && stderr.contains("`locked.roll`: it is read-only"), "{stderr}");
    assert!(path("link.roll").is_symlink());
    assert_eq!(fs::metadata(path("a.roll")).unwrap().permissions().mode() & 0o777, 0o664);
    assert_eq!((read(&folder, "a.roll"), read(&folder, "locked.roll")), (TIDY.into(), UNTIDY.into()));
}
