//! `rollbook list` and `rollbook show`.

use std::io::Write;

use rollbook::Strategy;

use crate::cli::output::{Outcome, print_table};

pub(super) fn list(out: &mut dyn Write) -> Outcome {
    let mut rows = vec![["name", "title", "checked against"].map(str::to_owned).to_vec()];
    for name in Strategy::shipped_names() {
        let strategy = Strategy::shipped(name)?;
        let checked = strategy.checked_against().unwrap_or("neither published levels nor the conformance cases");
        rows.push([name, strategy.title(), checked].map(str::to_owned).to_vec());
    }
    print_table(out, &rows, 3)
}

pub(super) fn show(name: &str, out: &mut dyn Write) -> Outcome {
    let strategy = Strategy::shipped(name)?;
    Ok(strategy.sources().iter().take(1).try_for_each(|source| out.write_all(source.text().as_bytes()))?)
}
