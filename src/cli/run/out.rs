//! `run --out`: the result in a file, where a resumed run adds its levels to those before.

use std::path::Path;

use rollbook::Date;

use super::print::Format;
use crate::cli::{
    destination::read_back,
    output::{Failure, Outcome},
};

/// What a file's name asks for.
pub(super) fn format_of(path: &Path) -> Outcome<Format> {
    match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "csv" | "" => Ok(Format::Csv),
        "json" => Ok(Format::Json),
        "txt" => Ok(Format::Summary),
        other => Err(Failure::Usage(format!(
            "`--out` writes `.csv`, `.json` or `.txt`, and not `.{other}`; use one of those or give `--format`, and for a \
             page use `--report`"
        ))),
    }
}

/// The header and the rows of a file of levels. No cell of one is quoted.
#[derive(Default)]
pub(super) struct EarlierLevels(Vec<String>);

impl EarlierLevels {
    /// Those up to a checkpoint's date. Later ones are of a run that stopped before it saved, and come again.
    pub(super) fn until(path: &Path, last: Date, has_times: bool) -> Outcome<EarlierLevels> {
        let refusal = |cause: &str| {
            Failure::Message(format!("cannot add levels to `{}`: {cause}; give another path", path.display()))
        };
        let text = read_back(path).map_err(|error| refusal(&error.to_string()))?;
        let changed = || refusal("it is not a file of levels as this run writes it");
        let mut lines = text.lines().filter(|line| !line.is_empty());
        let Some(header) = lines.next() else { return Ok(EarlierLevels::default()) };
        if !header.starts_with(if has_times { "date,time,level,return" } else { "date,level,return" }) {
            return Err(changed());
        }
        let mut kept = vec![header.to_owned()];
        for line in lines {
            let date: Date = line.split(',').next().and_then(|date| date.parse().ok()).ok_or_else(changed)?;
            kept.extend((date <= last).then(|| line.to_owned()));
        }
        Ok(EarlierLevels(kept))
    }

    /// These and then a run's, under the columns of both.
    pub(super) fn and(&self, added: &str) -> String {
        let (Some((header, rows)), Some((new_header, new_rows))) = (self.0.split_first(), added.split_once('\n'))
        else {
            return added.to_owned();
        };
        let mut names: Vec<&str> = header.split(',').collect();
        let more: Vec<&str> = new_header.split(',').filter(|name| !names.contains(name)).collect();
        names.extend(more);
        let line = |header: &str, row: &str| {
            let cell = |name: &&str| header.split(',').zip(row.split(',')).find(|(own, _)| own == name).map(|it| it.1);
            names.iter().map(|name| cell(name).unwrap_or_default()).collect::<Vec<&str>>().join(",") + "\n"
        };
        let rows = rows.iter().map(|row| line(header, row)).chain(new_rows.lines().map(|row| line(new_header, row)));
        rows.fold(names.join(",") + "\n", |text, row| text + &row)
    }
}
