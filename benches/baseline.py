"""A TOE03 file to CSV with lxml and pandas, unvalidated: the kind of script that flextoe replaces.

Usage: baseline.py TOE03.xml OUT.csv
"""

import sys

import pandas
from lxml import etree


def frame(volumes: etree._Element) -> pandas.DataFrame:
    point = volumes.getparent()
    positions = pandas.Series([int(node.text) for node in volumes.iter("Position")])
    power = pandas.Series([float(node.text) for node in volumes.iter("Quantity")])
    first = pandas.Timestamp(next(volumes.iter("PeriodStart")).text).tz_convert("UTC")
    return pandas.DataFrame({
        **{tag: point.findtext(tag) for tag in ("SDPSupply", "Regime", "SupplyDirection")},
        "DeliveryDirection": volumes.findtext("DeliveryDirection"),
        "position": positions,
        "start": first + (positions - 1) * pandas.Timedelta(minutes=15),
        "power_kw": power,
        "energy_kwh": power * 0.25,
    })


frames: list[pandas.DataFrame] = []
for _, element in etree.iterparse(sys.argv[1], tag="ToETimeSeries"):
    frames.append(frame(element))
    element.clear()
pandas.concat(frames).to_csv(sys.argv[2], index=False)
