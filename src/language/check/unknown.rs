//! Names that are used and not defined, or defined and not used.

use super::{
    names::{Namespace, SymbolTable, Unknown},
    symbol::{Symbol, SymbolKind},
    vocabulary::{PROPERTIES, phrase},
};
use crate::{
    calendar::Hours,
    diagnostic::{
        Code,
        wording::{self, excerpt},
    },
    language::syntax::Report,
};

/// What people expect to find defined, and how to get it. `NAME` stands for the name, and `OPEN` for the opening bell.
const EXPECTED: &[(Namespace, &[&str], &str)] = &[
    (Namespace::Schedule, &["monthly", "month"], "add `schedule NAME = third friday`"),
    (Namespace::Schedule, &["weekly", "week", "friday"], "add `schedule NAME = every friday`"),
    (Namespace::Schedule, &["monday", "tuesday", "wednesday", "thursday"], "add `schedule NAME = every NAME`"),
    (Namespace::Schedule, &["month_end"], "add `schedule NAME = last trading day`"),
    (Namespace::Schedule, &["quarterly", "quarter"], "add `schedule NAME = monthly in mar, jun, sep, dec`"),
    (Namespace::Value, &["underlying", "index", "spx", "atm", "s"], "the level of the underlying is `spot`"),
    (Namespace::Value, &["dte", "days"], "a leg's days to expiry are `days_left`"),
    (Namespace::Value, &["pnl", "gain"], "what a leg has gained is its `profit`"),
    (Namespace::Value, &["loss"], "a loss is a negative `profit`, as in `profit <= -2 * premium`"),
    (Namespace::Value, &["credit", "debit"], "what a leg took in is its `premium`, which is negative for a purchase"),
    (Namespace::Value, &["nav", "level", "cash", "equity"], "what the holdings are worth is `portfolio`"),
    (Namespace::Value, &["date", "now"], "the date is `today`"),
    (Namespace::Value, &["count"], "how many of a position are open is read by its name, as in `strangle.count`"),
    (Namespace::Value, &["exposure"], "a position's exposure is its `delta`, in units of the underlying"),
    (Namespace::Value, &["units", "stock", "assigned"], "the units of the underlying that are held are `shares`"),
    (Namespace::Value, &["iv"], "write `implied_volatility for 30 days`, or in a leg `implied_volatility`"),
    (Namespace::Value, &["iv_rank", "ivr"], "write `rank of implied_volatility for 30 days over 252 closes`"),
    (Namespace::Value, &["sma", "average"], "write it as in `average of spot over 200 closes`"),
    (Namespace::Value, &["time"], "a position's rules take their own times, as in `close at 15:00`"),
    (Namespace::Value, &["noon"], "write `12:00`"),
    (Namespace::Value, &["open"], "the opening bell is `OPEN`"),
];

impl<'a> SymbolTable<'a> {
    /// Reports the names that are used and not defined, and those that are defined and not used.
    pub(super) fn report_names(&mut self, hours: Hours, report: &mut Report) {
        let mut unknown = std::mem::take(&mut self.unknown);
        unknown.sort_by_key(|unknown| unknown.name.span);
        let mut excused = Vec::new();
        while let Some(first) = unknown.first() {
            let (namespace, name) = (first.namespace, first.name);
            let same: Vec<_> =
                unknown.extract_if(.., |it| it.namespace == namespace && it.name.key == name.key).collect();
            if !self.files.may_be_unread(&name.key) || self.files.contents().all(|file| file.unread.is_empty()) {
                excused.extend(self.report_unknown(&same, hours, report));
            }
        }
        let has_errors = report.has_errors() || self.files.trees.iter().any(|tree| tree.report.has_errors());
        for index in (0..self.symbols.len()).filter(|index| !excused.contains(index)) {
            let symbol = &self.symbols[index];
            // A rule with a fault may not have been read to its end.
            if symbol.uses.is_empty() && symbol.definition.is_some() && !(has_errors && self.is_written_again(symbol)) {
                self.report_unused(index, report);
            }
        }
    }

    fn is_written_again(&self, symbol: &Symbol) -> bool {
        let tokens = self.files.trees.iter().flat_map(|tree| &tree.tokens);
        self.files.may_be_unread(&symbol.name.to_lowercase())
            || tokens.filter(|token| token.is(&symbol.name)).nth(1).is_some()
    }

    fn report_unused(&self, index: usize, report: &mut Report) {
        let symbol = &self.symbols[index];
        let code = match symbol.kind {
            SymbolKind::Parameter(_) => Code::UnusedParameter,
            SymbolKind::Let => Code::UnusedLet,
            _ => return,
        };
        let Some(span) = symbol.definition.filter(|span| span.file == 0) else { return };
        let inherited =
            self.symbols.iter().filter(|other| other.unit.is_some() && other.definition.is_some_and(|at| at.file > 0));
        let meant = wording::nearest(&symbol.name, inherited.map(|other| &*other.name));
        let fault = report.warning(code, span, format!("no rule reads `{}`", excerpt(&symbol.name)));
        match meant {
            Some(meant) => fault.help(format!("to replace the inherited one, write `{meant}`")).fix(span, meant),
            None => fault.help(format!("use it, remove it, or add `allow {}`", code.as_str())),
        };
    }

    /// Reports the uses of one unknown name, and gives the symbol that they probably mean.
    fn report_unknown(&self, uses: &[Unknown<'a>], hours: Hours, report: &mut Report) -> Option<usize> {
        let Unknown { namespace, name, keywords } = uses.first()?;
        let written = excerpt(&name.text);
        let mut defined: Vec<usize> =
            self.scope.iter().filter(|(key, _)| key.0 == *namespace).map(|(_, it)| *it).collect();
        defined.sort_unstable();
        let names = || defined.iter().map(|index| &*self.symbols[*index].name);
        let nearest = wording::nearest(&name.key, names().chain(keywords.iter().copied()));
        let meant = nearest.and_then(|word| defined.iter().copied().find(|index| &*self.symbols[*index].name == word));

        let idle = meant.map(|index| &self.symbols[index]).filter(|symbol| symbol.uses.is_empty());
        let idle = idle.filter(|symbol| uses.len() > 1 || lost_a_letter(&symbol.name, &name.text));
        if let Some((symbol, span)) =
            idle.and_then(|it| Some((it, it.definition.filter(|at| at.file == name.span.file)?)))
        {
            let message = format!("`{}` is defined, but the rules read `{written}`", symbol.name);
            let fault = report.error(Code::UnknownName, span, message);
            fault.remark("defined here").label(name.span, "read here");
            fault.help(format!("spell them alike: did you mean `{written}` here?")).fix(span, &*name.text);
            return meant;
        }

        let what = match namespace {
            Namespace::Value => "value",
            Namespace::Leg => "leg",
            Namespace::Schedule => "schedule",
            Namespace::Account => "account",
        };
        let spaces = [Namespace::Value, Namespace::Leg, Namespace::Schedule, Namespace::Account];
        let other = spaces.iter().find_map(|space| self.lookup(*space, name)).map(|index| self.symbols[index].kind);
        let expected = EXPECTED.iter().find(|(space, words, _)| space == namespace && words.contains(&&*name.key));
        let help = match (other, expected, nearest, namespace) {
            (Some(SymbolKind::Leg), _, _, Namespace::Value) => {
                format!("read a property of the leg, as in `{written}.strike`")
            }
            (Some(SymbolKind::Group | SymbolKind::Position), _, _, Namespace::Value) => {
                format!("read `{written}.premium` or `{written}.profit`")
            }
            (_, Some((_, _, help)), ..) if nearest.is_none() || name.key.len() < 5 => {
                help.replace("OPEN", &phrase(hours.open.into())).replace("NAME", &written)
            }
            (_, _, Some(word), _) => format!("did you mean `{word}`?"),
            (Some(kind), ..) => format!("`{written}` is {}", kind.phrase()),
            (.., Namespace::Value) if PROPERTIES.iter().any(|(word, _)| **word == *name.key) => {
                format!("say which leg's, as in `puts.{written}`")
            }
            (.., Namespace::Value) => {
                format!("define it with `param` or `let`, or as market data with `series {written} as number`")
            }
            (.., Namespace::Schedule) => format!("define it, as in `schedule {written} = third friday`"),
            (.., Namespace::Leg) if defined.is_empty() => {
                format!("define it, as in `leg {written} = sell put {{ ... }}`")
            }
            (.., Namespace::Account) if defined.is_empty() => format!("add `account {written}` to `collateral`"),
            _ => format!("name {}", wording::quoted(names(), "or")),
        };
        let fault = report.error(Code::UnknownName, name.span, format!("there is no {what} named `{written}`"));
        if let Some(word) = nearest.filter(|_| help.starts_with("did")) {
            fault.fix(name.span, word);
        }
        fault.help(help);
        if let Some(span) =
            meant.map(|index| &self.symbols[index]).filter(|it| it.uses.is_empty()).and_then(|it| it.definition)
        {
            fault.label(span, "this is defined, and never read");
        }
        for again in uses.iter().skip(1).take(3) {
            fault.label(again.name.span, "and here");
        }
        meant
    }

    /// Shows, beside a fault that lies wholly in inherited rules, the strategy's own parameters that those rules read.
    pub(super) fn point_at_own_parameters(&self, report: &mut Report) {
        for fault in report.faults.iter_mut().filter(|fault| fault.spans().all(|span| span.file > 0)) {
            for symbol in self.symbols.iter().filter(|symbol| matches!(symbol.kind, SymbolKind::Parameter(_))) {
                let is_read = symbol.uses.iter().any(|read| fault.spans().any(|span| span.contains(*read)));
                if let Some(definition) = symbol.definition.filter(|definition| is_read && definition.file == 0) {
                    fault.label(definition, "set here");
                }
            }
        }
    }
}

/// Whether the slip is likelier to be a letter dropped from `defined` than one added to `read`, which is mostly a
/// doubled letter or a plural.
fn lost_a_letter(defined: &str, read: &str) -> bool {
    let letters: Vec<char> = read.chars().collect();
    let at = defined.chars().zip(&letters).take_while(|(one, other)| one == *other).count();
    let Some(extra) = letters.get(at).filter(|_| letters.len() == defined.chars().count() + 1) else { return false };
    let is_doubled = at.checked_sub(1).is_some_and(|before| letters[before] == *extra);
    let is_plural = *extra == 's' && at + 1 == letters.len();
    !is_doubled && !is_plural
}
