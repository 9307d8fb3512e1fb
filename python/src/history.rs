//! A finished run, in each form that the command prints it.

use pyo3::prelude::*;
use rollbook::{Explanation, Levels, PositionStatistics, Statistics};
use serde_json::json;

use crate::{
    cli::{
        output::{Escaped, Outcome, escaped, rendered},
        run::{
            ledger::Ledger,
            positions::Positions,
            print::{Format, Printer},
        },
        setup::{all_warnings, first_few},
    },
    faults::{described, printed, usage},
    strategy::Strategy,
    work::interruptible,
};

#[pyclass(frozen, module = "rollbook._native")]
pub(crate) struct History {
    pub(crate) strategy: rollbook::Strategy,
    pub(crate) history: rollbook::History,
}

impl History {
    fn print(&self, format: Format) -> Outcome<String> {
        printed(|out| {
            let out = &mut Escaped(out);
            let mut printer = Printer::new(out, format, &self.strategy, &self.history, false);
            self.history.days.iter().try_for_each(|day| printer.row(day, None, day.level))?;
            printer.finish().map(drop)
        })
    }
}

#[pymethods]
impl History {
    #[staticmethod]
    fn load(py: Python<'_>, strategy: &Strategy, stored: &[u8]) -> PyResult<History> {
        interruptible(py, |_| {
            Ok(History { strategy: strategy.0.clone(), history: serde_json::from_slice(stored).map_err(usage)? })
        })
    }

    fn store(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        interruptible(py, |_| serde_json::to_vec(&self.history).map_err(usage))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        interruptible(py, |_| self.print(Format::Summary))
    }

    fn levels(&self, py: Python<'_>) -> PyResult<String> {
        interruptible(py, |_| self.print(Format::Csv))
    }

    fn trades(&self, py: Python<'_>) -> String {
        py.detach(|| Ledger::default().and(&self.history, &self.strategy))
    }

    fn positions(&self, py: Python<'_>) -> String {
        py.detach(|| Positions::default().and(&self.history))
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        interruptible(py, |_| Ok(rollbook::html_report(&self.strategy, &self.history)?))
    }

    /// As text, and as JSON.
    fn explain(&self, py: Python<'_>, date: &str) -> PyResult<(String, String)> {
        interruptible(py, |_| {
            let explanation = Explanation::of(&self.strategy, &self.history, date.parse().map_err(usage)?)?;
            Ok((escaped(&explanation.to_string()), json!(explanation).to_string()))
        })
    }

    fn statistics(&self, py: Python<'_>) -> String {
        let History { history, .. } = self;
        py.detach(|| {
            let mut all = json!(Statistics::of(&Levels::from(history), history.bill_rates().as_ref()));
            all["ratios"] = json!(history.ratios());
            all["positions"] = json!(PositionStatistics::of(history));
            all["prices"] = json!(history.prices());
            all.to_string()
        })
    }

    fn warnings(&self) -> String {
        described(all_warnings(&self.strategy, &self.history)).to_string()
    }

    /// The warnings as the command shows them: the first few of each kind.
    fn cautions(&self) -> Vec<String> {
        let (first, rest) = first_few(all_warnings(&self.strategy, &self.history));
        first.into_iter().map(|warning| rendered(warning, false)).chain(rest).collect()
    }
}
