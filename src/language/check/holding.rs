//! What `hold` holds: the underlying, for good or traded, and strategies and series.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{checker::Checker, each::each, files::Files, reading::Named, typed::Context};
use crate::{
    calendar::Moment,
    diagnostic::{
        Code, Span,
        wording::{self, excerpt},
    },
    language::syntax::{
        Literal,
        tree::{self, Declared, Part},
    },
    rules::{Account, Asset, Collateral, Gauge, Holding, Operation, Rebalance, Rules, Stated, TradedHolding, Unit},
};

const CONTEXT: Context = Context { is_of_holding: true, ..Context::OUTSIDE_LEGS };

#[derive(Default)]
pub(super) struct Holdings {
    pub(super) fixed: Option<Holding>,
    pub(super) traded: Vec<TradedHolding>,
    pub(super) parts: Vec<Stated<Arc<Rules>>>,
    /// Whether nothing was left out for a fault.
    pub(super) is_whole: bool,
}

/// Checks the files of a strategy that is held, with some of its parameters set.
pub(super) type CheckPart<'c> = dyn FnMut(&Files, &[(String, Literal)]) -> Option<Rules> + 'c;

impl<'a> Checker<'a> {
    pub(super) fn holdings(&mut self, check_part: &mut CheckPart<'_>) -> Holdings {
        let stated: Vec<&tree::Holding> = self.files.holdings().collect();
        if let [first, second, ..] = stated[..]
            && second.part.is_none()
        {
            self.report.duplicate("`hold`", first.span, second.span);
        }
        let mut all = Holdings { is_whole: true, ..Holdings::default() };
        for holding in stated {
            let done = match holding.is_traded() {
                true => self.traded(holding, &mut all, check_part),
                false => self.fixed(holding).map(|fixed| all.fixed = fixed),
            };
            all.is_whole &= done.is_some();
        }
        if let Some((fixed, traded)) = all.fixed.as_ref().zip(all.traded.first()) {
            let fault = self.report.error(
                Code::WrongKind,
                traded.span,
                "a share of the portfolio cannot be held beside fixed units",
            );
            fault.label(fixed.span, "these are the whole portfolio");
            fault.help("write `hold 50% in underlying`, or hold the whole of this strategy from another file");
        }
        // Shares of the portfolio stay in step only if they are all traded together.
        let shared: Vec<Rebalance> =
            all.traded.iter().filter(|it| it.is_share).flat_map(|it| it.rebalances.clone()).collect();
        if let Some(early) = shared
            .iter()
            .find(|it| it.times[0] != Moment::Close)
            .filter(|_| all.traded.iter().any(|it| it.is_share && !it.is_of_underlying()))
        {
            let message = "a strategy or a series is traded only at the close";
            self.report.error(Code::WrongKind, early.span, message).help("remove the times");
        }
        all.traded.iter_mut().filter(|it| it.is_share).for_each(|it| it.rebalances.clone_from(&shared));
        for holding in all.traded.iter().filter(|it| it.rebalances.is_empty() && all.is_whole) {
            if !matches!(holding.amount.operation, Operation::Constant(_)) {
                self.report_never_traded(holding.amount.span);
            }
        }
        all
    }

    fn report_never_traded(&mut self, amount: Span) {
        let message = format!("`{}` changes, and nothing says when to trade to it", self.files.text(amount));
        self.report.error(Code::NotConstant, amount, message).help("add `, rebalanced daily`, or another schedule");
    }

    /// The outer none is a fault.
    fn fixed(&mut self, holding: &'a tree::Holding) -> Option<Option<Holding>> {
        if self.expression(&holding.amount, CONTEXT)?.constant().is_none() {
            self.report_never_traded(holding.amount.span);
            return None;
        }
        if holding.dividends.is_none() {
            let fault =
                self.report.error(Code::Syntax, holding.span, "this does not say whether the units earn dividends");
            fault.help("write it as in `hold 1 underlying with dividends`, or `without dividends`");
        }
        let words = ("the number of units", "0 or more unless it is `rebalanced`", "hold 1 underlying with dividends");
        let units = self.constant_where(&holding.amount, Unit::Number, words, |units| units >= Decimal::ZERO);
        let priced_with = holding.priced_with.as_ref().and_then(|leg| self.names.one_leg(leg, &mut self.report));
        // `hold 0` is how a file drops an inherited holding.
        let (units, dividends) = (Some(units?).filter(|units| !units.is_zero()), holding.dividends?);
        Some(units.map(|units| Holding { units, dividends, priced_with, span: holding.span }))
    }

    fn traded(&mut self, holding: &'a tree::Holding, all: &mut Holdings, check_part: &mut CheckPart<'_>) -> Option<()> {
        let tree::Holding { is_share, span, .. } = *holding;
        if let Some(leg) = &holding.priced_with {
            let fault =
                self.report.error(Code::WrongKind, leg.span, "a holding that trades is priced at its own moment");
            fault.help("remove `, priced at vwap of`");
        }
        let amount = self.rule_value(&holding.amount, CONTEXT).and_then(|amount| match (is_share, amount.unit) {
            (true, _) => self.units().require(amount, Unit::Ratio, "a share of the portfolio"),
            (false, Unit::Ratio) if amount.constant().is_some() => {
                let text = self.files.text(amount.span());
                let fault =
                    self.report.error(Code::WrongUnit, amount.span(), format!("`{text}` here would count units"));
                fault.help(format!("for a share of the portfolio, write `hold {text} in underlying`"));
                None
            }
            (false, Unit::Ratio) => Some(amount),
            (false, _) => self.units().require(amount, Unit::Number, "the number of units"),
        });
        let rebalances = each(&holding.rebalances, |rebalance| self.rebalance(rebalance));
        let (name, asset) = match &holding.part {
            None => ("underlying".into(), Asset::Underlying { dividends: holding.dividends != Some(false) }),
            Some(part) if self.files.is_series(part) => self.held_series(part)?,
            Some(part) => {
                let (_, files) = self.files.parts.iter().find(|(at, _)| *at == part.written.span)?;
                let rules = check_part(files, &self.arguments(part, files)?)?;
                let name = Arc::clone(&rules.name);
                all.parts.push(Stated { value: Arc::new(rules), span: part.written.span });
                (name, Asset::Strategy(all.parts.len() - 1))
            }
        };
        let is_taken = |name: &str| {
            all.traded.iter().any(|it| *it.name == *name) || self.names.legs.iter().any(|leg| *leg.name.text == *name)
        };
        let mut names = (1..).map(|nth| if nth == 1 { name.to_string() } else { format!("{name} ({nth})") });
        let name = names.find(|name| !is_taken(name))?.into();
        all.traded.push(TradedHolding {
            name,
            asset,
            amount: amount?.expression,
            is_share,
            rebalances: rebalances?,
            span,
        });
        Some(())
    }

    fn rebalance(&mut self, tree: &'a tree::Rebalance) -> Option<Rebalance> {
        let schedule = tree.dates.as_ref().map_or(Some(None), |dates| self.schedule_written(dates).map(Some));
        let times = tree.times.as_ref().map_or(Some(vec![Moment::Close]), |times| self.times(times));
        let when = self.optional_condition(&tree.when, CONTEXT);
        Some(Rebalance { schedule: schedule?, times: times?, when: when?, span: tree.span })
    }

    fn held_series(&mut self, part: &'a Part) -> Option<(Arc<str>, Asset)> {
        let name = part.name.as_ref()?;
        let Named::Value(value) = self.named(name, CONTEXT, &[])? else { return None };
        match (value.expression.operation, value.unit) {
            (Operation::Market(Gauge::Series(index), _), Unit::Points | Unit::Number) if part.arguments.is_empty() => {
                Some((Arc::clone(&name.text), Asset::Series(index)))
            }
            _ => {
                let message = format!("`{}` cannot be held like this", excerpt(&name.text));
                self.report.error(Code::WrongKind, name.span, message).help(
                    "a series that is held is a level `as points`, such as a bond index's total return, and has no \
                     parameters; a rate is for an account to earn",
                );
                None
            }
        }
    }

    /// The values that a `hold` gives to the parameters in these files.
    fn arguments(&mut self, part: &'a Part, files: &Files) -> Option<Vec<(String, Literal)>> {
        let declared = || files.trees.iter().flat_map(|tree| &tree.contents.declarations);
        let names: Vec<tree::Name> = part.arguments.iter().map(|(name, _)| name.clone()).collect();
        self.names.require_distinct(&names, &mut self.report);
        each(&part.arguments, |(name, value)| {
            if let Some(Declared::Parameter(own)) = declared().find(|it| it.name.key == name.key).map(|it| &it.value) {
                let value = self.constant(value, own.value.unit, &format!("`{}`", excerpt(&name.text)))?;
                return Some((name.key.to_string(), Literal { unit: own.value.unit, ..value.literal() }));
            }
            let known = || declared().filter(|it| matches!(it.value, Declared::Parameter(_))).map(|it| &*it.name.text);
            let message = format!("{} has no parameter `{}`", excerpt(&part.written.text), excerpt(&name.text));
            self.report.error(Code::UnknownParameter, name.span, message).help(match known().next() {
                Some(_) => format!("it has {}", wording::quoted(known(), "and")),
                None => "it has none".to_owned(),
            });
            None
        })
    }

    /// Fixed shares that come to the whole portfolio leave nothing over, so they need no `collateral` of their own.
    pub(super) fn account_for_blend(&self, traded: &[TradedHolding]) -> Option<Collateral> {
        let share = |holding: &TradedHolding| holding.amount.constant().filter(|_| holding.is_share);
        let total = traded.iter().try_fold(Decimal::ZERO, |total, holding| total.checked_add(share(holding)?))?;
        let stands_alone = self.names.legs.is_empty() && self.files.contents().all(|file| file.collateral.is_empty());
        let span = traded.first()?.span;
        (stands_alone && total.round_dp(20) == Decimal::ONE).then(|| Collateral {
            accounts: vec![Account { name: "cash".into(), interest: None, span }],
            premium_to: Some(Stated { value: 0, span }),
            ..Collateral::default()
        })
    }
}
