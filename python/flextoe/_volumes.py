"""Volumes and meter readings as rows."""

from flextoe import _native
from flextoe._options import prepare
from flextoe._results import deliver
from flextoe._rows import Rows
from flextoe._types import Day, Identifiers, OnePath, Paths, Words


def convert(
    paths: Paths | None = None,
    *,
    fill_zeros: bool = False,
    all_revisions: bool = False,
    partition: bool = False,
    replace: bool = False,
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
    """Give one row per observation. Files of different types show the same energy, so add up only one type.

    Args:
        fill_zeros: Give every series a row for every quarter-hour, with zero where the file has none.
        all_revisions: Keep superseded revisions too. The column `file_id` tells them apart.
        partition: Write a Hive-style dataset by month and type into the folder `output`.
        replace: In that dataset, replace a newer revision too.

    Raises:
        DataError: A current file is invalid.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.convert(prepare(locals()))
    return deliver(Rows(outcome.rows, outcome), outcome)


def summary(
    paths: Paths | None = None,
    *,
    by: Words | None = None,
    per: str | None = None,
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
    """Total the volumes per party and period. Rows stay apart by file type and receiver.

    Args:
        by: Any of `supplier`, `brp`, `fsp`, `access_point`, `regime`, `supply_direction`, `delivery_direction` and
            `direction`, or `none`. The default is all but the delivery direction.
        per: `month`, which is the default, `day`, `hour` or `quarter-hour`.

    Raises:
        DataError: A current file is invalid.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.summary(prepare(locals()))
    return deliver(Rows(outcome.rows, outcome), outcome)


def meter_export(
    *,
    store: OnePath | None = None,
    source: Words | None = None,
    ean: Identifiers | None = None,
    point: Identifiers | None = None,
    channel: Identifiers | None = None,
    direction: Words | None = None,
    unit: Words | None = None,
    counted: bool = False,
    month: str | None = None,
    from_: Day | None = None,
    to: Day | None = None,
    output: OnePath | None = None,
    format: str | None = None,
    csv_style: str | None = None,
    config: OnePath | None = None,
) -> Rows:
    """Give one row per meter reading, as `flextoe meter export` does. Add up `connection_kwh`, never `value`.

    The rows show the store as it is each time they are read.

    Args:
        store: The SQLite file with the readings.
        source: Only these sources, such as `fluvius` or `kenter`.
        ean: Only these connections.
        point: Only these meters or metering points.
        channel: Only these channels.
        direction: Only these directions, such as `Off-take`.
        unit: Only these units, such as `kWh`.
        counted: Only the readings that add up to each connection's energy.
        month: A month or a range of months, in place of `from_` and `to`.
        from_: The first local day.
        to: The local day after the last.

    `help(flextoe)` explains the arguments that many functions share.
    """
    outcome = _native.meter_export(prepare(locals()))
    return deliver(Rows(outcome.rows, outcome), outcome)
