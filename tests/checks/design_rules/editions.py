"""Puts designs into a slice by the way that a run takes, without a warehouse's other views."""

from pathlib import Path

import pyarrow as pa

from trackrecord.checks import catalogue, runner, telegram_differences
from trackrecord.decoders.files.design import model
from trackrecord.sql import slice_design, statements
from trackrecord.sql.connections import connect
from trackrecord.sql.store.parts import Store
from trackrecord.sql.views import schema

RULES = [rule for rule in catalogue.built_in().values() if rule.topic == "design"]


def handed_over(editions, folder):
    """`editions` maps each date, or None, to the rows of its groups and those of its telegrams."""
    with connect() as warehouse:
        schema.create(warehouse)
        warehouse.execute("CREATE OR REPLACE TABLE design_editions (edition INTEGER, valid_from DATE)")
        for name in ("design_periods", "design_groups"):
            warehouse.execute(
                f"CREATE VIEW {name} AS {statements.load(Path(schema.__file__).with_name(f'{name}.sql')).sql}"
            )
        for edition, (valid_from, (groups, telegrams)) in enumerate(editions.items(), 1):
            warehouse.execute("INSERT INTO design_editions VALUES (?, ?)", [edition, valid_from])
            numbers = {(row["nid_c"], row["nid_bg"]): number for number, row in enumerate(groups)}
            for table, columns, rows in (
                ("raw.design_groups", model.GROUPS, [row | {"group_number": n} for n, row in enumerate(groups)]),
                (
                    "design_telegrams",
                    model.TELEGRAMS,
                    [t | {"group_number": numbers[t["nid_c"], t["nid_bg"]]} for t in telegrams],
                ),
            ):
                warehouse.register("given", pa.Table.from_pylist(rows, columns))
                warehouse.execute(
                    f"INSERT INTO {table} BY NAME SELECT ? AS edition, * EXCLUDE (file, file_line) FROM given",
                    [edition],
                )
        slice_design.stage(warehouse, Store(str(folder)))
    return slice_design.staged(Store(str(folder)))


def give(connection, design):
    """In place of the design that the slice had."""
    connection.unregister(telegram_differences.NAME)
    for name in (*slice_design.TABLES, "groups_met", "designed_steps", "telegram_pairs"):
        connection.execute(f"DROP TABLE IF EXISTS {name}")
    slice_design.add(connection, design)


def problems(connection, rules=RULES):
    findings = runner.judge(connection, rules).findings
    return {(row["rule"], row["nid_bg"]) for row in findings.to_pylist()}
