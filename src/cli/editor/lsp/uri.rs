//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// None for a document that is not a file, such as one that has never been saved.
pub(super) fn to_path(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.as_str().eq_ignore_ascii_case("file"))?;
    let path = uri.path().as_estr().decode().into_string_lossy();
    let host = uri.authority().map(|authority| authority.as_str()).filter(|host| !["", "localhost"].contains(host));
    Some(match (host, path.as_bytes()) {
        (Some(host), _) => format!("//{host}{path}").into(),
        (None, [b'/', _, b':', ..]) if cfg!(windows) => path[1..].into(),
        (None, _) => path.as_ref().into(),
    })
}

pub(super) fn from_path(path: &Path) -> Option<Uri> {
    let mut path = path.to_str()?.to_owned();
    if cfg!(windows) {
        path = path.replacen(r"\\?\UNC\", r"\\", 1).replacen(r"\\?\", "", 1).replace('\\', "/");
    }
    let start = match path.as_bytes() {
        [b'/', b'/', ..] => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/:-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("{start}{}", path.bytes().map(escape).collect::<String>()).parse().ok()
}
