//! Model prices for any strike and expiry: the surface across the listed expiries. They are always European.

use std::rc::Rc;

use rust_decimal::Decimal;

use super::{
    faults::fault,
    forward::Terms,
    implied::QuotedSmile,
    origin::{Estimate, Origin, Sourced},
    pricer::{LONGEST_GAP, Priced, Pricer},
    rows::Rows,
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Error},
    instrument::{Contract, Expiry, OptionType},
    math::{NoSabrFit, SabrFit, to_f64},
};

/// A model price looks at no expiry more than this many calendar days after the option's own.
pub(super) const REACH_DAYS: i32 = 370;
/// A stated volatility above this is in the wrong unit.
const HIGHEST_VOLATILITY: f64 = 10.0;
/// A fit whose error is over this share of the volatility at the money gets a warning.
const LOOSE_FIT: f64 = 0.05;

/// How an option is valued.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Model {
    /// At its own mid.
    Quotes,
    /// By Black's formula at this volatility, a fraction.
    BlackAt(f64),
    /// By Black's formula on the interpolated listed smiles.
    BlackOnSmile,
    /// By Black's formula on SABR smiles fitted to the listed ones.
    Sabr { beta: f64 },
}

/// A listed expiry that the surface passes through.
struct Node {
    expiry: Expiry,
    terms: Terms,
    curve: Curve,
}

enum Curve {
    Flat(f64),
    Quoted(Rc<QuotedSmile>),
    Sabr(SabrFit),
}

impl Pricer<'_> {
    #[inline]
    pub(crate) fn price(&self, contract: Contract, model: Model, at: Moment) -> Priced<Decimal> {
        if model == Model::Quotes { self.mid(contract, at) } else { self.model_price(contract, model, at) }
    }

    fn model_price(&self, contract: Contract, model: Model, at: Moment) -> Priced<Decimal> {
        let Sourced { value: (terms, volatility), origin } = self.modelled(contract, model, self.within_session(at))?;
        let price = terms.price(contract.option_type, to_f64(contract.strike), volatility);
        Ok(Sourced { value: self.as_price(contract, price)?, origin })
    }

    /// The terms and the volatility of an option: at that moment, else at the day's close, else at an earlier one.
    pub(super) fn modelled(&self, contract: Contract, model: Model, at: Moment) -> Priced<(Terms, f64)> {
        let lack = || match self.failed_fit(contract, model, at) {
            Some(failure) => format!("smile {} from which to model the {contract}: {failure}", self.when(at)),
            None => format!("quotes {} from which to model the {contract}", self.when(at)),
        };
        self.check(contract, model)?;
        let done = |terms: Terms, volatility: f64, origin: Origin| {
            self.rely_on(&terms, at)?;
            self.admit(origin, lack)?;
            Ok(Sourced { value: (terms.european(), volatility), origin: origin.and(terms.origin) })
        };
        if self.today.years(contract.expiry, at) <= 0.0 {
            let spot = self.spot(at)?;
            let terms = Terms {
                years: 0.0,
                discount: 1.0,
                forward: to_f64(spot.value),
                origin: spot.origin,
                lacks_dividends: false,
                early: None,
            };
            return done(terms, 0.0, Origin::Model);
        }
        if let Some((terms, volatility)) = self.on_surface(self.today, contract, model, at)? {
            return done(terms, volatility, Origin::Model.and(self.quoted()));
        }
        if let Model::BlackAt(volatility) = model {
            return done(self.terms(contract.expiry, at)?, volatility, Origin::Model);
        }
        let first_choice = if at == Moment::Close { Estimate::LastSmile } else { Estimate::RepricedFromClose };
        self.admit(Origin::Estimated(first_choice), lack)?;
        for day in (at != Moment::Close).then_some(self.today).into_iter().chain(self.today.earlier().take(LONGEST_GAP))
        {
            let Some((closing, volatility)) = self.on_surface(day, contract, model, Moment::Close)? else { continue };
            let estimate = self.carried_from(day)?;
            return done(self.move_terms(&closing, day, contract.expiry, at)?, volatility, Origin::Estimated(estimate));
        }
        let help = match self.failed_fit(contract, model, at) {
            Some(_) => "look for bad quotes in that expiry, try another beta, or write `value by black`".to_owned(),
            None => format!(
                "add quotes to `options`: SABR needs an expiry with five bids out of the money, and a smile is carried \
                 for {LONGEST_GAP} trading days at most"
            ),
        };
        Err(fault(Code::MissingPrice, format!("the data has no {}", lack()), help))
    }

    /// Why SABR does not fit the nearest expiry that has enough quotes, at that moment or else at the close.
    fn failed_fit(&self, contract: Contract, model: Model, at: Moment) -> Option<String> {
        let Model::Sabr { beta } = model else { return None };
        let mut expiries = self.today.expiries().ok()?;
        expiries.sort_by_key(|expiry| expiry.date.days_since(contract.expiry.date).abs());
        expiries.into_iter().find_map(|expiry| {
            let fitted =
                [at, Moment::Close].into_iter().find_map(|at| self.fitted(self.today, expiry, at, beta).ok()?)?;
            let reason = fitted.fit.err().filter(|reason| *reason != NoSabrFit::TooFewQuotes)?;
            Some(format!("the SABR fit to the {expiry} expiry failed, as {reason}"))
        })
    }

    fn check(&self, contract: Contract, model: Model) -> Result<(), Error> {
        let problem = match model {
            _ if contract.strike <= Decimal::ZERO => "a strike that is not positive".to_owned(),
            Model::BlackAt(volatility) if !(0.0..=HIGHEST_VOLATILITY).contains(&volatility) => {
                format!("a volatility of {}%", volatility * 100.0)
            }
            Model::Sabr { beta } if !(0.0..=1.0).contains(&beta) => format!("a beta of {beta}"),
            _ => return Ok(()),
        };
        let message = format!("the {contract} cannot be valued on {} with {problem}", self.today.date);
        Err(fault(
            Code::InvalidModel,
            message,
            "a strike is above 0, a volatility from 0% to 1000%, and beta from 0 to 1",
        ))
    }

    /// Total variance is linear in time at a fixed log-moneyness, and so is the log of the forward. None if no expiry
    /// has the quotes that the model needs.
    fn on_surface(
        &self,
        day: Rows,
        contract: Contract,
        model: Model,
        at: Moment,
    ) -> Result<Option<(Terms, f64)>, Error> {
        let mut expiries = day.expiries()?;
        expiries.retain(|expiry| expiry.date.days_since(contract.expiry.date) <= REACH_DAYS);
        let (earlier, later) = expiries.split_at(expiries.partition_point(|expiry| *expiry < contract.expiry));
        let first = |expiries: &mut dyn Iterator<Item = &Expiry>| {
            expiries.map(|expiry| self.node(day, *expiry, model, at)).find_map(Result::transpose).transpose()
        };
        let strike = to_f64(contract.strike);
        let volatility = |node: &Node, log_moneyness: f64| match &node.curve {
            Curve::Flat(volatility) => Ok(*volatility),
            Curve::Quoted(quoted) => Ok(quoted.smile.volatility(log_moneyness)),
            Curve::Sabr(fit) => fit.at_log_moneyness(log_moneyness).ok_or_else(|| {
                let message = format!("SABR gives the {contract} a negative or an absurd volatility {}", self.when(at));
                let help = format!(
                    "the fit to the {} expiry does not hold so far out: try a higher beta or a nearer strike",
                    node.expiry
                );
                fault(Code::AbsurdVolatility, message, help)
            }),
        };

        let after = first(&mut later.iter())?;
        if let Some(node) = after.as_ref().filter(|node| node.expiry == contract.expiry) {
            return Ok(Some((node.terms, volatility(node, node.terms.log_moneyness(strike))?)));
        }
        let before = first(&mut earlier.iter().rev())?;
        let Some(nearest) = after.as_ref().or(before.as_ref()) else { return Ok(None) };
        let other = match (&before, &after) {
            (Some(before), Some(_)) => Some(before.terms),
            // Hours between an AM and a PM expiry are too few to give a slope.
            (Some(last), None) => {
                first(&mut earlier.iter().rev().filter(|expiry| expiry.date < last.expiry.date))?.map(|node| node.terms)
            }
            (None, _) => None,
        };
        let other = match other {
            Some(terms) => terms,
            None => {
                let spot = day.spot_or_estimate(at)?;
                Terms { years: 0.0, forward: to_f64(spot.value), origin: spot.origin, ..nearest.terms }
            }
        };
        let years = day.years(contract.expiry, at);
        let share = (years - other.years) / (nearest.terms.years - other.years);
        let terms = Terms {
            years,
            discount: day.discount(years)?,
            forward: other.forward * (nearest.terms.forward / other.forward).powf(share),
            origin: nearest.terms.origin.and(other.origin),
            lacks_dividends: nearest.terms.lacks_dividends || other.lacks_dividends,
            early: None,
        };
        let log_moneyness = terms.log_moneyness(strike);
        let (Some(before), Some(after)) = (&before, &after) else {
            return Ok(Some((terms, volatility(nearest, log_moneyness)?)));
        };
        let variance =
            |node: &Node| volatility(node, log_moneyness).map(|volatility| volatility * volatility * node.terms.years);
        Ok(Some((terms, (((1.0 - share) * variance(before)? + share * variance(after)?) / years).sqrt())))
    }

    fn warn_if_loose(&self, day: Rows, expiry: Expiry, fit: &SabrFit) {
        if fit.at_log_moneyness(0.0).is_some_and(|at_the_money| fit.error() > LOOSE_FIT * at_the_money) {
            let (date, points) = (day.date, 100.0 * fit.error());
            let message =
                format!("SABR misses the {expiry} expiry's quotes of {date} by {points:.1} volatility points");
            self.warn(Code::SabrFitLoose, message, "the fit is used all the same; look for a bad quote in that expiry");
        }
    }

    fn node(&self, day: Rows, expiry: Expiry, model: Model, at: Moment) -> Result<Option<Node>, Error> {
        let node = |terms: Terms, curve: Curve| Node { expiry, terms, curve };
        Ok(match model {
            Model::BlackAt(_) if day.years(expiry, at) <= 0.0 => None,
            Model::BlackAt(volatility) => (day.parity_terms(expiry, at, &day.strikes(expiry, OptionType::Put)?)?)
                .map(|terms| node(terms, Curve::Flat(volatility))),
            Model::Quotes | Model::BlackOnSmile => self
                .quoted_smile(day, expiry, at)?
                .filter(|quoted| quoted.is_full())
                .map(|quoted| node(quoted.terms, Curve::Quoted(quoted))),
            Model::Sabr { beta } => {
                match self.fitted(day, expiry, at, beta)?.map(|fitted| (fitted.terms, fitted.fit)) {
                    None | Some((_, Err(NoSabrFit::TooFewQuotes))) => None,
                    Some((terms, Ok(fit))) => {
                        if self.used_fits.note(day.date, at, expiry, terms.forward, &fit) {
                            self.warn_if_loose(day, expiry, &fit);
                        }
                        Some(node(terms, Curve::Sabr(fit)))
                    }
                    Some((_, Err(reason))) => {
                        let message = format!(
                            "the {expiry} expiry is left out of the SABR surface at {} on {}: {reason}",
                            at.phrase(),
                            day.date
                        );
                        self.warn(
                            Code::SabrFitFailed,
                            message,
                            "the expiries around it are used; look for bad quotes in it",
                        );
                        None
                    }
                }
            }
        })
    }
}
