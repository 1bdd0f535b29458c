"""The types of the functions' arguments."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from os import PathLike
from typing import Any, Protocol, TypeAlias


class ArrowStream(Protocol):
    """A frame of Polars, a table of pyarrow, a relation of DuckDB, or flextoe's own rows."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class PandasFrame(Protocol):
    """A frame of pandas, in a version that may lack the Arrow interface."""

    @property
    def iloc(self) -> Any: ...


OnePath: TypeAlias = str | PathLike[str]
Paths: TypeAlias = OnePath | Iterable[OnePath]
Table: TypeAlias = OnePath | ArrowStream | PandasFrame
Tables: TypeAlias = Table | Iterable[Table]
Words: TypeAlias = str | Iterable[str]
Identifiers: TypeAlias = str | int | Iterable[str | int]
Amount: TypeAlias = Decimal | int | float | str
Day: TypeAlias = date | str
