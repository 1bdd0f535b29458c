"""Frames of books and invoices, which are copied for the compiled part before a job starts."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from flextoe import _native

ROWS_PER_SLICE = 16_384
ODD_POLARS_TYPES = {"Null", "Int128", "UInt128"}


@dataclass
class _Column:
    header: str
    values: Any


def is_frame(value: object) -> bool:
    return _is_of_pandas(value) or _is_of_polars(value) or hasattr(value, "__arrow_c_stream__")


def is_period(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Period)


def read(name: str, frame: Any) -> _native.Frame:
    """Copy a frame. Messages call it by `name`."""
    if _is_of_pandas(frame):
        return _read_pandas(name, frame)
    if _is_of_polars(frame):
        return _native.frame_of_arrow(name, _in_standard_arrow(frame))
    return _native.frame_of_arrow(name, frame)


def _is_of_polars(value: object) -> bool:
    # Whoever has such a frame has imported its library, so flextoe need not.
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(value, polars.DataFrame | polars.LazyFrame)


def _is_of_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def _in_standard_arrow(frame: Any) -> Any:
    """Make text of the columns that Polars gives in a form of its own, such as one with only `None`."""
    lazy = frame.lazy()
    odd_columns = [name for name, dtype in lazy.collect_schema().items() if str(dtype) in ODD_POLARS_TYPES]
    return lazy.cast(dict.fromkeys(odd_columns, str)).collect()


def _read_pandas(name: str, frame: Any) -> _native.Frame:
    """pandas' own way to Arrow needs pyarrow, and fails on a column with both numbers and texts."""
    if frame.ndim == 1:
        frame = frame.to_frame()

    columns = _index_columns(frame)
    columns += [_Column(_header(label), values) for label, values in frame.items()]

    headers = [column.header for column in columns]
    return _native.frame_of_objects(name, headers, _slices(columns, len(frame)))


def _index_columns(frame: Any) -> list[_Column]:
    """Take the levels of the index as columns, unless they only number the rows or repeat a column."""
    columns = []
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        numbers_rows = label is None and values.dtype.kind in "iu"
        if not numbers_rows and label not in list(frame.columns):
            columns.append(_Column(_header(label), values))
    return columns


def _header(label: object) -> str:
    if label is None:
        return ""
    if isinstance(label, tuple):
        return " ".join(_header(part) for part in label).strip()
    return str(label).encode(errors="replace").decode()


def _slices(columns: list[_Column], row_count: int) -> Iterator[list[list[object]]]:
    for start in range(0, row_count, ROWS_PER_SLICE):
        yield [_values(column.values.iloc[start : start + ROWS_PER_SLICE]) for column in columns]


def _values(series: Any) -> list[object]:
    """Give Python's own values, with `None` for each kind of missing one."""
    if series.dtype.name == "category":
        categories = _values(series.cat.categories.to_series())
        return [categories[code] if code >= 0 else None for code in series.cat.codes.tolist()]

    if series.dtype.name.startswith("Sparse"):
        series = series.sparse.to_dense()

    if series.dtype.kind == "f" and series.dtype.itemsize < 8:
        # As a Python float, a narrow 400.1 would be 400.1000061035156.
        narrow = series.to_numpy(dtype=f"f{series.dtype.itemsize}", na_value=float("nan"))
        values = [Decimal(str(number)) for number in narrow]
    else:
        values = series.tolist()

    return [None if is_missing else value for value, is_missing in zip(values, series.isna().tolist(), strict=True)]
