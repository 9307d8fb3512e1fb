"""Fits the modelled chain's constants to real SPX option chains. It never reads a strategy index's levels.

    python scripts/fit_modelled_chain.py DATA

DATA holds spx-2003-2009, spx-2019q1, spx-2026, spx-no-options, volatility-indices, vendor-samples and calendar. The
constants, for constants.rs, go to stdout and the tables of fit error to stderr. It needs numpy, pandas and scipy.
docs/modelled-markets.md gives the method, and src/market/generated/modelled/surface.rs has the same formulas.

A refit can move the last digits of the first six constants. Keep those as they are, so that a folder with only the VIX
keeps its chain.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtr

FITTED_DAYS = (1, 740)
# The smile of the VIX alone is fitted to these. The single days from other years test it.
FITTED_SOURCES = ["2003-2009", "2019"]
# Below this a mid says more of the spread than of the volatility.
LEAST_MID = 0.5
LEAST_DELTA = 0.003
# A relative error of volatility beyond which a quote counts as an outlier.
OUTLIER = 0.05
# The 61 days of 2019 are all that there is of their era, so each counts for this many of the 1,763 earlier ones.
WEIGHT_OF_2019 = 5
# In the fit with SKEW, so does each of the six single days since 2011.
WEIGHT_OF_SINGLE_DAY = 30
# The volatility indices beside the VIX, with their terms in days.
TERMS = {"VIX9D": 9, "VIX3M": 93, "VIX6M": 184, "VIX1Y": 366}
# The data has no bill rate for 2026. It only discounts here, as the forwards come from parity.
RATE_OF_2026 = 3.65

USUAL_VIX_DAYS = 182
REFERENCE_VIX = 0.2
ERA = (pd.Timestamp("2010-01-01"), pd.Timestamp("2019-01-01"))
WIDEST_SPREAD_AT = 0.05
ONE_DAY = np.timedelta64(1, "D")
CHAIN = ["source", "date", "expiry", "am"]


def series(folder: Path, name: str) -> pd.Series:
    return pd.read_csv(folder / f"{name}.csv", index_col=0, parse_dates=True).iloc[:, 0]


def read_all(folder: Path) -> pd.DataFrame:
    return pd.concat(pd.read_csv(path) for path in sorted(folder.glob("*.csv.gz")))


def read_quotes(data: Path) -> pd.DataFrame:
    """Every chain in one layout: source, date, expiry, am, call, strike, bid, ask, mid."""
    frames: list[pd.DataFrame] = []

    def add(source: str, date: Any, expiry: Any, am: Any, call: Any, strike: Any, **prices: Any) -> None:
        terms = {"date": pd.to_datetime(date), "expiry": pd.to_datetime(expiry), "am": am, "call": call}
        frames.append(pd.DataFrame({"source": source, **terms, "strike": strike, **prices}))

    rows = read_all(data / "spx-2003-2009/options")
    # Only the monthlies, which are dated Saturday: the file does not say how the others settled.
    expiry = pd.to_datetime(rows.exdate)
    rows = rows[(expiry.dt.day_of_week == 5) & expiry.dt.day.between(16, 22)]
    add("2003-2009", rows.date, rows.exdate, True, rows.cp_flag == "C", rows.strike_price / 1000, mid=rows.mid)

    rows = read_all(data / "spx-2019q1/options")
    terms = (rows.date, rows.exdate, rows.am_settlement == 1, rows.cp_flag == "C", rows.strike_price / 1000)
    add("2019", *terms, bid=rows.best_bid, ask=rows.best_offer)

    rows = read_all(data / "spx-2026")
    terms = (rows.session_date, rows.expiry, ~rows.option.str.startswith("SPXW"), rows.right == "C", rows.strike)
    add("2026", *terms, bid=rows.bid, ask=rows.ask)

    samples = data / "vendor-samples"
    rows = pd.read_csv(samples / "cboe-datashop-eod-2004.csv")
    terms = (rows.quote_date, rows.expiration, True, rows.option_type == "c", rows.strike)
    add("2004-01-02", *terms, bid=rows.bid_eod, ask=rows.ask_eod)

    rows = pd.read_csv(samples / "ivolatility.csv")
    terms = (rows.date, rows.option_expiration, rows.option_symbol.str[3] == " ", rows["call/put"] == "C", rows.strike)
    add("2011-01-03", *terms, bid=rows.bid, ask=rows.ask)

    for date, heading_lines in [("2018-10-16", 2), ("2023-03-16", 3)]:
        rows = pd.read_csv(samples / f"cboe-quote-table-{date[:4]}.csv", skiprows=heading_lines, skipinitialspace=True)
        if "Strike" in rows:
            expiry, strike = rows["Expiration Date"], rows.Strike
        else:
            expiry, strike = pd.to_datetime(rows.Calls.str[:11], format="%Y %b %d"), rows.Calls.str.split().str[3]
        for call, suffix in [(True, ""), (False, ".1")]:
            terms = (date, expiry, ~rows.Calls.str.contains("SPXW"), call, strike.astype(float))
            add(date, *terms, bid=rows["Bid" + suffix].fillna(0), ask=rows["Ask" + suffix])

    quotes = pd.concat(frames, ignore_index=True)
    quotes["mid"] = quotes.mid.fillna((quotes.bid + quotes.ask) / 2)
    return quotes[(quotes.mid > 0) & ~(quotes.bid > quotes.ask)]


def black(call: Any, log_strike: Any, deviation: Any) -> Any:
    """An undiscounted price as a fraction of the forward."""
    sign, d1 = np.where(call, 1, -1), -log_strike / deviation + deviation / 2
    return sign * (ndtr(sign * d1) - np.exp(log_strike) * ndtr(sign * (d1 - deviation)))


def implied_deviation(call: Any, log_strike: Any, price: Any) -> Any:
    low, high = np.full(len(price), 1e-5), np.full(len(price), 3.0)
    for _ in range(36):
        middle = (low + high) / 2
        above = black(call, log_strike, middle) > price
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def tenor_of(months: Any) -> Any:
    return np.log((months + 0.25) / 1.25 * 13 / (months + 12))


def add_indices(days: pd.DataFrame, folder: Path) -> Any:
    """Adds the skew, each term's excess over what the VIX alone suggests, and the slope. Gives that suggestion."""
    days["skewness"] = np.log((series(folder, "SKEW").asof(days.index) - 100).clip(6, 66) / 20)
    days["slope"], usual = 0.0, []
    terms = np.array([np.ones(len(days)), days.level, days.surge]).T
    for name, term in TERMS.items():
        ratio = np.log(series(folder, name).reindex(days.index) / 100 / days.vix)
        usual.append(np.linalg.lstsq(terms[ratio.notna()], ratio.dropna())[0].round(3))
        days[name] = (ratio - terms @ usual[-1]).clip(-0.3, 0.3)
        if term > 30:
            days["slope"] = (days[name] / tenor_of(term / 30)).clip(-0.15, 0.15).fillna(days.slope)
    return np.array(usual)


def prepare(data: Path) -> tuple[pd.DataFrame, Any]:
    """Out-of-the-money quotes, each with its day's inputs, its expiry's forward and its implied deviation."""
    free, quotes = data / "spx-no-options", read_quotes(data)
    closed = pd.read_csv(data / "calendar/closed_weekdays.csv").date.to_numpy("datetime64[D]")
    dates = quotes.date.to_numpy("datetime64[D]")
    expiries = np.busday_offset(quotes.expiry.to_numpy("datetime64[D]"), 0, roll="backward", holidays=closed)
    quotes["expiry"] = expiries
    quotes["days"] = (expiries - dates).astype(int) - quotes.am * 6.5 / 24
    sessions = np.busday_count(dates + ONE_DAY, expiries + ONE_DAY, holidays=closed)
    quotes["sessions"], quotes["closed"] = sessions, (expiries - dates).astype(int) - sessions
    quotes["vix_sessions"] = np.busday_count(dates + ONE_DAY, dates + 31 * ONE_DAY, holidays=closed)

    closes = series(free, "underlying")
    vix = pd.concat([series(free, "vix").reindex(closes.index).ffill(), series(data / "spx-2026", "vix")]) / 100
    days = pd.DataFrame({"vix": vix, "level": np.log(vix / REFERENCE_VIX)})
    days["surge"] = np.log(vix) - np.log(vix).rolling(f"{USUAL_VIX_DAYS}D").mean()
    usual_curve = add_indices(days, data / "volatility-indices")
    quotes = quotes.join(days, on="date")
    quotes["era"] = ((quotes.date - ERA[0]) / (ERA[1] - ERA[0])).clip(0, 1)
    quotes["spot"] = quotes.date.map(pd.concat([closes, series(data / "spx-2026", "underlying")]))
    rate = np.where(quotes.source == "2026", RATE_OF_2026, series(free, "tbill_4w").asof(quotes.date)) / 100
    quotes["growth"] = (1 - rate * 28 / 360) ** (-quotes.days / 28)
    quotes = quotes[quotes.days.between(*FITTED_DAYS)]

    pairs = quotes[quotes.call].merge(quotes[~quotes.call][[*CHAIN, "strike", "mid"]], on=[*CHAIN, "strike"])
    pairs["gap"] = (pairs.mid_x - pairs.mid_y).abs()
    pairs["forward"] = pairs.strike + (pairs.mid_x - pairs.mid_y) * pairs.growth
    quotes = quotes.merge(pairs.sort_values("gap").drop_duplicates(CHAIN)[[*CHAIN, "forward"]], on=CHAIN)

    quotes = quotes[quotes.call == (quotes.strike >= quotes.forward)].copy()
    quotes["log_strike"] = np.log(quotes.strike / quotes.forward)
    price = quotes.mid * quotes.growth / quotes.forward
    quotes["deviation"] = implied_deviation(quotes.call.to_numpy(), quotes.log_strike.to_numpy(), price.to_numpy())
    d1 = -quotes.log_strike / quotes.deviation + quotes.deviation / 2
    quotes["delta"] = ndtr(np.where(quotes.call, d1, -d1))
    quotes["chain"] = quotes.groupby(CHAIN).ngroup()
    return quotes, usual_curve


def morning_share(twins: pd.DataFrame, closed_day: float) -> float:
    """The part of its last day's variance that an AM-settled option misses, from its PM-settled twin."""
    missed = 1 - (twins.deviation / twins.deviation_pm) ** 2
    return float((missed * (twins.sessions + closed_day * twins.closed)).median())


def basis(rows: pd.DataFrame, closed_day: float, missed: float) -> dict[str, Any]:
    """Each quote's numbers, with the terms that the constants weigh."""
    column = {name: rows[name].to_numpy(float) for name in rows.select_dtypes(["number", "bool"])}
    clock = column["sessions"] + closed_day * column["closed"] - missed * column["am"]
    months = clock / (column["vix_sessions"] + closed_day * (30 - column["vix_sessions"]))
    tenor, short = tenor_of(months), 1 / (1 + 8 * months) - 1 / 9
    level, surge, era = column["level"], column["surge"], column["era"]
    terms = np.array([np.ones(len(rows)), level, surge, era, tenor, tenor * level, tenor * surge, short, short * era])
    return {**column, "months": months, "tenor": tenor, "terms": terms}


def smile(quote: dict[str, Any], money: Any, bend: Any, correlation: Any) -> Any:
    """The model's implied volatility times the root of the time left."""
    at_the_money = quote["vix"] * np.sqrt(quote["months"] * 30 / 365) * np.exp(money)
    z, rho = -np.exp(bend) * quote["log_strike"] / at_the_money, np.tanh(correlation)
    z = np.where(np.abs(z) < 1e-8, 1e-8, z)
    return at_the_money * z / np.log((np.sqrt(1 - 2 * rho * z + z * z) + z - rho) / (1 - rho))


def deviation(rows: pd.DataFrame, constants: Any, missed: float) -> Any:
    """From the VIX alone."""
    quote = basis(rows, constants[0], missed)
    terms = quote["terms"]
    return smile(quote, constants[1:10] @ terms, constants[10:15] @ terms[:5], constants[15:20] @ terms[:5])


def deviation_with_skew(quote: dict[str, Any], constants: Any) -> Any:
    terms, more = quote["terms"], [quote["skewness"], quote["slope"]]
    money, wings = np.array([*terms, *more, more[0] * quote["tenor"], quote["curve"]]), np.array([*terms[:5], *more])
    return smile(quote, constants[:13] @ money, constants[13:20] @ wings, constants[20:] @ wings)


def curve(rows: pd.DataFrame, tenors: Any) -> Any:
    """The excess at each quote's own term: a line through those of the indices, and level beyond them."""
    knots = np.insert(tenor_of(np.array(list(TERMS.values())) / 30), 1, 0)
    excess = np.insert(rows[list(TERMS)].to_numpy(), 1, 0, axis=1)
    known = ~np.isnan(excess)
    return [np.interp(at, knots[has], own[has]) for at, own, has in zip(tenors, excess, known, strict=True)]


def scales(rows: pd.DataFrame, days_worth: Any) -> Any:
    """Each day counts as stated; within it, expiries of 10 to 60 days and strikes near the money count most."""
    weight = np.sqrt(rows.delta.clip(0.02, 0.5))
    weight *= np.minimum(1, np.minimum(rows.days / 10, 60 / rows.days)) / weight.groupby(rows.chain).transform("sum")
    weight *= days_worth / weight.groupby(rows.date).transform("sum")
    return np.sqrt(weight / weight.mean()).to_numpy()


def fit_smile(quotes: pd.DataFrame) -> tuple[Any, float]:
    rows = quotes[quotes.source.isin(FITTED_SOURCES)].sort_values([*CHAIN, "strike"])
    near = rows[(rows.delta > 0.3) & (rows.days < 20)]
    twins = near[near.am].merge(near[~near.am], on=["date", "expiry", "strike"], suffixes=("", "_pm"))
    # 2019 lists so many strikes that a tenth of them says the same.
    rows = rows[(rows.source != "2019") | (np.arange(len(rows)) % 10 == 0)]
    scale = scales(rows, np.where(rows.source == "2019", WEIGHT_OF_2019, 1))

    def errors(constants: Any) -> Any:
        model = deviation(rows, constants, morning_share(twins, constants[0]))
        return scale * np.log(model / rows.deviation.to_numpy())

    start = np.zeros(20)
    start[[0, 10, 15]] = 0.5, -0.4, -0.7
    constants = least_squares(errors, start, loss="soft_l1", f_scale=OUTLIER).x.round(3)
    return constants, round(morning_share(twins, constants[0]), 3)


def fit_with_skew(rows: pd.DataFrame, clock: tuple[float, float], start: Any) -> Any:
    worth = rows.source.map({"2003-2009": 1, "2019": WEIGHT_OF_2019}).fillna(WEIGHT_OF_SINGLE_DAY)
    quote, scale = basis(rows, *clock), scales(rows, worth)

    def errors(constants: Any) -> Any:
        return scale * np.log(deviation_with_skew(quote, constants) / quote["deviation"])

    return least_squares(errors, start, loss="soft_l1", f_scale=OUTLIER, ftol=1e-6).x.round(3)


def report_left_out(rows: pd.DataFrame, model: Any, title: str) -> None:
    """What monthly sales earn at the model's prices beyond the real ones, in percent of the index a year."""
    call, log_strike = rows.call.to_numpy(), rows.log_strike.to_numpy()
    excess = 1200 * (black(call, log_strike, model) - black(call, log_strike, rows.deviation))
    is_monthly, strike, year = rows.days.between(17, 47), rows.strike / rows.spot, rows.date.dt.year
    sales = {f"{at:.0%}": excess[is_monthly & (abs(strike - at) < 0.01)] for at in [0.85, 1.0, 1.02, 1.05]}
    sales["strangle"] = 2 * excess[is_monthly & rows.delta.between(0.11, 0.21)]
    table = pd.DataFrame({name: sale.groupby(year).mean() for name, sale in sales.items()})
    table["scatter"] = 100 * np.log(model / rows.deviation)[rows.days.between(7, 70)].abs().groupby(year).median()
    table.loc["2003-2009"] = table.loc[:2009].mean()
    report(title, table)


def fit_indices(quotes: pd.DataFrame, plain: Any, missed: float) -> tuple[Any, float]:
    """The constants for days with SKEW, and the weight of the curve on days without."""
    rows = quotes[quotes.source != "2004-01-02"].sort_values([*CHAIN, "strike"])
    step = rows.source.map({"2003-2009": 5, "2019": 40, "2011-01-03": 1}).fillna(5)
    rows, clock = rows[np.arange(len(rows)) % step == 0].copy(), (plain[0], missed)
    rows["curve"] = curve(rows, basis(rows, *clock)["tenor"])
    constants = fit_with_skew(rows, clock, np.r_[plain[1:10], [0] * 4, plain[10:15], 0, 0, plain[15:], 0, 0])

    of_vix, left_out = deviation(rows, plain, missed), np.zeros(len(rows))
    for year in rows.date.dt.year.unique():
        is_out = (rows.date.dt.year == year).to_numpy()
        others = fit_with_skew(rows[~is_out], clock, constants)
        left_out[is_out] = deviation_with_skew(basis(rows[is_out], *clock), others)
    report_left_out(rows, of_vix, "From the VIX alone, as shipped")
    report_left_out(rows, left_out, "With the volatility indices, each year left out of its fit")
    weighted = rows.curve * scales(rows, 1) ** 2
    return constants, round(float(weighted @ np.log(rows.deviation / of_vix) / (weighted @ rows.curve)), 3)


def spread_terms(rows: pd.DataFrame) -> Any:
    size = np.log(np.minimum(rows.mid / rows.spot, WIDEST_SPREAD_AT))
    return np.array([np.ones(len(rows)), size, rows.level, rows.era]).T


def fit_spread(rows: pd.DataFrame) -> Any:
    """Each source counts alike, though all but one are a single day."""
    scale = 1 / np.sqrt(rows.groupby("source").mid.transform("size").to_numpy())
    widths = np.log((rows.ask - rows.bid) / rows.spot).to_numpy()
    return np.linalg.lstsq(spread_terms(rows) * scale[:, None], widths * scale)[0].round(3)


def report(title: str, table: pd.DataFrame) -> None:
    print(f"{title}\n{table.round(2).to_string()}\n", file=sys.stderr)


def report_smile(quotes: pd.DataFrame, constants: Any, missed: float) -> None:
    rows = quotes[quotes.days.between(7, 70)]
    error = 100 * (deviation(rows, constants, missed) - rows.deviation) / np.sqrt(rows.days / 365)
    year = rows.date.dt.year.astype(str).where(rows.source == "2003-2009")
    for title, chosen in [("above", rows.delta > 0.05), ("below", rows.delta <= 0.05)]:
        by_group = pd.concat([error[chosen].set_axis(rows.source[chosen]), error[chosen].set_axis(year[chosen])])
        table = by_group.groupby(level=0).agg(quotes="size", absolute=lambda at: at.abs().median(), signed="median")
        report(f"Median error in volatility points, 7 to 70 days, {title} 0.05 delta", table)


def main(data: Path) -> None:
    quotes, usual_curve = prepare(data)
    quotes = quotes[(quotes.mid >= LEAST_MID) & (quotes.bid != 0) & (quotes.delta > LEAST_DELTA)]
    constants, missed = fit_smile(quotes)
    report_smile(quotes, constants, missed)
    with_skew, curve_alone = fit_indices(quotes, constants, missed)

    two_sided = quotes[(quotes.ask > quotes.bid) & quotes.days.between(7, 100) & (quotes.source != "2026")]
    spread = fit_spread(two_sided)
    near = two_sided[two_sided.delta > 0.3]
    widths = pd.DataFrame({"quoted": near.ask - near.bid, "model": near.spot * np.exp(spread_terms(near) @ spread)})
    report("Median spread above 0.3 delta", widths.groupby(near.source).median())

    print("//! Fitted to real option chains by `scripts/fit_modelled_chain.py`. `surface.rs` names the terms.\n")
    print(f"pub(super) const CLOSED_DAY: f64 = {constants[0]};")
    print(f"pub(super) const AFTER_THE_OPEN: f64 = {missed};")
    names = ["AT_THE_MONEY", "BEND", "CORRELATION"]
    names += ["SPREAD", *(f"SKEWED_{name}" for name in names)]
    arrays = [*np.split(constants[1:], [9, 14]), spread, *np.split(with_skew, [13, 20])]
    for name, values in zip(names, arrays, strict=True):
        print(f"pub(super) const {name}: [f64; {len(values)}] = {values.tolist()};")
    print(f"pub(super) const CURVE_WITHOUT_SKEW: f64 = {curve_alone};")
    print(f"pub(super) const USUAL_CURVE: [[f64; 3]; 4] = {usual_curve.tolist()};")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
