//! `run --trades`: every trade as CSV, after those of the runs that this one resumes.

use std::path::Path;

use rollbook::{Action, Contract, Date, Decimal, History, Moment, Origin, RulePlace, Strategy};

use super::print::labels;
use crate::cli::{
    destination::read_back,
    output::{Failure, Outcome, csv_text},
};

const HEADER: &str = "date,time,leg,action,expiry,settlement,type,strike,quantity,price,costs,origin,rule";
/// The columns that follow those, each only if some row has it.
const OPTIONAL: [&str; 3] = ["market", "warning", "position"];

#[derive(Default)]
pub(crate) struct Ledger {
    /// Each row's usual columns as text, and its optional cells.
    rows: Vec<(String, [String; OPTIONAL.len()])>,
}

impl Ledger {
    /// The trades in a file up to a checkpoint's date. Later ones are of a run that stopped before it saved, and come again.
    pub(super) fn until(path: &Path, last: Date) -> Outcome<Ledger> {
        let refusal = |cause: &str| {
            Failure::Message(format!("cannot add trades to `{}`: {cause}; give another path", path.display()))
        };
        let text = read_back(path).map_err(|error| refusal(&error.to_string()))?;
        let mut lines = text.lines().filter(|line| !line.is_empty());
        let Some(header) = lines.next() else { return Ok(Ledger::default()) };
        let changed = || refusal("it is not a file of trades as a run writes it");
        let more = header.strip_prefix(HEADER).ok_or_else(changed)?.split(',').filter(|name| !name.is_empty());
        let places: Option<Vec<usize>> = more.map(|name| OPTIONAL.iter().position(|own| *own == name)).collect();
        let (places, mut ledger) = (places.ok_or_else(changed)?, Ledger::default());
        for line in lines {
            let date: Date = line.split(',').next().and_then(|date| date.parse().ok()).ok_or_else(changed)?;
            let (mut usual, mut cells) = (line, <[String; OPTIONAL.len()]>::default());
            for place in places.iter().rev() {
                let cell;
                (usual, cell) = usual.rsplit_once(',').ok_or_else(changed)?;
                cell.clone_into(&mut cells[*place]);
            }
            ledger.rows.extend((date <= last).then(|| (usual.to_owned(), cells)));
        }
        Ok(ledger)
    }

    /// The text of these trades and a run's.
    pub(crate) fn and(mut self, history: &History, strategy: &Strategy) -> String {
        let of_run =
            OPTIONAL.map(|name| labels(history).find(|(own, _)| *own == name).map_or("", |(_, cell)| cell).to_owned());
        self.add(history, history.capital().map_or(Decimal::ONE, |_| strategy.multiplier()), &of_run);
        let is_used =
            |place: &usize| !of_run[*place].is_empty() || self.rows.iter().any(|(_, cells)| !cells[*place].is_empty());
        let places: Vec<usize> = (0..OPTIONAL.len()).filter(is_used).collect();
        let header = (HEADER.to_owned(), OPTIONAL.map(str::to_owned));
        let line = |(usual, cells): &(String, [String; OPTIONAL.len()])| {
            places.iter().fold(usual.clone(), |line, place| line + "," + &cells[*place]) + "\n"
        };
        std::iter::once(&header).chain(&self.rows).map(line).collect()
    }

    /// `unit` turns costs into what they are written in.
    fn add(&mut self, history: &History, unit: Decimal, [market, warning, _]: &[String; OPTIONAL.len()]) {
        let plain = |value: Decimal| value.round_dp(12).normalize();
        let mut row = |(date, at, name, action): (Date, Moment, &str, Action),
                       what: String,
                       amounts: [Decimal; 3],
                       (origin, rule): (Origin, &RulePlace),
                       position: Option<u64>| {
            let ([quantity, price, costs], name) = (amounts.map(plain), csv_text(name));
            let (origin, rule) =
                (csv_text(&origin.to_string()), csv_text(&rule.to_string().replace(char::is_control, " ")));
            let usual = format!("{date},{at},{name},{action},{what},{quantity},{price},{costs},{origin},{rule}");
            self.rows.push((
                usual,
                [market.clone(), warning.clone(), position.map(|it| it.to_string()).unwrap_or_default()],
            ));
        };
        for day in &history.days {
            let mut of_holdings = day.holding_trades.iter().peekable();
            for index in 0..=day.trades.len() {
                while let Some(it) = of_holdings.next_if(|it| it.after_trades <= index) {
                    let amounts = [it.quantity, it.price, it.costs.saturating_mul(unit)];
                    row(
                        (it.date, it.at, &it.holding, it.action),
                        ",,units,".into(),
                        amounts,
                        (it.origin, &it.rule),
                        None,
                    );
                }
                let Some(it) = day.trades.get(index) else { break };
                let Contract { expiry, option_type, strike, .. } = it.contract;
                let what = format!("{},{},{option_type},{}", expiry.date, expiry.settlement, plain(strike));
                let amounts = [it.quantity, it.price, it.costs.saturating_mul(unit)];
                row((it.date, it.at, &it.leg, it.action), what, amounts, (it.origin, &it.rule), it.position);
            }
        }
    }
}
