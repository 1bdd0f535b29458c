"""Totals and reconciles a dataset of `flextoe convert --partition` in Spark.

Usage: spark-submit toe.py DATASET OUT
It writes CSV files to OUT/totals and OUT/differences. Decimals stay exact throughout.
"""

import re
import sys

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

KEY = ["month", "supplier", "brp", "fsp", "regime", "supply_direction", "delivery_direction", "start_utc"]
# The three views of the same energy, each with the party that receives it.
RECEIVER = {"TOE01": "fsp", "TOE02": "supplier", "TOE04": "brp"}
PAIRS = [("TOE01", "TOE02"), ("TOE01", "TOE04"), ("TOE02", "TOE04")]


def totals(volumes: DataFrame) -> DataFrame:
    """As `flextoe summary --by none`. Types stay apart, since adding them would count energy twice."""
    up, down = (
        F.sum(F.when(F.col("delivery_direction") == direction, F.col("energy_kwh")).otherwise(0))
        for direction in ["DeliveryUp", "DeliveryDown"]
    )
    groups = volumes.groupBy("file_type", "receiver", F.col("month").alias("period"))
    return groups.agg(up.alias("up_kwh"), down.alias("down_kwh"), (up - down).alias("net_kwh"))


def files(volumes: DataFrame) -> DataFrame:
    """The files held. Their paths tell, not their rows: a file without volume still counts."""
    path = re.compile(r"month=([\d-]+)/file_type=(\w+)/(\d+)\.parquet$")
    held = [match.groups() for match in map(path.search, volumes.inputFiles()) if match]
    return volumes.sparkSession.createDataFrame(held, "month string, file_type string, receiver string")


def side(volumes: DataFrame, held: DataFrame, own: str, other: str, column: str) -> DataFrame:
    """The power in one type, for the counterparties whose file of the other type is held."""
    counterparties = held.where(F.col("file_type") == other).select("month", F.col("receiver").alias(RECEIVER[other]))
    rows = volumes.where(F.col("file_type") == own).join(counterparties, ["month", RECEIVER[other]], "semi")
    return rows.groupBy(KEY).agg(F.sum("power_kw").alias(column))


def differences(volumes: DataFrame, held: DataFrame, left: str, right: str) -> DataFrame:
    """As `flextoe reconcile`: each quarter-hour in which two parties' files differ."""
    lefts, rights = side(volumes, held, left, right, "left_kw"), side(volumes, held, right, left, "right_kw")
    difference = F.coalesce("right_kw", F.lit(0)) - F.coalesce("left_kw", F.lit(0))
    joined = lefts.join(rights, KEY, "full").withColumn("difference_kw", difference).where("difference_kw != 0")
    return joined.select(F.lit(left).alias("left"), F.lit(right).alias("right"), "*")


def main(dataset: str, out: str) -> None:
    builder = SparkSession.builder.appName("toe").config("spark.sql.session.timeZone", "UTC")
    spark = builder.config("spark.sql.sources.partitionColumnTypeInference.enabled", "false").getOrCreate()
    volumes = spark.read.parquet(dataset)
    held = files(volumes)
    first, second, third = (differences(volumes, held, left, right) for left, right in PAIRS)
    for name, table in [("totals", totals(volumes)), ("differences", first.union(second).union(third))]:
        table.write.csv(f"{out}/{name}", mode="overwrite", header=True, timestampFormat="yyyy-MM-dd'T'HH:mm:ssX")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
