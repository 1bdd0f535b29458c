"""What several files of tests need."""

import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

PROJECT = Path(__file__).parents[2]
PROGRAM = Path(sysconfig.get_path("scripts")) / "flextoe"

MARKET = "samples/market"
REGENERATED = "samples/regenerated"
OCTOBER = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml"
INVALID = "samples/invalid/TOE02-02-0999000129-202510-wrong-unit.xml"
WITH_WARNING = "samples/invalid/TOE02-02-0999000129-202510-check-digit.xml"
CONFIG = "samples/flextoe.toml"
CONTRACTS = "samples/contracts.toml"

NORTH = "0999000129"
FLEX_ONE = "0999002109"
FLEX_TWO = "0999002208"


def command(line, exit_codes=(0,)):
    """Runs the command that pip has installed."""
    done = subprocess.run([PROGRAM, *line.split()], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode in exit_codes, done.stderr
    return done


def python(script):
    """Runs a script in a process of its own, and gives what it prints."""
    arguments = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def kinds(holder):
    return [notice.kind for notice in holder.notices]


def column(rows, name):
    return [row[name] for row in rows.to_dicts()]
