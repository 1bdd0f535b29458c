"""DuckDB as a peer for `reconcile`. It starts from two finished CSV files, and checks nothing.

books HUB.csv BOOKS.csv   writes books that agree with the hub, in order of time
join HUB.csv BOOKS.csv    counts the quarter-hours on which the two differ
"""

import sys

import duckdb

KEY = "start_utc, access_point, delivery_direction"


def main(task: str, hub: str, books: str) -> None:
    if task == "books":
        rows = duckdb.read_csv(hub, all_varchar=True).select(f"{KEY}, power_kw")
        rows.order(KEY).write_csv(books)
        return
    left, right = (duckdb.read_csv(path, dtype={"access_point": "varchar"}) for path in (hub, books))
    query = f'select count(*) from "left" full join "right" using ({KEY})'
    print(duckdb.sql(f'{query} where "left".power_kw is distinct from "right".power_kw').fetchall()[0][0])


if __name__ == "__main__":
    main(*sys.argv[1:])
