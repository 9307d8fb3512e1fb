"""Pickles, threads, other processes and Ctrl-C."""

import io
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading

import pandas
import pytest

import rollbook


def copy_of(thing):
    return pickle.loads(pickle.dumps(thing))


def test_a_strategy_takes_its_files_and_parameters_along(tmp_path):
    files = {
        "house.roll": "strategy house extends PUT\nparam moneyness = 98%",
        "mine.roll": 'strategy mine\nparam weight = 60%\nhold weight in "house.roll"\nhold 100% - weight in BXM',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    strategy = rollbook.Strategy.open(tmp_path / "mine.roll").with_parameters(weight="25%")
    for name in files:
        (tmp_path / name).unlink()
    market = rollbook.Market.synthetic(seed=3)
    assert (
        copy_of(strategy).run(copy_of(market), end="2015-03-31").levels == strategy.run(market, end="2015-03-31").levels
    )


def test_results_studies_and_faults_pickle(market):
    collar = rollbook.Strategy.shipped("CLL")
    result, study = collar.run(copy_of(market), capital="1m"), collar.sweep(market, {"floor_strike": ["95%"]})
    copy = copy_of(result)
    assert (copy.levels, copy.positions, copy.report()) == (result.levels, result.positions, result.report())
    assert copy_of(study).rows == study.rows
    with pytest.raises(rollbook.StrategyError) as raised:
        rollbook.Strategy.shipped("PUTT")
    assert copy_of(raised.value).diagnostics == raised.value.diagnostics
    with pytest.raises(TypeError, match="open their folder"):
        pickle.dumps(rollbook.Market.from_frames(underlying={"date": ["2019-01-18"], "price": [2670]}))


def test_pickles_of_format_1_open_whole(root):
    market, strategy, result, study = pickle.loads((root / "python/tests/format-1.pickle").read_bytes())
    again = strategy.run(market, end="2015-01-22")
    assert strategy.parameters["moneyness"] == "95%"
    assert (result.levels, result.trades, result.positions) == (again.levels, again.trades, again.positions)
    assert result.explain("2015-01-20") == again.explain("2015-01-20")
    assert study.rows["last_level"].to_pylist() == [pytest.approx(again.levels["level"][-1].as_py(), rel=1e-14)]
    with pytest.raises(ValueError, match="newer rollbook"):
        strategy.__setstate__({"format": 2})


def last_level(market):
    return rollbook.Strategy.shipped("PUT").sweep(market, {"moneyness": ["100%"]}).rows["last_level"][0].as_py()


@pytest.mark.skipif(sys.platform != "linux", reason="only there is a fork usual")
def test_a_forked_process_works_after_its_parent_has(market):
    expected = last_level(market)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(last_level, [market]).get(timeout=300) == expected


@pytest.mark.skipif(sys.platform == "win32", reason="it signals one thread")
def test_long_work_leaves_other_threads_running_and_stops_on_ctrl_c():
    # The timer's thread needs the interpreter's lock, and the sweep would take hours.
    timer = threading.Timer(1, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])
    strategy, market = rollbook.Strategy.shipped("PUT"), rollbook.Market.synthetic()
    # A shell has its background jobs ignore the signal.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        strategy.sweep(market, {"moneyness": "90%..100%:0.00002%"})
    signal.signal(signal.SIGINT, usual)


def test_the_dask_example_gives_the_rows_of_sweep(root, command, tmp_path):
    assert command("import", root / "tests/conformance/2014-every-branch/market", "--out", tmp_path).returncode == 0
    example = [sys.executable, root / "examples/dask_sweep.py", tmp_path]
    spread = subprocess.run(example, capture_output=True, text=True, check=True).stdout
    alone = command(
        "sweep", "PUT", "--market", tmp_path, "--vary", "moneyness=95%..100.5%:0.5%", "--format", "csv"
    ).stdout
    spread, alone = (pandas.read_csv(io.StringIO(text)) for text in [spread, alone])
    pandas.testing.assert_frame_equal(spread, alone, check_exact=True)
    assert len(spread) == 12 and spread["last_level"].nunique() > 1
