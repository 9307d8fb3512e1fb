//! The quotes and trades of a folder that is read to be run.

use std::sync::{Mutex, PoisonError};

use super::{
    checks::{judge_scale, measure_scale},
    contents::FolderContents,
    overflow::TemporaryFile,
    reader::FolderReader,
};
use crate::{
    diagnostic::Error,
    files::faults::data_error,
    market::{
        Market, modelled,
        series::VIX,
        store::{Chain, ChainBuilder, QuoteRow, Store, Tape, TradeRow},
    },
};

/// The sink that keeps every row.
pub(crate) struct KeptRows {
    chain: ChainBuilder,
    trades: Mutex<Vec<TradeRow>>,
}

impl Default for KeptRows {
    fn default() -> KeptRows {
        KeptRows { chain: ChainBuilder::with_overflow(TemporaryFile::new()), trades: Mutex::default() }
    }
}

impl KeptRows {
    pub(crate) fn take(&self, quotes: &mut [QuoteRow], trades: &[TradeRow]) -> Result<(), Error> {
        self.chain.add(quotes).map_err(data_error)?;
        self.trades.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(trades);
        Ok(())
    }

    pub(crate) fn finish(self, reader: &FolderReader) -> Result<(Chain, Tape), Error> {
        let trades = self.trades.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok((self.chain.finish(&reader.files, &reader.files_of_ticks()).map_err(data_error)?, Tape::new(trades)))
    }

    pub(crate) fn into_market(self, reader: &FolderReader, contents: FolderContents) -> Result<Market, Error> {
        let FolderContents { coverage, underlying, series, has_chain } = contents;
        let ((chain, tape), mut warnings) = (self.finish(reader)?, reader.warnings.clone());
        let days = measure_scale(&chain, &underlying, reader.calendar.hours().close).map_err(data_error)?;
        warnings.extend(judge_scale(days, reader.is_stock()).map_err(data_error)?);
        let is_modelled = !has_chain && series.contains_key(VIX);
        let market = Market::new(Store { coverage, chain, tape, underlying, series }, warnings);
        if is_modelled { modelled(market) } else { Ok(market) }
    }
}
