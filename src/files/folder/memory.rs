//! A market whose rows are all held in memory.

use std::sync::{Mutex, PoisonError};

use super::{
    checks::{judge_scale, measure_scale},
    contents::FolderContents,
};
use crate::{
    diagnostic::Error,
    files::{faults::data_error, rows::Batch},
    market::{
        Market, modelled,
        series::VIX,
        store::{Chain, ChainBuilder, Store, Tape, TradeRow},
    },
};

/// The sink that keeps every row in memory.
#[derive(Default)]
pub(crate) struct RowsInMemory {
    chain: ChainBuilder,
    trades: Mutex<Vec<TradeRow>>,
}

impl RowsInMemory {
    pub(crate) fn take(&self, batch: Batch) -> Result<(), Error> {
        self.chain.add(batch.quotes);
        self.trades.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(batch.trades);
        Ok(())
    }

    pub(crate) fn finish(self, files: &[String]) -> Result<(Chain, Tape), Error> {
        let trades = self.trades.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok((self.chain.finish(files).map_err(data_error)?, Tape::new(trades)))
    }

    pub(crate) fn into_market(self, contents: FolderContents) -> Result<Market, Error> {
        let FolderContents { coverage, underlying, series, has_chain, files, mut warnings } = contents;
        let (chain, tape) = self.finish(&files)?;
        warnings.extend(judge_scale(measure_scale(&chain, &underlying)).map_err(data_error)?);
        let is_modelled = !has_chain && series.contains_key(VIX);
        let market = Market::new(Store { coverage, chain, tape, underlying, series }, warnings);
        if is_modelled { modelled(market) } else { Ok(market) }
    }
}
