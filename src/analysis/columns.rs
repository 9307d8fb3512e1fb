//! Text in aligned columns. The `rollbook` command compiles this file too, so it imports nothing of the crate.

/// What stands between two columns.
pub(crate) const GAP: &str = "  ";

/// Each row with its cells padded to the width of their columns: aligned to the left if `is_left`, else to the right.
pub(crate) fn aligned(rows: &[Vec<String>], is_left: impl Fn(usize) -> bool) -> Vec<Vec<String>> {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let padded = |(column, (cell, &width)): (usize, (&String, &usize))| {
        if is_left(column) { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    };
    rows.iter().map(|row| row.iter().zip(&widths).enumerate().map(padded).collect()).collect()
}
