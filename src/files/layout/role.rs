//! What a column can be for, and the names that it commonly goes by.

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Date,
    Time,
    MsOfDay,
    UnderlyingSymbol,
    Root,
    Symbol,
    PutSymbol,
    Expiry,
    Type,
    Strike,
    AmSettlement,
    Style,
    Bid,
    Ask,
    Mid,
    CallBid,
    CallAsk,
    PutBid,
    PutAsk,
    Price,
    Size,
    Spread,
    Condition,
    Cancelled,
    Underlying,
    UnderlyingBid,
    UnderlyingAsk,
    Value,
}

/// Each role's name in `market.toml`, then its usual names as keys, the best first. They hold in every layout that does
/// not name the role itself.
pub(super) const ROLES: [(Role, &str, &str); 28] = [
    (
        Role::Date,
        "date",
        "date quotedate tradedate datadate observationdate dates dated datum day quotedatetime datetime timestamp \
         tradingdate asofdate caldt",
    ),
    (Role::Time, "time", "time quotetime tradetime timestamp datetime quotedatetime timeet timeest uhrzeit zeit"),
    (Role::MsOfDay, "ms_of_day", "msofday"),
    (
        Role::UnderlyingSymbol,
        "underlying_symbol",
        "underlyingsymbol ticker underlyingticker underlying symbol actsymbol",
    ),
    (Role::Root, "root", "root rootsymbol optionroot"),
    (Role::Symbol, "symbol", "optionsymbol contractsymbol occsymbol osisymbol occ optionroot symbol contract ticker"),
    (Role::PutSymbol, "put_symbol", ""),
    (Role::Expiry, "expiry", "expiry expiration expirationdate expirydate exdate expdate expiredate optionexpiration"),
    (Role::Type, "type", "type optiontype cpflag callput putcall right cp"),
    (Role::Strike, "strike", "strike strikeprice"),
    (Role::AmSettlement, "am_settlement", "amsettlement settlement"),
    (Role::Style, "style", "exercisestyle style"),
    (Role::Bid, "bid", "bid bestbid bidprice pxbid"),
    (Role::Ask, "ask", "ask bestoffer bestask offer askprice pxask"),
    (Role::Mid, "mid", "mid midprice midpoint mark"),
    (Role::CallBid, "call_bid", "callbid cbid"),
    (Role::CallAsk, "call_ask", "callask cask"),
    (Role::PutBid, "put_bid", "putbid pbid"),
    (Role::PutAsk, "put_ask", "putask pask"),
    (Role::Price, "price", "price tradeprice"),
    (Role::Size, "size", "size tradesize quantity"),
    (Role::Spread, "spread", "spread isspread"),
    (Role::Condition, "condition", ""),
    (Role::Cancelled, "cancelled", "cancelled canceled"),
    (
        Role::Underlying,
        "underlying",
        "underlying underlyingprice underlyinglast underlyingclose activeunderlyingprice spot spotprice spxclose",
    ),
    (Role::UnderlyingBid, "underlying_bid", "underlyingbid"),
    (Role::UnderlyingAsk, "underlying_ask", "underlyingask"),
    (Role::Value, "value", "value level close closelast pxlast price last lastprice adjclose rate wert schlusskurs"),
];

impl Role {
    pub(crate) const COUNT: usize = ROLES.len();

    pub(crate) fn name(self) -> &'static str {
        ROLES[self as usize].1
    }

    pub(super) fn usual_keys(self) -> &'static str {
        ROLES[self as usize].2
    }

    pub(crate) fn holds_numbers(self) -> bool {
        self == Role::Strike || (Role::Bid..=Role::Size).contains(&self) || self >= Role::Underlying
    }
}

#[cfg(test)]
#[test]
fn the_table_is_in_the_order_of_the_roles() {
    for (index, (role, name, _)) in ROLES.into_iter().enumerate() {
        assert_eq!((role as usize, serde_json::to_value(role).unwrap()), (index, name.into()));
    }
}
