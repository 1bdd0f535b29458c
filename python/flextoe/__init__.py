"""Fetch, validate, convert, reconcile and price Belgium's Transfer of Energy (ToE) files.

Each function does what the command of its name does, and takes that command's flags as keyword arguments:
`--fill-zeros` is `fill_zeros=True`. As for the command, an argument overrules the `FLEXTOE_*` variables, and those
overrule `flextoe.toml`. An argument that is `None` counts as not given.

    volumes = polars.DataFrame(flextoe.convert("archive", month="2025-10"))

Many functions share these arguments:

paths
    ToE files, folders and patterns such as `in/*.xml`, one or several. Without any, the archive in the settings.
month, type, receiver, supplier, brp, fsp, regime, access_point
    Filters, each with one value or several. A month is `"2025-10"`, or a range such as `"2025-01..2025-06"`.
strict, allow, skip_invalid
    Whether warnings in a file are errors, the rules whose errors are warnings, and whether to go on without
    invalid files.
output, format, csv_style
    A file that gets the rows too, and its format if its name does not say that.
config
    Another settings file than `flextoe.toml` in the working folder.
"""

from flextoe._checking import fetch, validate
from flextoe._closing import accept, accounts, bill, history, notices, run
from flextoe._comparing import diff, reconcile, settle
from flextoe._errors import AccessError, DataError, Error, FileError, InputError, NetworkError, NoticeWarning
from flextoe._native import VERSION
from flextoe._notice import Notice
from flextoe._results import Differences, Documents, NoticeRows, RunResult, Validation
from flextoe._rows import Rows
from flextoe._volumes import convert, meter_export, summary

__version__: str = VERSION

__all__ = [
    "AccessError",
    "DataError",
    "Differences",
    "Documents",
    "Error",
    "FileError",
    "InputError",
    "NetworkError",
    "Notice",
    "NoticeRows",
    "NoticeWarning",
    "Rows",
    "RunResult",
    "Validation",
    "accept",
    "accounts",
    "bill",
    "convert",
    "diff",
    "fetch",
    "history",
    "meter_export",
    "notices",
    "reconcile",
    "run",
    "settle",
    "summary",
    "validate",
]

# Tracebacks, `help` and pickles then use these names, and not those of the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__
