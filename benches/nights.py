"""What a night costs on ten years of files and books.

Usage: nights.py BINARY
"""

import os
import sys
import tempfile
from pathlib import Path

from timing import FIXED_PRICE, Cost, Desk

MARKET = "--suppliers 1 --brps 2 --fsps 6 --access-points 300 --activations 30 --type TOE02,TOE03"
JOB = "run in --out out --contracts contracts.toml --against books.csv"


def add_months(desk: Desk, months: str) -> None:
    desk.run(f"generate --out in --month {months} {MARKET}")
    desk.run("convert in --type TOE02 -o books.csv")


def night(desk: Desk, exit_code: int = 0) -> Cost:
    # What was written before must not go to the disk on this night's time.
    os.sync()
    return desk.run(JOB, exit_code)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(sys.argv[1]).resolve(), Path(folder))
        desk.put("contracts.toml", FIXED_PRICE)

        add_months(desk, "2016-01..2025-11")
        first = night(desk)
        nights = {"The first run": first, "Nothing new": night(desk)}

        add_months(desk, "2025-12")
        nights["A new month, in files and books"] = night(desk)

        desk.run(f"generate --out in --month 2025-06 {MARKET} --revision 2")
        nights["One month revised"] = night(desk, exit_code=1)

    for name, cost in nights.items():
        print(f"{name:32} {cost}, {first.seconds / cost.seconds:.0f} times as fast")


main()
