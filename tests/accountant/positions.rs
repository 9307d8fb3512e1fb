//! A random strategy of positions, as plain data and as a file. Times are in minutes from midnight.

use std::fmt;

use proptest::{
    collection::vec,
    option,
    prelude::*,
    sample::{select, subsequence},
};

#[derive(Clone, Debug)]
pub struct Spec {
    pub positions: Vec<Position>,
    pub holds_underlying: bool,
}

#[derive(Clone, Debug)]
pub struct Position {
    pub days: Days,
    /// With none, it opens at the close.
    pub times: Vec<u32>,
    pub most: Option<usize>,
    pub entry: Option<Entry>,
    pub legs: Vec<Leg>,
    pub exits: Vec<(Exit, Checked)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Days {
    Daily,
    Weekly,
    /// Every day but the weekly one.
    Others,
}

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    AboveAverage(usize),
    BelowHighest(usize),
    LowVixRank(usize),
    Calm(usize),
    /// Those that are open have lost nothing in all.
    NoLoss,
    /// None has opened for so many days.
    Spaced(i32),
}

#[derive(Clone, Debug)]
pub struct Leg {
    pub is_short: bool,
    pub is_call: bool,
    /// The fewest and the most days to expiry, or none for today's.
    pub days: Option<(i32, i32)>,
    pub strike: Strike,
    /// In percent of `portfolio / spot`. It is doubled on the weekly day if `doubles`.
    pub size: u8,
    pub doubles: bool,
    /// It closes alone once its ask is below this percentage of its fill.
    pub closes_at: Option<u8>,
}

#[derive(Clone, Copy, Debug)]
pub enum Strike {
    /// In thousandths of spot.
    Nearest(u16),
    /// In points.
    BidAtMost(u8),
}

#[derive(Clone, Copy, Debug)]
pub enum Exit {
    /// In percent of the premium.
    Profit(u8),
    Loss(u8),
    FromBest(u8),
    DaysHeld(i32),
    DaysLeft(i32),
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Checked {
    AtClose,
    Every(u32),
    At(u32),
}

fn any_leg() -> impl Strategy<Value = Leg> {
    let days = option::weighted(0.7, (1..12, 0..9).prop_map(|(least, more)| (least, least + more)));
    let strike = prop_oneof![(985..1015_u16).prop_map(Strike::Nearest), (1..9_u8).prop_map(Strike::BidAtMost)];
    (any::<[bool; 3]>(), days, strike, 1..9_u8, option::weighted(0.3, 30..90_u8)).prop_map(
        |([is_short, is_call, doubles], days, strike, size, closes_at)| Leg {
            is_short,
            is_call,
            days,
            strike,
            size,
            doubles,
            closes_at,
        },
    )
}

fn any_position() -> impl Strategy<Value = Position> {
    let entry = prop_oneof![
        (2..20_usize).prop_map(Entry::AboveAverage),
        (2..20_usize).prop_map(Entry::BelowHighest),
        (5..20_usize).prop_map(Entry::LowVixRank),
        (5..20_usize).prop_map(Entry::Calm),
        Just(Entry::NoLoss),
        (1..5).prop_map(Entry::Spaced),
    ];
    let exit = prop_oneof![
        (10..90_u8).prop_map(Exit::Profit),
        (10..200_u8).prop_map(Exit::Loss),
        (10..90_u8).prop_map(Exit::FromBest),
        (1..9).prop_map(Exit::DaysHeld),
        (1..4).prop_map(Exit::DaysLeft),
        Just(Exit::Always),
    ];
    let checked = select(vec![Checked::AtClose, Checked::Every(30), Checked::Every(60), Checked::At(900)]);
    let (days, times) = (select(vec![Days::Daily, Days::Weekly, Days::Others]), subsequence(vec![600, 720, 840], 0..3));
    (days, times, option::of(1..5_usize), option::of(entry), vec(any_leg(), 1..4), vec((exit, checked), 0..3)).prop_map(
        |(days, times, most, entry, mut legs, mut exits)| {
            // An option of today's needs an opening before the bell, and rules that are read before it too.
            legs.iter_mut().filter(|_| times.is_empty()).for_each(|leg| leg.days = leg.days.or(Some((1, 7))));
            legs.iter_mut().filter(|leg| leg.days.is_none()).for_each(|leg| leg.closes_at = None);
            for (exit, checked) in exits.iter_mut().filter(|(_, checked)| *checked == Checked::AtClose) {
                if matches!(exit, Exit::Always) || legs.iter().all(|leg| leg.days.is_none()) {
                    *checked = Checked::At(900);
                }
            }
            Position { days, times, most, entry, legs, exits }
        },
    )
}

pub fn any_spec() -> impl Strategy<Value = Spec> {
    (vec(any_position(), 1..3), any::<bool>())
        .prop_map(|(positions, holds_underlying)| Spec { positions, holds_underlying })
}

pub fn clock(minutes: u32) -> String {
    format!("{}:{:02}", minutes / 60, minutes % 60)
}

impl fmt::Display for Spec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "strategy random {{ underlying SPX; root SPXW }}\nschedule weekly = every friday")?;
        writeln!(out, "collateral {{ account cash earns tbill_4w as money market; premium to cash }}")?;
        writeln!(
            out,
            "commission 1.25 per contract\nhold {} underlying with dividends",
            u8::from(self.holds_underlying)
        )?;
        self.positions
            .iter()
            .enumerate()
            .try_for_each(|(index, position)| position.write(&format!("kind_{index}"), out))
    }
}

impl Position {
    fn write(&self, name: &str, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let days = ["daily", "every friday", "daily except weekly"][self.days as usize];
        write!(out, "position {name} {{\n  open {days}")?;
        if !self.times.is_empty() {
            write!(out, " at {}", self.times.iter().copied().map(clock).collect::<Vec<_>>().join(", "))?;
        }
        match self.entry {
            Some(Entry::AboveAverage(closes)) => {
                write!(out, " when spot > average of spot over {closes} closes + 0.001 points")
            }
            Some(Entry::BelowHighest(closes)) => write!(out, " when spot < highest of spot over {closes} closes"),
            Some(Entry::LowVixRank(closes)) => write!(out, " when rank of vix over {closes} closes < 60.001%"),
            Some(Entry::Calm(closes)) => write!(out, " when volatility of spot over {closes} closes < 15%"),
            Some(Entry::NoLoss) => write!(out, " when total {name}.profit > -0.000000001 points"),
            Some(Entry::Spaced(days)) => write!(out, " when {name}.count = 0 or total {name}.days_held >= {days} days"),
            None => Ok(()),
        }?;
        writeln!(out, "{}", self.most.map(|most| format!(", at most {most} at once")).unwrap_or_default())?;
        for (index, leg) in self.legs.iter().enumerate() {
            let (side, kind) = (if leg.is_short { "sell" } else { "buy" }, if leg.is_call { "call" } else { "put" });
            let expiry =
                leg.days.map_or("today".to_owned(), |(least, most)| format!("between {least} and {most} days"));
            let strike = match leg.strike {
                Strike::Nearest(share) => format!("nearest {}% * spot", f64::from(share) / 10.0),
                Strike::BidAtMost(bid) => {
                    format!("{} with bid at most {bid} points", if leg.is_call { "lowest" } else { "highest" })
                }
            };
            writeln!(
                out,
                "  leg {name}_{index} = {side} {kind} {{\n    expiry {expiry}; strike {strike}, else skip; fill market"
            )?;
            writeln!(out, "    quantity {}% * portfolio / spot", leg.size)?;
            if leg.doubles {
                writeln!(out, "    on weekly {{ quantity {}% * portfolio / spot }}", 2 * leg.size)?;
            }
            if let Some(share) = leg.closes_at {
                writeln!(out, "    close when ask < {share}.01% * abs(premium) / quantity")?;
            }
            writeln!(out, "  }}")?;
        }
        for (exit, checked) in &self.exits {
            let condition = match exit {
                Exit::Profit(share) => format!(" when profit > {share}.01% * abs(premium) + 0.000000001 points"),
                Exit::Loss(share) => format!(" when profit < -{share}.01% * abs(premium) - 0.000000001 points"),
                Exit::FromBest(share) => {
                    format!(" when best_profit - profit > {share}.01% * abs(premium) + 0.000000001 points")
                }
                Exit::DaysHeld(days) => format!(" when days_held >= {days} days"),
                Exit::DaysLeft(days) => format!(" when days_left <= {days} days"),
                Exit::Always => String::new(),
            };
            match checked {
                Checked::AtClose => writeln!(out, "  close{condition}"),
                Checked::Every(minutes) if condition.is_empty() => writeln!(out, "  close every {minutes} minutes"),
                Checked::Every(minutes) => writeln!(out, "  close{condition}, checked every {minutes} minutes"),
                Checked::At(time) => writeln!(out, "  close at {}{condition}", clock(*time)),
            }?;
        }
        writeln!(out, "}}")
    }
}
