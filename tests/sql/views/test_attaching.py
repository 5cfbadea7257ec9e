"""Every view, from a plain DuckDB client."""

import shutil

import pytest

from tests.warehouses import format_1
from trackrecord.sql.connections import connect, literal
from trackrecord.sql.store import maintenance
from trackrecord.sql.warehouse import DATABASE, open_warehouse

pytestmark = pytest.mark.long


def counts(connection, name):
    listed = "SELECT schema_name, view_name FROM duckdb_views() WHERE database_name = ? AND NOT internal"
    return {
        view: connection.execute(f'SELECT count(*) FROM "{name}".{".".join(view)}').fetchone()[0]
        for view in connection.execute(listed, [name]).fetchall()
    }


def attach(connection, folder, name):
    connection.execute(f'ATTACH {literal(str(folder / DATABASE))} AS "{name}" (READ_ONLY)')


@pytest.fixture(scope="module")
def unmoved(tmp_path_factory):
    folder = format_1(tmp_path_factory.mktemp("unmoved"))
    maintenance.compact(folder)
    return folder


@pytest.fixture(scope="module")
def moved(unmoved, tmp_path_factory):
    root = tmp_path_factory.mktemp("moved")
    maintenance.compact(shutil.copytree(unmoved, root / "before"))
    return (root / "before").rename(root / "it's [now] here")


@pytest.fixture(scope="module")
def expected(unmoved):
    with open_warehouse(unmoved) as connection:
        found = counts(connection, "trackrecord")
    assert sum(map(bool, found.values())) > 57
    return found


def test_a_moved_warehouse_is_opened_directly(moved, expected):
    with connect(moved / DATABASE, access_mode="read_only") as connection:
        assert counts(connection, "trackrecord") == expected


@pytest.mark.parametrize("use", [False, True])
@pytest.mark.parametrize("place", ["unmoved", "moved"])
def test_a_warehouse_is_attached_beside_the_clients_own_tables(place, use, expected, request):
    folder = request.getfixturevalue(place)
    with connect() as connection:
        connection.execute("CREATE SCHEMA raw; CREATE TABLE raw.records (a INTEGER); CREATE TABLE findings (a INTEGER)")
        attach(connection, folder, "last year")
        if place == "moved":
            connection.execute(f"SET VARIABLE trackrecord_warehouse = {literal(str(folder))}")
        if use:
            connection.execute('USE "last year"')
        assert counts(connection, "last year") == expected


@pytest.mark.parametrize("ending", ["/", f"/{DATABASE}"])
def test_the_folder_may_be_named_in_other_ways(moved, expected, ending):
    with connect() as connection:
        attach(connection, moved, "w")
        connection.execute(f"SET VARIABLE trackrecord_warehouse = {literal(f'{moved}{ending}')}")
        assert connection.execute("SELECT count(*) FROM w.records").fetchone() == (expected["main", "records"],)


def test_two_warehouses_are_each_read_where_they_were_written(unmoved, expected, tmp_path):
    other = format_1(tmp_path)
    maintenance.compact(other)
    with open_warehouse(other) as connection:
        shutil.rmtree(other / "parquet")
        attach(connection, unmoved, "w")
        connection.execute("SET VARIABLE trackrecord_warehouse = ''")
        assert connection.execute("SELECT warehouse_folder()").fetchone() == (f"{other}/",)
        assert connection.execute("SELECT count(*) FROM w.records").fetchone() == (expected["main", "records"],)
