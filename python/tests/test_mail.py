"""Mail from `run`. The library's own tests have the server that takes a message."""

import socket
from pathlib import Path

import pytest
from support import OCTOBER, column

import flextoe


def test_mail_that_fails_raises_with_the_result():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        Path("flextoe.toml").write_text(
            "[mail]\nto = 'desk@example.com'\nfrom = 'toe@example.com'\n"
            f"server = '127.0.0.1:{unheard.getsockname()[1]}'\n"
        )
        with pytest.raises(flextoe.DataError, match="the job is done, but its mail is not") as caught:
            flextoe.run(OCTOBER, out="out", contracts="samples/contracts.toml")

    assert [str(amount) for amount in column(caught.value.result.accounts, "due_eur")] == ["278.34", "742.84"]
