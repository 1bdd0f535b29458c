"""The `flextoe` command, which is also `python -m flextoe`."""

import os
import signal
import sys

from flextoe import _native

STANDARD_STREAMS = (0, 1, 2)


def main() -> int:
    """Run the command that `sys.argv` names, and return its exit code."""
    # Python would only act on Ctrl-C once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    _fill_closed_streams()
    return _native.command(["flextoe", *sys.argv[1:]])


def _fill_closed_streams() -> None:
    """Keep a file of results from getting the number of a closed stream, and with it the command's messages."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) in STANDARD_STREAMS:
        continue
    os.close(descriptor)


if __name__ == "__main__":
    sys.exit(main())
