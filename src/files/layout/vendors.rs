//! The vendors' layouts, as a table. Names are keys: letters and digits, in lower case.

use std::ops::RangeInclusive;

use super::role::Role::{self, *};

pub(crate) struct Layout {
    pub(crate) name: &'static str,
    /// The columns by which it is known.
    pub(super) signature: &'static str,
    /// Where it departs from the usual names. No name means no such column, and `bid#2` is the second `bid`.
    pub(super) columns: &'static [(Role, &'static str)],
    pub(super) strikes: Unit,
    pub(super) prices: Unit,
    pub(crate) timing: Timing,
    pub(crate) conditions: Conditions,
    pub(super) habits: &'static [Habit],
}

/// The unit of a layout's strikes or prices.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Points,
    Thousandths,
    /// The vendor writes points with a decimal mark, and without one this many powers of ten more.
    ScaledIfWhole(u32),
}

/// When a layout's rows were taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    /// As each row says.
    Rows,
    /// As each row says, but the vendor stamps every close 16:00, even on a half day.
    SixteenIsClose,
    /// At the close: a row's time is only when the report was made, or when the option last traded.
    Close,
    /// On the day that the row was saved, which on a weekend is the last close.
    DaySaved,
    /// At the time in the title, which also has the underlying's level.
    Title,
    /// This many seconds before the file was made, or at the underlying's last trade.
    Delayed(u32),
    /// A row is a bar, stamped with its start.
    BarStart,
}

/// What else is known of a vendor's files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Habit {
    /// Where no date in a file shows the order.
    MonthFirst,
    /// In its early years, an AM-settled expiry is dated by its last trading day.
    ExpiryOnLastTradingDay,
    /// A file may hold every listed option, so a root that is not known is another underlying's.
    AllUnderlyings,
    /// A row is a change of quote, so of two with one stamp the later stands.
    Ticks,
}

type Codes = &'static [RangeInclusive<u32>];

/// The conditions of trades that a VWAP leaves out.
#[derive(Clone, Copy)]
pub(crate) struct Conditions {
    /// The row takes back an earlier one.
    pub(crate) cancels: Codes,
    pub(crate) late: Codes,
    pub(crate) spreads: Codes,
}

const CBOE: Conditions =
    Conditions { cancels: &[40..=44], late: &[2..=2, 5..=7, 13..=13], spreads: &[35..=38, 119..=133, 136..=136] };
const THETA: Conditions = Conditions {
    cancels: &[40..=44],
    late: &[2..=2, 5..=8, 13..=13, 15..=15, 26..=28],
    spreads: &[35..=38, 130..=144, 147..=147],
};
const POLYGON: Conditions = Conditions {
    cancels: &[201..=201, 203..=203, 205..=205, 207..=207],
    late: &[202..=202, 204..=204, 206..=206, 208..=208],
    spreads: &[232..=247],
};

const fn layout(name: &'static str, signature: &'static str, columns: &'static [(Role, &'static str)]) -> Layout {
    let (strikes, prices) = (Unit::Points, Unit::Points);
    let conditions = Conditions { cancels: &[40..=44], late: &[], spreads: &[] };
    Layout { name, signature, columns, strikes, prices, timing: Timing::Rows, conditions, habits: &[] }
}

impl Layout {
    const fn struck_in(self, strikes: Unit) -> Layout {
        Layout { strikes, ..self }
    }

    const fn priced_in(self, prices: Unit) -> Layout {
        Layout { prices, ..self }
    }

    const fn timed(self, timing: Timing) -> Layout {
        Layout { timing, ..self }
    }

    const fn with_conditions(self, conditions: Conditions) -> Layout {
        Layout { conditions, ..self }
    }

    const fn with(self, habits: &'static [Habit]) -> Layout {
        Layout { habits, ..self }
    }
}

const THETA_TRADES: &[(Role, &str)] = &[(Condition, "condition"), (Bid, ""), (Ask, "")];
const THETA_STRIKES: Unit = Unit::ScaledIfWhole(3);
const DATABENTO_PRICES: Unit = Unit::ScaledIfWhole(9);

/// A file with no vendor's signature is read by the usual names.
pub(super) static PLAIN: Layout = layout("plain", "", &[]);

/// The first whose signature a header has is the file's layout.
pub(super) static CHAINS: [Layout; 25] = [
    layout("OptionMetrics", "exdate cpflag strikeprice", &[(AmSettlement, "amsettlement")])
        .struck_in(Unit::Thousandths),
    layout(
        "Cboe DataShop end-of-day",
        "quotedate bideod askeod",
        &[
            (Bid, "bideod"),
            (Ask, "askeod"),
            (Underlying, ""),
            (UnderlyingBid, "underlyingbideod"),
            (UnderlyingAsk, "underlyingaskeod"),
        ],
    ),
    layout(
        "Cboe DataShop trades",
        "quotedatetime tradesize tradeprice",
        &[(Condition, "tradeconditionid"), (Cancelled, "canceledtradeconditionid"), (Bid, ""), (Ask, "")],
    )
    .with_conditions(CBOE),
    layout("Cboe DataShop intervals", "underlyingsymbol quotedatetime bid ask", &[]),
    layout(
        "Cboe quote table",
        "calls puts bid ask",
        &[
            (Symbol, "calls"),
            (PutSymbol, "puts"),
            (CallBid, "bid#1"),
            (CallAsk, "ask#1"),
            (PutBid, "bid#2"),
            (PutAsk, "ask#2"),
        ],
    )
    .timed(Timing::Title)
    .with(&[Habit::MonthFirst]),
    layout(
        "Cboe delayed quotes",
        "option filetime",
        &[(Date, "filetime"), (Time, "quotetime"), (Underlying, "currentprice")],
    )
    .timed(Timing::Delayed(15 * 60)),
    layout("IVolatility", "optionsymbol stockpriceclose", &[(Underlying, "stockpriceclose"), (AmSettlement, "")]),
    layout("IVolatility", "optionsymbol adjustedclose", &[(Underlying, "unadjustedclose adjustedclose")]),
    layout("HistoricalOptionData", "optionext", &[]).with(&[Habit::MonthFirst]),
    layout("OptionsDX", "quotereadtime expiredate cbid pbid", &[(Date, "quotereadtime"), (Time, "")])
        .timed(Timing::SixteenIsClose)
        .with(&[Habit::ExpiryOnLastTradingDay]),
    layout(
        "ORATS",
        "cbidpx pbidpx expirdate",
        &[
            (Expiry, "expirdate"),
            (Symbol, "copra"),
            (CallBid, "cbidpx"),
            (CallAsk, "caskpx"),
            (PutBid, "pbidpx"),
            (PutAsk, "paskpx"),
            // `stkPx` is, for an index, each expiry's own implied price.
            (Underlying, "spotpx"),
        ],
    ),
    layout(
        "ORATS",
        "callbidprice putbidprice expirdate",
        &[
            (Date, "quotedate tradedate"),
            (Expiry, "expirdate"),
            (AmSettlement, "expirytod"),
            (CallBid, "callbidprice"),
            (CallAsk, "callaskprice"),
            (PutBid, "putbidprice"),
            (PutAsk, "putaskprice"),
        ],
    ),
    layout("ThetaData end-of-day", "msofday msofday2 right close", &[]).struck_in(THETA_STRIKES).timed(Timing::Close),
    layout("ThetaData trades", "msofday right condition price", THETA_TRADES)
        .struck_in(THETA_STRIKES)
        .with_conditions(THETA),
    layout("ThetaData quotes", "msofday right", &[]).struck_in(THETA_STRIKES).with(&[Habit::Ticks]),
    layout("ThetaData end-of-day", "created lasttrade right", &[(Date, "created")]).timed(Timing::Close),
    layout(
        "ThetaData end-of-day",
        "underlyingtimestamp right open close",
        &[(Date, "underlyingtimestamp"), (Time, "")],
    )
    .timed(Timing::Close),
    layout("ThetaData trades", "right sequence condition price", THETA_TRADES).with_conditions(THETA),
    layout("Alpha Vantage", "contractid mark bid ask", &[]),
    layout("Databento quotes", "tsrecv bidpx00 askpx00", &[(Date, "tsrecv"), (Bid, "bidpx00"), (Ask, "askpx00")])
        .priced_in(DATABENTO_PRICES)
        .with(&[Habit::AllUnderlyings, Habit::Ticks]),
    layout("Databento trades", "tsevent rtype price size", &[(Date, "tsevent")])
        .priced_in(DATABENTO_PRICES)
        .with(&[Habit::AllUnderlyings]),
    layout("Polygon quotes", "ticker siptimestamp bidprice", &[(Date, "siptimestamp")])
        .with(&[Habit::AllUnderlyings, Habit::Ticks]),
    layout(
        "Polygon trades",
        "ticker siptimestamp conditions price",
        &[(Date, "siptimestamp"), (Condition, "conditions"), (Cancelled, "correction")],
    )
    .with_conditions(POLYGON)
    .with(&[Habit::AllUnderlyings]),
    layout("DoltHub", "actsymbol callput", &[]).timed(Timing::DaySaved),
    layout("yfinance", "contractsymbol lasttradedate", &[]),
];

/// A series' values go by the usual names.
pub(super) static SERIES: [Layout; 14] = [
    layout("US Treasury bill rates", "13weeksbankdiscount", &[]).with(&[Habit::MonthFirst]),
    layout("US Treasury bill rates", "4weeksbankdiscount", &[]).with(&[Habit::MonthFirst]),
    layout("US Treasury yield curve", "3mo 1yr", &[]).with(&[Habit::MonthFirst]),
    layout("FRED", "observationdate", &[]),
    layout("Bloomberg", "pxlast", &[]),
    layout("Yahoo", "close adjclose", &[]),
    layout("Yahoo", "close stocksplits", &[]),
    layout("ThetaData end-of-day", "msofday msofday2 close", &[]).timed(Timing::Close),
    layout("ThetaData end-of-day", "created lasttrade close", &[(Date, "created")]).timed(Timing::Close),
    layout("ThetaData bars", "msofday open close count", &[]).timed(Timing::BarStart),
    layout("ThetaData bars", "timestamp open close count vwap", &[]).timed(Timing::BarStart),
    layout("Databento bars", "tsevent rtype close", &[(Date, "tsevent")])
        .priced_in(DATABENTO_PRICES)
        .timed(Timing::BarStart),
    layout("Polygon bars", "windowstart close", &[(Date, "windowstart")]).timed(Timing::BarStart),
    layout("open, high, low, close", "open high low close", &[]),
];
