"""The first rows of a table, as aligned text."""

from datetime import datetime
from decimal import Decimal

MOST_ROWS = 10
WIDEST_LINE = 120
WIDEST_CELL = 40
GAP = "  "

# Only a price or an unrounded amount has more decimals than this, and most of them are zeros.
MOST_FIXED_DECIMALS = 6


def table(columns: dict[str, list[object]], kinds: dict[str, str]) -> str:
    """Show the first rows. As on the command's terminal, a column without values is left out."""
    row_count = max(map(len, columns.values()))

    shown = []
    for name, values in columns.items():
        first_values = values[:MOST_ROWS]
        if row_count == 0 or any(value is not None for value in first_values):
            shown.append(_aligned([name, *map(_text, first_values)], kinds[name]))

    header, *rows = [GAP.join(cells) for cells in zip(*_fitting(shown), strict=True)]
    lines = [header, "─" * len(header), *rows, f"{_count_of_rows(row_count)}, {len(columns)} columns"]
    return "\n".join(line.rstrip() for line in lines)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.strftime("%Y-%m-%dT%H:%M:%SZ")
    if isinstance(value, Decimal):
        digits = format(value, "f")
        is_padded = len(digits.partition(".")[2]) > MOST_FIXED_DECIMALS
        return digits.rstrip("0").rstrip(".") if is_padded else digits

    # A text may quote a user's file, whose control characters must not reach the terminal.
    text = "".join(character if character.isprintable() else " " for character in str(value))
    return text if len(text) <= WIDEST_CELL else text[: WIDEST_CELL - 1] + "…"


def _aligned(cells: list[str], kind: str) -> list[str]:
    width = max(map(len, cells))
    if kind in ("count", "decimal"):
        return [cell.rjust(width) for cell in cells]
    return [cell.ljust(width) for cell in cells]


def _fitting(columns: list[list[str]]) -> list[list[str]]:
    """Leave out columns from the middle, since the first say whose rows these are, and the last how much."""
    if _width(columns) <= WIDEST_LINE:
        return columns

    middle = len(columns) // 2
    left, right = columns[:middle], columns[middle:]
    ellipses = ["…"] * len(columns[0])
    while _width([*left, ellipses, *right]) > WIDEST_LINE:
        if _width(left) > _width(right):
            left.pop()
        else:
            right.pop(0)
    return [*left, ellipses, *right]


def _width(columns: list[list[str]]) -> int:
    return len(GAP.join(cells[0] for cells in columns))


def _count_of_rows(count: int) -> str:
    if count > MOST_ROWS:
        return f"The first {MOST_ROWS} rows"
    return "1 row" if count == 1 else f"{count} rows"
