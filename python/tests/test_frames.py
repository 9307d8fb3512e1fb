"""A market from frames is the market from their files."""

import datetime
import decimal

import pandas
import polars
import pyarrow
import pytest

import rollbook


def typed_pandas(path):
    frame = pandas.read_csv(path)
    dates = {name: pandas.to_datetime(frame[name]) for name in ["date", "expiry"] if name in frame}
    return frame.assign(**dates).astype({name: "category" for name in ["type", "root"] if name in frame})


READERS = {
    "pandas": pandas.read_csv,
    "pandas with types and an index": lambda path: typed_pandas(path).set_index("date"),
    "pandas out of order": lambda path: pandas.read_csv(path).sample(frac=1, random_state=1),
    "polars": lambda path: polars.read_csv(path, infer_schema_length=None),
    "polars with types": lambda path: polars.read_csv(path, try_parse_dates=True, infer_schema_length=None),
    "arrow in batches": lambda path: pyarrow.Table.from_batches(pyarrow.table(typed_pandas(path)).to_batches(777)),
}


@pytest.mark.parametrize("reader", READERS)
def test_frames_give_the_levels_of_their_files(reader, folder, market):
    frames = {path.name.split(".")[0]: READERS[reader](path) for path in folder.glob("*.csv*")}
    from_frames = rollbook.Market.from_frames(**frames)
    collar = rollbook.Strategy.shipped("CLL")
    assert collar.run(from_frames, strict=True).levels == collar.run(market, strict=True).levels


DAYS = [datetime.date(2019, 1, 17), datetime.date(2019, 1, 18)]
HELD = """strategy held { underlying SPX }
    schedule daily = every trading day
    collateral { account cash; premium to cash }
    hold portfolio / spot underlying without dividends, rebalanced daily"""


@pytest.mark.parametrize(
    "closes",
    [
        pandas.Series([2000.1, 2200.11], pandas.DatetimeIndex(DAYS)),
        pandas.Series([2000.1, 2200.11], pandas.DatetimeIndex(DAYS, tz="America/New_York", name="Date")),
        pandas.DataFrame({"date": DAYS, "price": [2000.1, 2200.11]}).astype({"price": "float32"}),
        polars.DataFrame(
            {"date": DAYS, "time": None, "price": [decimal.Decimal("2000.10"), decimal.Decimal("2200.11")]}
        ),
        {"date": [20190117, 20190118], "price": [2000, 2200]},
    ],
)
def test_each_way_to_hold_a_series_reads_the_same(closes):
    levels = rollbook.Strategy.compile(HELD).run(rollbook.Market.from_frames(underlying=closes)).levels
    assert (levels["date"].to_pylist(), levels["level"].to_pylist()) == (DAYS, [100, 110])


def test_frames_have_the_checks_of_files():
    closes = {"date": DAYS, "price": [2635.0, 2670.0]}
    chain = {"date": DAYS, "expiry": ["2019-02-15"] * 2, "type": ["put"] * 2, "strike": [2650] * 2, "ask": [36, 35]}
    with pytest.raises(rollbook.DataError, match="options, line 3: `-34` in column `bid`"):
        rollbook.Market.from_frames(underlying=closes, options={**chain, "bid": [35, -34]})
    with pytest.raises(rollbook.DataError, match="column `bid` cannot be read"):
        rollbook.Market.from_frames(underlying=closes, options={**chain, "bid": [[35], [34]]})
    with pytest.raises(rollbook.DataError, match="looks like fractions"):
        rollbook.Market.from_frames(underlying=closes, tbill_4w={"date": DAYS, "value": [0.0236, 0.0235]})
    with pytest.raises(TypeError, match="`options` cannot be read as a table"):
        rollbook.Market.from_frames(options="options.csv")
