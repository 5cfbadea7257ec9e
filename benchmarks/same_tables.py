"""Compares every table and view of two warehouses, to show that a change for speed left the results as they were.

python -m benchmarks.same_tables BEFORE AFTER

Both must have been made from the same paths, with the same TRACKRECORD_PSEUDONYM_KEY.
"""

from pathlib import Path

import click

import trackrecord

_OF_THE_RUN = {"runs", "quality_validations", "warehouse"}
"""They say when the run took place, and with which release."""
_WAREHOUSE = click.Path(exists=True, file_okay=False, path_type=Path)


def digests(warehouse: Path) -> dict[str, tuple[int, int]]:
    """For each table, its number of rows and the sum of their hashes, which does not depend on their order."""
    with trackrecord.open_warehouse(warehouse) as connection:
        names = {name for (name,) in connection.execute("SHOW TABLES").fetchall()} - _OF_THE_RUN
        query = 'SELECT count(*), sum(hash(whole)) FROM "{}" AS whole'
        return {name: connection.execute(query.format(name)).fetchall()[0] for name in names}


@click.command(help=__doc__)
@click.argument("before", type=_WAREHOUSE)
@click.argument("after", type=_WAREHOUSE)
def main(before: Path, after: Path) -> None:
    old, new = digests(before), digests(after)
    if differing := sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name)):
        raise click.ClickException(f"These differ: {', '.join(differing)}")
    print(f"The same {sum(rows for rows, _ in new.values()):,} rows in {len(new)} tables and views")


if __name__ == "__main__":
    main()
