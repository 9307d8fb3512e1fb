import io
import subprocess
import sys
from pathlib import Path

import pandas
import pytest

import rollbook

ROOT = Path(__file__).parents[2]
PROGRAM = Path(sys.executable).with_name("rollbook")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def folder():
    """Invented quotes and trades, with times."""
    return ROOT / "tests/conformance/2014-every-branch/market"


@pytest.fixture(scope="session")
def market(folder):
    return rollbook.Market.open(folder)


@pytest.fixture(scope="session")
def command():
    """The installed `rollbook`."""
    return lambda *words: subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True, check=False)


@pytest.fixture(scope="session")
def assert_same():
    """That a table has the digits of the command's CSV."""

    def compare(table, csv):
        printed = pandas.read_csv(io.StringIO(csv), dtype=str, keep_default_na=False)
        assert table.column_names == list(printed.columns)
        assert table.num_rows == len(printed) > 0
        for name in table.column_names:
            is_float = table[name].type == "double"
            values = [value if value is None or is_float else str(value) for value in table[name].to_pylist()]
            assert values == [(float(text) if is_float else text) if text else None for text in printed[name]], name

    return compare
