"""Checks the types of a function's arguments, and prepares them for the compiled part, which reads their values."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from numbers import Real

from flextoe import _frames, _native
from flextoe._errors import ArgumentTypeError, InputError

# An argument that is in none of these sets has one value, which is passed on as text.
SWITCHES = {
    "all_revisions",
    "counted",
    "detail",
    "dry_run",
    "fetch",
    "fill_zeros",
    "issue",
    "overview",
    "partition",
    "replace",
    "skip_invalid",
    "strict",
    "undo",
}
SINGLE_PATHS = {"archive", "config", "contracts", "identity", "known_hosts", "out", "output", "store"}
LISTS_OF_PATHS = {"paths", "old", "new"}
TABLES = {"against", "invoices"}
LISTS_OF_WORDS = {
    "access_point",
    "allow",
    "brp",
    "by",
    "channel",
    "direction",
    "ean",
    "fsp",
    "ids",
    "month",
    "point",
    "receiver",
    "regime",
    "source",
    "supplier",
    "type",
    "unit",
}

# For any other argument, an empty list would pass for "everything" or "what the settings say".
MAY_BE_EMPTY = {"allow", "by", "ids"}


@dataclass
class GivenTables:
    """The value of `against` or `invoices`."""

    paths: list[str] = field(default_factory=list)
    frames: list[_native.Frame] = field(default_factory=list)


def prepare(arguments: Mapping[str, object]) -> dict[str, object]:
    """Prepare a function's arguments, which it passes as its `locals()`."""
    options: dict[str, object] = {}
    for name, value in arguments.items():
        if value is not None:
            options[name] = _prepare_one(name, value)

    if "config" not in options and os.environ.get("FLEXTOE_CONFIG"):
        options["config"] = os.environ["FLEXTOE_CONFIG"]
    return options


def _prepare_one(name: str, value: object) -> object:
    if name in SWITCHES:
        return _switch(name, value)
    if name in SINGLE_PATHS:
        return _path(name, value)
    if name in LISTS_OF_PATHS:
        return [_path(name, item) for item in _items(name, value)]
    if name in TABLES:
        return _tables(name, value)
    if name in LISTS_OF_WORDS:
        return _words(name, value)
    return text_of(name, value)


def _items(name: str, value: object) -> list[object]:
    """Take one value or several."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return [value]

    items = list(value)
    if not items and name not in MAY_BE_EMPTY:
        raise InputError(f"`{name}` is an empty list\nhelp: give it a value, or leave it out")
    return items


def _switch(name: str, value: object) -> bool:
    # The text "false" would be true. NumPy's truth values are no `bool`, but equal one.
    if not isinstance(value, Iterable) and value in (True, False):
        return bool(value)
    raise _wrong_type(name, value, "True or False")


def _path(name: str, value: object, expected: str = "a path") -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise _wrong_type(name, value, expected)

    path = os.fsdecode(value)
    if not path:
        raise InputError(f'`{name}` is an empty path\nhelp: the working folder is "."')
    if name == "output" and path == "-":
        raise InputError("`output` must name a file\nhelp: the function returns the rows")
    return os.path.expanduser(path)


def _words(name: str, value: object) -> list[str]:
    words: list[str] = []
    for item in _items(name, value):
        words += [word.strip() for word in text_of(name, item).split(",")]
    return words


def _tables(name: str, value: object) -> GivenTables:
    tables = GivenTables()
    items = [value] if _frames.is_frame(value) else _items(name, value)

    for item in items:
        if _frames.is_frame(item):
            number = f" {len(tables.frames) + 1}" if tables.frames else ""
            tables.frames.append(_frames.read(f"<frame{number} in {name}>", item))
        else:
            tables.paths.append(_path(name, item, "a path or a frame"))
    return tables


def text_of(name: str, value: object) -> str:
    """Write a value as it would stand after a flag."""
    if isinstance(value, str):
        # A name that came from the file system may hold bytes that are no text.
        return value.encode(errors="replace").decode()
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Real | Decimal) and not isinstance(value, bool | Fraction):
        return format(Decimal(str(value)), "f")
    if _frames.is_period(value):
        return str(value)
    raise _wrong_type(name, value, "a text, a number or a date")


def _wrong_type(name: str, value: object, expected: str) -> ArgumentTypeError:
    return ArgumentTypeError(f"`{name}` takes {expected}, not {type(value).__name__}")
