#!/usr/bin/env python3
"""Cuts tests/conformance from the whole reference markets: cut_conformance.py WHOLE_FOLDER tests/conformance

It only leaves rows out, and chooses them from the reference's notes on each roll. It never runs rollbook.
"""

import csv
import gzip
import re
import shutil
import sys
from collections import defaultdict
from datetime import date
from pathlib import Path

# SPRI fits the closing chain every day, which takes most of the space. This case has all three of its branches.
SPRI_CASE = "2006-bid-to-vwap"

Row = dict[str, str]
Option = tuple[str, str, float]


def read(path: Path) -> list[Row]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return list(csv.DictReader(file))


def write(path: Path, rows: list[Row]) -> None:
    lines = [",".join(rows[0]), *(",".join(row.values()) for row in rows)]
    path.write_bytes(gzip.compress("".join(line + "\n" for line in lines).encode(), mtime=0))


def held(case: Path, expiries: list[str]) -> dict[str, set[Option]]:
    """For each day, the (expiry, type, strike) of every listed option that an index holds or trades on it."""
    days: dict[str, set[Option]] = defaultdict(set)
    for name in ["PUT", "PWT", "CLL", "CNDR"]:
        options: set[Option] = set()
        for row in read(case / f"{name}.csv") if (case / f"{name}.csv").exists() else []:
            day, note = row["date"], row["roll"]
            days[day] |= options
            if note:
                later = [expiry for expiry in expiries if expiry > day]
                quarterly = next(expiry for expiry in later if int(expiry[5:7]) % 3 == 0)
                options = {
                    (quarterly if (name, kind) == ("CLL", "put") else later[0], kind, float(strike))
                    for kind, strike in re.findall(r"(put|call) (\d+) at", note)
                } | {
                    (expiry, kind, float(strike))
                    for kind, *strikes, expiry in re.findall(r"(put|call)s (\d+)/(\d+) expiring ([\d-]+)", note)
                    for strike in strikes
                }
                days[day] |= options
    return days


def cut(case: Path, out: Path) -> None:
    (out / "market").mkdir(parents=True)
    for path in case.glob("**/*.csv"):
        if path.stem != "SPRI" or case.name == SPRI_CASE:
            shutil.copyfile(path, out / path.relative_to(case))

    quotes = read(case / "market/options.csv.gz")
    options = held(case, sorted({row["expiry"] for row in quotes}))
    closes = {row["date"]: float(row["price"]) for row in read(case / "market/underlying.csv") if not row["time"]}
    rolls = {row["date"] for row in read(case / "PUT.csv") if row["roll"]}
    spri_days = {row["date"] for row in read(case / "SPRI.csv")} if case.name == SPRI_CASE else set()

    def is_held(row: Row) -> bool:
        return (row["expiry"], row["type"], float(row["strike"])) in options[row["date"]]

    def is_candidate(row: Row) -> bool:
        # Where the close is read, a strike without its last quote would close at that of 11:00.
        needs_close = row["date"] <= "1992-11-20" or row["date"] in spri_days
        moments = ["11:00:00", "15:59:30"] if needs_close else ["11:00:00"]
        in_use = row["expiry"] in {expiry for expiry, _, _ in options[row["date"]]}
        return row["date"] in rolls and row["time"] in moments and row["root"] == "SPX" and in_use

    def is_fitted(row: Row) -> bool:
        strike, close = float(row["strike"]), closes[row["date"]]
        out_of_the_money = (strike < close) == (row["type"] == "put")
        # Close to an expiry few strikes have a bid, and a fit needs five.
        days_left = (date.fromisoformat(row["expiry"]) - date.fromisoformat(row["date"])).days
        step = 100 if float(row["bid"]) == 0 else 5 if days_left <= 14 else 10
        wanted = abs(strike - close) <= 10 or out_of_the_money and strike % step == 0
        return row["date"] in spri_days and row["time"] in ("", "15:59:30") and wanted

    write(out / "market/options.csv.gz", [row for row in quotes if is_held(row) or is_candidate(row) or is_fitted(row)])
    write(out / "market/trades.csv.gz", [row for row in read(case / "market/trades.csv.gz") if is_held(row)])


if __name__ == "__main__":
    whole, extract = map(Path, sys.argv[1:])
    for case in sorted(whole.iterdir()):
        shutil.rmtree(extract / case.name, ignore_errors=True)
        cut(case, extract / case.name)
