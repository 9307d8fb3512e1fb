//! A random strategy, as plain data and as a file.

use std::fmt;

use proptest::{collection::vec, option, prelude::*, sample::select};

#[derive(Clone, Debug)]
pub struct Spec {
    pub capital: Capital,
    pub legs: Vec<Leg>,
    /// In currency for each contract.
    pub commission: f64,
    /// In percent of the spread.
    pub slippage: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Capital {
    /// One account that starts with the base level.
    Funded,
    /// One account that is reset to 5,000 points on the first roll.
    FundedByReset,
    /// One unit of the underlying, and one account that starts empty.
    FundedWithUnderlying,
    Underlying,
    /// Bills that are reset to spot on every roll.
    Bills,
    /// Long options alone.
    Premium,
}

#[derive(Clone, Debug)]
pub struct Leg {
    pub is_short: bool,
    pub is_call: bool,
    /// PM-settled each Friday, or else AM-settled each third Friday.
    pub is_weekly: bool,
    /// 1 for the next date of its schedule, 2 for the one after.
    pub expiry: usize,
    /// In percent of spot.
    pub strike: u8,
    /// In percent of one option or, in a funded strategy, of `portfolio / spot`.
    pub size: u16,
    pub at_mid: bool,
    /// At 11:00, or else at the close.
    pub in_morning: bool,
    pub open_when: Option<Entry>,
    pub close_when: Vec<Exit>,
    pub reopens: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    AboveDaysAgo(usize),
    BelowDaysAgo(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Exit {
    /// In percent of the premium.
    Profit(u8),
    Loss(u8),
    DaysLeft(i32),
    SpotBelowStrike,
}

impl Capital {
    pub fn is_funded(self) -> bool {
        matches!(self, Capital::Funded | Capital::FundedByReset | Capital::FundedWithUnderlying)
    }
}

fn any_leg() -> impl Strategy<Value = Leg> {
    let entry = prop_oneof![(1..6_usize).prop_map(Entry::AboveDaysAgo), (1..6_usize).prop_map(Entry::BelowDaysAgo)];
    let exit = prop_oneof![
        (10..90_u8).prop_map(Exit::Profit),
        (10..200_u8).prop_map(Exit::Loss),
        (1..5).prop_map(Exit::DaysLeft),
        Just(Exit::SpotBelowStrike),
    ];
    let size = select(vec![25, 50, 100, 100, 200, 1500]);
    (any::<[bool; 6]>(), 1..3_usize, 97..104_u8, size, option::weighted(0.4, entry), vec(exit, 0..3)).prop_map(
        |([is_short, is_call, is_weekly, at_mid, in_morning, reopens], expiry, strike, size, open_when, close_when)| {
            Leg {
                is_short,
                is_call,
                is_weekly,
                expiry,
                strike,
                size,
                at_mid,
                in_morning,
                open_when,
                close_when,
                reopens,
            }
        },
    )
}

pub fn any_spec() -> impl Strategy<Value = Spec> {
    use Capital::*;
    let capital = select(vec![Funded, FundedByReset, FundedWithUnderlying, Underlying, Bills, Premium]);
    (capital, vec(any_leg(), 1..5), select(vec![0.0, 1.25]), select(vec![0, 25])).prop_map(
        |(capital, mut legs, commission, slippage)| {
            legs.iter_mut().for_each(|leg| leg.is_short &= capital != Premium);
            Spec { capital, legs, commission, slippage }
        },
    )
}

impl fmt::Display for Spec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "strategy random {{ underlying SPX }}")?;
        writeln!(out, "schedule weekly = every friday\nschedule monthly = third friday")?;
        writeln!(out, "commission {} per contract\nslippage {}% of spread", self.commission, self.slippage)?;
        let account = "account cash earns tbill_4w as money market";
        let hold = "hold 1 underlying with dividends";
        match self.capital {
            Capital::Funded => writeln!(out, "collateral {{ {account}; premium to cash }}"),
            Capital::FundedByReset => {
                writeln!(out, "collateral {{ {account}; premium to cash; on first roll reset cash to 5000 points }}")
            }
            Capital::FundedWithUnderlying => writeln!(out, "{hold}\ncollateral {{ {account}; premium to cash }}"),
            Capital::Underlying => writeln!(out, "{hold}"),
            Capital::Bills => writeln!(out, "collateral {{ {account}; on every roll reset cash to spot }}"),
            Capital::Premium => Ok(()),
        }?;
        for (index, leg) in self.legs.iter().enumerate() {
            let pick = |flag: bool, yes: &'static str, no: &'static str| if flag { yes } else { no };
            let schedule = pick(leg.is_weekly, "weekly", "monthly");
            let (side, kind) = (pick(leg.is_short, "sell", "buy"), pick(leg.is_call, "call", "put"));
            writeln!(out, "leg leg_{index} = {side} {kind} {{")?;
            writeln!(out, "  root {}; roll {schedule}", pick(leg.is_weekly, "SPXW", "SPX"))?;
            writeln!(out, "  expiry {} {schedule}", pick(leg.expiry == 1, "next", "second"))?;
            writeln!(out, "  strike nearest {}% * spot", leg.strike)?;
            writeln!(out, "  quantity {}%{}", leg.size, pick(self.capital.is_funded(), " * portfolio / spot", ""))?;
            let price = pick(leg.at_mid, "mid", pick(leg.is_short, "bid", "ask"));
            writeln!(out, "  fill {price} at {}", pick(leg.in_morning, "11:00", "close"))?;
            if leg.reopens {
                writeln!(out, "  roll daily when quantity = 0")?;
            }
            match leg.open_when {
                Some(Entry::AboveDaysAgo(days)) => writeln!(out, "  open when spot > spot {days} trading days ago"),
                Some(Entry::BelowDaysAgo(days)) => writeln!(out, "  open when spot < spot {days} trading days ago"),
                None => Ok(()),
            }?;
            for exit in &leg.close_when {
                match exit {
                    Exit::Profit(share) => writeln!(out, "  close when profit > {share}.01% * abs(premium)"),
                    Exit::Loss(share) => writeln!(out, "  close when profit < -{share}.01% * abs(premium)"),
                    Exit::DaysLeft(days) => writeln!(out, "  close when days_left <= {days} days"),
                    Exit::SpotBelowStrike => writeln!(out, "  close when spot < strike"),
                }?;
            }
            writeln!(out, "}}")?;
        }
        Ok(())
    }
}
