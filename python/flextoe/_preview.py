"""The first rows of a table, as aligned text."""

from datetime import datetime
from decimal import Decimal

MOST_ROWS = 10
WIDEST_LINE = 120
WIDEST_CELL = 41
GAP = "  "

# Only a price or an unrounded amount has more decimals than this, and most of them are zeros.
MOST_FIXED_DECIMALS = 6


def table(columns: dict[str, list[object]], kinds: dict[str, str]) -> str:
    """Show the first rows. As on the command's terminal, a column without values is left out."""
    row_count = max(map(len, columns.values()))

    shown: dict[str, list[str]] = {}
    for name, values in columns.items():
        first_values = values[:MOST_ROWS]
        if row_count == 0 or any(value is not None for value in first_values):
            shown[name] = _aligned([name, *map(_text, first_values)], kinds[name])
    _make_fit(shown, kinds)

    header, *rows = [GAP.join(cells) for cells in zip(*shown.values(), strict=True)]
    of_columns = f"{len(shown)} of " if len(shown) < len(columns) else ""
    footer = f"{_count_of_rows(row_count)}, {of_columns}{len(columns)} columns"

    lines = [header, "─" * len(header), *rows, footer]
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
    if len(text) <= WIDEST_CELL:
        return text

    half = WIDEST_CELL // 2
    return f"{text[:half]}…{text[-half:]}"


def _aligned(cells: list[str], kind: str) -> list[str]:
    width = max(map(len, cells))
    if kind in ("count", "decimal"):
        return [cell.rjust(width) for cell in cells]
    return [cell.ljust(width) for cell in cells]


def _make_fit(shown: dict[str, list[str]], kinds: dict[str, str]) -> None:
    """Leave out the widest texts first, so that the parties and the numbers stay."""

    def rank(name: str) -> tuple[bool, int]:
        return kinds[name] == "text", len(shown[name][0])

    while len(GAP.join(cells[0] for cells in shown.values())) > WIDEST_LINE:
        del shown[max(reversed(shown), key=rank)]


def _count_of_rows(count: int) -> str:
    if count > MOST_ROWS:
        return f"The first {MOST_ROWS} rows"
    return "1 row" if count == 1 else f"{count} rows"
