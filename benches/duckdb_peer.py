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

    duckdb.read_csv(hub, dtype={"access_point": "varchar"}).create_view("hub")
    duckdb.read_csv(books, dtype={"access_point": "varchar"}).create_view("books")

    query = f"select count(*) from hub full join books using ({KEY}) where hub.power_kw is distinct from books.power_kw"
    [(differences,)] = duckdb.execute(query).fetchall()
    print(differences)


if __name__ == "__main__":
    main(*sys.argv[1:])
