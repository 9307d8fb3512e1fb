"""A strategy, and what can be done with one."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import Any

from . import _native
from ._keywords import Amount, Day, Intraday, Value, keywords, written
from ._stored import fields_of, versioned
from .faults import Diagnostic, Error, diagnostics_of, warn_of
from .market import Market
from .result import Result
from .study import Study


class Strategy:
    """A strategy that has been checked. It does not change, and threads may share it."""

    def __init__(self, native: _native.Strategy) -> None:
        """Use `compile`, `open` or `shipped`."""
        self._native = native

    @staticmethod
    def compile(text: str) -> Strategy:
        """Checks a strategy's text. Its error has every fault, and not only the first.

        >>> Strategy.compile("strategy mine extends PUT\\nparam moneyness = 95%").parameters["moneyness"]
        '95%'
        """
        return Strategy(_native.Strategy.compile(text))

    @staticmethod
    def open(path: str | os.PathLike[str]) -> Strategy:
        """Checks a `.roll` file, and those that it names."""
        return Strategy(_native.Strategy.open(os.path.expanduser(path)))

    @staticmethod
    def shipped(name: str) -> Strategy:
        """One that is built in, by its name in any letter case."""
        return Strategy(_native.Strategy.shipped(name))

    @staticmethod
    def shipped_names() -> list[str]:
        """Those that `rollbook list` prints."""
        return _native.Strategy.shipped_names()

    @cached_property
    def _facts(self) -> Any:
        return json.loads(self._native.describe())

    @property
    def name(self) -> str:
        """The name in its header."""
        return str(self._facts["name"])

    @property
    def text(self) -> str:
        """Its own file, without the parameters that were set since."""
        return str(self._facts["text"])

    @property
    def parameters(self) -> dict[str, str]:
        """Each with its value as a strategy writes it, such as `95%`."""
        return {each["name"]: each["value"] for each in self._facts["parameters"]}

    def with_parameters(self, /, **values: Value) -> Strategy:
        """The same strategy with other values, each with its unit: `"90%"` or `"45 days"`."""
        return Strategy(self._native.with_parameters([(name, written(value)) for name, value in values.items()]))

    def check(self, market: Market | None = None) -> list[Diagnostic]:
        """What is doubtful in it and, after a trial run on a market, what that lacks or would have estimated."""
        return diagnostics_of(
            self._facts["warnings"] + (json.loads(self._native.check(market._native)) if market else [])
        )

    def run(
        self,
        market: Market,
        *,
        start: Day | None = None,
        end: Day | None = None,
        strict: bool = False,
        intraday: Intraday = "auto",
        capital: Amount | None = None,
        audit: bool = True,
    ) -> Result:
        """Runs it as `rollbook run` does. `start` and `end` are `--from` and `--to`.

        The result keeps the market, and runs again with its audit trail for its first explanation, report or pickle.
        Without `audit` it has no explanations and no report, and its pickle is far smaller.
        """
        run = partial(self._native.run, market._native, keywords(start, end, strict, intraday, capital))
        history = run(audit=False)
        warn_of(history.cautions())
        return Result(self, history, partial(run, audit=True) if audit else None)

    def sweep(
        self,
        market: Market,
        vary: Mapping[str, str | Iterable[Value]],
        *,
        start: Day | None = None,
        end: Day | None = None,
        strict: bool = False,
        intraday: Intraday = "auto",
        capital: Amount | None = None,
    ) -> Study:
        """Runs every combination of some parameters' values, on all cores. Each has a list, or a range as `--vary` takes it.

        >>> study = Strategy.shipped("PUT").sweep(Market.synthetic(), {"moneyness": "95%..100%:5%"}, end="2015-06-30")
        >>> study.rows["moneyness"].to_pylist()
        ['95%', '100%']
        """
        axes = [(name, each if isinstance(each, str) else [*map(written, each)]) for name, each in vary.items()]
        study = Study(self._native.sweep(market._native, keywords(start, end, strict, intraday, capital), axes))
        warn_of(study._cautions())
        return study

    def stress(
        self,
        market: Market,
        *,
        start: Day | None = None,
        end: Day | None = None,
        strict: bool = False,
        intraday: Intraday = "auto",
        capital: Amount | None = None,
    ) -> Study:
        """Runs it with other roll days, fills and parameters, and says what its result depends on."""
        study = Study(self._native.stress(market._native, keywords(start, end, strict, intraday, capital)))
        warn_of(study._cautions())
        return study

    def __repr__(self) -> str:
        values = "".join(f", {name}={value}" for name, value in self.parameters.items())
        return f"<Strategy {self.name}: {self._facts['title']}{values}>"

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds its files, so it opens where they are not."""
        return versioned(strategy=self._native.store())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._native = _native.Strategy.load(fields_of(state)["strategy"])


def check(text: str, market: Market | None = None) -> list[Diagnostic]:
    """Everything wrong or doubtful in a strategy's text, as `rollbook check` finds it. It raises nothing for a fault.

    >>> [each.code for each in check("strategy mine extends PUTT")]
    ['unknown-strategy']
    """
    try:
        return Strategy.compile(text).check(market)
    except Error as error:
        return error.diagnostics
