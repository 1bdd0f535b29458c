"""Reads flextoe's Parquet with DuckDB and its workbook with openpyxl, and checks them against its CSV.

Usage: read_outputs.py BINARY
"""

import csv
import os
import re
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import duckdb
import openpyxl

PROJECT = Path(__file__).resolve().parent.parent
BINARY = Path(sys.argv[1]).resolve()

# The energy by type of file and receiver.
Totals = dict[tuple[str, str], Decimal]


def flextoe(*arguments: object) -> None:
    subprocess.run([BINARY, "-q", *map(str, arguments)], check=True)


def totals(rows: list[tuple[str, str, Decimal]]) -> Totals:
    sums: Totals = {}
    for file_type, receiver, kwh in rows:
        key = (file_type, receiver)
        sums[key] = sums.get(key, Decimal(0)) + kwh
    return sums


def check_month(folder: Path) -> Totals:
    with open(folder / "volumes.csv", encoding="utf-8") as source:
        rows = list(csv.DictReader(source))
    expected = totals([(row["file_type"], row["receiver"], Decimal(row["energy_kwh"])) for row in rows])
    assert len(expected) == 7, expected

    volumes = duckdb.read_parquet(str(folder / "volumes.parquet"))
    assert totals(volumes.select("file_type, receiver, energy_kwh").fetchall()) == expected
    instants = volumes.select("strftime(make_timestamp(epoch_us(start_utc)), '%Y-%m-%dT%H:%M:%SZ')").fetchall()
    assert [instant for instant, in instants] == [row["start_utc"] for row in rows]

    workbook = openpyxl.load_workbook(folder / "workbook.xlsx")
    header, *lines = workbook["summary"].values
    energies = [header.index("up_kwh"), header.index("down_kwh")]
    assert totals([(line[0], line[1], Decimal(str(line[i]))) for line in lines for i in energies]) == expected
    assert workbook["summary"].freeze_panes == "A2" and workbook["summary"].auto_filter.ref
    assert [(cell.value, cell.data_type) for cell in workbook["parties"]["B"][1:]] == [("=1+1", "s"), ("<b>x</b>", "s")]
    return expected


with tempfile.TemporaryDirectory() as work:
    os.chdir(work)
    Path("flextoe.toml").write_text('[parties]\n0999000129 = "=1+1"\n0999002109 = "<b>x</b>"\n')
    flextoe("run", PROJECT / "samples/market", "--out", "out", "--contracts", PROJECT / "samples/contracts.toml")
    months = {folder.name: check_month(folder) for folder in Path("out").glob("20??-??")}
    assert len(months) == 3

    flextoe("convert", PROJECT / "samples/market", "--partition", "-o", "dataset")
    [query] = re.findall(r"```sql\n(.*?)```", (PROJECT / "docs/dataset.md").read_text(encoding="utf-8"), re.DOTALL)
    found = {(month, receiver): kwh for month, receiver, kwh in duckdb.execute(query).fetchall()}
    assert found == {(month, key[1]): kwh for month, sums in months.items() for key, kwh in sums.items() if key[0] == "TOE02"}
    os.chdir(PROJECT)
print("DuckDB and openpyxl give the CSV's totals")
