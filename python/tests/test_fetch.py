"""Fetching from a real OpenSSH server on loopback."""

import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from support import CONFIG, INVALID, OCTOBER, PROJECT, column, kinds

import flextoe

pytestmark = pytest.mark.skipif(not Path("/usr/sbin/sshd").exists(), reason="it needs OpenSSH's server")

SERVER = """
source .ci/sshd.sh
ssh-keygen -q -t ed25519 -N '' -f "$work/key" && cp "$work/key.pub" "$work/authorized_keys"
echo "[127.0.0.1]:$port $(<"$work/host_ed25519.pub")" >"$work/hosts"
echo "$work $port $user"
read -r
"""


@pytest.fixture
def hub(desk):
    """The arguments that reach a server with an empty folder. It stops when its standard input closes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["bash", "-c", SERVER], cwd=PROJECT, text=True, **pipes) as server:
        work, port, user = server.stdout.readline().split()
        (desk / "remote").mkdir()
        yield {
            "archive": "archive",
            "host": "127.0.0.1",
            "port": int(port),
            "user": user,
            "identity": Path(work, "key"),
            "known_hosts": Path(work, "hosts"),
            "remote_dir": str(desk / "remote"),
            "timeout": 20,
        }


def publish(path):
    # A file that has just changed may still be being written, and is waited for.
    os.utime(shutil.copy(path, "remote"), (0, 1_770_000_000))


def test_a_file_is_fetched_once(hub):
    publish(OCTOBER)

    assert column(flextoe.fetch(dry_run=True, **hub), "path") == [None]
    [path] = column(flextoe.fetch(**hub), "path")
    assert Path(path).read_bytes() == Path(OCTOBER).read_bytes()
    assert len(flextoe.fetch(**hub)) == 0


def test_an_invalid_file_is_kept_with_a_warning(hub):
    publish(INVALID)
    with pytest.warns(flextoe.NoticeWarning, match="wrong-unit"):
        rows = flextoe.fetch(**hub)

    assert rows.needs_attention and "wrong-unit" in kinds(rows)
    assert column(rows, "valid") == ["no"]


def test_a_file_that_cannot_be_fetched_raises(hub):
    publish(OCTOBER)
    Path("archive").mkdir()
    Path("archive/2025-10").write_text("This file is in the way of the month's folder.")

    with pytest.raises(flextoe.DataError, match="hub-file-failed") as caught:
        flextoe.fetch(**hub)
    assert column(caught.value.result, "status") == ["failed"]


@pytest.mark.filterwarnings("ignore::flextoe.NoticeWarning")
def test_a_run_fetches_first(hub):
    publish(OCTOBER)
    assert flextoe.run(fetch=True, out="out", config=CONFIG, **hub).months == ["2025-10"]


def test_another_host_key_is_an_access_error(hub):
    with pytest.raises(flextoe.AccessError):
        flextoe.fetch(host_fingerprint="SHA256:" + "A" * 43, **hub)


def test_a_closed_port_is_a_network_error(hub):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(flextoe.NetworkError):
            flextoe.fetch(**hub | {"port": unheard.getsockname()[1]})


def test_a_proxy_that_is_named_is_not_passed_by(hub):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(flextoe.NetworkError, match="cannot connect to the proxy"):
            flextoe.fetch(proxy=f"socks5://127.0.0.1:{unheard.getsockname()[1]}", **hub)
