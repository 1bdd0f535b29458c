"""Other threads go on, Ctrl-C stops a job, and a forked process can work."""

import os
import signal
import socket
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import polars
import pyarrow
import pytest
from support import CONFIG, CONTRACTS, MARKET, kinds, python

import flextoe

pytestmark = pytest.mark.filterwarnings("ignore::flextoe.NoticeWarning")


@contextmanager
def ctrl_c_when(condition):
    """Expects the block to be interrupted. The signal comes from a thread, which can only run without the GIL."""
    has_ended = threading.Event()

    def watch():
        while not has_ended.wait(0.002):
            if condition():
                os.kill(os.getpid(), signal.SIGINT)
                return

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        has_ended.set()
        thread.join()


def after(seconds):
    moment = time.monotonic() + seconds
    return lambda: time.monotonic() > moment


def partial_files():
    return [name for _, _, names in os.walk(".") for name in names if name.startswith(".flextoe-partial-")]


@pytest.mark.parametrize(("job", "options"), [(flextoe.convert, {}), (flextoe.summary, {"per": "quarter-hour"})])
def test_an_interrupted_output_leaves_the_old_file(five_years, job, options):
    Path("rows.xlsx").write_text("The old file")

    with ctrl_c_when(partial_files):
        job(five_years, output="rows.xlsx", **options)

    assert Path("rows.xlsx").read_text() == "The old file"
    assert partial_files() == []


def test_an_interrupted_run_says_so_and_the_next_one_finishes(five_years):
    Path("fixed.toml").write_text('[[contract]]\nname = "Fixed"\nfixed = 100\n')
    job = {"paths": five_years, "contracts": "fixed.toml", "out": "out"}

    with ctrl_c_when(Path("out/2021-02").exists):
        flextoe.run(**job)

    assert partial_files() == []
    assert not Path("out/2025-12").exists()
    assert "step-failed" in kinds(flextoe.notices("out"))

    resumed = flextoe.run(**job, month="2021-01..2021-03")
    assert not resumed.needs_attention
    assert len(resumed.accounts) == 3


def test_an_interrupted_bill_issues_nothing(five_years):
    Path("fixed.toml").write_text('[[contract]]\nname = "Fixed"\nfixed = 100\nbilled = true\n')
    job = {"paths": five_years, "contracts": "fixed.toml", "config": CONFIG, "out": "out", "issue": True}

    with ctrl_c_when(Path("out/2021-01").exists):
        flextoe.bill(**job)

    assert not Path("out/issued").exists()


@pytest.mark.parametrize("read", [len, flextoe.Rows.to_polars, flextoe.Rows.to_dicts])
def test_reading_rows_can_be_interrupted(sparse_file, read):
    rows = flextoe.convert(sparse_file, fill_zeros=True)
    with ctrl_c_when(after(0.2)):
        read(rows)


@pytest.mark.parametrize("read", [pyarrow.table, polars.DataFrame])
def test_another_library_that_reads_rows_can_be_interrupted(sparse_file, read):
    rows = flextoe.convert(sparse_file, fill_zeros=True)
    failures = []

    # The library fails in its own way first, and Python raises the interrupt at its next step.
    with ctrl_c_when(after(0.2)):
        try:
            read(rows)
        except (pyarrow.ArrowException, polars.exceptions.PolarsError, ValueError) as failure:
            failures.append(failure)
            time.sleep(60)

    assert all("KeyboardInterrupt" in str(failure) for failure in failures)


def test_a_silent_server_does_not_hold_up_ctrl_c():
    connections = []
    with socket.create_server(("127.0.0.1", 0)) as server:
        hub = {"host": "127.0.0.1", "port": server.getsockname()[1], "user": "desk", "timeout": 3600}

        def has_connected():
            connections.append(server.accept()[0])
            return True

        with ctrl_c_when(has_connected):
            flextoe.fetch(archive="archive", **hub)
        connections[0].close()


def test_threads_may_share_rows_and_do_jobs_side_by_side():
    rows = flextoe.convert(MARKET)
    counts = []

    def work():
        counts.append((polars.DataFrame(rows).height, len(flextoe.settle(MARKET, contracts=CONTRACTS, type="TOE02"))))

    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

    assert counts == [(2718, 12)] * 4


def test_a_forked_process_can_do_jobs():
    script = f"""
        import multiprocessing, flextoe
        def count(month):
            return len(flextoe.convert({MARKET!r}, month=month, output=month + ".csv"))

        print(count("2025-10"))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(sum(pool.map(count, ["2025-03", "2025-06", "2025-10"])))
    """
    assert python(script).split() == ["984", "2718"]
