"""What a page of `serve` costs on ten years of results.

Usage: pages.py BINARY
"""

import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from timing import FIXED_PRICE, Desk

MARKET = "--suppliers 1 --brps 2 --fsps 6 --access-points 300 --activations 30 --type TOE02,TOE03"
PARTIES = ["0999000129", "0999002109", "0999002208", "0999002307", "0999002406", "0999002505", "0999002604"]
SETTINGS = """\
we = ["0999000129"]
contracts = "contracts.toml"
out = "out"
hub.archive = "in"
books.file = "books.csv"
billing.vat_percent = 21
"""
COMPANY = 'name = "A"\nstreet = "B"\npostcode = "1000"\ncity = "C"\niban = "BE68539007547034"\n'
ACCOUNT = "/accounts/2025-06/0999000129/0999002109"
REPEATS = 20
GOAL_MS = 200


class Browser:
    def __init__(self, address: str) -> None:
        self.origin = address.split("/?")[0]
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
        self.text = self.opener.open(address).read().decode()

    def milliseconds(self, path: str) -> float:
        start = time.perf_counter()
        self.text = self.opener.open(self.origin + path).read().decode()
        return (time.perf_counter() - start) * 1000


def ten_years(desk: Desk) -> None:
    companies = "".join(f"[companies.{party}]\n{COMPANY}" for party in PARTIES)
    desk.put("flextoe.toml", SETTINGS + companies)
    desk.put("contracts.toml", FIXED_PRICE + "billed = true\n")
    desk.run(f"generate --out in --month 2016-01..2025-12 {MARKET}")
    desk.run("convert in --type TOE02 -o books.csv")
    desk.run("bill --month 2016-01..2025-12 --issue --today 2026-01-20")


def measure(desk: Desk, browser: Browser) -> float:
    """Prints each page's times, and returns the longest."""
    after_a_run = []
    for revision in range(2, 7):
        desk.run(f"generate --out in --month 2025-06 {MARKET} --revision {revision}")
        desk.run("run --today 2026-01-20", exit_code=1)
        after_a_run.append(browser.milliseconds("/"))
    notice = re.findall(r'href="(/notices/\w+)"', browser.text)[0]

    times = {"/, just after a run that changed the ledger": after_a_run}
    for path in ["/", ACCOUNT, "/months/2025-06", "/notices", notice, "/files", "/settings", "/billing"]:
        times[path] = [browser.milliseconds(path) for _ in range(REPEATS)]

    for name, of_page in times.items():
        print(f"{name:46} median {statistics.median(of_page):4.0f} ms, longest {max(of_page):4.0f} ms")
    return max(max(of_page) for of_page in times.values())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(sys.argv[1]).resolve(), Path(folder))
        ten_years(desk)

        command = [str(desk.binary), "-q", "serve", "--port", "0"]
        server = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        try:
            assert server.stdout
            longest = measure(desk, Browser(server.stdout.readline().strip()))
        finally:
            server.terminate()
            server.wait()

    sys.exit(longest > GOAL_MS)


main()
