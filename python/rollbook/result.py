"""A finished run."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._keywords import Day, written
from ._stored import fields_of, versioned
from ._tables import table_of
from .faults import Diagnostic, diagnostics_of
from .report import Report

if TYPE_CHECKING:
    import pyarrow

    from .strategy import Strategy


@dataclass(frozen=True, repr=False)
class Explanation:
    """One day worked out in full. It prints as `rollbook explain` does, and `data` is that command's JSON."""

    text: str
    data: dict[str, Any] = field(compare=False)

    def __repr__(self) -> str:
        return self.text


class Result:
    """A strategy's days on a market. It prints as the command's summary, and a notebook shows its report."""

    def __init__(
        self, strategy: Strategy, native: _native.History, audited: Callable[[], _native.History] | None
    ) -> None:
        """Use `Strategy.run`. `audited` gives the same run with its audit trail, which few results are asked for."""
        self.strategy = strategy
        self._native = native
        self._rerun = audited

    @cached_property
    def _audited(self) -> _native.History:
        return self._rerun() if self._rerun else self._native

    @cached_property
    def levels(self) -> pyarrow.Table:
        """`date`, `level` and `return`, and any other columns of `run --format csv`."""
        return table_of(self._native.levels())

    @cached_property
    def trades(self) -> pyarrow.Table:
        """The columns of `run --trades`."""
        return table_of(self._native.trades())

    @cached_property
    def positions(self) -> pyarrow.Table:
        """The columns of `run --positions`."""
        return table_of(self._native.positions())

    @property
    def warnings(self) -> list[Diagnostic]:
        """Those of the rules, of the market and of the days."""
        return diagnostics_of(json.loads(self._native.warnings()))

    def statistics(self) -> dict[str, Any]:
        """The JSON of `rollbook stats`, with the `ratios`, `positions` and `prices` of the run's own."""
        return dict(json.loads(self._native.statistics()))

    def explain(self, date: Day) -> Explanation:
        """A day's prices, decisions and arithmetic, with the rule behind each."""
        text, data = self._audited.explain(written(date))
        return Explanation(text, json.loads(data))

    def report(self) -> Report:
        """The page that `run --report` writes."""
        return Report(self._audited.report())

    def __repr__(self) -> str:
        return self._native.summary()

    def _repr_html_(self) -> str | None:
        return self.report()._repr_html_() if self._rerun else None

    def __getstate__(self) -> dict[str, object]:
        history = zlib.compress(self._audited.store(), level=1)
        return versioned(strategy=self.strategy, history=history, has_audit=self._rerun is not None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored = fields_of(state)
        self.strategy = stored["strategy"]
        history = self._native = _native.History.load(self.strategy._native, zlib.decompress(stored["history"]))
        self._rerun = (lambda: history) if stored["has_audit"] else None
