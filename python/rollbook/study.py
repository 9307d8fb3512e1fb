"""Many runs of one strategy."""

from __future__ import annotations

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ._stored import fields_of, versioned
from ._tables import table_of
from .faults import Diagnostic, diagnostics_of
from .report import Report

if TYPE_CHECKING:
    import pyarrow


class Study:
    """A sweep or a stress. It prints as the command does, and a notebook shows its report."""

    def __init__(self, described: str) -> None:
        """Use `Strategy.sweep` or `Strategy.stress`."""
        self._facts = json.loads(described)

    @cached_property
    def rows(self) -> pyarrow.Table:
        """One for each run, with the columns of `--format csv`. A run that failed has its `error`."""
        return table_of(self._facts["csv"], self._facts["leading_texts"])

    @property
    def findings(self) -> list[str]:
        """How much of the best variant may be luck, or what the result depends on."""
        return list(self._facts["findings"])

    @property
    def warnings(self) -> list[Diagnostic]:
        """The first of each kind."""
        return diagnostics_of(self._facts["warnings"])

    def report(self) -> Report:
        """The page that `--report` writes."""
        return Report(self._facts["html"])

    def _cautions(self) -> list[str]:
        return [*map(str, self.warnings), *self._facts["cautions"]]

    def __repr__(self) -> str:
        return str(self._facts["text"])

    def _repr_html_(self) -> str:
        return self.report()._repr_html_()

    def __getstate__(self) -> dict[str, object]:
        return versioned(**self._facts)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._facts = fields_of(state)
