//! `run --positions`: the position log as CSV, with the rows of the runs that this one resumes.

use std::{collections::BTreeMap, path::Path};

use rollbook::{Date, History, LoggedPosition};

use crate::cli::{
    destination::read_back,
    figures::in_full,
    output::{Failure, Outcome, csv_text},
};

const HEADER: &str = "position,opened,closed,reason,days_held,premium,profit,costs,best_profit,worst_profit,return,name,legs,\
                      rule,estimated,market,warning";

/// Each row by its position's number.
#[derive(Default)]
pub(crate) struct Positions(BTreeMap<u64, String>);

impl Positions {
    /// Those in a file that had closed by a checkpoint's date. The others are still the run's.
    pub(super) fn closed_by(path: &Path, last: Date) -> Outcome<Positions> {
        let refusal = |cause: &str| {
            Failure::Message(format!("cannot add positions to `{}`: {cause}; give another path", path.display()))
        };
        let text = read_back(path).map_err(|error| refusal(&error.to_string()))?;
        let changed = || refusal("it is not a file of positions as a run writes it");
        let (mut lines, mut rows) = (text.lines().filter(|line| !line.is_empty()), BTreeMap::new());
        if lines.next().is_some_and(|header| header != HEADER) {
            return Err(changed());
        }
        for line in lines {
            let [number, _, closed, _] = line.splitn(4, ',').collect::<Vec<&str>>()[..] else { return Err(changed()) };
            if !closed.is_empty() && closed.parse::<Date>().map_err(|_| changed())? <= last {
                rows.insert(number.parse().map_err(|_| changed())?, line.to_owned());
            }
        }
        Ok(Positions(rows))
    }

    /// The text of these and a run's.
    pub(crate) fn and(mut self, history: &History) -> String {
        let hindsight = history.hindsight().map(|warning| warning.code());
        let rows = history.positions().into_iter().map(|position| {
            let warnings: Vec<&str> = hindsight.into_iter().chain(position.partial.then_some("partial")).collect();
            (position.position, format!("{},{},{}", cells(position).join(","), history.market, warnings.join(" ")))
        });
        self.0.extend(rows);
        self.0.values().fold(format!("{HEADER}\n"), |text, row| text + row + "\n")
    }
}

fn cells(it: &LoggedPosition) -> Vec<String> {
    let text = |text: Option<String>| csv_text(&text.unwrap_or_default().replace(char::is_control, " "));
    let closed = it.closed.map(|date| date.to_string()).unwrap_or_default();
    let reason = text(it.reason.as_deref().map(str::to_owned));
    let mut cells = vec![it.position.to_string(), it.opened.to_string(), closed, reason, it.days_held.to_string()];
    let amounts = [it.premium, it.profit, it.costs, it.best_profit, it.worst_profit];
    cells.extend(amounts.map(|amount| amount.round_dp(12).normalize().to_string()));
    let legs = it.legs.iter().map(|leg| format!("{}: {leg}", leg.leg)).collect::<Vec<String>>().join("; ");
    cells.push(in_full(it.portfolio_return()));
    cells.extend([Some(it.name.to_string()), Some(legs), it.rule.as_ref().map(ToString::to_string)].map(text));
    cells.push(it.estimated.to_string());
    cells
}
