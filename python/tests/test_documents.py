"""The Python in the manual, the docstrings and the notebook runs."""

import doctest
import re

import nbclient
import nbformat
import pandas
import pytest

import rollbook


@pytest.mark.parametrize("module", [rollbook, rollbook.market, rollbook.strategy])
def test_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert failed == 0 < tried


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_manual(page, root, tmp_path, monkeypatch):
    days = pandas.bdate_range("2019-01-02", "2019-06-28").date
    (tmp_path / "spx").mkdir()
    for name, value in {"underlying": 2700, "vix": 17, "tbill_4w": 2.3, "tbill_13w": 2.4}.items():
        rows = "".join(f"{day},{value + place % 7 / 10}\n" for place, day in enumerate(days))
        (tmp_path / f"spx/{name}.csv").write_text(f"date,value\n{rows}")
    (tmp_path / "spx/market.toml").write_text('dividend_yield = "2%"')
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)), names)  # noqa: S102
    assert names["result"].levels.num_rows > 20


def test_notebook(root):
    notebook = nbclient.execute(nbformat.read(root / "examples/notebook.ipynb", as_version=4), timeout=1200)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert "<iframe" in shown[0]["text/html"]
