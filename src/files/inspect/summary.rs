//! An inspection as text for people. Files of one name and layout are summed up together.

use std::{collections::BTreeMap, fmt};

use super::{
    inspection::Inspection,
    report::{FileReport, Gap},
};
use crate::{
    calendar::Date,
    market::{MarketKind, Prices},
};

/// Longer lists are left to the JSON.
const MOST_LISTED: usize = 6;

fn counted(count: u64, noun: &str) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {noun}{}", groups.join(","), if count == 1 { "" } else { "s" })
}

fn dates(first: Option<Date>, last: Option<Date>) -> String {
    match first.zip(last) {
        Some((first, last)) if first == last => first.to_string(),
        Some((first, last)) => format!("{first} to {last}"),
        None => "none".to_owned(),
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().checked_sub(MOST_LISTED).filter(|more| *more > 0).map(|more| format!("and {more} more"));
    items.take(MOST_LISTED).chain(more).collect::<Vec<_>>().join(", ")
}

fn line(out: &mut fmt::Formatter<'_>, label: &str, text: impl fmt::Display) -> fmt::Result {
    writeln!(out, "  {label:<12}{text}")
}

impl fmt::Display for Inspection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}, {}", self.path, self.kind, dates(self.first_date, self.last_date))?;
        if let Some(Ok(coverage)) = self.market.as_ref().map(Prices::coverage) {
            coverage.underlying().map_or(Ok(()), |underlying| write!(out, ", on {underlying}"))?;
            if coverage.kind() == MarketKind::Modelled {
                write!(out, ", with options modelled from `vix`")?;
            }
        }
        writeln!(out)?;
        for files in self.files.chunk_by(|a, b| a.name == b.name) {
            writeln!(out, "\n{}", files[0].name)?;
            for files in files.chunk_by(|a, b| (a.layout, &a.columns, &a.times) == (b.layout, &b.columns, &b.times)) {
                describe(out, files)?;
            }
            if let Some(gaps) = self.gaps.get(&files[0].name) {
                line(out, "gaps", describe_gaps(gaps))?;
            }
        }
        Ok(())
    }
}

fn describe(out: &mut fmt::Formatter<'_>, files: &[FileReport]) -> fmt::Result {
    let first = &files[0];
    match files.len() as u64 - 1 {
        0 => line(out, "file", &first.file)?,
        others => line(out, "files", format!("{} and {}", first.file, counted(others, "other")))?,
    }
    let layout = [Some(first.layout), (first.decimal == ',').then_some("decimal commas"), first.date_order];
    line(out, "layout", layout.into_iter().flatten().collect::<Vec<_>>().join("; "))?;
    let columns = first.columns.iter().map(|(role, name)| match role.name() {
        role if role.eq_ignore_ascii_case(name) => role.to_owned(),
        role => format!("{role} = `{name}`"),
    });
    line(out, "columns", columns.collect::<Vec<_>>().join(", "))?;
    first.times.iter().try_for_each(|times| line(out, "times", times))?;
    let span = dates(
        files.iter().filter_map(|file| file.first_date).min(),
        files.iter().filter_map(|file| file.last_date).max(),
    );
    line(out, "read", format!("{}, {span}", counted(files.iter().map(|file| file.rows).sum(), "row")))?;

    let (mut underlyings, mut left_out) = (BTreeMap::<&str, u64>::new(), BTreeMap::new());
    for file in files {
        file.underlyings.iter().for_each(|(name, rows)| *underlyings.entry(name).or_default() += rows);
        for part in &file.left_out {
            left_out.entry(part.reason).or_insert((0, file, part.first_line)).0 += part.rows;
        }
    }
    if !underlyings.is_empty() {
        let counts = underlyings.iter().map(|(name, rows)| format!("{name} ({})", counted(*rows, "row")));
        line(out, "underlying", listed(counts))?;
    }
    for (reason, (rows, file, first_line)) in left_out {
        let place = if files.len() > 1 { format!(" of {}", file.file) } else { String::new() };
        line(out, "left out", format!("{}: {reason} (first on line {first_line}{place})", counted(rows, "row")))?;
    }
    Ok(())
}

fn describe_gaps(gaps: &[Gap]) -> String {
    if gaps.is_empty() {
        return "none".to_owned();
    }
    let days = counted(gaps.iter().map(|gap| gap.days as u64).sum(), "trading day");
    format!("{days}: {}", listed(gaps.iter().map(|gap| dates(Some(gap.first_date), Some(gap.last_date)))))
}
