"""Print the side-by-side table of docs/performance.md.

Usage: side_by_side.py ROLLBOOK MARKET PEERS [--minutes MARKET [--longer MARKET]] [--rounds N]

ROLLBOOK is a release binary and MARKET a folder of ten years of closing chains. PEERS is a command that, given a market and
`put`, `condor`, `polars` or `parquet`, does that job and prints one JSON line with `load_s`, `run_s` and `peak_mb`.
`--minutes` names a year of same-day quotes each minute, and `--longer` ten times its days. Every job runs once in each
round, so that all see the same machine.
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
from pathlib import Path
from typing import NamedTuple

ROOT: Path = Path(__file__).parent.parent
CONDOR: str = str(ROOT / "examples/same_day_condor.roll")
STRANGLE: str = str(ROOT / "benches/daily_strangle.roll")


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Job(NamedTuple):
    run: Callable[[], Cost]
    against: str | None = None
    """The job that it is measured against."""
    each_of: int = 1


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


def command(rollbook: str, verb: str, strategy: str, market: str, *more: str) -> Callable[[], Cost]:
    return partial(ours, rollbook, verb, strategy, "--market", market, "--format", "csv", *more)


def daily_jobs(rollbook: str, peers: str, market: str, imported: str) -> dict[str, Job]:
    run, other = partial(command, rollbook, "run"), partial(peer, peers, market)
    sweep = command(rollbook, "sweep", "PUT", market, "--vary", "moneyness=90.01%..100%:0.01%")
    return {
        "optopsy, put": Job(partial(other, "put")),
        "optopsy, condor": Job(partial(other, "condor")),
        "Polars, daily CSV": Job(partial(other, "polars")),
        "PUT from CSV": Job(run("PUT", market), "optopsy, put"),
        "CNDR from CSV": Job(run("CNDR", market), "optopsy, condor"),
        "SPRI from CSV": Job(run("SPRI", market), "Polars, daily CSV"),
        "PUT, imported": Job(run("PUT", imported), "optopsy, put"),
        "each of 1,000 variants of PUT": Job(sweep, "optopsy, put", each_of=1000),
        "a strangle a day, from CSV": Job(run(STRANGLE, market), "CNDR from CSV"),
    }


def minute_jobs(rollbook: str, peers: str, market: str, imported: str) -> dict[str, Job]:
    run = partial(command, rollbook, "run", CONDOR)
    sweep = command(rollbook, "sweep", CONDOR, imported, "--vary", "stop_loss=4%..400%:4%")
    return {
        "Polars, minute CSV": Job(partial(peer, peers, market, "polars")),
        "Polars, minute Parquet": Job(partial(peer, peers, imported, "parquet")),
        "condor from CSV": Job(run(market), "Polars, minute CSV"),
        "condor, imported": Job(run(imported), "Polars, minute Parquet"),
        "100 variants of its stop, imported": Job(sweep, "condor, imported"),
    }


def longer_jobs(rollbook: str, _: str, market: str, imported: str) -> dict[str, Job]:
    run = partial(command, rollbook, "run", CONDOR)
    return {
        "condor from CSV, ten times the days": Job(run(market), "condor from CSV"),
        "condor, imported, ten times the days": Job(run(imported), "condor, imported"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("rollbook", "market", "peers", "--minutes", "--longer"):
        parser.add_argument(name)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if options.longer and not options.minutes:
        parser.error("--longer needs --minutes")
    markets = [
        ("daily", options.market, daily_jobs),
        ("minute", options.minutes, minute_jobs),
        ("longer", options.longer, longer_jobs),
    ]
    jobs: dict[str, Job] = {}
    once: dict[str, Cost] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, market, jobs_of in markets:
            if market:
                once[f"`import`, {name} market"] = ours(
                    options.rollbook, "import", market, "--out", f"{scratch}/{name}"
                )
                jobs |= jobs_of(options.rollbook, options.peers, market, f"{scratch}/{name}")
        rounds = [{name: job.run() for name, job in jobs.items()} for _ in range(options.rounds)]

    seconds = {name: statistics.median(it[name].seconds for it in rounds) / job.each_of for name, job in jobs.items()}
    print("| job | median time | peak memory | ratio |\n|---|--:|--:|---|")
    for name, (_, against, _) in jobs.items():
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
