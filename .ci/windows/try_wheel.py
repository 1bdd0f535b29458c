"""The Windows wheel at work: rows out, a frame in, an error, and a month that is billed.

It runs beside a copy of the samples. The amounts are those of the README.
"""

from decimal import Decimal
from pathlib import Path

import flextoe
import pyarrow

OCTOBER = Path(r"samples\market\2025-10\TOE02-02-0999000129-202510-A1.xml")
CONFIG = r"samples\flextoe.toml"

volumes = pyarrow.table(flextoe.convert(OCTOBER))
assert volumes.num_rows == 126
assert volumes["power_kw"][0].as_py() == Decimal("3218.232")

[difference] = flextoe.reconcile(OCTOBER, against=volumes.slice(1)).to_dicts()
assert difference["difference_kw"] == Decimal("-3218.232")

try:
    flextoe.convert(r"samples\invalid\*wrong-unit.xml")
except flextoe.DataError as error:
    assert "wrong-unit" in [notice.kind for notice in error.notices]
else:
    raise AssertionError("rows from an invalid file")

result = flextoe.run(OCTOBER, against=volumes, out="résultats", config=CONFIG)
assert not result.needs_attention
assert [row["due_eur"] for row in result.accounts.to_dicts()] == [Decimal("278.34"), Decimal("742.84")]
assert flextoe.bill(OCTOBER, issue=True, out="résultats", config=CONFIG).issued == 2

print("Wine: the wheel passes")
