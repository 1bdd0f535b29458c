"""Differences and money."""

from flextoe import _native
from flextoe._options import prepare
from flextoe._results import Differences, deliver
from flextoe._rows import Rows
from flextoe._types import Amount, Identifiers, OnePath, Paths, Tables, Words


def reconcile(
    paths: Paths | None = None,
    *,
    against: Tables | None = None,
    contracts: OnePath | None = None,
    tolerance: Amount | None = None,
    decimal_mark: str | None = None,
    overview: bool = False,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    supplier: Identifiers | None = None,
    brp: Identifiers | None = None,
    fsp: Identifiers | None = None,
    regime: Words | None = None,
    access_point: Identifiers | None = None,
    strict: bool | None = None,
    allow: Words | None = None,
    skip_invalid: bool | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Differences:
    """Compare parties' files with one another, or with your own books. It gives a row for each difference.

    `difference_kw` is right minus left. The lower file type is on the left, and your books are on the right.

    Args:
        against: Your books, as paths or frames.
        contracts: Price the differences under these contracts.
        tolerance: Let the sides differ by up to this many kW in a quarter-hour.
        decimal_mark: `comma` or `point`, for texts such as `1,234` that the books do not settle.
        overview: Give the energy matched, differing and not checked, instead of the differences.

    Raises:
        DataError: A current file is invalid, or the books have a column that may change their meaning.
        InputError: The books cannot be read.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.reconcile(prepare(locals()))
    return deliver(Differences(outcome), outcome)


def diff(
    old: Paths,
    new: Paths,
    *,
    contracts: OnePath | None = None,
    tolerance: Amount | None = None,
    overview: bool = False,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    supplier: Identifiers | None = None,
    brp: Identifiers | None = None,
    fsp: Identifiers | None = None,
    regime: Words | None = None,
    access_point: Identifiers | None = None,
    strict: bool | None = None,
    allow: Words | None = None,
    skip_invalid: bool | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Differences:
    """Show what a regenerated file changed. It gives a row for each quarter-hour that differs.

    Args:
        old: The earlier files.
        new: The regenerated files.
        contracts: Price the differences under these contracts.
        tolerance: Let the sides differ by up to this many kW in a quarter-hour.
        overview: Give totals instead of the differences. With `contracts`, give the old and the new amounts.

    Raises:
        DataError: A file is invalid, or an amount cannot be worked out.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.diff(prepare(locals()))
    return deliver(Differences(outcome), outcome)


def settle(
    paths: Paths | None = None,
    *,
    contracts: OnePath | None = None,
    detail: bool = False,
    against: Tables | None = None,
    tolerance: Amount | None = None,
    decimal_mark: str | None = None,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    supplier: Identifiers | None = None,
    brp: Identifiers | None = None,
    fsp: Identifiers | None = None,
    regime: Words | None = None,
    access_point: Identifiers | None = None,
    strict: bool | None = None,
    allow: Words | None = None,
    skip_invalid: bool | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Rows:
    """Price the volumes under your contracts. A positive amount is paid by the FSP, a negative one by the supplier.

    Args:
        contracts: Your contracts, in TOML.
        detail: Give every quarter-hour, with its price and its unrounded amount.
        against: Invoices to check, as paths or frames. The rows then compare them with the statement.
        tolerance: Let an invoice differ by up to this many euros. The default is 0.01.
        decimal_mark: `comma` or `point`, for texts such as `1,234` that the invoices do not settle.

    Raises:
        DataError: A current file is invalid, a contract or a price is missing, or an invoice cannot be checked.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.settle(prepare(locals()))
    return deliver(Rows(outcome.rows, outcome), outcome)
