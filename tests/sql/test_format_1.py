"""A warehouse of the first release opens whole. format_1_rows.txt has the rows that this release counted in it."""

from pathlib import Path

import pytest

import trackrecord
from tests.warehouses import format_1

LISTED = Path(__file__).with_name("format_1_rows.txt").read_text().splitlines()
ROWS = {name: int(count) for name, count in map(str.split, LISTED)}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    return format_1(tmp_path_factory.mktemp("format_1"))


def test_every_table_and_view_has_its_rows(warehouse):
    with trackrecord.open_warehouse(warehouse) as connection:
        assert {name: len(connection.sql(f'FROM "{name}"').to_arrow_table()) for name in ROWS} == ROWS
