"""A TOE03 file to CSV with lxml and pandas, unvalidated: the kind of script that flextoe replaces.

Usage: baseline.py TOE03.xml OUT.csv
"""

import sys

import pandas
from lxml import etree

KEY = ["SDPSupply", "Regime", "SupplyDirection"]

rows: list[tuple[object, ...]] = []
for _, series in etree.iterparse(sys.argv[1], tag="ToETimeSeries"):
    point = series.getparent()
    key = (*(point.findtext(tag) for tag in KEY), series.findtext("DeliveryDirection"), next(series.iter("PeriodStart")).text)
    for position, quantity in zip(series.iter("Position"), series.iter("Quantity")):
        rows.append((*key, int(position.text), float(quantity.text)))
    series.clear()

table = pandas.DataFrame(rows, columns=[*KEY, "DeliveryDirection", "start", "position", "power_kw"])
table["start"] = pandas.to_datetime(table["start"], utc=True) + (table["position"] - 1) * pandas.Timedelta(minutes=15)
table["energy_kwh"] = table["power_kw"] * 0.25
table.to_csv(sys.argv[2], index=False)
