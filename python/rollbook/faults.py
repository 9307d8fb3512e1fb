"""What is wrong or doubtful: diagnostics, exceptions and warnings."""

import json
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Diagnostic:
    """One fault or warning, with its place and its fix. It prints as the command prints it."""

    code: str
    severity: Literal["error", "warning"]
    message: str
    help: str | None
    file: str | None
    line: int | None
    column: int | None
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


class Error(Exception):
    """A fault in a strategy, in data or in a run. It prints as the command prints it."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = list(diagnostics)

    @property
    def code(self) -> str:
        """That of the first diagnostic that is an error, such as `missing-price`."""
        return next(it.code for it in self.diagnostics if it.severity == "error")

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class StrategyError(Error):
    """In a strategy's text or parameters."""


class DataError(Error):
    """In the market's data."""


class RunError(Error):
    """In what the strategy met on some day, such as a price that is missing."""


class RollbookWarning(UserWarning):
    """Something that the command would warn of."""


def diagnostics_of(described: Iterable[dict[str, Any]]) -> list[Diagnostic]:
    return [Diagnostic(**each) for each in described]


def error_of(kind: str, described: str) -> Error:
    """The Rust half calls this."""
    kinds = {"Strategy": StrategyError, "Data": DataError, "Run": RunError}
    return kinds.get(kind, Error)(diagnostics_of(json.loads(described)))


def warn_of(texts: Iterable[str]) -> None:
    """At the line that called this one's caller."""
    for text in texts:
        warnings.warn(text, RollbookWarning, stacklevel=3)
