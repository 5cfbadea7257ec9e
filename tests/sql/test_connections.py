import pyarrow as pa
import pytest

from trackrecord.sql.connections import repeat, scratch


def test_a_scratch_database_keeps_nothing_of_the_one_before():
    for _ in range(2):
        with scratch() as connection:
            assert connection.execute("SHOW ALL TABLES").fetchall() == []
            connection.register("given", pa.table({"a": [1]}))
            connection.execute("CREATE SCHEMA raw; CREATE TABLE raw.a AS FROM given; CREATE TEMP VIEW b AS FROM raw.a")


def test_one_that_failed_is_not_used_again():
    with pytest.raises(ZeroDivisionError), scratch() as connection:
        connection.execute("CREATE TABLE a AS SELECT 1; SET disabled_optimizers = 'join_order'")
        raise ZeroDivisionError
    with scratch() as connection, scratch() as other:
        assert connection.execute("SELECT current_setting('disabled_optimizers')").fetchall() == [("",)]
        connection.execute("CREATE TABLE a AS SELECT 1")
        assert other.execute("SHOW TABLES").fetchall() == []


def test_a_repeated_script_meets_each_database_as_it_is():
    for value in (1, "text"):
        with scratch() as connection:
            connection.register("given", pa.table({"a": [value]}))
            assert repeat(connection, "CREATE TABLE copy AS FROM given; FROM copy").fetchall() == [(value,)]
