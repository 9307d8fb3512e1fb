//! The last day's holdings, and what they pay at expiry.

use rust_decimal::Decimal;

use super::{
    axis::{Axis, Unit},
    chart::{Lines, Series, values_of},
    ledger::quantity,
    markup::{columns, escape, legend, note, number, percent, row, subheading, table},
    subject::Subject,
};
use crate::{analysis::wording::numbered, record::Holdings};

/// The diagram spans at least this share of spot on either side, and this much beyond the outermost strikes.
const LEAST_SPAN: f64 = 0.2;
const BEYOND_STRIKES: f64 = 0.08;
/// The hover stops at this many levels, and at each strike.
const LEVELS: u32 = 200;

pub(super) fn payoff(subject: &Subject) -> String {
    let Some((day, audit)) = subject.days.last() else { return String::new() };
    let held = subheading(&format!("Holdings at the close of {}", day.date)) + &holdings(&audit.after);
    // What a strategy that is held pays is not known here.
    match audit.spot.or(audit.after.unit_price).filter(|_| audit.after.parts.is_empty()) {
        Some(spot) => columns("stacked", [diagram(subject, &audit.after, spot.as_f64()), held]),
        None => held,
    }
}

fn diagram(subject: &Subject, holdings: &Holdings, spot: f64) -> String {
    let strikes = || holdings.options.iter().map(|position| position.contract.strike.as_f64());
    let low = strikes().map(|strike| strike - BEYOND_STRIKES * spot).fold((1.0 - LEAST_SPAN) * spot, f64::min).max(0.0);
    let high = strikes().map(|strike| strike + BEYOND_STRIKES * spot).fold((1.0 + LEAST_SPAN) * spot, f64::max);
    let even = (0..=LEVELS).map(|step| low + (high - low) * f64::from(step) / f64::from(LEVELS));
    let mut positions: Vec<f64> = even.chain(strikes()).chain([spot]).collect();
    positions.sort_by(f64::total_cmp);
    let ticker = subject.strategy.underlying();
    let own = positions.iter().map(|level| return_at(holdings, *level)).collect();
    let alone = positions.iter().map(|level| Some(level / spot - 1.0)).collect();
    let series = vec![
        Series { name: &subject.own.name, class: "strategy", values: own },
        Series { name: ticker, class: "underlying", values: alone },
    ];
    let description = "The portfolio's return at expiry, for each level of the underlying";
    let lines = Lines { id: "payoff", description, positions, series };
    let returns = Axis::around(Unit::Percent, values_of(&lines.series));
    let marks = [(spot, format!("now {}", number(spot, 2)))];
    let mut caption = format!(
        "The return from the last close to expiry if {ticker} ends at each level, before interest and dividends."
    );
    if holdings.options.windows(2).any(|pair| pair[0].contract.expiry != pair[1].contract.expiry) {
        caption += " The options expire on different days, and each is taken to settle at that level.";
    }
    [
        legend(lines.series.iter().map(|series| (series.class, series.name))),
        lines.plot("tall", &Axis::between(Unit::Number, low, high), &returns, &marks),
        lines.data(),
        note(&caption),
    ]
    .concat()
}

/// The return on the holdings if every option settles against this level.
fn return_at(holdings: &Holdings, level: f64) -> Option<f64> {
    let settlement = Decimal::from_f64_retain(level)?;
    let cash: f64 = holdings.accounts.iter().map(|balance| balance.amount.as_f64()).sum();
    let options =
        holdings.options.iter().map(|held| held.quantity.as_f64() * held.contract.intrinsic(settlement).as_f64());
    Some((cash + holdings.units.as_f64() * level + options.sum::<f64>()) / holdings.value.as_f64() - 1.0)
}

fn holdings(holdings: &Holdings) -> String {
    let worth = |value: f64| row![number(value, 2), percent(value / holdings.value.as_f64(), 2)];
    let priced = |name: &str, what: String, held: Decimal, price: Decimal| {
        row![escape(name), what, quantity(held), number(price.as_f64(), 2)] + &worth(held.as_f64() * price.as_f64())
    };
    let cash =
        holdings.accounts.iter().map(|cash| row![escape(&cash.account), "cash", "", ""] + &worth(cash.amount.as_f64()));
    let units = holdings.unit_price.map(|price| priced("underlying", String::new(), holdings.units, price));
    let parts = holdings.parts.iter().map(|part| priced(&part.holding, String::new(), part.quantity, part.price));
    let options = holdings
        .options
        .iter()
        .map(|held| priced(&numbered(&held.leg, held.position), held.contract.to_string(), held.quantity, held.price));
    let total = row!["Total", "", "", ""] + &worth(holdings.value.as_f64());
    let header = ["", "", "Quantity", "Price", "Value in points", "Share"];
    table("text-2 totalled", &header, cash.chain(units).chain(parts).chain(options).chain([total]))
}
