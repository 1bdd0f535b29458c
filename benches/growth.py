"""How the time grows with ten times as much of an ordinary input.

Usage: growth.py BINARY [NAME...]
"""

import csv
import io
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

from timing import FIXED_PRICE, Cost, Desk

E_INVOICE = Path(__file__).parent.parent / "samples" / "e-invoice.xml"
MONTH = "--month 2025-10 --suppliers 1"
JOB = "run in --out out --contracts contracts.toml"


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


def text_cell(name: str, text: str) -> str:
    return f'<c r="{name}" t="inlineStr"><is><t>{text}</t></is></c>'


def sheet_row(number: int, attributes: str = "", last_cell: str = "") -> str:
    texts = ["start", "fsp", "power_kw"] if number == 1 else ["2025-10-01 00:00", "0999002109", "0"]
    cells = [text_cell(f"{column}{number}", text) for column, text in zip("ABC", texts, strict=True)]
    return f'<row r="{number}" {attributes}>{"".join(cells)}{last_cell}</row>'


def workbook(desk: Desk, rows: Iterable[str]) -> Cost:
    """Reconciles books of zeros. Any workbook will do as the frame around their sheet."""
    suppliers_file(desk)
    desk.run("convert in -o frame.xlsx")

    sheet = f"<worksheet><sheetData>{sheet_row(1)}{''.join(rows)}</sheetData></worksheet>"
    with (
        zipfile.ZipFile(desk.folder / "frame.xlsx") as frame,
        zipfile.ZipFile(desk.folder / "books.xlsx", "w", zipfile.ZIP_DEFLATED) as books,
    ):
        for name in frame.namelist():
            books.writestr(name, sheet if name.endswith("sheet1.xml") else frame.read(name))
    return desk.run("reconcile in --against books.xlsx", exit_code=1)


def filtered_rows(desk: Desk, count: int) -> Cost:
    return workbook(desk, (sheet_row(row, f'hidden="{row % 2}"') for row in range(2, count)))


def formats_in_column_xfd(desk: Desk, count: int) -> Cost:
    return workbook(desk, (sheet_row(row, last_cell=f'<c r="XFD{row}" s="1"/>') for row in range(2, count)))


def remarks_in_column_xfd(desk: Desk, count: int) -> Cost:
    return workbook(desk, (sheet_row(row, last_cell=text_cell(f"XFD{row}", "seen")) for row in range(2, count)))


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
