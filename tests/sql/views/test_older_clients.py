from trackrecord.sql.connections import connect
from trackrecord.sql.views import schema


def test_the_warehouse_carries_the_function_that_duckdb_1_lacks(tmp_path):
    with connect() as connection:
        schema.create(connection)
        schema.set_folder(connection, tmp_path)
        schema.define_views(connection)
        stored = connection.sql("SELECT function_name FROM duckdb_functions() WHERE NOT internal").fetchall()
        assert ("if",) in stored
        assert connection.sql("SELECT if(true, 1, 2), if(false, 1, 2), if(NULL, 1, 2)").fetchall() == [(1, 2, 2)]


def test_the_views_of_files_find_their_macro_in_their_own_schema(tmp_path):
    with connect() as connection:
        schema.create(connection)
        schema.set_folder(connection, tmp_path)
        assert connection.sql("SELECT raw.warehouse_folder()").fetchall() == [(f"{tmp_path}/",)]
