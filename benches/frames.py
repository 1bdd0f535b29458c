"""`convert` into a Polars frame, beside the command writing Parquet and the script with lxml and pandas.

Usage: frames.py FLEXTOE

This Python needs flextoe's wheel from a release build, polars, duckdb, lxml and pandas. It fails if a frame is slower
than the Parquet file.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import flextoe
import polars
from timing import Desk

ROUNDS = 7
BASELINE = Path(__file__).with_name("baseline.py")

# Four times the dense shape is a little over a gigabyte.
ACCESS_POINTS_IN_A_GIGABYTE = 1600
ADD_UP = """
import duckdb, flextoe
volumes = flextoe.convert("large")
print(duckdb.sql("select count(*), sum(energy_kwh) from volumes").fetchall())
"""


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start

    # Freeing a frame is no part of making it.
    del result
    return seconds


def compare(desk: Desk, shape: str) -> bool:
    """Prints the times for one shape of file, and returns whether the frame is no slower."""
    desk.output(f"generate --out {shape} --month 2025-10 --type TOE03 --shape {shape}")
    [file] = (desk.folder / shape).iterdir()

    frame_times = []
    parquet_times = []
    for _ in range(ROUNDS):
        frame_times.append(seconds_of(lambda: polars.DataFrame(flextoe.convert(file))))
        parquet_times.append(desk.run(f"convert {shape} -o rows.parquet").seconds)
    frame = statistics.median(frame_times)
    parquet = statistics.median(parquet_times)

    if not polars.DataFrame(flextoe.convert(file)).equals(polars.read_parquet(desk.folder / "rows.parquet")):
        raise RuntimeError(f"{shape}: the frame differs from the Parquet file")

    script = [sys.executable, str(BASELINE), str(file), str(desk.folder / "baseline.csv")]
    baseline = seconds_of(lambda: subprocess.run(script, check=True))

    print(f"{shape}: frame {frame:.2f} s, Parquet {parquet:.2f} s, lxml and pandas {baseline:.1f} s")
    print(f"    the frame is {parquet / frame:.2f} and {baseline / frame:.0f} times as fast")
    return frame <= parquet


def add_up_a_gigabyte(desk: Desk) -> None:
    desk.output(
        f"generate --out large --month 2025-10 --type TOE03 --dense --access-points {ACCESS_POINTS_IN_A_GIGABYTE}"
    )
    [file] = (desk.folder / "large").iterdir()

    print(f"DuckDB adds up {file.stat().st_size / 1e6:.0f} MB:", flush=True)
    timed = ["/usr/bin/time", "-f", "    %e s, %M KB", sys.executable, "-c", ADD_UP]
    subprocess.run(timed, cwd=desk.folder, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(sys.argv[1]).resolve(), Path(folder))
        are_fast = [compare(desk, shape) for shape in ("short", "typical", "dense")]
        add_up_a_gigabyte(desk)

    if not all(are_fast):
        sys.exit("a frame is slower than the Parquet file")


if __name__ == "__main__":
    main()
