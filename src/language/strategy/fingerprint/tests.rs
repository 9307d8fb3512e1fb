//! Rewording keeps the fingerprint, and any change of meaning changes it.

use std::collections::BTreeMap;

use crate::{diagnostic::Source, language::strategy::compiled::Strategy};

/// It has every kind of rule, so that its frozen fingerprint pins every word of the canonical text.
const TEXT: &str = include_str!("every_rule.roll");

fn of(text: &str) -> String {
    Strategy::compile(text).unwrap_or_else(|error| panic!("{error}\n{text}")).fingerprint()
}

/// `TEXT` after edits written `FROM => TO`, and joined by ` && `. With nothing before the arrow, `TO` is added.
fn edited(edits: &str) -> String {
    edits.split(" && ").fold(TEXT.to_owned(), |text, edit| {
        let (from, to) =
            edit.split_once("=>").map(|(from, to)| (from.trim_matches(' '), to.trim_matches(' '))).unwrap();
        assert!(text.contains(from), "{from}");
        if from.is_empty() { format!("{text}{to}\n") } else { text.replace(from, to) }
    })
}

/// Checkpoints hold it. If it changes, mend the canonical text, and not the test.
#[test]
fn is_frozen() {
    assert_eq!(of(TEXT), "e332602943952dec4cee7bc865d77042c0ba344ef31231b65d15fd3dda6c6242");
}

#[test]
fn is_the_same_for_the_same_rules() {
    let rewordings = [
        "; => # remark\r\n\t",
        "roll monthly => ROLL Monthly",
        "strategy every_rule \"Every kind of rule\" => index other",
        "=> allow hindsight",
        "underlying SPX => underlying spx; checked against \"nothing\"",
        // The order of settings, and of alternatives.
        "open when skew > 100 => && close when profit < -2 * premium => close when profit < -2 * premium; open when skew > 100",
        "close when profit < -2 * premium => && choose at 10:00 => close when profit < -2 * premium; choose at 10:00",
        "roll quarterly; roll weekly when is_calm => roll weekly when is_calm; roll quarterly",
        "mar, jun, sep, dec => dec, sep, jun, mar",
        "month_end or fortnightly => fortnightly or month_end",
        "on quarterly or first roll => on first roll or quarterly",
        // Names that no output shows.
        "is_calm => is_quiet",
        "level => target",
        "quarterly => seasons",
        "pair => both",
        "when is_calm => when vix at previous close <= 20% or not (days_left >= 5 days)",
        "level * spot, with => scaled, with && => let scaled = level * spot",
        "param level => let level",
        "level * spot => 102% * spot && param level = 102% =>",
        "schedule monthly = third friday => && => schedule monthly = third friday",
        "schedule monthly = => schedule unused = every monday; schedule monthly =",
        "expiry next monthly => expiry next again && => schedule again = third friday",
        "=> series unused as points; let unread = soq",
        "every leg { roll monthly; fill mid at 11:00 } => every leg { roll monthly } && strike above spot => strike above spot; fill mid at 11:00",
        // Defaults.
        "strike above spot => strike above spot; quantity 1; value by quotes; choose at 11:00; exit mid at 11:00",
        "strike above spot => strike above spot at 11:00",
        "underlying SPX => underlying SPX; root SPX",
        "third friday => third friday, else the trading day before",
        "0.2 delta => 0.2 delta at 10:00",
        "profit < -2 => held calls.profit < -2",
        "=> mark settlement at 09:30; commission 0 per contract; slippage 0% of spread",
        // Values.
        "quantity 0.5 => quantity 50%",
        "quantity 0.5 => quantity 1 / 2.00",
        "11:00 => 11:00:00",
        // Dates.
        "=> from 2012-01-03 before 2013-01-02 { commission 0 per contract }",
        "quantity 0.5 => quantity 0.5; before 2001-01-02 { quantity 0.50 }",
        "through 1992-11-20 => before 1992-11-23",
    ];
    let original = of(TEXT);
    for edits in rewordings {
        assert_eq!(of(&edited(edits)), original, "{edits}");
    }
}

#[test]
fn differs_for_any_other_rules() {
    let changes = [
        "underlying SPX => underlying XSP && root SPXW =>",
        "base 1000 => base 100",
        "2004-12-31 => 2004-12-30",
        "on 2004-12-31 =>",
        "multiplier 10 => multiplier 100",
        "102% => 103%",
        "hold 1 => hold 2",
        "with dividends => without dividends",
        "vwap of calls => vwap of puts",
        // Names that outputs show.
        "calls => Calls",
        "bills => notes",
        "skew => tilt",
        "skew as number => skew as number, known from open",
        "skew as number => skew as number, carried forward",
        // Schedules.
        "third friday => second friday",
        "third friday => third thursday",
        "third friday => third friday, else skip",
        "else the trading day after => else the trading day before",
        "last trading day => first trading day",
        "mar, jun => feb, jun",
        "every 2 of => every 3 of",
        "2020-01-03 => 2020-01-10",
        "2 trading days before => 2 trading days after",
        "month_end or fortnightly => month_end or weekly",
        // Legs.
        "buy put => sell put",
        "buy put => buy call",
        "roll quarterly; => roll monthly;",
        "roll weekly when is_calm => roll weekly",
        "open when skew => close when skew",
        "close when profit < -2 * premium =>",
        "root SPXW =>",
        "choose at 10:00 => choose at 10:30",
        "next monthly => second monthly",
        "nearest 45 days => at least 45 days",
        "at least 30 days => at least 31 days",
        "same as calls => same as puts",
        "at or above level => above level",
        "0.2 delta => 0.3 delta",
        "0.2 delta => 0.2 delta at 09:45",
        "with a bid, not outermost => not outermost, with a bid",
        "out of the money, =>",
        "at most 2 => at least 2",
        "quantity 0.5 => quantity 0.6",
        "cash covers strike => cash covers 2 * strike",
        "vwap from 11:30 => vwap from 11:15",
        "else bid at 12:00 => else mid at 12:00",
        "twap of ask => twap of mid",
        "exit bid at 11:00 => exit bid at 10:59:59",
        "beta 0.5 => beta 0.6",
        "black at vix => black at 20%",
        "black on smile => quotes",
        "from 2010-01-04 => from 2010-01-05",
        // Expressions.
        "<= 20% => < 20%",
        "20% or not => 20% and not",
        "not (days_left => (days_left",
        "vix at previous close => vix 2 trading days ago",
        "vix at previous close => vix at 10:00",
        "strike above spot => strike above spot at 10:00",
        "max( => min(",
        "held calls.price => new calls.price",
        "held calls.price => held puts.price",
        "held calls.price => held calls.strike",
        "then 1 else 2 => then 2 else 1",
        "pair = puts, wing => pair = puts, calls, wing",
        "solve wing.strike => solve cover.strike && pair = puts, wing => pair = puts, wing, cover && so that cash covers strike => 1",
        "pair = puts, wing => pair = puts, wing, cover && so that cash covers strike => 1",
        "when today != 2020-01-02 =>",
        // Collateral.
        "tbill_4w => tbill_13w",
        "28 day discount => 91 day discount",
        "annual yield => money market",
        ", except on roll days =>",
        ", fixed on roll days =>",
        "premium to cash => premium to spare",
        "cash, then bills => bills, then cash",
        "pay from cash, then bills => pay from cash",
        "pay from cash, then bills =>",
        "quarterly or first roll => quarterly",
        "move cash to bills => move bills to cash",
        "move cash to bills; premium to bills => premium to bills; move cash to bills",
        "reset spare => reset bills",
        // Conventions.
        "trade at close =>",
        "settle at close =>",
        "through 1992-11-20 => before 1992-11-20",
        "settlement at 10:00 => settlement at 10:01",
        "commission 1.25 => commission 1.5",
        "slippage 25% => slippage 26%",
    ];
    let mut seen = BTreeMap::from([(of(TEXT), "no edit")]);
    for edits in changes {
        assert_eq!(seen.insert(of(&edited(edits)), edits), None, "{edits}");
    }
}

#[test]
fn a_file_that_extends_another_is_as_the_two_in_one() {
    let child = Source::new("child", "strategy child extends parent\nparam level = 105%\nleg puts { quantity 2 }");
    let child = Strategy::compile_with(child, |name, _| Ok(Some(Source::new(name, TEXT)))).unwrap();
    assert_eq!(child.fingerprint(), of(&edited("102% => 105% && quantity 0.5 => quantity 2")));
}

#[test]
fn a_parameter_that_is_set_is_as_one_that_is_written() {
    let set = Strategy::compile(TEXT).unwrap().with_parameter("level", "105%").unwrap();
    assert_eq!(set.fingerprint(), of(&edited("102% => 105%")));
}

#[test]
fn paying_from_the_premiums_account_is_the_default() {
    let text = Strategy::shipped("SPRI").unwrap().sources()[0].text().to_owned();
    assert_eq!(of(&text.replace("premium to cash", "premium to cash; pay from cash")), of(&text));
}

/// Written out, the last of these schedules would have 2^25 parts.
#[test]
fn what_is_shared_is_written_once() {
    let doubled = |last: &str| {
        let lets = (1..=8).map(|n| format!("let v{n} = v{0} + v{0}\n", n - 1));
        let schedules = (1..=25)
            .map(|n| format!("schedule t{n} = 1 trading day after s{0}\nschedule s{n} = s{0} or t{n}\n", n - 1));
        let start = format!("strategy s extends BXM\nschedule s0 = third friday\nlet v0 = {last}\n");
        of(&(lets.chain(schedules).fold(start, |text, line| text + &line)
            + "leg calls { roll s25 when v8 > spot; roll monthly }"))
    };
    assert_ne!(doubled("spot"), doubled("portfolio"));
}
