//! A sweep or a stress, as JSON of all that the command would print of it.

use std::collections::BTreeSet;

use pyo3::prelude::*;
use rollbook::{Diagnostic, Market, Prices, Ranking, Settings, Strategy, Stress, Sweep, Variant};
use serde_json::json;

use crate::{
    cli::{
        output::Outcome,
        stress::{print_csv, print_summary},
        sweep::{
            failures,
            rows::{Format, Rows},
            unequal_periods, varied,
        },
    },
    faults::{described, exception, printed, usage},
};

#[derive(FromPyObject)]
pub(crate) enum Values {
    /// As `--vary` takes them.
    Written(String),
    Listed(Vec<String>),
}

/// The first of each kind.
fn warnings(variants: &[Variant]) -> impl Iterator<Item = &Diagnostic> {
    let mut seen = BTreeSet::new();
    variants.iter().flat_map(Variant::warnings).filter(move |warning| seen.insert(warning.code()))
}

/// The inner error is the first variant's, if all fail.
pub(crate) fn sweep(
    strategy: &Strategy,
    settings: Settings,
    market: &Market,
    vary: Vec<(String, Values)>,
) -> Outcome<PyResult<String>> {
    let (mut sweep, kind) = (Sweep::new(strategy, settings), market.coverage().map_err(usage)?.kind());
    for (name, values) in vary {
        sweep = match values {
            Values::Written(values) => varied(sweep, &name, &values)?,
            Values::Listed(values) => sweep.vary(&name, values)?,
        };
    }
    let variants = sweep.run(market)?;
    if let Some(errors) = variants.iter().map(Variant::error).collect::<Option<Vec<_>>>() {
        return Ok(Err(exception(errors[0])));
    }
    let rows = |format: Format| {
        printed(|out| {
            let mut rows = Rows::new(out, format, &sweep, kind);
            variants.iter().try_for_each(|variant| rows.print(variant))
        })
    };
    let (findings, failed) = (Ranking::of(&variants).findings, failures(&variants));
    let failed = failed.map(|(count, first)| format!("{count} {first}"));
    let study = json!({
        "csv": rows(Format::Csv)?,
        "text": format!("{}\n{}\n", rows(Format::Table)?, findings.join("\n")),
        "html": sweep.html_report(&variants),
        "leading_texts": sweep.names().count(),
        "findings": findings,
        "warnings": described(warnings(&variants)),
        "cautions": unequal_periods(&variants).into_iter().chain(failed).collect::<Vec<String>>(),
    });
    Ok(Ok(study.to_string()))
}

pub(crate) fn stress(strategy: &Strategy, settings: Settings, market: &Market) -> Outcome<String> {
    let (stress, kind) = (Stress::of(strategy, settings, market)?, market.coverage().map_err(usage)?.kind());
    let study = json!({
        "csv": printed(|out| print_csv(out, &stress, kind))?,
        "text": printed(|out| print_summary(out, strategy, &stress, kind))?,
        "html": stress.html_report(),
        "leading_texts": 2,
        "findings": stress.findings(),
        "warnings": described(stress.runs().iter().take(1).flat_map(Variant::warnings)),
        "cautions": [],
    });
    Ok(study.to_string())
}
