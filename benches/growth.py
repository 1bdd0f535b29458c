"""How the time grows with ten times as much of an ordinary input.

Usage: growth.py BINARY [NAME...]
"""

import csv
import io
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import xlsxwriter
from timing import FIXED_PRICE, Cost, Desk

E_INVOICE = Path(__file__).parent.parent / "samples" / "e-invoice.xml"
MONTH = "--month 2025-10 --suppliers 1"
JOB = "run in --out out --contracts contracts.toml"
LAST_COLUMN = 16_383


def suppliers_file(desk: Desk, fsps: int = 2, revision: int = 1) -> None:
    desk.run(f"generate --out in {MONTH} --type TOE02 --fsps {fsps} --revision {revision}")


def distinct(desk: Desk, column: str) -> list[str]:
    rows = csv.DictReader(io.StringIO(desk.output("convert in")))
    return sorted({row[column] for row in rows})


def e_invoices(desk: Desk, count: int) -> Cost:
    """All have the same size, so that only their content tells them apart."""
    suppliers_file(desk)
    for number in range(count):
        desk.put(f"bills/{number}.xml", E_INVOICE.read_text().replace("2025-117", f"N{number:07}"))
    return desk.run(f"{JOB} --invoices bills", exit_code=1)


def workbook(desk: Desk, rows: int, hidden: Iterable[int] = (), far_text: str | None = None) -> Cost:
    """Books of zeros. With `far_text`, each row has a formatted cell with that text in column XFD."""
    book = xlsxwriter.Workbook(desk.folder / "books.xlsx")
    sheet = book.add_worksheet()
    shaded = book.add_format({"bg_color": "yellow"})

    sheet.write_row(0, 0, ["start", "fsp", "power_kw"])
    for row in range(1, rows):
        sheet.write_row(row, 0, ["2025-10-01 00:00", "0999002109", 0])
        if far_text is not None:
            sheet.write(row, LAST_COLUMN, far_text, shaded)
    for row in hidden:
        sheet.set_row(row, options={"hidden": True})
    book.close()

    suppliers_file(desk)
    return desk.run("reconcile in --against books.xlsx", exit_code=1)


def filtered_rows(desk: Desk, count: int) -> Cost:
    return workbook(desk, count, hidden=range(1, count, 2))


def formats_in_column_xfd(desk: Desk, count: int) -> Cost:
    return workbook(desk, count, far_text="")


def remarks_in_column_xfd(desk: Desk, count: int) -> Cost:
    return workbook(desk, count, far_text="seen")


def contract_per_access_point(desk: Desk, count: int) -> Cost:
    desk.run(f"generate --out in {MONTH} --type TOE03 --shape short --access-points {count}")
    contracts = [f'[[contract]]\naccess_point = "{ean}"\nfixed = 50\n' for ean in distinct(desk, "access_point")]
    desk.put("contracts.toml", "".join(contracts))
    return desk.run("settle in --contracts contracts.toml")


def disputes(desk: Desk, count: int) -> Cost:
    """A revision changes every counterparty's amount, and makes the books differ."""
    suppliers_file(desk, fsps=count)
    desk.run("convert in -o books.csv")
    desk.run(JOB)

    suppliers_file(desk, fsps=count, revision=2)
    return desk.run(f"{JOB} --against books.csv", exit_code=1)


def months(desk: Desk, count: int) -> Cost:
    last_year = 2000 + count // 12 - 1
    desk.run(f"generate --out in --month 2000-01..{last_year}-12 --suppliers 1 --type TOE02,TOE03 --access-points 300")
    desk.run("convert in --type TOE02 -o books.csv")
    return desk.run(f"{JOB} --against books.csv")


INPUTS: list[tuple[Callable[[Desk, int], Cost], int]] = [
    (e_invoices, 1200),
    (filtered_rows, 100_000),
    (formats_in_column_xfd, 100_000),
    (remarks_in_column_xfd, 100_000),
    (contract_per_access_point, 10_000),
    (disputes, 200),
    (months, 120),
]


def measure(job: Callable[[Desk, int], Cost], count: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(sys.argv[1]).resolve(), Path(folder))
        desk.put("contracts.toml", FIXED_PRICE)
        return job(desk, count)


def main() -> None:
    for job, count in INPUTS:
        if sys.argv[2:] and job.__name__ not in sys.argv[2:]:
            continue
        tenth = measure(job, count // 10)
        whole = measure(job, count)
        growth = whole.seconds / tenth.seconds
        print(f"{job.__name__:26} {count // 10:6}: {tenth} {count:7}: {whole}, {growth:.1f} times", flush=True)


main()
