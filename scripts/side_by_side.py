"""Print the side-by-side table of docs/performance.md.

Usage: side_by_side.py ROLLBOOK MARKET PEERS [--large MARKET] [--rounds N]

ROLLBOOK is a release binary and MARKET a folder of ten years of closing chains. PEERS is a command that, given MARKET and
`put`, `condor` or `polars`, does that job and prints one JSON line with `load_s`, `run_s` and `peak_mb`. `--large` names a
market with ten times the rows. Every job runs once in each round, so that all see the same machine.
"""

import argparse
import json
import os
import shlex
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

VARIANTS: int = 1000


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def ours(rollbook: str, *arguments: str) -> Cost:
    """The whole process, from before it starts until it has ended."""
    start = time.perf_counter()
    process = subprocess.Popen([rollbook, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"rollbook {shlex.join(arguments)} failed")
    return Cost(seconds, usage.ru_maxrss / 1024)


def peer(command: str, market: str, job: str) -> Cost:
    """Its loading and its run, without its start-up and imports."""
    output = subprocess.run([*shlex.split(command), market, job], check=True, capture_output=True, text=True).stdout
    result = json.loads(output.splitlines()[-1])
    return Cost(result["load_s"] + result["run_s"], result["peak_mb"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("rollbook", "market", "peers", "--large"):
        parser.add_argument(name)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    rollbook, other = partial(ours, options.rollbook), partial(peer, options.peers, options.market)

    def run(strategy: str, market: str) -> Callable[[], Cost]:
        return partial(rollbook, "run", strategy, "--market", market, "--format", "csv")

    with tempfile.TemporaryDirectory() as scratch:
        imported, large_imported = f"{scratch}/imported", f"{scratch}/large"
        once = {"import": rollbook("import", options.market, "--out", imported)}
        sweep = (
            "sweep",
            "PUT",
            "--market",
            options.market,
            "--vary",
            "moneyness=90.01%..100%:0.01%",
            "--format",
            "csv",
        )
        # Each job, and the one that it is measured against.
        jobs: dict[str, tuple[Callable[[], Cost], str | None]] = {
            "optopsy, put": (partial(other, "put"), None),
            "optopsy, condor": (partial(other, "condor"), None),
            "Polars, parsing only": (partial(other, "polars"), None),
            "PUT from CSV": (run("PUT", options.market), "optopsy, put"),
            "CNDR from CSV": (run("CNDR", options.market), "optopsy, condor"),
            "SPRI from CSV": (run("SPRI", options.market), "Polars, parsing only"),
            "PUT, imported": (run("PUT", imported), "optopsy, put"),
            "each of 1,000 variants of PUT": (partial(rollbook, *sweep), "optopsy, put"),
        }
        if options.large:
            once["import, ten times the rows"] = rollbook("import", options.large, "--out", large_imported)
            jobs["PUT from CSV, ten times the rows"] = (run("PUT", options.large), "PUT from CSV")
            jobs["PUT, imported, ten times the rows"] = (run("PUT", large_imported), "PUT, imported")
        rounds = [{name: job() for name, (job, _) in jobs.items()} for _ in range(options.rounds)]

    seconds = {name: statistics.median(costs[name].seconds for costs in rounds) for name in jobs}
    seconds["each of 1,000 variants of PUT"] /= VARIANTS
    print("| job | median time | peak memory | ratio |\n|---|--:|--:|---|")
    for name, (_, against) in jobs.items():
        ratio = seconds[against] / seconds[name] if against else 0.0
        words = f"{ratio:,.1f} times faster than" if ratio >= 1 else f"{1 / (ratio or 1):.1f} times as long as"
        peak = max(costs[name].megabytes for costs in rounds)
        print(
            f"| {name} | {1000 * seconds[name]:,.1f} ms | {peak:,.0f} MB | {f'{words} {against}' if against else ''} |"
        )
    for name, cost in once.items():
        print(f"| {name} (once) | {1000 * cost.seconds:,.1f} ms | {cost.megabytes:,.0f} MB | |")


if __name__ == "__main__":
    main()
