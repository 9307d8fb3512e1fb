//! The columns that a partitioned data set keeps in its folders' names, as in `root=SPXW/date=2019-01-18/`.

/// What stands for a missing value in a folder's name.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// The name and the value of each, the nearest folder first. Above the nearest `depth`, they end at any other folder.
pub(super) fn columns<'a>(
    folders: impl Iterator<Item = &'a str>,
    depth: usize,
) -> impl Iterator<Item = (String, String)> {
    let pairs = folders.map(|folder| folder.split_once('=')).enumerate();
    let pairs = pairs.take_while(move |(above, pair)| *above < depth || pair.is_some()).filter_map(|(_, pair)| pair);
    let text = |value: &str| String::from_utf8_lossy(&unescaped(if value == NULL { "" } else { value })).into_owned();
    pairs.map(move |(name, value)| (name.to_owned(), text(value)))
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
