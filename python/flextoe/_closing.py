"""The monthly job, and the functions that work on its results folder."""

from collections.abc import Iterable

from flextoe import _native
from flextoe._errors import ArgumentTypeError
from flextoe._notice import Notice
from flextoe._options import prepare, text_of
from flextoe._results import Documents, NoticeRows, RunResult, deliver
from flextoe._rows import Rows
from flextoe._types import Amount, Day, Identifiers, OnePath, Paths, Tables, Words


def run(
    paths: Paths | None = None,
    *,
    out: OnePath | None = None,
    contracts: OnePath | None = None,
    against: Tables | None = None,
    invoices: Tables | None = None,
    tolerance: Amount | None = None,
    decimal_mark: str | None = None,
    language: str | None = None,
    today: Day | None = None,
    fetch: bool = False,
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
    supplier: Identifiers | None = None,
    brp: Identifiers | None = None,
    fsp: Identifiers | None = None,
    regime: Words | None = None,
    access_point: Identifiers | None = None,
    strict: bool | None = None,
    allow: Words | None = None,
    skip_invalid: bool | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> RunResult:
    """Do the whole monthly job: validate, convert, reconcile, settle and report.

    Look at the result's `needs_attention`: a difference, a changed amount or a missing price raises nothing here.
    If the settings have `[mail]`, what is new is mailed to the desk.

    Args:
        out: The folder for the results.
        contracts: Your contracts, in TOML.
        against: Your books, as paths or frames.
        invoices: Invoices to check, as paths or frames.
        tolerance: Let two sides differ by up to this many kW in a quarter-hour.
        decimal_mark: `comma` or `point`, for texts such as `1,234` that a table does not settle.
        language: `nl`, `fr` or `en`, for pages and dispute sheets.
        today: The date by which to judge what is overdue.
        fetch: First fetch new files and prices. The arguments for the hub are those of `fetch`.

    Raises:
        DataError: A current file cannot be used, or a step has failed. The other months are done, and the error
            has the `result`.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.run(prepare(locals()))
    return deliver(RunResult(outcome), outcome)


def bill(
    paths: Paths | None = None,
    *,
    issue: bool = False,
    out: OnePath | None = None,
    contracts: OnePath | None = None,
    against: Tables | None = None,
    invoices: Tables | None = None,
    tolerance: Amount | None = None,
    decimal_mark: str | None = None,
    language: str | None = None,
    today: Day | None = None,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    supplier: Identifiers | None = None,
    brp: Identifiers | None = None,
    fsp: Identifiers | None = None,
    strict: bool | None = None,
    allow: Words | None = None,
    skip_invalid: bool | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Documents:
    """Do the monthly job, and list or issue the Peppol invoices and credit notes that are due.

    It needs `we`, `[billing]` and `[companies]` in the settings, and takes the arguments of `run`. An account in
    doubt is held back, with a warning.

    Args:
        issue: Issue the documents. Without this, they are only listed.
        today: The date of issue.

    Raises:
        DataError: A current file cannot be used, or a step has failed. The error's `result` says what was issued.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.bill(prepare(locals()))
    return deliver(Documents(outcome), outcome)


def accounts(
    out: OnePath | None = None,
    *,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    supplier: Identifiers | None = None,
    brp: Identifiers | None = None,
    fsp: Identifiers | None = None,
    regime: Words | None = None,
    access_point: Identifiers | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Rows:
    """List who owes whom: each month's amount with each counterparty, and what was invoiced.

    Each open notice that needs attention gives a warning.

    Args:
        out: The results folder.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.accounts(prepare(locals()))
    return deliver(Rows(outcome.rows, outcome), outcome)


def history(
    out: OnePath | None = None,
    *,
    month: Words | None = None,
    type: Words | None = None,
    receiver: Identifiers | None = None,
    supplier: Identifiers | None = None,
    brp: Identifiers | None = None,
    fsp: Identifiers | None = None,
    regime: Words | None = None,
    access_point: Identifiers | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Rows:
    """List every version of every statement line, with what changed it.

    Args:
        out: The results folder.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.history(prepare(locals()))
    return deliver(Rows(outcome.rows, outcome), outcome)


def notices(
    out: OnePath | None = None,
    *,
    month: Words | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> NoticeRows:
    """List what the monthly job has to tell, with the largest amount first.

    Args:
        out: The results folder.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.notices(prepare(locals()))
    return deliver(NoticeRows(outcome.rows, outcome), outcome)


def accept(
    ids: str | Notice | Iterable[str | Notice],
    *,
    out: OnePath | None = None,
    reason: str | None = None,
    by: str | None = None,
    undo: bool = False,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> NoticeRows:
    """Accept notices as they are now, so that they no longer need attention. The next run renews the reports.

    Args:
        ids: Notices, or their refs or ids. A notice or its ref fails if the matter has changed since.
        out: The results folder.
        reason: Why. It goes into the ledger and the report.
        by: Who accepts them. The default is the login name.
        undo: Open them again.

    `help(flextoe)` explains the arguments that many functions share.
    """
    arguments = dict(locals())
    if reason is None and not undo:
        raise ArgumentTypeError("accept() needs a `reason`")
    if by is not None and undo:
        raise ArgumentTypeError("accept() takes no `by` with `undo`")

    given = ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]
    arguments["ids"] = [item.ref if isinstance(item, Notice) else item for item in given]

    # For `summary`, an argument of this name is a list of columns.
    options = prepare(arguments | {"by": None})
    if by is not None:
        options["by"] = text_of("by", by)

    outcome = _native.accept(options)
    return deliver(NoticeRows(outcome.rows, outcome), outcome)
