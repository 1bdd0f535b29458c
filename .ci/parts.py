"""Writes one month as a set of parts, as .NET would, and prints what it costs by a calculation of its own.

Usage: parts.py FOLDER PRICES, with PRICES a CSV of start,price_eur_mwh.
The contract is 10 EUR/MWh plus half of the price.
"""
import csv
import sys
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

START = datetime.fromisoformat("2025-10-01T00:00:00+02:00")
Volumes = dict[int, Decimal]


def element(name: str, **children: object) -> str:
    """The children come in alphabetical order."""
    inside = "".join(f"<{tag}>{children[tag]}</{tag}>" for tag in sorted(children))
    return f"<{name}>{inside}</{name}>"


def time_series(direction: str, volumes: Volumes) -> str:
    return element(
        "ToETimeSeries", DeliveryDirection=direction, SupplyDirection="Off-take", UnitType="kW",
        ObservationCounter=len(volumes),
        Observations="".join(element("Observation", Position=at, Quantity=kw) for at, kw in volumes.items()),
        TimeSeriesPeriod="<PeriodEnd>2025-11-01T00:00:00+01:00</PeriodEnd><PeriodResolution>PT900S</PeriodResolution>"
        f"<PeriodStart>{START.isoformat()}</PeriodStart>")


def part(minute: int, up: Volumes, down: Volumes) -> str:
    both = time_series("DeliveryUp", up) + time_series("DeliveryDown", down)
    fsp = element("FSPSeries", FSPEnterpriseNumber="0999002109", Regime="CSM", DirectionCounter=2, ToETimeSeries=both)
    brp = element("BRPSeries", BRPEnterpriseNumber="0999001119", FSPCounter=1, FSPSeries=fsp)
    return element(
        "Volumes", BRPCounter=1, BRPSeries=brp, ReceiverID="0999000129",
        MessageCreationDateTime=f"2025-12-15T09:0{minute}:00+01:00",
        TransactionID="6f1c2a9e-3b7d-4c58-9a10-5e2d8b4f7c31")


def main(folder: Path, price_file: Path) -> None:
    prices: dict[datetime, Decimal] = {}
    for row in csv.DictReader(price_file.open()):
        # The rows ascend, so a later quarter-hour's own price replaces that of its hour.
        for minutes in (0, 15, 30, 45):
            prices[datetime.fromisoformat(row["start"]) + timedelta(minutes=minutes)] = Decimal(row["price_eur_mwh"])
    total = Decimal(0)
    for number, positions in enumerate([range(1, 1000), range(1000, 2411), range(2411, 2981)]):
        up = {at: Decimal(at * 7919 % 900_000 + 1) / 1000 for at in positions if at % 3}
        down = {at: Decimal(at * 104_729 % 400_000 + 1) / 1000 for at in positions if at % 7 == 0}
        (folder / f"TOE02-02-0999000129-202510-P{number}.xml").write_text(part(number, up, down))
        for sign, volumes in [(1, up), (-1, down)]:
            for at, kw in volumes.items():
                total += sign * kw / 4000 * (10 + prices[START + timedelta(minutes=15 * (at - 1))] / 2)
    print(total.quantize(Decimal("0.01"), ROUND_HALF_UP))


main(Path(sys.argv[1]), Path(sys.argv[2]))
