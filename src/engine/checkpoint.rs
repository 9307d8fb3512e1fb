//! A run's state as text, from which it resumes exactly.

use std::{collections::BTreeMap, fmt, str::FromStr, sync::Arc};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_with::{As, DisplayFromStr, Same};
use sha2::{Digest, Sha256};

use super::{
    book::{Book, Cash, Held},
    memory::Memory,
    run::{Run, State},
    settings::Settings,
};
use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    instrument::Contract,
    language::Strategy,
    market::{MarketKind, Prices},
    math::{
        RateConvention,
        decimal_text::{OptionalText, Text},
    },
    record::StrategyIdentity,
};

const FORMAT: &str = "rollbook checkpoint";
const VERSION: u64 = 2;

/// A run at a close. It is written with `to_string` as versioned JSON, and read back with `parse`.
///
/// ```
/// use rollbook::{Checkpoint, Market, Run, Settings, Strategy};
/// let (strategy, market) = (Strategy::shipped("PUT")?, Market::synthetic());
/// let mut run = Run::new(&strategy, Settings::new());
/// run.step(&market)?;
/// let text = run.checkpoint(&market)?.to_string();
///
/// let mut resumed = Run::resume(&strategy, Settings::new(), &text.parse::<Checkpoint>()?)?;
/// assert_eq!(resumed.step(&market)?, run.step(&market)?);
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint(Stored);

/// The format's fields. Any change needs a new version, and a default that says what the earlier ones meant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Stored {
    format: String,
    version: u64,
    strategy: String,
    fingerprint: String,
    parameters: BTreeMap<String, String>,
    market: MarketKind,
    date: Date,
    #[serde(with = "Text")]
    level: Decimal,
    #[serde(with = "Text")]
    chained: Decimal,
    #[serde(default, with = "OptionalText")]
    chained_at_base: Option<Decimal>,
    accounts: BTreeMap<String, StoredAccount>,
    #[serde(default, with = "OptionalText")]
    unit_price: Option<Decimal>,
    positions: BTreeMap<String, StoredPosition>,
    recent: Memory,
    /// From version 2.
    #[serde(default, with = "Text")]
    idle_cash: Decimal,
    /// From version 2.
    #[serde(default)]
    has_never_traded: bool,
    /// From version 2.
    #[serde(default)]
    modelled_from: Option<Date>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct StoredAccount {
    #[serde(with = "Text")]
    balance: Decimal,
    #[serde(with = "As::<Option<(DisplayFromStr, Same)>>")]
    fixed_rate: Option<(Decimal, RateConvention)>,
    /// From version 2.
    #[serde(default)]
    awaits_reset: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct StoredPosition {
    contract: Contract,
    #[serde(with = "Text")]
    quantity: Decimal,
    opened: Date,
    #[serde(with = "Text")]
    fill: Decimal,
    #[serde(with = "Text")]
    price: Decimal,
}

/// The stored fields and, last, their checksum.
#[derive(Serialize)]
struct Sealed<'a> {
    #[serde(flatten)]
    stored: &'a Stored,
    checksum: String,
}

impl Checkpoint {
    /// The last day done.
    pub fn date(&self) -> Date {
        self.0.date
    }

    /// The level at that day's close.
    pub fn level(&self) -> Decimal {
        self.0.level
    }

    /// Why this strategy cannot go on from here, if it cannot.
    fn mismatch(&self, strategy: &Strategy) -> Option<Error> {
        let (stored, help) = (&self.0, "go on with the strategy that wrote it, or start a new checkpoint file");
        let StrategyIdentity { name, fingerprint, parameters } = strategy.identity();
        if stored.strategy != name {
            let message = format!("the checkpoint is of the strategy `{}`, not `{name}`", stored.strategy);
            return Some(refusal(Code::CheckpointStrategy, message, help));
        }
        if stored.fingerprint != fingerprint && !strategy.matches_token_fingerprint(&stored.fingerprint) {
            let message = format!("the rules of the strategy `{}` have changed since the checkpoint", stored.strategy);
            return Some(refusal(Code::CheckpointStrategy, message, help));
        }
        let (name, now) = parameters.into_iter().find(|(name, now)| stored.parameters.get(name) != Some(now))?;
        let then = stored.parameters.get(&name).map_or("nothing", String::as_str);
        let message = format!("the checkpoint was made with the parameter `{name}` at {then}, and it is now {now}");
        Some(refusal(
            Code::CheckpointParameters,
            message,
            format!("set `{name}={then}`, or start a new checkpoint file"),
        ))
    }
}

impl Run {
    /// The run as it stands at its last close. `prices` gives the recent closes and series that go with it.
    pub fn checkpoint(&self, prices: &dyn Prices) -> Result<Checkpoint, Error> {
        let (strategy, rules) = (&self.strategy, self.strategy.rules());
        let state = self.state.as_ref().ok_or_else(|| {
            refusal(Code::CheckpointEmpty, "the run has no state to keep before its first day".into(), "step it first")
        })?;
        let account = |cash: &Cash| StoredAccount {
            balance: cash.amount,
            fixed_rate: cash.fixed_rate,
            awaits_reset: cash.awaits_reset,
        };
        let accounts = rules.collateral.accounts.iter().map(|account| account.name.to_string());
        let position = |(leg, held): (usize, &Held)| {
            let Held { contract, quantity, opened, fill, price } = *held;
            (rules.legs[leg].name.to_string(), StoredPosition { contract, quantity, opened, fill, price })
        };
        let StrategyIdentity { name, parameters, .. } = strategy.identity();
        Ok(Checkpoint(Stored {
            format: FORMAT.to_owned(),
            version: VERSION,
            strategy: name,
            fingerprint: strategy.token_fingerprint(),
            parameters,
            market: state.market,
            date: state.date,
            level: self.scaled(state.chained, state.chained_at_base)?,
            chained: state.chained,
            chained_at_base: state.chained_at_base,
            accounts: accounts.zip(state.book.cash.iter().map(account)).collect(),
            unit_price: state.book.unit_price,
            positions: state.book.held().map(position).collect(),
            recent: match &self.memory {
                Some(memory) => Memory::gather(strategy, &memory.behind(prices), state.date)?,
                None => Memory::gather(strategy, prices, state.date)?,
            },
            idle_cash: state.book.idle_cash,
            has_never_traded: !state.has_traded,
            modelled_from: state.modelled_from,
        }))
    }

    /// A run that goes on from a checkpoint, at the scale that it began with. [`Settings::from`] has no effect on it.
    ///
    /// A checkpoint of another strategy or of other parameters is refused. Comments and layout make no difference.
    pub fn resume(strategy: &Strategy, settings: Settings, checkpoint: &Checkpoint) -> Result<Run, Error> {
        if let Some(error) = checkpoint.mismatch(strategy) {
            return Err(error);
        }
        let (rules, stored) = (strategy.rules(), &checkpoint.0);
        let cash = rules.collateral.accounts.iter().map(|account| {
            let stored = stored.accounts.get(&*account.name)?;
            Some(Cash { amount: stored.balance, fixed_rate: stored.fixed_rate, awaits_reset: stored.awaits_reset })
        });
        let positions = rules.legs.iter().map(|leg| {
            let StoredPosition { contract, quantity, opened, fill, price } = *stored.positions.get(&*leg.name)?;
            Some(Held { contract, quantity, opened, fill, price })
        });
        let cash =
            cash.collect::<Option<Vec<Cash>>>().ok_or_else(|| damaged("it lacks one of the strategy's accounts"))?;
        let book = Book {
            cash,
            idle_cash: stored.idle_cash,
            unit_price: stored.unit_price,
            positions: positions.collect(),
            closing_value: None,
        };
        // Version 1 had no cash for a run that was still waiting for its first trade.
        let book = if book.holds_nothing() { Book::empty(rules) } else { book };
        let Stored { date, market, chained, chained_at_base, .. } = *stored;
        let mut run = Run::new(strategy, settings);
        let (has_traded, modelled_from) = (!stored.has_never_traded, stored.modelled_from);
        run.state = Some(State { date, market, book, chained, chained_at_base, has_traded, modelled_from });
        run.memory = Some(Arc::new(stored.recent.clone()));
        Ok(run)
    }
}

/// SHA-256 of the compact JSON with its keys sorted, so that layout does not count and every digit does.
fn checksum(mut fields: Value) -> String {
    fields.sort_all_objects();
    Sha256::digest(fields.to_string()).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn refusal(code: Code, message: String, help: impl Into<String>) -> Error {
    Error::new(ErrorKind::Checkpoint, Diagnostic::error(code, message).with_help(help))
}

fn damaged(cause: impl fmt::Display) -> Error {
    let help = "restore an earlier copy, or remove it and run again from the start";
    refusal(Code::CheckpointDamaged, format!("the checkpoint is damaged: {cause}"), help)
}

impl fmt::Display for Checkpoint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let checksum = checksum(serde_json::to_value(&self.0).map_err(|_| fmt::Error)?);
        out.write_str(&serde_json::to_string_pretty(&Sealed { stored: &self.0, checksum }).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Checkpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Checkpoint, Error> {
        let foreign = || {
            refusal(
                Code::NotACheckpoint,
                "this is not a rollbook checkpoint".into(),
                "give the checkpoint a file of its own",
            )
        };
        let text = text.trim_start_matches('\u{feff}');
        let mut fields: Value = serde_json::from_str(text).map_err(|error| match error {
            _ if error.is_eof() => damaged("it is truncated"),
            _ if text.contains(FORMAT) => damaged(error),
            _ => foreign(),
        })?;
        if fields["format"] != FORMAT {
            return Err(foreign());
        }
        if let Some(version) = fields["version"].as_u64().filter(|version| *version > VERSION) {
            let message =
                format!("the checkpoint is in format version {version}, and this release reads up to {VERSION}");
            return Err(refusal(Code::CheckpointVersion, message, "use the newer release of rollbook that wrote it"));
        }
        let sealed_with = fields.as_object_mut().and_then(|fields| fields.remove("checksum"));
        if sealed_with != Some(checksum(fields.clone()).into()) {
            return Err(damaged("its checksum shows that it was changed"));
        }
        let stored: Stored = serde_json::from_value(fields).map_err(damaged)?;
        // Version 1 shows only that the history reached back to its oldest close.
        let oldest_close = stored.recent.first_day().filter(|_| stored.market == MarketKind::Modelled);
        Ok(Checkpoint(Stored { version: VERSION, modelled_from: stored.modelled_from.or(oldest_close), ..stored }))
    }
}
