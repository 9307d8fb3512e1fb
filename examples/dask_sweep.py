"""Spreads a sweep over a Dask cluster. Usage: python dask_sweep.py MARKET [SCHEDULER]

MARKET is a folder from `rollbook import` that every worker can read at the same path. Each worker opens it for itself
and decodes only the days that it needs. Without the address of a SCHEDULER, a cluster is started on this machine.
"""

import sys

import pyarrow
import pyarrow.csv
from distributed import Client

import rollbook

MONEYNESS = [f"{half / 2:g}%" for half in range(190, 202)]
VARIANTS_IN_A_TASK = 3


def sweep(strategy: rollbook.Strategy, market: rollbook.Market, values: list[str]) -> rollbook.Study:
    return strategy.sweep(market, {"moneyness": values})


def main(folder: str, scheduler: str | None = None) -> None:
    strategy, market = rollbook.Strategy.shipped("PUT"), rollbook.Market.open(folder)
    shares = [MONEYNESS[first : first + VARIANTS_IN_A_TASK] for first in range(0, len(MONEYNESS), VARIANTS_IN_A_TASK)]
    # One thread each, as a sweep uses all of its machine's cores.
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(scheduler, **({} if scheduler else local)) as client:
        studies = client.gather([client.submit(sweep, strategy, market, values) for values in shares])
    pyarrow.csv.write_csv(pyarrow.concat_tables(study.rows for study in studies), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
