//! What a column can be for, and the names that it commonly goes by.

use serde::{Deserialize, Serialize};
use strum::{EnumProperty, IntoStaticStr, VariantArray};

/// What a column holds. `keys` are its usual names, the best first, in every layout that does not name it itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[derive(EnumProperty, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Role {
    #[strum(props(keys = "date quotedate tradedate datadate observationdate dates dated datum day quotedatetime \
                          datetime timestamp tradingdate asofdate caldt sessiondate quotets \
                          tradetimestamp quotetimestamp snapshotdate snapshottime"))]
    Date,
    #[strum(props(
        keys = "time quotetime tradetime timestamp datetime quotedatetime quotets timeet timeest uhrzeit zeit"
    ))]
    Time,
    #[strum(props(keys = "msofday"))]
    MsOfDay,
    #[strum(props(keys = "underlyingsymbol ticker underlyingticker underlying symbol actsymbol"))]
    UnderlyingSymbol,
    #[strum(props(keys = "root rootsymbol optionroot"))]
    Root,
    #[strum(props(keys = "optionsymbol contractsymbol occsymbol osisymbol occ optionroot symbol contract ticker"))]
    Symbol,
    PutSymbol,
    #[strum(props(keys = "expiry expiration expirationdate expirydate exdate expdate expiredate optionexpiration"))]
    Expiry,
    #[strum(props(keys = "type optiontype cpflag callput putcall right cp"))]
    Type,
    #[strum(props(keys = "strike strikeprice"))]
    Strike,
    #[strum(props(keys = "amsettlement settlement"))]
    AmSettlement,
    #[strum(props(keys = "exercisestyle style"))]
    Style,
    #[strum(props(keys = "ssflag nonstandard isnonstandard"))]
    Nonstandard,
    #[strum(props(keys = "contractsize sharespercontract"))]
    ContractSize,
    #[strum(props(keys = "bid bestbid bidprice pxbid"))]
    Bid,
    #[strum(props(keys = "ask bestoffer bestask offer askprice pxask"))]
    Ask,
    #[strum(props(keys = "mid midprice midpoint mark"))]
    Mid,
    #[strum(props(keys = "callbid cbid"))]
    CallBid,
    #[strum(props(keys = "callask cask"))]
    CallAsk,
    #[strum(props(keys = "putbid pbid"))]
    PutBid,
    #[strum(props(keys = "putask pask"))]
    PutAsk,
    #[strum(props(keys = "price tradeprice"))]
    Price,
    #[strum(props(keys = "size tradesize quantity"))]
    Size,
    #[strum(props(keys = "spread isspread"))]
    Spread,
    Condition,
    #[strum(props(keys = "cancelled canceled"))]
    Cancelled,
    #[strum(props(keys = "underlying underlyingprice underlyinglast underlyingclose activeunderlyingprice spot \
                          spotprice spxclose"))]
    Underlying,
    #[strum(props(keys = "underlyingbid"))]
    UnderlyingBid,
    #[strum(props(keys = "underlyingask"))]
    UnderlyingAsk,
    #[strum(props(keys = "value level close closelast pxlast price last lastprice adjclose rate wert schlusskurs"))]
    Value,
}

impl Role {
    pub(super) const ALL: &[Role] = Role::VARIANTS;

    /// Its name in `market.toml`.
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(super) fn usual_keys(self) -> &'static str {
        self.get_str("keys").unwrap_or_default()
    }

    pub(crate) fn holds_numbers(self) -> bool {
        self == Role::Strike || (Role::Bid..=Role::Size).contains(&self) || self >= Role::Underlying
    }
}

#[cfg(test)]
#[test]
fn the_table_is_in_the_order_of_the_roles() {
    for (index, &role) in Role::ALL.iter().enumerate() {
        assert_eq!((role as usize, serde_json::to_value(role).unwrap()), (index, role.name().into()));
    }
}
