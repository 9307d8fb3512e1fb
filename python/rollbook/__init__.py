"""Rules-based option strategies: write them in a small language, check them and run them.

>>> import rollbook
>>> result = rollbook.Strategy.shipped("CLL").with_parameters(floor_strike="90%").run(rollbook.Market.synthetic())
>>> result.levels.column_names
['date', 'level', 'return']
"""

from ._native import VERSION as __version__
from .faults import DataError, Diagnostic, Error, RollbookWarning, RunError, StrategyError
from .market import Market
from .report import Report
from .result import Explanation, Result
from .strategy import Strategy, check
from .study import Study

__all__ = [
    "DataError",
    "Diagnostic",
    "Error",
    "Explanation",
    "Market",
    "Report",
    "Result",
    "RollbookWarning",
    "RunError",
    "Strategy",
    "StrategyError",
    "Study",
    "__version__",
    "check",
]
