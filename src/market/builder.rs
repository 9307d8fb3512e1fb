//! A market from rows in memory.

use std::{collections::BTreeMap, fmt};

use rust_decimal::Decimal;

use super::{
    prices::{Coverage, Observation},
    quote::{Print, Quote},
    shared::Market,
    store::{ChainBuilder, Fixed, Listing, Place, QuoteRow, Span, Store, Tape, TimeSeries, TradeRow, ValueRow},
};
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    instrument::{Contract, Expiry},
};

/// Gathers rows, in any order, into a [`Market`]. They are checked as a file's rows are.
///
/// A quote, trade or strike keeps 12 decimal places; the underlying and series keep every digit. An expiry dated on a
/// closed day, such as a Saturday, is the trading day before. Messages number the rows from 1, in the order given.
///
/// ```
/// use rollbook::{Contract, Expiry, Market, Moment, OptionType, Prices, Quote, Settlement};
/// let day = "2019-01-18".parse()?;
/// let put = Contract::new(Expiry::new("2019-02-15".parse()?, Settlement::Am), OptionType::Put, 2650.into());
/// let mut builder = Market::builder();
/// builder.underlying("SPX").spot(day, Moment::Close, 2670.into());
/// builder.series("tbill_4w", day, Moment::Close, "2.4".parse()?);
/// builder.quote(put, day, Quote::new(Moment::Close, 34.into(), 35.into()));
/// let market = builder.build()?;
/// assert_eq!(market.quote(put, day, Moment::Close)?.map(|quote| quote.ask), Some(35.into()));
/// # Ok::<(), rollbook::HostError>(())
/// ```
#[derive(Clone, Default)]
pub struct MarketBuilder {
    underlying: Option<String>,
    strike_step: Option<Decimal>,
    calendar: Calendar,
    quotes: Vec<QuoteRow>,
    trades: Vec<TradeRow>,
    spots: Vec<ValueRow>,
    series: BTreeMap<String, Vec<ValueRow>>,
    rows: u32,
    /// The first row that could not be taken.
    fault: Option<Diagnostic>,
}

impl Market {
    /// An empty builder, for rows in memory.
    pub fn builder() -> MarketBuilder {
        MarketBuilder::default()
    }
}

impl MarketBuilder {
    /// Names the underlying, so that a strategy on another one is refused.
    pub fn underlying(&mut self, name: &str) -> &mut MarketBuilder {
        self.underlying = Some(name.to_owned());
        self
    }

    /// Says that every multiple of this step is a listed strike, whether or not it has a row.
    pub fn strike_step(&mut self, step: Decimal) -> &mut MarketBuilder {
        if step <= Decimal::ZERO {
            let fault = Diagnostic::error(Code::BadSetting, format!("the strike step `{step}` is not above zero"));
            self.fault.get_or_insert(fault.with_help("give the distance between listed strikes, such as 5"));
        }
        self.strike_step = Some(step);
        self
    }

    /// Adds days on which the exchange was closed.
    pub fn closures(&mut self, dates: impl IntoIterator<Item = Date>) -> &mut MarketBuilder {
        self.calendar = std::mem::take(&mut self.calendar).with_closures(dates);
        self
    }

    /// Adds a row of the chain.
    pub fn quote(&mut self, contract: Contract, date: Date, quote: Quote) -> &mut MarketBuilder {
        let (place, listing, strike) = self.begin(contract, date);
        let (bid, ask) = (self.fixed("bid", quote.bid), self.fixed("ask", quote.ask));
        self.quotes.push(QuoteRow { listing, strike, at: quote.at.into(), place, bid, ask, mid_only: quote.mid_only });
        self
    }

    /// Adds a trade. Equal trades are all kept.
    pub fn trade(&mut self, contract: Contract, date: Date, print: Print) -> &mut MarketBuilder {
        let (place, listing, strike) = self.begin(contract, date);
        let (price, size) = (self.fixed("price", print.price), self.fixed("size", print.size));
        self.trades.push(TradeRow { listing, strike, time: print.time, price, size, spread: print.spread, place });
        self
    }

    /// Adds a level of the underlying.
    pub fn spot(&mut self, date: Date, at: Moment, price: Decimal) -> &mut MarketBuilder {
        let place = self.next_place();
        self.require(price > Decimal::ZERO, "underlying's price", price, "above zero");
        self.spots.push(ValueRow { observation: Observation::new(date, at, price), place });
        self
    }

    /// Adds a value of a named series, such as `soq` or `tbill_4w`. Rates and `vix` are in percent.
    pub fn series(&mut self, name: &str, date: Date, at: Moment, value: Decimal) -> &mut MarketBuilder {
        let row = ValueRow { observation: Observation::new(date, at, value), place: self.next_place() };
        self.series.entry(name.to_owned()).or_default().push(row);
        self
    }

    /// The market of the rows so far. It covers the trading days from the first to the last on which there are both a
    /// chain and the underlying.
    ///
    /// # Errors
    ///
    /// If a number is out of range, two rows disagree about one thing at one moment, or no day is covered.
    pub fn build(&self) -> Result<Market, Error> {
        self.assemble().map_err(|fault| Error::new(ErrorKind::Data, fault))
    }

    fn assemble(&self) -> Result<Market, Diagnostic> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let calendar = &self.calendar;
        let settled = |listing: Listing| {
            let expiry = Expiry::new(calendar.on_or_before(listing.expiry.date), listing.expiry.settlement);
            calendar.is_trading_day(listing.date).then_some(Listing { expiry, ..listing })
        };
        let quotes = self.quotes.iter().filter_map(|row| Some(QuoteRow { listing: settled(row.listing)?, ..*row }));
        let trades = self.trades.iter().filter_map(|row| Some(TradeRow { listing: settled(row.listing)?, ..*row }));
        let chain = ChainBuilder::default();
        chain.add(&mut quotes.collect::<Vec<_>>())?;
        let chain = chain.finish(&[], &[])?;
        let underlying = TimeSeries::new("the underlying", self.spots.clone(), &[])?;
        let mut series = BTreeMap::new();
        for (name, rows) in &self.series {
            series.insert(name.clone(), Ok(TimeSeries::new(&format!("`{name}`"), rows.clone(), &[])?));
        }

        let mut warnings = Vec::new();
        let chain_span = chain.dates().into_iter().fold(None, |span, date| Span::join(span, Some(Span::day(date))));
        let span = Span::covered(underlying.span(calendar), chain_span, None, None, &mut warnings)?;
        let mut coverage = Coverage::new(span.first, span.last).with_calendar(calendar.clone());
        if let Some(name) = &self.underlying {
            coverage = coverage.with_underlying(name);
        }
        if let Some(step) = self.strike_step {
            coverage = coverage.with_strike_step(step);
        }
        Ok(Market::new(Store { coverage, chain, tape: Tape::new(trades.collect()), underlying, series }, warnings))
    }

    fn next_place(&mut self) -> Place {
        self.rows = self.rows.saturating_add(1);
        Place { file: 0, line: self.rows }
    }

    fn begin(&mut self, contract: Contract, date: Date) -> (Place, Listing, Fixed) {
        let place = self.next_place();
        self.require(contract.strike > Decimal::ZERO, "strike", contract.strike, "above zero");
        let listing = Listing { date, expiry: contract.expiry, option_type: contract.option_type };
        (place, listing, self.fixed("strike", contract.strike))
    }

    fn fixed(&mut self, what: &str, number: Decimal) -> Fixed {
        let fixed = Fixed::from_decimal(number).filter(|fixed| *fixed >= Fixed::ZERO);
        self.require(fixed.is_some(), what, number, "between zero and nine million");
        fixed.unwrap_or_default()
    }

    fn require(&mut self, holds: bool, what: &str, number: Decimal, range: &str) {
        if !holds && self.fault.is_none() {
            let message = format!("the {what} `{number}` in row {} is not {range}", self.rows);
            self.fault = Some(Diagnostic::error(Code::OutOfRange, message).with_help("mend the row or leave it out"));
        }
    }
}

impl fmt::Debug for MarketBuilder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("MarketBuilder").field("rows", &self.rows).finish_non_exhaustive()
    }
}
