//! The header's settings, and the roots that it may name.

use rust_decimal::Decimal;

use super::{checker::Checker, each::each};
use crate::{
    calendar::Date,
    diagnostic::{
        Code,
        wording::{self, excerpt},
    },
    instrument::{
        Settlement,
        roots::{ROOTS, Root, Style},
    },
    language::syntax::tree::{self, HeaderSetting, Name, Setting},
    rules::{self, Rules, Stated, Unit},
};

pub(super) struct Header {
    pub(super) underlying: Option<Stated<String>>,
    pub(super) style: Style,
    /// Of a listed leg that names no root.
    pub(super) roots: Option<Vec<rules::Root>>,
    pub(super) base_level: Decimal,
    pub(super) base_date: Option<Stated<Date>>,
    pub(super) multiplier: Decimal,
}

fn ticker(name: &Name) -> Stated<String> {
    Stated { value: name.text.to_uppercase(), span: name.span }
}

impl<'a> Checker<'a> {
    /// `held` is the first strategy that is held, whose underlying will do for a strategy that has no legs.
    pub(super) fn header(&mut self, held: Option<Stated<&Rules>>) -> Header {
        let mut in_force: Vec<&Setting<HeaderSetting>> = Vec::new();
        for setting in self.files.contents().flat_map(|file| &file.header_settings) {
            let same = |other: &mut &Setting<_>| {
                std::mem::discriminant(&other.value) == std::mem::discriminant(&setting.value)
            };
            if let Some(first) = in_force.extract_if(.., same).find(|first| first.span.file == setting.span.file) {
                self.report.duplicate("this setting", first.span, setting.span);
            }
            in_force.push(setting);
        }

        let hundred = Decimal::ONE_HUNDRED;
        let mut header = Header {
            underlying: None,
            style: Style::default(),
            roots: None,
            base_level: hundred,
            base_date: None,
            multiplier: hundred,
        };
        let (mut underlying, mut root) = (None, None);
        let positive = |value: Decimal| value > Decimal::ZERO;
        for setting in in_force {
            match &setting.value {
                HeaderSetting::Underlying(name, is_stock) => underlying = Some((name, *is_stock)),
                HeaderSetting::Root(stated) => root = Some(stated),
                HeaderSetting::Base(level, date) => {
                    let level =
                        self.constant_where(level, Unit::Number, ("the base level", "above 0", "base 100"), positive);
                    header.base_level = level.unwrap_or(hundred);
                    header.base_date = date.as_ref().and_then(|date| self.base_date(date));
                }
                HeaderSetting::Multiplier(value) => {
                    let words = ("the multiplier", "above 0", "multiplier 100");
                    header.multiplier = self.constant_where(value, Unit::Number, words, positive).unwrap_or(hundred);
                }
                HeaderSetting::CheckedAgainst(_) => {}
            }
        }
        let Some((underlying, is_stock)) = underlying else {
            match held.filter(|_| self.names.legs.is_empty()) {
                Some(Stated { value: held, span }) => {
                    (header.underlying, header.style) = (Some(Stated { span, ..held.underlying.clone() }), held.style);
                }
                None => self.report_no_underlying(),
            }
            return header;
        };
        let is_described = root.is_some_and(|roots| roots.iter().all(|root| root.settlement.is_some()))
            || self.files.may_be_unread("settled");
        let standard = match is_stock {
            true => self.stock_root(underlying),
            false => (!is_described).then(|| self.standard_root(underlying)).flatten(),
        };
        let named = || root.and_then(|roots| Root::current(&roots.first()?.name.text.to_uppercase())).map(Root::style);
        header.style = standard.as_ref().map(Root::style).or_else(named).unwrap_or_default();
        if is_described || standard.is_some() {
            let stated = ticker(underlying);
            header.roots = match root {
                Some(roots) => self.roots(roots, &stated, header.style),
                None => standard.map(|root| vec![rules::Root { name: None, settlement: root.settlement }]),
            };
            header.underlying = Some(stated);
        }
        header
    }

    fn base_date(&mut self, date: &'a tree::Expression) -> Option<Stated<Date>> {
        let (value, span) = (self.date(date)?, date.span);
        let last_close = self.calendar.on_or_before(value);
        if last_close != value {
            let message = format!("the exchange is closed on {value}, so the close of {last_close} is the base");
            self.report.warning(Code::ClosedBaseDate, span, message).write(&last_close.to_string());
        }
        Some(Stated { value, span })
    }

    fn report_no_underlying(&mut self) {
        let has_faults =
            self.files.trees.iter().any(|tree| tree.report.has_errors() && !tree.contents.unread.is_empty());
        let mut held = self.files.holdings().filter_map(|holding| holding.part.as_ref());
        let has_faults = has_faults || (self.names.legs.is_empty() && held.any(|part| !self.files.is_series(part)));
        let header = self.files.contents().next().and_then(|file| file.header.as_ref());
        if let Some(header) = header.filter(|_| !has_faults) {
            let fault = self.report.error(Code::MissingSetting, header.span, "the header does not name the underlying");
            fault.help("add `{ underlying SPX }`, or another index, after the title");
        }
    }

    fn stock_root(&mut self, name: &Name) -> Option<Root> {
        let ticker = name.text.to_uppercase();
        if let Some(index) = Root::current(&ticker).filter(|root| root.style() != Style::STOCK) {
            let fault = self.report.error(Code::WrongRoot, name.span, format!("`{ticker}` is not a stock or a fund"));
            fault.help(format!("write `underlying {}`", index.underlying));
            return None;
        }
        Some(Root::of_stock(&ticker))
    }

    fn standard_root(&mut self, name: &Name) -> Option<Root> {
        let ticker = name.text.to_uppercase();
        let Some(root) = ROOTS.get(&ticker) else {
            let known = || ROOTS.iter().filter(|(name, root)| **name == root.underlying);
            let describe = format!(
                "for a stock or a fund, write `stock {}`; for another index, add `root ABC settled am` with its root",
                excerpt(&ticker)
            );
            let fault = self.report.error(
                Code::UnknownRoot,
                name.span,
                format!("`{}` is not a known underlying", excerpt(&name.text)),
            );
            match wording::nearest(&ticker, known().map(|(name, _)| &**name)) {
                Some(meant) => fault.help(format!("did you mean `{meant}`? Or, {describe}")).fix(name.span, meant),
                None => fault.help(describe),
            };
            return None;
        };
        if root.underlying != ticker {
            let fault = self.report.error(
                Code::UnknownRoot,
                name.span,
                format!("`{ticker}` is an option root, not an underlying"),
            );
            let meant = format!("{}; root {ticker}", root.underlying);
            fault.help(format!("write `underlying {meant}`")).fix(name.span, meant);
            return None;
        }
        Some(root.clone())
    }

    /// The roots that the header or a leg names, the first choice first.
    pub(super) fn roots(
        &mut self,
        stated: &[tree::Root],
        underlying: &Stated<String>,
        style: Style,
    ) -> Option<Vec<rules::Root>> {
        let roots = each(stated, |root| {
            Some(rules::Root { settlement: self.root(root, underlying, style)?, name: Some(ticker(&root.name)) })
        })?;
        for (index, root) in roots.iter().enumerate() {
            if roots[..index].iter().any(|earlier| earlier.settlement == root.settlement) {
                let message = format!("an earlier choice is {}-settled too, so this one adds nothing", root.settlement);
                let fault = self.report.warning(Code::NeverApplies, stated[index].name.span, message);
                fault.help("a market's options are told apart by their settlement: remove it");
            }
        }
        Some(roots)
    }

    fn root(&mut self, stated: &tree::Root, underlying: &Stated<String>, style: Style) -> Option<Settlement> {
        let (ticker, span) = (stated.name.text.to_uppercase(), stated.name.span);
        let own = || ROOTS.iter().filter(|(_, root)| root.underlying == underlying.value).map(|(name, _)| &**name);
        let stock = (style == Style::STOCK).then(|| Root::of_stock(&underlying.value));
        if stock.is_some() && ticker != underlying.value && Root::current(&ticker).is_none() {
            let message =
                format!("the only root of `{}` that can be traded is its own name", excerpt(&underlying.value));
            self.report.error(Code::WrongRoot, span, message).help("remove `root`: weekly options have that root too");
            return None;
        }
        let Some(root) = stock.as_ref().filter(|_| ticker == underlying.value).or(ROOTS.get(&ticker)) else {
            if stated.settlement.is_none() {
                let ticker = excerpt(&ticker);
                let describe = format!("if it is cash-settled and European, write `root {ticker} settled am` or `pm`");
                let fault =
                    self.report.error(Code::UnknownRoot, span, format!("`{ticker}` is not a known option root"));
                match wording::nearest(&ticker, own()) {
                    Some(meant) => fault.help(format!("did you mean `{meant}`? Or, {describe}")).fix(span, meant),
                    None => fault.help(describe),
                };
            }
            return stated.settlement.as_ref().map(|settlement| settlement.value);
        };
        if root.underlying != underlying.value {
            let message =
                format!("`{ticker}` options are on {}, not on {}", root.underlying, excerpt(&underlying.value));
            let alike = |name: &&str| ROOTS.get(*name).is_some_and(|other| other.settlement == root.settlement);
            let fault = self.report.error(Code::WrongRoot, span, message);
            fault.label(underlying.span, "the underlying");
            let meant: Vec<&str> = own().filter(alike).filter(|name| name.starts_with(&underlying.value)).collect();
            let place = if span.file > underlying.span.file { ", in the file that changes the underlying" } else { "" };
            match meant[..] {
                [] => fault.help(format!("name a root of {}{place}", excerpt(&underlying.value))),
                [only] if place.is_empty() => fault.write(only),
                _ => fault.help(format!("name the root {}{place}", wording::quoted(meant, "or"))),
            };
            return None;
        }
        if let Some(wrong) = stated.settlement.as_ref().filter(|stated| stated.value != root.settlement) {
            let right = if root.settlement == Settlement::Am { "am" } else { "pm" };
            let message = format!("`{ticker}` options are {}-settled", right.to_uppercase());
            self.report.error(Code::WrongRoot, wrong.span, message).write(right);
        }
        Some(root.settlement)
    }
}
