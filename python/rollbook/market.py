"""Market data."""

from __future__ import annotations

import datetime
import json
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._stored import fields_of, versioned
from ._tables import as_arrow
from .faults import Diagnostic, diagnostics_of

if TYPE_CHECKING:
    from .strategy import Strategy


class Market:
    """The prices of one underlying and its options. It does not change, and threads may share it."""

    def __init__(self, native: _native.Market, origin: dict[str, Any] | None) -> None:
        """Use `open`, `from_frames` or `synthetic`."""
        self._native = native
        self._origin = origin

    @staticmethod
    def open(folder: str | os.PathLike[str], *, strategy: Strategy | None = None) -> Market:
        """Reads and checks a market folder, or an import.

        With `strategy` it reads as the command does for that one: its underlying among several, and the series that it needs.
        """
        native = _native.Market.open(os.path.expanduser(folder), strategy._native if strategy else None)
        return Market(native, {"folder": os.path.abspath(os.path.expanduser(folder)), "strategy": strategy})

    @staticmethod
    def from_frames(*, settings: str = "", strategy: Strategy | None = None, **frames: object) -> Market:
        """Reads and checks pandas, Polars or Arrow tables, each under the name and with the columns of its file.

        `settings` is the text of a `market.toml`, and `strategy` is as for `open`.

        >>> closes = {"date": ["2024-01-02", "2024-01-03"], "price": [4742.5, 4704.75]}
        >>> Market.from_frames(underlying=closes).last_date
        datetime.date(2024, 1, 3)
        """
        tables = [(name, as_arrow(name, frame)) for name, frame in frames.items() if frame is not None]
        return Market(_native.Market.of_frames(tables, settings, strategy._native if strategy else None), None)

    @staticmethod
    def synthetic(seed: int | None = None) -> Market:
        """The command's built-in market, in which every price is invented. A seed gives another history."""
        return Market(_native.Market.synthetic(seed), {"seed": seed})

    @cached_property
    def _facts(self) -> Any:
        return json.loads(self._native.describe())

    @property
    def kind(self) -> Literal["quoted", "modelled", "synthetic"]:
        """Where its option prices come from."""
        kind: Literal["quoted", "modelled", "synthetic"] = self._facts["kind"]
        return kind

    @property
    def first_date(self) -> datetime.date:
        """The first day that it covers."""
        return datetime.date.fromisoformat(self._facts["first_date"])

    @property
    def last_date(self) -> datetime.date:
        """The last."""
        return datetime.date.fromisoformat(self._facts["last_date"])

    @property
    def warnings(self) -> list[Diagnostic]:
        """What was doubtful in the data. Every run on it warns of these too."""
        return diagnostics_of(self._facts["warnings"])

    def __repr__(self) -> str:
        return f"<Market: {self.kind}, {self.first_date} to {self.last_date}>"

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds the folder's path or the seed, and no prices."""
        if self._origin is None:
            raise TypeError("a market from frames cannot be pickled; save them as Parquet, and open their folder")
        return versioned(**self._origin)

    def __setstate__(self, state: dict[str, Any]) -> None:
        origin = fields_of(state)
        vars(self).update(vars(Market.open(**origin) if "folder" in origin else Market.synthetic(**origin)))
