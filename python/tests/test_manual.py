"""The examples in the manual and the READMEs run, and show their real output."""

import doctest
import re
import runpy
import shutil
from pathlib import Path

import pytest
from support import MARKET, OCTOBER, PROJECT

import flextoe


def test_the_manual_shows_the_real_output(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")

    results = doctest.testfile(str(PROJECT / "docs/python.md"), module_relative=False, encoding="utf-8")

    assert results.attempted > 20
    assert results.failed == 0
    assert Path("october.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore::flextoe.NoticeWarning")
@pytest.mark.parametrize("readme", ["README.md", "python/DESCRIPTION.md"])
def test_a_readme_runs(readme):
    shutil.copytree(MARKET, "archive")
    shutil.copytree("samples/prices", "prices")
    shutil.copy("samples/contracts.toml", ".")
    given = {"books_frame": flextoe.convert(OCTOBER).to_pandas()}

    [example] = re.findall(r"```python\n(.*?)```", (PROJECT / readme).read_text(encoding="utf-8"), re.DOTALL)
    Path("example.py").write_text(example)
    names = runpy.run_path("example.py", given)

    assert names["volumes"].height == 984
