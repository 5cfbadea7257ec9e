import pytest

import trackrecord
from tests.warehouses import light_config


@pytest.fixture(scope="package")
def fleet(tmp_path_factory):
    """Four level 2 trains. Three are braked on the first day, and from the second a sudden TSR brakes all one way."""
    faults = ["trip", "late-braking", "overspeed"]
    folder = tmp_path_factory.mktemp("braked")
    return trackrecord.simulate(
        folder, lines=["level2"], trains=4, days=2, seed=1, faults=faults, changes=["sudden-tsr"]
    )


@pytest.fixture(scope="package")
def planted(fleet):
    return {fault.name: fault for fault in fleet.faults}


@pytest.fixture(scope="package")
def warehouse(fleet, tmp_path_factory):
    folder = tmp_path_factory.mktemp("braked_warehouse")
    trackrecord.run(fleet.folder, folder / "warehouse", config=light_config(folder))
    return folder / "warehouse"


@pytest.fixture
def connection(warehouse):
    with trackrecord.open_warehouse(warehouse) as opened:
        yield opened


@pytest.fixture
def overlay(connection):
    """Puts other rows in place of a table's, for this connection. `stored` in the query is the table as it was."""

    def replace(table, query):
        stored = f"WITH stored AS (FROM trackrecord.main.{table})"
        connection.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS {stored} FROM ({query})")

    return replace
