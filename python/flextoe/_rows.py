"""A job's rows, for any library that reads Arrow."""

from __future__ import annotations

import importlib
import re
import sys
from types import ModuleType
from typing import TYPE_CHECKING, Any

from flextoe import _native, _preview
from flextoe._errors import MissingPackageError
from flextoe._notice import Notice

# Neither need be installed, and pandas ships no types.
if TYPE_CHECKING:
    import pandas as _pandas  # type: ignore[import-not-found, import-untyped, unused-ignore]
    import polars as _polars  # type: ignore[import-not-found, unused-ignore]

OLDEST_POLARS = (1, 10)

# NumPy has no decimals, and would make floats of whole numbers with a gap among them.
PANDAS_TYPES = {"count": "Int64", "decimal": "object", "instant": "datetime64[us, UTC]", "text": "string"}


class Rows:
    """The rows of a job, with the columns of the command and the types of its Parquet files.

    Polars, pyarrow and DuckDB take this object as it is, as often as they like. The rows are made while they are
    read, so millions of them take little memory.

    Attributes:
        notices: Everything that the job left out, assumed or doubted.
        needs_attention: Whether the command would not end with exit code 0, as when there are differences.
    """

    def __init__(self, rows: _native.Rows, outcome: _native.Outcome) -> None:
        self._rows = rows
        self._count: int | None = None
        self.notices: list[Notice] = outcome.notices
        self.needs_attention: bool = outcome.needs_attention

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._rows.kinds)

    def __arrow_c_schema__(self) -> object:
        """Give the columns and their types through Arrow's PyCapsule interface."""
        return self._rows.schema_capsule()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Give a new stream of the rows through Arrow's PyCapsule interface. It always has flextoe's own types."""
        # Polars requests no schema, but its frame is the same and far quicker with texts in its own layout.
        reader = sys._getframe().f_back
        is_for_polars = reader is not None and reader.f_globals.get("__name__", "").startswith("polars.")
        if is_for_polars:
            _import_polars()
        return self._rows.stream_capsule(is_for_polars)

    def to_polars(self) -> _polars.DataFrame:
        """Give all rows as a Polars frame."""
        frame: _polars.DataFrame = _import_polars().DataFrame(self._rows.table_for_polars())
        return frame

    def to_pandas(self) -> _pandas.DataFrame:
        """Give all rows as a pandas frame. Volumes and amounts are `Decimal`s, and no column has floats."""
        library = _import("pandas")
        kinds = self._rows.kinds

        columns = {}
        for name, values in self._values().items():
            columns[name] = library.Series(values, dtype=PANDAS_TYPES[kinds[name]])
        return library.DataFrame(columns)

    def to_dicts(self) -> list[dict[str, Any]]:
        """Give all rows as dictionaries, which needs no other package. An empty cell is `None`."""
        columns = self._values()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def __len__(self) -> int:
        if self._count is None:
            self._count = self._rows.count()
        return self._count

    def __repr__(self) -> str:
        # One row more than is shown tells whether there are more, without making them all.
        return _preview.table(self._values(_preview.MOST_ROWS + 1), self._rows.kinds)

    def _values(self, limit: int | None = None) -> dict[str, list[Any]]:
        return dict(zip(self.columns, self._rows.values(limit), strict=True))


def _import_polars() -> ModuleType:
    """Refuse the versions that read only the first batch of a stream, and drop the other rows without a word."""
    polars = _import("polars")
    version = tuple(int(number) for number in re.findall(r"\d+", polars.__version__))
    if version < OLDEST_POLARS:
        message = f"polars {polars.__version__} would lose rows\nhelp: pip install --upgrade polars"
        raise MissingPackageError(message)
    return polars


def _import(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise MissingPackageError(f"cannot import {name}: {error}\nhelp: pip install {name}") from error
