"""What the functions return beside plain rows, and how a result reaches its caller."""

import warnings
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from flextoe import _native
from flextoe._errors import DataError, NoticeWarning
from flextoe._notice import Notice
from flextoe._rows import Rows

Result = TypeVar("Result")

MOST_NOTICES_SHOWN = 10


class Validation(Rows):
    """A row for each finding in the files, up to twenty of each rule in a file. It is true if all files are valid.

    Attributes:
        valid: Whether no file has an error.
        files: A row for each file, with its counts of observations, errors and warnings.
    """

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome.rows, outcome)
        assert outcome.file_rows is not None
        self.valid: bool = not outcome.needs_attention
        self.files: Rows = Rows(outcome.file_rows, outcome)

    def __bool__(self) -> bool:
        return self.valid


class Differences(Rows):
    """The rows of a comparison.

    Attributes:
        not_checked_kwh: The energy that had no second side to be compared with. `overview=True` says whose it is.
    """

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome.rows, outcome)
        assert outcome.not_checked_kwh is not None
        self.not_checked_kwh: Decimal = outcome.not_checked_kwh

    def __repr__(self) -> str:
        if not self.not_checked_kwh:
            return super().__repr__()
        return f"{super().__repr__()}; {self.not_checked_kwh} kWh have no second side and are not checked"


class NoticeRows(Rows):
    """A row for each notice. A `for` loop over it gives the same notices as objects."""

    def __iter__(self) -> Iterator[Notice]:
        return iter(self.notices)


class Documents(Rows):
    """A row for each invoice and credit note that is due.

    Attributes:
        issued: How many of them this call has issued: all or none.
        not_done: The months of each check that the monthly job had nothing for, such as books.
    """

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome.rows, outcome)
        assert outcome.report is not None
        self.issued: int = outcome.report.issued
        self.not_done: dict[str, list[str]] = outcome.report.not_done


class RunResult:
    """How the monthly job has ended.

    Attributes:
        needs_attention: Whether a person must act on any of the notices.
        accounts: Who owes whom, as `accounts` gives it under the run's filters.
        notices: Everything that the job left out, assumed or found, with the largest amount first.
        months: The months that the files are about.
        pages: The report of each month.
        not_done: The months of each step that had nothing to work on.
        open_outside_filter: How many notices need attention, but lie outside the run's filters.
    """

    def __init__(self, outcome: _native.Outcome) -> None:
        assert outcome.report is not None
        self.needs_attention: bool = outcome.needs_attention
        self.accounts: Rows = Rows(outcome.rows, outcome)
        self.notices: list[Notice] = outcome.notices
        self.months: list[str] = outcome.report.months
        self.pages: list[Path] = outcome.report.pages
        self.not_done: dict[str, list[str]] = outcome.report.not_done
        self.open_outside_filter: int = outcome.report.open_outside_filter
        self._last_lines = outcome.report.last_lines

    def __repr__(self) -> str:
        lines = [repr(self.accounts)]
        lines += [f"Not done for {', '.join(months)}: {step}" for step, months in self.not_done.items()]

        if self.needs_attention:
            lines += _listed([notice for notice in self.notices if notice.needs_attention], "Needs attention: ")
        else:
            lines += self._last_lines
        return "\n".join(lines)


def deliver(result: Result, outcome: _native.Outcome) -> Result:
    """Give the job's warnings, and then its result, unless that may be wrong or incomplete."""
    for notice in outcome.warnings:
        warning = NoticeWarning(str(notice), [notice])
        warning.result = result

        # The warning points at the line that called the public function.
        warnings.warn(warning, stacklevel=3)

    if not outcome.problems:
        return result

    is_only_mail = all(problem.kind == "mail-failed" for problem in outcome.problems)
    headline = "the job is done, but its mail is not:" if is_only_mail else "the result may be wrong or incomplete:"

    lines = [headline, *_listed(outcome.problems, "  ")]
    if isinstance(result, Documents) and result.issued:
        lines.append(f"note: this call has issued documents all the same: {result.issued}")
    lines.append(f"help: {outcome.problems[0].help}")

    error = DataError("\n".join(lines), outcome.notices)
    error.result = result
    raise error


def _listed(notices: list[Notice], prefix: str) -> list[str]:
    lines = [f"{prefix}{notice}" for notice in notices[:MOST_NOTICES_SHOWN]]
    if len(notices) > MOST_NOTICES_SHOWN:
        lines.append(f"{prefix}and {len(notices) - MOST_NOTICES_SHOWN} more")
    return lines
