"""The package's exceptions, and its warning."""

from collections.abc import Iterable
from typing import Any

from flextoe._notice import Notice


class Error(Exception):
    """A job could not be done. The message says what went wrong, where, and what to do.

    Attributes:
        notices: The reasons, if they are findings in the data, and whatever the job had said until then.
    """

    def __init__(self, message: str, notices: Iterable[Notice] = ()) -> None:
        super().__init__(message)
        self.notices: list[Notice] = list(notices)

    def __reduce__(self) -> tuple[type["Error"], tuple[str, list[Notice]]]:
        # An exception must reach the parent of a worker process, although rows cannot.
        return type(self), (str(self), self.notices)


class DataError(Error):
    """The result would be wrong or incomplete, for example because a file is invalid or a price is missing.

    Attributes:
        result: What the function would have returned, if the job came that far. Otherwise it is `None`.
    """

    result: Any = None


class InputError(Error, ValueError):
    """An argument, a setting or a table of your own cannot be used as it is."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class NetworkError(Error, ConnectionError):
    """A server could not be reached, or its answer cannot be used."""


class AccessError(Error):
    """A server is not trusted, or has refused the login."""


class ArgumentTypeError(Error, TypeError):
    """An argument has the wrong type."""


class MissingPackageError(Error, ImportError):
    """A frame was asked for whose library is not installed, or is too old."""


class NoticeWarning(Error, UserWarning):
    """A notice that is worth a look. It is the only one of this warning's `notices`.

    It is an `Error` too, for programs that turn warnings into exceptions. The job is done by then.

    Attributes:
        result: What the function returns.
    """

    result: Any = None
