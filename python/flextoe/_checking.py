"""Getting ToE files, and checking them."""

from flextoe import _native
from flextoe._options import prepare
from flextoe._results import Validation, deliver
from flextoe._rows import Rows
from flextoe._types import Identifiers, OnePath, Paths, Words


def validate(
    paths: Paths | None = None,
    *,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    strict: bool | None = None,
    allow: Words | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    config: OnePath | None = None,
) -> Validation:
    """Check files against every rule. An invalid file raises nothing here: its findings are the rows.

    Args:
        output: A file that gets the findings as the command writes them.
        format: `text` or `json`, for that file.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.validate(prepare(locals()))
    return deliver(Validation(outcome), outcome)


def fetch(
    *,
    dry_run: bool = False,
    archive: OnePath | None = None,
    user: str | None = None,
    host: str | None = None,
    port: int | None = None,
    identity: OnePath | None = None,
    known_hosts: OnePath | None = None,
    host_fingerprint: str | None = None,
    proxy: str | None = None,
    remote_dir: str | None = None,
    timeout: int | None = None,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    strict: bool | None = None,
    allow: Words | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Rows:
    """Copy new files from the Flex Data Hub into an archive, and validate them. It gives a row for each.

    Nobody is asked anything, so the host key must be known or pinned. A password comes from `FLEXTOE_PASSWORD`, and
    a key's passphrase from `FLEXTOE_PASSPHRASE`.

    Args:
        dry_run: Only list what is new.
        archive: The folder to keep the files in.
        user: The account's name.
        host: Another server than the hub.
        port: Another port than 2222.
        identity: A private key.
        known_hosts: Another file of trusted host keys than `~/.ssh/known_hosts`.
        host_fingerprint: The one host key to trust, as `SHA256:…`.
        proxy: A proxy to go through, as `http://HOST:PORT` or `socks5://HOST:PORT`.
        remote_dir: The folder on the server to search.
        timeout: The longest wait for a connection or an answer, in seconds.

    Raises:
        DataError: A file could not be fetched. The others are in the archive.
        NetworkError: The server could not be reached.
        AccessError: The server is not trusted, or has refused the login.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.fetch(prepare(locals()))
    return deliver(Rows(outcome.rows, outcome), outcome)
