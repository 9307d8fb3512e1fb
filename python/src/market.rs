//! A market, from a folder, from frames or from a seed.

use std::{path::PathBuf, sync::Arc};

use pyo3::prelude::*;
use rollbook::{Frame, MarketReader, Prices};
use serde_json::json;

use crate::{
    faults::{described, raised, usage},
    frame::ArrowFrame,
    strategy::Strategy,
    work::interruptible,
};

#[pyclass(frozen, module = "rollbook._native")]
pub(crate) struct Market {
    /// None for the built-in one, which lists the expiries that each strategy needs.
    given: Option<rollbook::Market>,
    pub(crate) name: Option<String>,
}

impl Market {
    pub(crate) fn prices_for(&self, strategy: &rollbook::Strategy) -> rollbook::Market {
        self.given.clone().unwrap_or_else(|| rollbook::Market::synthetic_for(strategy))
    }
}

fn reader(strategy: Option<&Strategy>) -> MarketReader {
    strategy.map_or_else(MarketReader::new, |strategy| MarketReader::for_strategy(&strategy.0))
}

#[pymethods]
impl Market {
    #[staticmethod]
    fn synthetic(seed: Option<u64>) -> Market {
        Market { given: seed.map(rollbook::Market::synthetic_with_seed), name: None }
    }

    #[staticmethod]
    fn open(py: Python<'_>, folder: PathBuf, strategy: Option<&Strategy>) -> PyResult<Market> {
        let market = interruptible(py, |progress| Ok(reader(strategy).progress(progress).open(&folder)?))?;
        Ok(Market { given: Some(market), name: Some(folder.to_string_lossy().into_owned()) })
    }

    #[staticmethod]
    fn of_frames(
        py: Python<'_>,
        frames: Vec<(String, Bound<'_, PyAny>)>,
        settings: &str,
        strategy: Option<&Strategy>,
    ) -> PyResult<Market> {
        let mut tables: Vec<(&str, Arc<dyn Frame>)> = Vec::new();
        for (name, table) in &frames {
            tables.push((name, Arc::new(ArrowFrame::of(table)?)));
        }
        let market =
            interruptible(py, |progress| Ok(reader(strategy).progress(progress).read_frames(&tables, settings)?))?;
        Ok(Market { given: Some(market), name: None })
    }

    fn describe(&self) -> PyResult<String> {
        let market = self.given.clone().unwrap_or_else(rollbook::Market::synthetic);
        let coverage = raised(market.coverage().map_err(usage))?;
        let facts = json!({
            "kind": coverage.kind(),
            "first_date": coverage.first(),
            "last_date": coverage.last(),
            "warnings": described(market.warnings()),
        });
        Ok(facts.to_string())
    }
}
