"""Frames of books and invoices are read by the rules for tables."""

import json
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
import pandas
import polars
import pyarrow
import pytest
from support import CONFIG, CONTRACTS, FLEX_ONE, FLEX_TWO, MARKET, NORTH, OCTOBER, column, kinds, python

import flextoe

BRUSSELS = ZoneInfo("Europe/Brussels")
START = polars.col("start")
LOCAL = START.dt.convert_time_zone("Europe/Brussels")
POWER = polars.col("power_kw")
FSP = polars.col("fsp")

# The hub has no volume in this quarter-hour.
QUIET = datetime(2025, 10, 1, 10, tzinfo=timezone.utc)


@pytest.fixture
def books():
    """Books that agree with the hub, with volume in both of October's repeated hours, and in no order."""
    volumes = flextoe.convert(OCTOBER).to_polars()
    assert volumes["start_local"].str.starts_with("2025-10-26T02").any()

    start = polars.col("start_utc").alias("start")
    columns = volumes.select(start, "fsp", "supply_direction", "delivery_direction", POWER.cast(polars.Float64))
    return columns.sample(fraction=1, shuffle=True, seed=1)


def in_duckdb(books):
    connection = duckdb.connect()
    connection.register("books", books.to_arrow())
    return connection.sql("select * from books")


def with_mixed_types(books):
    frame = books.to_pandas().astype(object)
    frame.loc[0, "fsp"] = int(frame.loc[0, "fsp"])
    frame.loc[1, "power_kw"] = Decimal(str(frame.loc[1, "power_kw"]))
    frame.loc[2, "start"] = frame.loc[2, "start"].isoformat()
    return frame


FORMS = {
    "polars": lambda books: books,
    "lazy": lambda books: books.lazy(),
    "pyarrow": lambda books: books.to_arrow(),
    "a reader of small batches": lambda books: books.to_arrow().to_reader(max_chunksize=7),
    "duckdb": in_duckdb,
    "flextoe's own rows": lambda _: flextoe.convert(OCTOBER),
    "two frames": lambda books: [books.head(50), books.slice(50).to_pandas()],
    "narrow floats": lambda books: books.with_columns(POWER.cast(polars.Float32)),
    "megawatts": lambda books: books.select(polars.exclude("power_kw"), power_mw=POWER / 1000),
    "integer parties": lambda books: books.with_columns(FSP.cast(polars.Int64)),
    "wide integer parties": lambda books: books.with_columns(FSP.cast(polars.Int128)),
    "float parties": lambda books: books.with_columns(FSP.cast(polars.Float64)),
    "categories": lambda books: books.with_columns(FSP.cast(polars.Categorical)),
    "Brussels time": lambda books: books.with_columns(LOCAL),
    "a far zone": lambda books: books.with_columns(START.dt.convert_time_zone("Asia/Kathmandu")),
    "a zone under a header that names another": lambda books: books.with_columns(LOCAL).rename({"start": "start_utc"}),
    "no zone, under a header that names it": lambda books: books.select(
        polars.exclude("start"), start_utc=START.dt.replace_time_zone(None)
    ),
    "durations": lambda books: books.with_columns(duration=timedelta(minutes=15)),
    "Dutch headers": lambda books: books.rename({"start": "Tijdstip", "power_kw": "Vermogen (kW)"}),
    "columns that do not matter": lambda books: books.with_columns(note=None, tags=[1, 2], raw=b"\xff"),
    "pandas": lambda books: books.to_pandas(),
    "pandas in Brussels time": lambda books: books.with_columns(LOCAL).to_pandas(),
    "pandas with an index": lambda books: books.to_pandas().set_index(["start", "fsp"]),
    "pandas with an index that is a column too": lambda books: books.to_pandas().set_index("start", drop=False),
    "pandas with an unnamed index": lambda books: books.to_pandas().set_index("start").rename_axis(None),
    "pandas, sorted": lambda books: books.to_pandas().sort_values("power_kw"),
    "a series of pandas": lambda books: books.to_pandas().set_index(books.columns[:-1])["power_kw"],
    "pandas with narrow floats": lambda books: books.to_pandas().astype({"power_kw": "float32"}),
    "pandas with sparse floats": lambda books: books.to_pandas().astype({"power_kw": "Sparse[float32]"}),
    "pandas with categories": lambda books: books.to_pandas().astype("category"),
    "pandas on Arrow": lambda books: books.to_pandas().convert_dtypes(dtype_backend="pyarrow"),
    "pandas with mixed types": with_mixed_types,
}


@pytest.mark.parametrize("form", FORMS)
def test_a_frame_in_any_form_gives_only_its_real_difference(books, form):
    extra = {"start": QUIET, "fsp": FLEX_TWO, "supply_direction": "Off-take", "delivery_direction": "Up"}
    one_more = polars.DataFrame([extra | {"power_kw": 400.1}], schema=books.schema)
    expected = [] if form == "flextoe's own rows" else [(QUIET, FLEX_TWO, Decimal("400.1"))]

    differences = flextoe.reconcile(OCTOBER, against=FORMS[form](polars.concat([books, one_more])))

    assert differences.to_polars().select("start_utc", "fsp", "difference_kw").rows() == expected
    assert [notice for notice in differences.notices if notice.severity != "note"] == []


def booked(frame):
    """Gives the rows of the books that the hub does not have."""
    differences = flextoe.reconcile(OCTOBER, against=frame).to_dicts()
    return [(row["start_local"], row["right_kw"]) for row in differences if row["right_kw"]]


@pytest.mark.parametrize("make", [polars.DataFrame, pandas.DataFrame, pyarrow.table])
def test_a_number_is_never_read_as_thousands(make):
    frame = make({"start": [QUIET], "power_kw": [1.234]})
    assert booked(frame) == [("2025-10-01T12:00:00+02:00", Decimal("1.234"))]

    as_text = make({"start": [QUIET], "power_kw": ["1.234"]})
    with pytest.raises(flextoe.InputError, match="<frame in against>, row 2, column B"):
        booked(as_text)
    differences = flextoe.reconcile(OCTOBER, against=as_text, decimal_mark="comma")
    assert Decimal(1234) in column(differences, "right_kw")


def test_python_times_keep_their_side_of_the_clock_change():
    first = datetime(2025, 10, 26, 2, 45, tzinfo=BRUSSELS)
    starts = pandas.Series([first.replace(fold=1), first], dtype=object)

    assert booked(pandas.DataFrame({"start": starts, "power_kw": [2, 1]})) == [
        ("2025-10-26T02:45:00+02:00", 1),
        ("2025-10-26T02:45:00+01:00", 2),
    ]


@pytest.mark.parametrize("make", [polars.DataFrame, pandas.DataFrame])
def test_a_time_without_a_zone_is_brussels_time_and_never_guessed(make):
    midnight_and_later = make({"start": [datetime(2025, 10, 1), datetime(2025, 10, 1, 0, 15)], "power_kw": [1, 2]})
    assert booked(midnight_and_later) == [("2025-10-01T00:00:00+02:00", 1), ("2025-10-01T00:15:00+02:00", 2)]

    with pytest.raises(flextoe.InputError, match="occurs twice"):
        booked(make({"start": [datetime(2025, 10, 26, 2, 15)], "power_kw": [1]}))


@pytest.mark.parametrize("make", [polars.DataFrame, pandas.DataFrame])
@pytest.mark.parametrize("missing", [None, float("nan")])
def test_a_missing_value_is_told_and_is_not_zero(make, missing):
    frame = make({"start": [QUIET, QUIET + timedelta(minutes=15)], "power_kw": [5.0, missing]})
    notices = flextoe.reconcile(OCTOBER, against=frame).notices
    assert [notice.message for notice in notices] == ["left out 1 row without a value (no. 3)"]


@pytest.mark.parametrize(
    ("columns", "complaint"),
    [
        ({"power_kw": [float("inf")]}, "`inf` is not a number"),
        ({"power_kw": [True]}, "is not a number"),
        ({"start": [QUIET + timedelta(milliseconds=500)]}, "not on a quarter-hour"),
        ({"ean": [541449900000000013.0]}, "has lost digits"),
        ({"note": ["x" * 2_000_000]}, "more than a megabyte"),
    ],
)
@pytest.mark.parametrize("make", [polars.DataFrame, pandas.DataFrame])
def test_a_value_that_cannot_be_right_is_refused(make, columns, complaint):
    with pytest.raises(flextoe.InputError, match=complaint):
        booked(make({"start": [QUIET], "power_kw": [1]} | columns))


def test_energy_per_day_needs_dates_and_midnights_get_a_warning(books):
    def per_day(day):
        return books.group_by(day.alias("date"), "fsp", "delivery_direction").agg(energy_kwh=POWER.sum() / 4)

    assert len(flextoe.reconcile(OCTOBER, against=per_day(LOCAL.dt.date()))) == 0
    with pytest.warns(flextoe.NoticeWarning, match="rows-look-daily"):
        flextoe.reconcile(OCTOBER, against=per_day(LOCAL.dt.truncate("1d")))


def test_books_may_be_a_query_over_flextoes_own_rows():
    # DuckDB then reads our stream without the GIL, inside our own call. A fault here is a crash.
    script = f"""
        import duckdb, flextoe
        volumes = flextoe.convert({OCTOBER!r})
        query = "select start_utc, fsp, delivery_direction, sum(power_kw) as power_kw from volumes group by all"
        print(sum([len(flextoe.reconcile({OCTOBER!r}, against=duckdb.sql(query))) for _ in range(40)]))
    """
    assert python(script) == "0"


def test_an_integer_ean_keeps_its_digits():
    volumes = flextoe.convert(MARKET, month="2025-10", type="TOE03").to_polars()
    books = volumes.with_columns(polars.col("access_point").cast(polars.Int64))

    assert len(flextoe.reconcile(MARKET, month="2025-10", type="TOE03", against=books)) == 0
    assert len(flextoe.reconcile(MARKET, month="2025-10", type="TOE03", against=books.slice(1))) == 1


def test_a_stream_that_breaks_is_an_error_and_not_shorter_books(books):
    def batches():
        yield from books.to_arrow().to_batches(max_chunksize=10)[:2]
        raise RuntimeError("the database went away")

    reader = pyarrow.RecordBatchReader.from_batches(books.to_arrow().schema, batches())
    with pytest.raises(flextoe.InputError, match="the database went away"):
        flextoe.reconcile(OCTOBER, against=reader)


def test_a_column_in_doubt_raises_and_the_settings_can_clear_it(books):
    doubtful = books.with_columns(status=polars.lit("phase 7"))
    with pytest.raises(flextoe.DataError, match="column-unread") as caught:
        flextoe.reconcile(OCTOBER, against=doubtful)
    assert len(caught.value.result) == 0

    Path("flextoe.toml").write_text('[books]\nignore = ["status"]\n[books.columns]\npower_kw = "Gerealiseerd"\n')
    assert len(flextoe.reconcile(OCTOBER, against=doubtful.rename({"power_kw": "Gerealiseerd"}))) == 0


def test_frames_and_files_add_up_and_a_copy_counts_once(books):
    books.head(50).write_csv("first.csv")
    rest = books.slice(50)

    with pytest.warns(flextoe.NoticeWarning, match="file-copy"):
        differences = flextoe.reconcile(OCTOBER, against=[Path("first.csv"), rest, rest])

    assert len(differences) == 0
    [notice] = differences.notices
    assert str(notice) == "<frame 2 in against>: a copy of <frame in against> [file-copy]"


@pytest.mark.parametrize(
    "month",
    [
        "2025-10",
        202510,
        date(2025, 10, 31),
        pandas.Period("2025-10"),
        pandas.Timestamp("2025-10-01"),
        pandas.Timestamp("2025-10-01", tz="Europe/Brussels").tz_convert("UTC"),
    ],
)
def test_invoices_from_a_frame(month):
    invoices = pandas.DataFrame({"month": month, "fsp": [999002109, 999002208], "amount_eur": [278.34, 700.1]})

    rows = flextoe.settle(OCTOBER, contracts=CONTRACTS, against=invoices)

    assert rows.needs_attention
    assert column(rows, "difference_eur") == [0, Decimal("700.10") - Decimal("742.84")]


def test_the_monthly_job_sees_a_frame_change_and_skips_its_work_otherwise(books):
    invoices = polars.DataFrame({"month": "2025-10", "fsp": [FLEX_ONE, FLEX_TWO], "amount_eur": [278.34, 742.84]})
    job = {"paths": MARKET, "month": "2025-10", "receiver": NORTH, "type": "TOE02", "out": "out", "config": CONFIG}
    page = Path("out/2025-10/report.html")
    books = books.with_columns(polars.lit(1).alias("<b>shift</b>"))

    assert not flextoe.run(**job, against=books, invoices=invoices).needs_attention
    assert "&lt;frame in against&gt;" in page.read_text(encoding="utf-8")
    inputs = json.loads(Path("out/2025-10/run.json").read_text())["inputs"]
    assert {"<frame in against>", "<frame in invoices>"} < {record["path"] for record in inputs}

    written = page.stat().st_mtime_ns
    flextoe.run(**job, against=books.clone(), invoices=invoices.clone())
    assert page.stat().st_mtime_ns == written

    assert "books-differ" in kinds(flextoe.run(**job, against=books.slice(1), invoices=invoices))
    assert "invoice-differs" in kinds(flextoe.run(**job, against=books, invoices=invoices.slice(1)))
    assert not flextoe.run(**job, against=books, invoices=invoices).needs_attention
