"""Python's values as the command's flags and a strategy's text write them."""

import datetime
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

Day: TypeAlias = str | datetime.date
Amount: TypeAlias = str | float | Decimal
Value: TypeAlias = str | bool | float | Decimal | datetime.date | datetime.time
Intraday: TypeAlias = Literal["auto", "estimate", "close"]


class Keywords(NamedTuple):
    start: str | None
    end: str | None
    strict: bool
    intraday: str
    capital: str | None


def written(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        # Never with an exponent.
        return f"{Decimal(str(value)).normalize():f}"
    return str(value)


def keywords(start: Day | None, end: Day | None, strict: bool, intraday: Intraday, capital: Amount | None) -> Keywords:
    first, last, amount = (None if value is None else written(value) for value in (start, end, capital))
    return Keywords(first, last, strict, intraday, amount)
