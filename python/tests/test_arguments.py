"""Keyword arguments are the commands' flags."""

import inspect
import json
import re
from pathlib import Path

import pandas
import pyarrow.parquet
import pytest
from support import CONFIG, CONTRACTS, MARKET, OCTOBER, WITH_WARNING, column, command

import flextoe

FUNCTIONS = [name for name in flextoe.__all__ if name.islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_flag_is_an_argument(name):
    help_text = command(f"{name.replace('_', ' ')} --help").stdout
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", help_text, re.MULTILINE)) - {"help", "quiet", "verbose"}
    expected = {"from_" if flag == "from" else flag.replace("-", "_") for flag in flags}

    function = getattr(flextoe, name)
    assert set(inspect.signature(function).parameters) - {"paths", "old", "new", "ids"} == expected
    assert function.__doc__


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_misspelt_argument_is_a_type_error(name):
    with pytest.raises(TypeError, match="mnoth"):
        getattr(flextoe, name)(mnoth="2025-10")


def test_paths_come_in_any_form():
    files = sorted(Path(MARKET, "2025-10").glob("TOE02*"))
    expected = flextoe.convert(MARKET, month="2025-10", type="TOE02").to_dicts()
    assert expected

    for paths in [files, tuple(map(str, files)), iter(files), f"{MARKET}/2025-1?/TOE02*", f"~/{MARKET}/*-10/TOE02*"]:
        assert flextoe.convert(paths).to_dicts() == expected


def test_values_may_come_from_a_frame():
    rows = flextoe.convert(MARKET, month=pandas.Period("2025-10"), receiver=pandas.Series([999000129]).unique())
    assert rows.to_dicts() == flextoe.convert(MARKET, month="2025-10", receiver="0999000129").to_dicts()


@pytest.mark.parametrize(
    "arguments",
    [{"paths": 7}, {"paths": [None]}, {"fill_zeros": "false"}, {"month": [None]}, {"fsp": True}, {"config": ["a"]}],
)
def test_a_value_of_the_wrong_type_names_its_argument(arguments):
    with pytest.raises(TypeError, match=f"`{next(iter(arguments))}` takes") as caught:
        flextoe.convert(**{"paths": MARKET} | arguments)
    assert isinstance(caught.value, flextoe.Error)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"paths": []}, "`paths` is an empty list"),
        ({"paths": ""}, "`paths` is an empty path"),
        ({"fsp": []}, "`fsp` is an empty list"),
        ({"against": []}, "`against` is an empty list"),
        ({"month": ""}, "is not a month"),
        ({"month": "2025-13"}, 'month="2025-13"'),
        ({"tolerance": -1}, "cannot be negative"),
        ({"tolerance": float("nan")}, "tolerance="),
        ({"format": "csv"}, "name the file with `output`"),
        ({"output": "rows.xls"}, "no rows as .xls"),
        ({"output": "-"}, "must name a file"),
        ({"output": OCTOBER, "format": "csv"}, "is an input"),
    ],
)
def test_a_value_that_cannot_be_used_is_refused(arguments, complaint):
    # With this, an empty list of paths could pass for the archive.
    Path("flextoe.toml").write_text(f'[hub]\narchive = "{MARKET}"\n')

    with pytest.raises(flextoe.InputError, match=re.escape(complaint)):
        flextoe.reconcile(**{"paths": MARKET} | arguments)


def test_an_argument_overrules_a_variable_and_that_the_settings(monkeypatch):
    for price in (10, 20, 30):
        Path(f"{price}.toml").write_text(f'[[contract]]\nname = "At {price}"\nfixed = {price}\n')
    Path("flextoe.toml").write_text(f'contracts = "10.toml"\n[hub]\narchive = "{MARKET}"\n')

    def contract(**arguments):
        return column(flextoe.settle(OCTOBER, **arguments), "contract")[0]

    assert len(flextoe.convert()) == 2718
    assert contract() == "At 10"
    monkeypatch.setenv("FLEXTOE_CONFIG", CONFIG)
    assert contract() == "Indexed CSM"
    monkeypatch.setenv("FLEXTOE_CONTRACTS", "20.toml")
    assert contract(contracts=None) == "At 20"
    assert contract(contracts=Path("30.toml")) == "At 30"


def test_strict_and_allow():
    Path("flextoe.toml").write_text("strict = true\n")
    assert not flextoe.validate(WITH_WARNING)
    assert flextoe.validate(WITH_WARNING, strict=False)

    miscounted = "samples/invalid/*counter-mismatch.xml"
    assert not flextoe.validate(miscounted, strict=False)
    assert flextoe.validate(miscounted, strict=False, allow="counter-mismatch")


def test_output_is_the_file_that_the_command_writes():
    rows = flextoe.settle(OCTOBER, contracts=CONTRACTS, output="ours.csv", csv_style="excel-be")
    command(f"settle {OCTOBER} --contracts {CONTRACTS} -o theirs.csv --csv-style excel-be")
    assert Path("ours.csv").read_bytes() == Path("theirs.csv").read_bytes()
    assert len(rows) == 2

    flextoe.convert(OCTOBER, output="rows.data", format="parquet")
    assert pyarrow.parquet.read_table("rows.data").num_rows == 126

    flextoe.validate(WITH_WARNING, output="findings.json")
    assert json.loads(Path("findings.json").read_text())["files"][0]["findings"][0]["rule"] == "check-digit"


def test_partition_writes_a_dataset():
    rows = flextoe.convert(MARKET, partition=True, output="dataset", format="csv")

    files = list(Path("dataset").glob("month=*/file_type=*/*.csv"))
    assert len(files) == 21
    assert sum(len(file.read_text().splitlines()) - 1 for file in files) == len(rows) == 2718
