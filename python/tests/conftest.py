import os
import shutil
import signal

import pytest
from support import PROJECT, command

# A shell starts a background job with Ctrl-C ignored, and the tests send it to themselves.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Each test works in a folder of its own, with a copy of the samples and none of the user's settings."""
    for name in list(os.environ):
        if name.startswith(("FLEXTOE_", "SSH_")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))

    shutil.copytree(PROJECT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def sparse_file(tmp_path_factory):
    """A small file with so many series that `fill_zeros` makes tens of millions of rows of it."""
    folder = tmp_path_factory.mktemp("sparse")
    command(f"generate --out {folder} --month 2025-10 --type TOE03 --shape short --access-points 5000")
    return folder


@pytest.fixture(scope="session")
def five_years(tmp_path_factory):
    """So many months, with volume in every quarter-hour, that even a release build takes seconds for them."""
    folder = tmp_path_factory.mktemp("years")
    command(f"generate --out {folder} --month 2021-01..2025-12 --type TOE02 --suppliers 1 --fsps 1 --dense")
    return folder
