//! Which listing a record belongs to, from its columns or its symbol. Each distinct spelling is worked out once.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    calendar::{Calendar, Date, Moment, Weekday},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::{Habit, Role},
        records::Record,
        rows::{
            counts::{Reason, RowCounts, UnderlyingRows},
            identity::{Identity, RowUse, Selection},
            table::Table,
        },
        spelling::{self, Field, OptionSymbol, flag},
    },
    instrument::{Expiry, OptionType, Settlement},
    market::store::{Fixed, Listing, Stamp},
};

/// Far more spellings than a real file has. Past it they are forgotten, so that memory stays bounded.
const MOST_REMEMBERED: usize = 1 << 16;

/// Index options that expire on the eve of a monthly were first listed on Wednesdays, and then on Thursdays.
const WEDNESDAYS_LISTED: Date = Date::known(2016, 2, 1);
const THURSDAYS_LISTED: Date = Date::known(2022, 5, 1);

/// What most neighbouring rows share.
#[derive(Clone, Copy)]
pub(super) struct SharedFields {
    pub(super) listing: Listing,
    pub(super) at: Stamp,
    /// An index into the identities met so far.
    pub(super) identity: usize,
    pub(super) is_wanted: bool,
    pub(super) left_out: Option<Reason>,
    /// The strike in the symbol, for a table with no column of strikes.
    pub(super) strike: Fixed,
}

#[derive(Default)]
pub(super) struct ListingReader {
    /// The column of symbols, and whether the contract's terms have to come from it.
    symbols: Option<(usize, bool)>,
    last_root: Vec<u8>,
    identities: Vec<Identity>,
    by_key: FxHashMap<Vec<u8>, usize>,
    /// The days for which `by_key` holds: after the first, up to the second.
    era: Option<(Option<Date>, Option<Date>)>,
    key: Vec<u8>,
    /// Each expiry's trading day, and whether that is the monthly expiry.
    expiries: FxHashMap<Vec<u8>, (Date, bool)>,
    /// Not yet reported.
    bare_expiries: FxHashSet<Date>,
}

impl ListingReader {
    pub(super) fn new(table: &Table) -> ListingReader {
        let has = |role| table.columns.has(role);
        let has_terms = has(Role::Expiry) && has(Role::Strike) && (has(Role::Type) || table.columns.is_two_sided());
        let symbols = table.columns.get(Role::Symbol).map(|column| (column, !has_terms));
        ListingReader { symbols, ..ListingReader::default() }
    }

    /// Whether what is taken from the record's symbol may differ from the last record's.
    #[inline(always)]
    pub(super) fn symbol_changed(&mut self, record: &Record) -> bool {
        let Some((column, gives_terms)) = self.symbols else { return false };
        let symbol = record.field(column).text();
        let root = OptionSymbol::split(&symbol).root;
        let changed = root != self.last_root;
        if changed {
            self.last_root.clear();
            self.last_root.extend_from_slice(root);
        }
        changed || gives_terms
    }

    pub(super) fn shared(
        &mut self,
        table: &Table,
        selection: &Selection,
        record: &Record,
        date: Date,
        at: Moment,
    ) -> Result<SharedFields, Diagnostic> {
        let symbol = table.field(record, Role::Symbol).text();
        let symbol = OptionSymbol::split(&symbol);
        let identity = self.identity(table, selection, record, symbol.root, date)?;
        let listing = Listing { date, expiry: Expiry::new(date, Settlement::Pm), option_type: OptionType::Call };
        let mut shared =
            SharedFields { listing, at: at.into(), identity, is_wanted: false, left_out: None, strike: Fixed::ZERO };
        let leave_out = |shared, reason| Ok(SharedFields { left_out: Some(reason), ..shared });
        let settlement = match self.identities[identity].row_use {
            RowUse::OtherUnderlying => return leave_out(shared, Reason::OtherUnderlying),
            RowUse::Adjusted(_) => return leave_out(shared, Reason::Adjusted),
            RowUse::Refused(_) => return leave_out(shared, Reason::Unsupported),
            RowUse::Used(_) if !selection.calendar.is_trading_day(date) => {
                return leave_out(shared, Reason::ClosedDay);
            }
            RowUse::Used(settlement) => settlement,
        };
        shared.is_wanted = true;
        if !selection.days.contains(date) {
            return leave_out(shared, Reason::NotNeeded);
        }

        let bad_symbol =
            || table.bad_field(Code::BadSymbol, record, Role::Symbol, "an option symbol such as SPX190118P02500000");
        let gives_terms = self.symbols.is_some_and(|(_, gives_terms)| gives_terms);
        let terms = gives_terms.then(|| symbol.terms().ok_or_else(bad_symbol)).transpose()?;
        let (mut expiry, mut is_monthly) = match terms {
            Some((expiry, ..)) if !table.columns.has(Role::Expiry) => settlement_day(selection, expiry),
            _ => self.expiry(table, selection, record)?,
        };
        if table.columns.layout.has(Habit::ExpiryOnLastTradingDay)
            && settlement != Some(Settlement::Pm)
            && is_last_trading_day(selection.calendar, expiry)
        {
            (expiry, is_monthly) = (selection.calendar.next(expiry), true);
        }
        self.bare_expiries.extend(settlement.is_none().then_some(expiry));
        let by_expiry = if is_monthly { Settlement::Am } else { Settlement::Pm };
        shared.listing.expiry = Expiry::new(expiry, settlement.unwrap_or(by_expiry));
        if let Some((_, option_type, strike)) = terms {
            (shared.listing.option_type, shared.strike) = (option_type, strike);
        }
        if table.columns.has(Role::Type) && !table.columns.is_two_sided() {
            shared.listing.option_type = spelling::option_type(&table.field(record, Role::Type).text())
                .ok_or_else(|| table.bad_field(Code::BadType, record, Role::Type, "`call`, `put`, `C` or `P`"))?;
        }
        match expiry.days_since(date) {
            ..0 => leave_out(shared, Reason::Expired),
            days if days > selection.max_days_to_expiry => leave_out(shared, Reason::NotNeeded),
            _ => Ok(shared),
        }
    }

    fn expiry(&mut self, table: &Table, selection: &Selection, record: &Record) -> Result<(Date, bool), Diagnostic> {
        let settled = || table.day(record, Role::Expiry).map(|dated| settlement_day(selection, dated));
        let Field::Text(text) = table.field(record, Role::Expiry) else { return settled() };
        if let Some(expiry) = self.expiries.get(text) {
            return Ok(*expiry);
        }
        if self.expiries.len() >= MOST_REMEMBERED {
            self.expiries.clear();
        }
        Ok(*self.expiries.entry(text.to_vec()).or_insert(settled()?))
    }

    fn identity(
        &mut self,
        table: &Table,
        selection: &Selection,
        record: &Record,
        symbol_root: &[u8],
        date: Date,
    ) -> Result<usize, Diagnostic> {
        if !self.era.is_some_and(|(after, to)| after.is_none_or(|day| date > day) && to.is_none_or(|day| date <= day)) {
            self.era = Some(selection.era(date));
            self.by_key.clear();
        }
        self.key.clear();
        for role in
            [Role::Root, Role::UnderlyingSymbol, Role::Style, Role::AmSettlement, Role::Nonstandard, Role::ContractSize]
        {
            match table.field(record, role) {
                Field::Text(text) => self.key.extend_from_slice(text),
                value if role == Role::AmSettlement => self.key.push(flag(value).map_or(2, u8::from)),
                value => self.key.extend_from_slice(&value.text()),
            }
            self.key.push(b'\n');
        }
        self.key.extend_from_slice(symbol_root);
        if let Some(identity) = self.by_key.get(&self.key) {
            return Ok(*identity);
        }
        self.identities.push(selection.identify(table, record, symbol_root, date)?);
        self.by_key.insert(self.key.clone(), self.identities.len() - 1);
        Ok(self.identities.len() - 1)
    }

    pub(super) fn count(&mut self, shared: &SharedFields, rows: u64, counts: &mut RowCounts) {
        let identity = &mut self.identities[shared.identity];
        identity.rows += rows;
        if let RowUse::Adjusted(Some(name)) = &identity.row_use {
            counts.adjusted.insert((name.clone(), shared.listing.date));
        }
    }

    /// Moves the counts of each underlying's rows to `counts`. No [`SharedFields`] may outlive this.
    pub(super) fn report(&mut self, counts: &mut RowCounts) {
        for identity in self.identities.iter_mut().filter(|identity| identity.rows > 0) {
            let refusal = match &identity.row_use {
                RowUse::Refused(fault) => Some((identity.first_line, fault.clone())),
                _ => None,
            };
            counts.roots.extend(matches!(identity.row_use, RowUse::Used(_)).then(|| identity.root.clone()));
            let rows = std::mem::take(&mut identity.rows);
            if let Some(underlying) = &identity.underlying {
                counts.add_underlying(underlying, UnderlyingRows { rows, refusal });
            }
        }
        counts.bare_expiries.extend(self.bare_expiries.drain());
        if self.identities.len() >= MOST_REMEMBERED {
            self.identities.clear();
            self.by_key.clear();
        }
    }
}

/// The day on which an expiry settles, as one dated Saturday does on the Friday, and whether it is the monthly.
fn settlement_day(selection: &Selection, dated: Date) -> (Date, bool) {
    let day = selection.calendar.on_or_before(dated);
    let is_monthly = selection.calendar.monthly_expiry(day) == day;
    // It was listed for a day that was meant to be open, and the day before may have contracts of its own.
    (if !is_monthly && selection.calendar.is_unplanned_closure(dated) { dated } else { day }, is_monthly)
}

/// Whether an expiry is on the eve of a monthly, in the years when no index option expired then.
pub(crate) fn is_last_trading_day(calendar: &Calendar, expiry: Date) -> bool {
    expiry < if expiry.weekday() == Weekday::Thursday { THURSDAYS_LISTED } else { WEDNESDAYS_LISTED }
        && calendar.next(expiry) == calendar.monthly_expiry(expiry)
}
