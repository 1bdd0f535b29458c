"""Rows are those of the command, with the types of its Parquet files, in every library."""

import sys
from datetime import datetime, timezone
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import duckdb
import pandas
import polars
import polars.testing
import pyarrow
import pyarrow.parquet
import pytest
from support import CONFIG, CONTRACTS, FLEX_ONE, MARKET, NORTH, OCTOBER, REGENERATED, column, command, python

import flextoe

pytestmark = pytest.mark.filterwarnings("ignore::flextoe.NoticeWarning")

BOTH = [MARKET, REGENERATED]
BOOKS = "samples/books.csv"
INVOICES = "samples/invoices.csv"

JOBS = {
    f"convert {MARKET}": lambda: flextoe.convert(MARKET),
    f"convert {OCTOBER} --fill-zeros": lambda: flextoe.convert(OCTOBER, fill_zeros=True),
    f"convert {MARKET} {REGENERATED} --all-revisions": lambda: flextoe.convert(BOTH, all_revisions=True),
    f"convert {MARKET} --month 2025-03,2025-10 --type TOE02 --receiver {NORTH} --fsp {FLEX_ONE}": lambda: (
        flextoe.convert(MARKET, month=["2025-03", "2025-10"], type="TOE02", receiver=999000129, fsp=FLEX_ONE)
    ),
    f"convert {MARKET} --supplier {NORTH} --brp 0999001119 --regime CSM": lambda: flextoe.convert(
        MARKET, supplier=NORTH, brp="0999001119", regime="CSM"
    ),
    f"summary {MARKET} --by fsp,direction --per day": lambda: flextoe.summary(MARKET, by="fsp, direction", per="day"),
    f"summary {MARKET} --by none": lambda: flextoe.summary(MARKET, by=[]),
    f"reconcile {MARKET}": lambda: flextoe.reconcile(MARKET),
    f"reconcile {MARKET} {REGENERATED} --overview": lambda: flextoe.reconcile(BOTH, overview=True),
    f"reconcile {MARKET} {REGENERATED} --tolerance 150.5": lambda: flextoe.reconcile(BOTH, tolerance=150.5),
    f"reconcile {OCTOBER} --against {BOOKS} --contracts {CONTRACTS}": lambda: flextoe.reconcile(
        OCTOBER, against=BOOKS, contracts=CONTRACTS
    ),
    f"diff {OCTOBER} {REGENERATED} --config {CONFIG}": lambda: flextoe.diff(OCTOBER, REGENERATED, config=CONFIG),
    f"diff {OCTOBER} {REGENERATED} --overview": lambda: flextoe.diff(OCTOBER, REGENERATED, overview=True),
    f"diff {OCTOBER} {REGENERATED} --overview --contracts {CONTRACTS}": lambda: flextoe.diff(
        OCTOBER, REGENERATED, overview=True, contracts=CONTRACTS
    ),
    f"settle {MARKET} --config {CONFIG}": lambda: flextoe.settle(MARKET, config=CONFIG),
    f"settle {MARKET} --config {CONFIG} --detail": lambda: flextoe.settle(MARKET, config=CONFIG, detail=True),
    f"settle {MARKET} --config {CONFIG} --against {INVOICES} --fsp {FLEX_ONE} --tolerance 27": lambda: flextoe.settle(
        MARKET, config=CONFIG, against=INVOICES, fsp=FLEX_ONE, tolerance=Decimal(27)
    ),
}


def assert_as_command(rows, line):
    done = command(f"{line} -o expected.parquet", exit_codes=(0, 1))
    expected = pyarrow.parquet.read_table("expected.parquet")

    table = pyarrow.table(rows)
    table.validate(full=True)
    assert table.schema == expected.schema
    assert table.equals(expected)
    assert rows.to_dicts() == expected.to_pylist()
    for frame in (rows.to_polars(), polars.DataFrame(rows)):
        polars.testing.assert_frame_equal(frame, polars.read_parquet("expected.parquet"))
    assert len(rows) == len(rows.to_pandas()) == expected.num_rows
    assert rows.needs_attention == (done.returncode == 1)


@pytest.mark.parametrize("line", JOBS)
def test_rows_are_those_of_the_command(line):
    assert_as_command(JOBS[line](), line)


def test_the_lists_of_a_results_folder_are_those_of_the_command():
    flextoe.run(MARKET, out="out", config=CONFIG)
    assert_as_command(flextoe.bill(MARKET, out="out", config=CONFIG), f"bill {MARKET} --out out --config {CONFIG}")

    result = flextoe.run(BOTH, out="out", config=CONFIG)
    assert_as_command(result.accounts, "accounts --out out")
    assert_as_command(flextoe.accounts("out", fsp=FLEX_ONE), f"accounts --out out --fsp {FLEX_ONE}")
    assert_as_command(flextoe.history("out", month="2025-10"), "history --out out --month 2025-10")
    assert_as_command(flextoe.notices("out", month="2025-10"), "notices --out out --month 2025-10")


def test_meter_readings_are_those_of_the_command(monkeypatch):
    command("meter import samples/fluvius-portal.csv")
    line = "meter export --counted --direction Off-take --unit kWh --source fluvius-portal --from 2025-10-26"
    rows = flextoe.meter_export(
        counted=True, direction="Off-take", unit="kWh", source="fluvius-portal", from_=datetime(2025, 10, 26)
    )
    assert_as_command(rows, line)
    assert_as_command(flextoe.meter_export(month="2025-10"), "meter export --month 2025-10")

    # The day of the clock change has 100 quarter-hours, and five more days follow it.
    monkeypatch.chdir("samples")
    assert len(rows.to_dicts()) == 100 + 5 * 96


def test_every_library_gets_the_exact_sum_as_often_as_it_asks():
    quantities = [node.text for node in ElementTree.parse(OCTOBER).iter() if node.tag.endswith("Quantity")]
    expected = sum(map(Decimal, quantities))
    volumes = flextoe.convert(OCTOBER)

    for _ in range(2):
        assert polars.DataFrame(volumes)["power_kw"].sum() == expected
        assert sum(pyarrow.table(volumes)["power_kw"].to_pylist()) == expected
        assert duckdb.sql("select sum(power_kw) from volumes").fetchall() == [(expected,)]
        assert volumes.to_pandas()["power_kw"].sum() == expected

    both_sides = "select count(*) from volumes a semi join volumes b using (start_utc)"
    assert duckdb.sql(both_sides).fetchall() == [(len(quantities),)]


def test_pandas_gets_no_floats_also_without_pyarrow():
    # The script finds this module before the real one.
    Path("pyarrow.py").write_text("raise ImportError")
    script = f"""
        import flextoe
        frame = flextoe.convert({OCTOBER!r}).to_pandas()
        print(repr(frame["power_kw"][0]), frame["position"].dtype, frame["start_utc"][0].isoformat(), frame["fsp"][0])
        print(len(flextoe.reconcile({OCTOBER!r}, against=frame)))
    """
    assert python(script) == f"Decimal('3218.232') Int64 2025-10-02T06:00:00+00:00 {FLEX_ONE}\n0"


def test_an_empty_cell_is_missing_and_not_zero():
    Path("csm.toml").write_text('[[contract]]\nname = "CSM"\nregime = "CSM"\nfixed = 0\n')
    rows = flextoe.settle(OCTOBER, contracts="csm.toml")

    assert column(rows, "amount_eur") == [Decimal("0.00"), None]
    assert pandas.isna(rows.to_pandas()["amount_eur"]).tolist() == [False, True]


def test_the_two_repeated_hours_stay_apart():
    volumes = flextoe.convert(OCTOBER, fill_zeros=True).to_polars()
    at_two = volumes.filter(polars.col("start_local").str.starts_with("2025-10-26T02:00"))

    assert set(at_two.select("start_utc", "start_local").rows()) == {
        (datetime(2025, 10, 26, 0, tzinfo=timezone.utc), "2025-10-26T02:00:00+02:00"),
        (datetime(2025, 10, 26, 1, tzinfo=timezone.utc), "2025-10-26T02:00:00+01:00"),
    }


def test_rows_outlive_their_files():
    rows = flextoe.convert(OCTOBER)
    Path(OCTOBER).unlink()
    assert len(rows.to_dicts()) == 126


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_a_stream_takes_little_memory(sparse_file):
    script = f"""
        import re, flextoe, pyarrow
        def peak():
            return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024

        reader = pyarrow.RecordBatchReader.from_stream(flextoe.convert({str(sparse_file)!r}, fill_zeros=True))
        before = peak()
        streamed = sum(reader.read_next_batch().nbytes for _ in range(80))
        print(streamed, peak() - before)
    """
    streamed, growth = map(int, python(script).split())
    assert streamed > 200e6
    assert growth < 60e6


@pytest.mark.parametrize(
    "read", [pyarrow.table, polars.DataFrame, lambda rows: duckdb.sql("select count(value) from rows").fetchall()]
)
def test_a_stream_that_fails_never_looks_complete(read):
    command("meter import samples/fluvius-portal.csv")
    rows = flextoe.meter_export()
    Path("flextoe-meters.sqlite").unlink()

    with pytest.raises(Exception, match="flextoe-meters.sqlite"):
        read(rows)
    with pytest.raises(flextoe.Error, match="flextoe-meters.sqlite"):
        rows.to_polars()


def test_the_repr_is_a_short_table_however_many_rows_there_are(sparse_file):
    lines = repr(flextoe.convert(sparse_file, fill_zeros=True)).splitlines()

    assert len(lines) == 13
    assert max(map(len, lines)) <= 120
    assert lines[0].endswith("power_kw  energy_kwh")
    assert lines[-1].startswith("The first 10 rows")


def test_the_repr_says_what_a_comparison_has_not_checked():
    pass_through = flextoe.convert(MARKET, type="TOE03")
    differences = flextoe.reconcile(MARKET)

    assert not differences
    assert 0 < differences.not_checked_kwh <= sum(column(pass_through, "energy_kwh"))
    assert f"{differences.not_checked_kwh} kWh have no second side" in repr(differences)


@pytest.mark.parametrize("read", [polars.DataFrame, flextoe.Rows.to_polars])
def test_a_polars_that_would_lose_rows_is_refused(monkeypatch, read):
    monkeypatch.setattr(polars, "__version__", "1.9.0")
    with pytest.raises(flextoe.Error, match="would lose rows"):
        read(flextoe.convert(OCTOBER))


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(flextoe.Error, match="pip install polars") as caught:
        flextoe.convert(OCTOBER).to_polars()
    assert isinstance(caught.value, ImportError)
