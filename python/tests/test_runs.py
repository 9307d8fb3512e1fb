"""A strategy gives what the command gives."""

import datetime
import json
import warnings

import polars
import pytest

import rollbook

SPRING = {"end": "2015-06-30"}


def test_levels_trades_and_positions_have_the_commands_digits(market, folder, command, assert_same, tmp_path):
    result = rollbook.Strategy.shipped("CLL").run(market, strict=True)
    trades, positions = tmp_path / "trades.csv", tmp_path / "positions.csv"
    printed = command("run", "CLL", "--market", folder, "--format", "csv", "--trades", trades, "--positions", positions)
    assert_same(result.levels, printed.stdout)
    assert_same(result.trades, trades.read_text())
    assert_same(result.positions, positions.read_text())
    assert list(result.levels.to_pandas().columns) == ["date", "level", "return"]
    assert polars.DataFrame(result.levels).dtypes == [polars.Date, polars.Float64, polars.Float64]
    assert str(result) == command("run", "CLL", "--market", folder).stdout


def test_keywords_are_the_commands_flags(root, command, assert_same):
    path = root / "examples/strangle_ladder.roll"
    first, market = datetime.date(2015, 3, 2), rollbook.Market.synthetic()
    result = rollbook.Strategy.open(path).run(
        market, start=first, capital=2.5e6, intraday="close", audit=False, **SPRING
    )
    flags = ["--from", first, "--to", SPRING["end"], "--capital", "2.5m", "--intraday", "close"]
    assert_same(result.levels, command("run", path, *flags, "--format", "csv").stdout)


@pytest.mark.parametrize("keywords", [{"intraday": "noon"}, {"capital": -1}, {"start": "1/2/2019"}])
def test_a_bad_keyword_is_a_value_error(market, keywords):
    with pytest.raises(ValueError, match="`"):
        rollbook.Strategy.shipped("PUT").run(market, **keywords)


def test_parameters_take_their_units():
    text = (
        "strategy mine extends PUT\nparam lots = 1\nparam is_on = true\nleg puts { quantity if is_on then lots else 0 }"
    )
    changed = rollbook.Strategy.compile(text).with_parameters(moneyness="90%", lots=1e-05, is_on=False)
    assert {"moneyness": "90%", "lots": "0.00001", "is_on": "false"}.items() <= changed.parameters.items()
    with pytest.raises(rollbook.StrategyError, match="write `90%`"):
        changed.with_parameters(moneyness=0.9)


def test_explanations_and_statistics_are_the_commands(market, folder, command):
    result = rollbook.Strategy.shipped("PUT").run(market)
    day = result.levels["date"][3].as_py()
    words = ["explain", "PUT", "--market", folder, "--on", day]
    assert str(result.explain(day)) == command(*words).stdout
    assert result.explain(day).data == json.loads(command(*words, "--format", "json").stdout)
    printed, statistics = (
        json.loads(command("run", "PUT", "--market", folder, "--format", "json").stdout),
        result.statistics(),
    )
    assert printed["summary"].items() <= statistics.items()
    assert all(statistics[key] == printed[key] for key in ["ratios", "positions", "prices"])


def test_a_sweep_and_a_stress_are_the_commands(command, assert_same):
    collar, market = rollbook.Strategy.shipped("CLL"), rollbook.Market.synthetic()
    sweep = collar.sweep(market, {"floor_strike": "90%..95%:5%", "cap_strike": ["105%", "110%"]}, **SPRING)
    vary = ["--vary", "floor_strike=90%..95%:5%", "--vary", "cap_strike=105%,110%"]
    printed = command("sweep", "CLL", *vary, "--to", SPRING["end"], "--format", "csv")
    assert_same(sweep.rows, printed.stdout)
    assert sweep.findings and all(line in printed.stderr for line in sweep.findings)
    stress = collar.stress(market, end="2015-03-31")
    assert str(stress) == command("stress", "CLL", "--to", "2015-03-31").stdout
    assert stress.rows["test"][0].as_py() == "base"
    assert not any(setting.startswith("'") for setting in stress.rows["setting"].drop_null().to_pylist())


def test_a_variant_that_fails_is_warned_of_and_a_sweep_that_fails_whole_raises():
    put, market = rollbook.Strategy.shipped("PUT"), rollbook.Market.synthetic()
    with pytest.warns(rollbook.RollbookWarning, match="1 of 2 variants failed"):
        rows = put.sweep(market, {"moneyness": ["95%", "-5%"]}, **SPRING).rows
    assert rows["moneyness"].to_pylist() == ["95%", "-5%"]
    assert rows["error"].is_null().to_pylist() == [True, False]
    with pytest.raises(rollbook.Error):
        put.sweep(market, {"moneyness": ["-5%"]}, **SPRING)


def test_a_fault_prints_as_the_command_prints_it(command, tmp_path):
    path = tmp_path / "mine.roll"
    path.write_text("strategy mine extends PUT\nleg puts { roll weakly }")
    with pytest.raises(rollbook.StrategyError) as raised:
        rollbook.Strategy.open(path)
    assert f"{raised.value}\n" == command("run", path).stderr
    first = raised.value.diagnostics[0]
    assert (raised.value.code, first.file, first.line) == ("unknown-name", str(path), 2)
    with pytest.raises(rollbook.DataError, match="rollbook download"):
        rollbook.Market.open(tmp_path)


def test_check_holds_a_strategy_against_a_market():
    closes = rollbook.Market.from_frames(underlying={"date": ["2019-01-17", "2019-01-18"], "price": [2635, 2670]})
    assert rollbook.check("strategy mine extends PUT") == []
    assert any(each.severity == "error" for each in rollbook.check("strategy mine extends PUT", closes))
    with pytest.raises(rollbook.RunError):
        rollbook.Strategy.shipped("PUT").run(closes)


def test_warnings_are_raised_at_the_callers_line(market):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = rollbook.Strategy.compile("strategy mine extends PUT\nparam spare = 1").run(market)
    assert [(str(each.message), each.filename) for each in caught] == [(str(result.warnings[0]), __file__)]


def test_a_notebook_shows_the_report_and_users_text_stays_text(market, tmp_path):
    strategy = rollbook.Strategy.compile('strategy mine "</iframe><b>" extends PUT')
    result = strategy.run(market)
    assert result._repr_html_().count("<") == 2
    result.report().save(tmp_path / "report.html")
    assert "&lt;/iframe&gt;" in (tmp_path / "report.html").read_text()
    assert strategy.run(market, audit=False)._repr_html_() is None
