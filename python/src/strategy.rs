//! A strategy, and what can be done with one.

use std::path::PathBuf;

use pyo3::prelude::*;
use rollbook::{Diagnostic, ErrorKind, Finding, Run};
use serde_json::json;

use crate::{
    faults::{described, raised, usage},
    history::History,
    market::Market,
    settings::Keywords,
    study::{self, Values},
    work::interruptible,
};

#[pyclass(frozen, module = "rollbook._native")]
pub(crate) struct Strategy(pub(crate) rollbook::Strategy);

#[pymethods]
impl Strategy {
    #[staticmethod]
    fn compile(py: Python<'_>, text: &str) -> PyResult<Strategy> {
        interruptible(py, |_| Ok(Strategy(rollbook::Strategy::compile(text)?)))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Strategy> {
        interruptible(py, |_| Ok(Strategy(rollbook::Strategy::open(path)?)))
    }

    #[staticmethod]
    fn shipped(name: &str) -> PyResult<Strategy> {
        raised(rollbook::Strategy::shipped(name)).map(Strategy)
    }

    #[staticmethod]
    fn shipped_names() -> Vec<&'static str> {
        rollbook::Strategy::shipped_names().collect()
    }

    #[staticmethod]
    fn load(py: Python<'_>, stored: &str) -> PyResult<Strategy> {
        interruptible(py, |_| serde_json::from_str(stored).map(Strategy).map_err(usage))
    }

    fn store(&self) -> PyResult<String> {
        raised(serde_json::to_string(&self.0).map_err(usage))
    }

    fn describe(&self) -> String {
        let Strategy(it) = self;
        let facts = json!({
            "name": it.name(),
            "title": it.title(),
            "text": it.sources().first().map(|source| source.text()),
            "parameters": it.parameters(),
            "warnings": described(it.warnings()),
        });
        facts.to_string()
    }

    fn with_parameters(&self, py: Python<'_>, values: Vec<(String, String)>) -> PyResult<Strategy> {
        let values: Vec<(&str, &str)> = values.iter().map(|(name, value)| (&**name, &**value)).collect();
        interruptible(py, |_| Ok(Strategy(self.0.with_parameters(&values)?)))
    }

    /// The diagnostics of the market, and of a trial run on it.
    fn check(&self, py: Python<'_>, market: &Market) -> PyResult<String> {
        interruptible(py, |progress| {
            let market = market.prices_for(&self.0);
            let found: Vec<Diagnostic> = match self.0.needs().tried_on(&market, progress) {
                Ok(findings) => findings.iter().filter_map(Finding::diagnostic).cloned().collect(),
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error.into()),
                Err(error) => error.diagnostics().to_vec(),
            };
            Ok(described(market.warnings().iter().chain(&found)).to_string())
        })
    }

    fn run(&self, py: Python<'_>, market: &Market, keywords: Keywords, audit: bool) -> PyResult<History> {
        interruptible(py, |progress| {
            let settings = keywords.settings(market.name.as_deref(), progress)?.audit(audit || keywords.has_capital());
            let history = Run::new(&self.0, settings).finish(&market.prices_for(&self.0))?;
            Ok(History { strategy: self.0.clone(), history })
        })
    }

    fn sweep(
        &self,
        py: Python<'_>,
        market: &Market,
        keywords: Keywords,
        vary: Vec<(String, Values)>,
    ) -> PyResult<String> {
        interruptible(py, |progress| {
            study::sweep(
                &self.0,
                keywords.settings(market.name.as_deref(), progress)?,
                &market.prices_for(&self.0),
                vary,
            )
        })?
    }

    fn stress(&self, py: Python<'_>, market: &Market, keywords: Keywords) -> PyResult<String> {
        interruptible(py, |progress| {
            study::stress(&self.0, keywords.settings(market.name.as_deref(), progress)?, &market.prices_for(&self.0))
        })
    }
}
