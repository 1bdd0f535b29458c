"""What pip installs: the command, the types, and nothing else."""

import importlib.metadata
import signal
import subprocess
import sys
from pathlib import Path

from support import CONFIG, INVALID, MARKET, PROGRAM, command, python

import flextoe


def test_the_package_needs_and_imports_no_other():
    assert not importlib.metadata.requires("flextoe")

    script = f"""
        import sys
        before = set(sys.modules)
        import flextoe
        repr(flextoe.run({MARKET!r}, out="out", config={CONFIG!r}))
        print({{name.split(".")[0] for name in set(sys.modules) - before}} - sys.stdlib_module_names)
    """
    assert python(script) == "{'flextoe'}"


def test_the_types_are_shipped():
    names = {file.name for file in importlib.metadata.files("flextoe")}
    assert {"py.typed", "_native.pyi"} <= names


def test_the_command_has_the_version_and_the_exit_codes():
    assert command("--version").stdout == f"flextoe {importlib.metadata.version('flextoe')}\n"
    assert flextoe.__version__ == importlib.metadata.version("flextoe")

    assert "21 files valid" in command(f"validate {MARKET}").stderr
    assert "error[wrong-unit]" in command(f"validate {INVALID}", exit_codes=(1,)).stdout
    assert "cannot read nowhere" in command("validate nowhere", exit_codes=(2,)).stderr
    assert "Usage: flextoe validate" in command("validate --mnoth", exit_codes=(2,)).stderr


def test_the_module_is_the_command_too():
    arguments = [sys.executable, "-m", "flextoe", "convert", f"{MARKET}/2025-1?"]
    done = subprocess.run(arguments, capture_output=True, check=True)
    assert len(done.stdout.splitlines()) == 1 + 984


def test_ctrl_c_ends_the_command():
    arguments = [PROGRAM, "serve", "--no-browser"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert "http://127.0.0.1" in server.stdout.readline()
        server.send_signal(signal.SIGINT)
        assert server.wait(timeout=60) == -signal.SIGINT


def test_messages_for_a_closed_stream_reach_no_file():
    subprocess.run(f"{PROGRAM} run {MARKET} {INVALID} --out out <&- >&- 2>&-", shell=True, check=False)

    written = [path for path in Path("out").rglob("*") if path.is_file()]
    assert written
    assert [path for path in written if b"error[wrong-unit]" in path.read_bytes()] == []
