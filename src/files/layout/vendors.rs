//! The vendors' layouts, as a table. Names are keys: letters and digits, in lower case.

use std::ops::RangeInclusive;

use super::role::Role::{self, *};

pub(crate) struct Layout {
    pub(crate) name: &'static str,
    /// The columns by which it is known.
    pub(super) signature: &'static str,
    /// Where it departs from the usual names. No name means no such column, and `bid#2` is the second `bid`.
    pub(super) columns: &'static [(Role, &'static str)],
    pub(super) strikes: Strikes,
    pub(crate) timing: Timing,
    /// The trade conditions that mark a leg of a spread.
    pub(crate) spreads: &'static [RangeInclusive<u32>],
}

/// The unit of a layout's strikes.
#[derive(Clone, Copy)]
pub(super) enum Strikes {
    Points,
    Thousandths,
    /// The vendor writes points with a decimal mark, and thousandths without.
    ThousandthsIfWhole,
}

/// When a layout's rows were taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    /// As each row says.
    Rows,
    /// As each row says, but the vendor stamps every close 16:00, even on a half day.
    SixteenIsClose,
    /// At the close: a row's time is only when the report was made.
    Close,
    /// At the time in the title, which also has the underlying's level.
    Title,
}

/// The trade conditions that mark a cancellation. Cboe and ThetaData number these alike.
pub(crate) const CANCELLATIONS: RangeInclusive<u32> = 40..=44;

const fn layout(name: &'static str, signature: &'static str, columns: &'static [(Role, &'static str)]) -> Layout {
    Layout { name, signature, columns, strikes: Strikes::Points, timing: Timing::Rows, spreads: &[] }
}

impl Layout {
    const fn struck_in(self, strikes: Strikes) -> Layout {
        Layout { strikes, ..self }
    }

    const fn timed(self, timing: Timing) -> Layout {
        Layout { timing, ..self }
    }

    const fn with_spreads(self, spreads: &'static [RangeInclusive<u32>]) -> Layout {
        Layout { spreads, ..self }
    }
}

const THETA_SPREADS: &[RangeInclusive<u32>] = &[35..=38, 130..=144];
const THETA_TRADES: &[(Role, &str)] = &[(Condition, "condition"), (Bid, ""), (Ask, "")];

/// A file with no vendor's signature is read by the usual names.
pub(super) static PLAIN: Layout = layout("plain", "", &[]);

/// The first whose signature a header has is the file's layout.
pub(super) static CHAINS: [Layout; 16] = [
    layout("OptionMetrics", "exdate cpflag strikeprice", &[(AmSettlement, "amsettlement")])
        .struck_in(Strikes::Thousandths),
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
    .with_spreads(&[35..=38, 119..=133, 136..=136]),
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
    .timed(Timing::Title),
    layout("IVolatility", "optionsymbol stockpriceclose", &[(Underlying, "stockpriceclose"), (AmSettlement, "")]),
    layout("IVolatility", "optionsymbol adjustedclose", &[(Underlying, "unadjustedclose adjustedclose")]),
    layout("HistoricalOptionData", "optionext", &[]),
    layout("OptionsDX", "quotereadtime expiredate cbid pbid", &[(Date, "quotereadtime"), (Time, "")])
        .timed(Timing::SixteenIsClose),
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
    layout("ThetaData end-of-day", "msofday msofday2 right", &[])
        .struck_in(Strikes::ThousandthsIfWhole)
        .timed(Timing::Close),
    layout("ThetaData trades", "msofday right condition price", THETA_TRADES)
        .struck_in(Strikes::ThousandthsIfWhole)
        .with_spreads(THETA_SPREADS),
    layout("ThetaData quotes", "msofday right", &[]).struck_in(Strikes::ThousandthsIfWhole),
    layout("ThetaData end-of-day", "created lasttrade right", &[(Date, "created")]).timed(Timing::Close),
    layout("ThetaData trades", "right sequence condition price", THETA_TRADES).with_spreads(THETA_SPREADS),
];

/// A series' layout is only a label: its columns go by the usual names.
pub(super) static SERIES: [Layout; 7] = [
    layout("US Treasury bill rates", "13weeksbankdiscount", &[]),
    layout("US Treasury yield curve", "3mo 1yr", &[]),
    layout("FRED", "observationdate", &[]),
    layout("Bloomberg", "pxlast", &[]),
    layout("Yahoo", "close adjclose", &[]),
    layout("Yahoo", "close stocksplits", &[]),
    layout("open, high, low, close", "open high low close", &[]),
];
