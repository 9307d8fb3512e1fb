//! Which columns of a table with types are read, and what they are called.

use crate::files::{
    records::Cell,
    settings::FileSettings,
    spelling::{Field, key, looks_like_symbol},
};

/// Of a chain, only those that may be needed. `first_cells` are a column's first few, if they may be text.
pub(super) fn wanted(
    names: &[String],
    settings: &FileSettings,
    first_cells: impl Fn(usize) -> Option<Vec<Cell>>,
) -> Vec<(usize, String)> {
    let is_chain = names.iter().any(|name| ["strike", "strikeprice"].contains(&&*key(name)));
    let is_symbol = |cell: &Cell| matches!(cell.field(), Field::Text(_)) && looks_like_symbol(&cell.field().decoded());
    let is_wanted = |(at, name): &(usize, &String)| {
        !is_chain || settings.knows(&key(name)) || first_cells(*at).is_some_and(|cells| cells.iter().any(is_symbol))
    };
    // pandas gives this name to an index that has none.
    let shown = |name: &String| if name.starts_with("__index_level_") { String::new() } else { name.clone() };
    let mut wanted: Vec<(usize, String)> =
        names.iter().enumerate().filter(is_wanted).map(|(at, name)| (at, shown(name))).collect();
    // It goes first, as in a CSV file, since a header ends with its last name.
    wanted.sort_by_key(|(_, name)| !name.is_empty());
    wanted
}
