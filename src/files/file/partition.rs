//! The columns that a partitioned Parquet data set keeps in its folders' names, as in `root=SPXW/date=2019-01-18/`.

/// What stands for a missing value in a folder's name.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// The name and the value of each, from a file's path.
pub(super) fn columns(path: &str) -> impl Iterator<Item = (&str, Vec<u8>)> {
    let folders = path.rsplit(['/', '\\']).skip(1).map_while(|folder| folder.split_once('='));
    folders.map(|(name, value)| (name, if value == NULL { Vec::new() } else { unescaped(value) }))
}

fn unescaped(value: &str) -> Vec<u8> {
    let mut pieces = value.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let escape = piece.split_at_checked(2).and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    bytes
}
