"""What raises, what warns, and what is only rows."""

import pickle
import shutil
import warnings
from pathlib import Path

import pytest
from support import CONTRACTS, INVALID, MARKET, OCTOBER, REGENERATED, WITH_WARNING, column, command, kinds

import flextoe

JUNE = f"{MARKET}/2025-06"


def test_every_exception_is_a_flextoe_error():
    classes = [getattr(flextoe, name) for name in flextoe.__all__]
    exceptions = [found for found in classes if isinstance(found, type) and issubclass(found, BaseException)]

    assert len(exceptions) == 7
    assert all(issubclass(exception, flextoe.Error) for exception in exceptions)


@pytest.mark.parametrize(
    "job",
    [
        flextoe.convert,
        flextoe.summary,
        flextoe.reconcile,
        lambda paths: flextoe.diff(OCTOBER, paths),
        lambda paths: flextoe.settle(paths, contracts=CONTRACTS),
        lambda paths: flextoe.run(paths, out="out"),
    ],
)
def test_an_invalid_file_raises_with_its_findings(job):
    with pytest.raises(flextoe.DataError, match="UnitType is not kilowatt") as caught:
        job([JUNE, INVALID])

    [finding] = [notice for notice in caught.value.notices if notice.kind == "wrong-unit"]
    assert (finding.severity, finding.month, finding.place) == ("attention", "2025-10", f"{INVALID}:17:9")


def test_validate_gives_findings_as_rows():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        validation = flextoe.validate([OCTOBER, INVALID])

    assert not validation and not validation.valid
    assert [(row["rule"], row["line"], row["found"]) for row in validation.to_dicts()] == [("wrong-unit", 17, "`KWH`")]
    assert kinds(validation) == ["wrong-unit"]
    assert sorted(column(validation.files, "valid")) == ["no", "yes"]
    assert flextoe.validate(MARKET)


def tie():
    """Gives two October files that differ, and of which neither is the later."""
    other = Path(OCTOBER).name.replace("A1", "B1")
    Path(other).write_text(Path(OCTOBER).read_text().replace("3218.232", "1.000"))
    return [OCTOBER, other]


@pytest.mark.parametrize(("make_files", "kind"), [(lambda: [INVALID], "wrong-unit"), (tie, "files-tie")])
@pytest.mark.parametrize("job", [flextoe.convert, lambda *paths, **options: flextoe.run(*paths, out="out", **options)])
def test_skip_invalid_goes_on_and_says_so(job, make_files, kind):
    paths = [JUNE, *make_files()]
    with pytest.raises(flextoe.DataError) as caught:
        job(paths)
    assert kind in kinds(caught.value)

    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        result = job(paths, skip_invalid=True)

    assert result.needs_attention
    assert kind in kinds(result)
    assert kind in [warning.message.notices[0].kind for warning in heard]


def test_a_missing_price_raises_with_its_notice():
    prices = Path("samples/prices/day-ahead.csv")
    prices.write_text("".join(line for line in prices.read_text().splitlines(True) if "2025-10-02" not in line))

    with pytest.raises(flextoe.DataError) as caught:
        flextoe.settle(OCTOBER, contracts=CONTRACTS)

    assert "price-missing" in kinds(caught.value)
    assert caught.value.result is None


def test_differences_raise_and_warn_nothing():
    Path("invoices.csv").write_text("month,fsp,amount_eur\n2025-10,0999002109,300\n")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        differences = flextoe.reconcile([MARKET, REGENERATED])
        invoices = flextoe.settle(OCTOBER, contracts=CONTRACTS, against="invoices.csv")

    assert differences and differences.needs_attention
    assert invoices.needs_attention


def test_a_warning_points_at_the_caller():
    with pytest.warns(flextoe.NoticeWarning, match="check-digit") as heard:
        rows = flextoe.convert(WITH_WARNING)

    assert [warning.filename for warning in heard] == [__file__]
    assert heard[0].message.result is rows
    assert kinds(rows) == ["files-with-warnings", "check-digit"]


@pytest.mark.parametrize("output", [None, "readings.csv"])
def test_a_warning_about_meter_readings_comes_with_the_call(output):
    command("meter import samples/fluvius-portal.csv")
    with pytest.warns(flextoe.NoticeWarning, match="no-readings"):
        rows = flextoe.meter_export(month="2024-01", output=output)
    assert kinds(rows) == ["no-readings"]


def test_a_missing_file_is_an_os_error():
    with pytest.raises(OSError, match="cannot read nowhere") as caught:
        flextoe.convert("nowhere")
    assert isinstance(caught.value, flextoe.FileError)


def test_an_error_can_leave_a_worker_process():
    shutil.copy(INVALID, JUNE)
    with pytest.raises(flextoe.DataError) as caught:
        flextoe.run(JUNE, out="out")
    assert caught.value.result.months == ["2025-06", "2025-10"]

    copy = pickle.loads(pickle.dumps(caught.value))

    assert (type(copy), str(copy), copy.notices) == (flextoe.DataError, str(caught.value), caught.value.notices)
