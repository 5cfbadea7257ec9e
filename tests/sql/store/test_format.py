"""What the format stores. To change it, raise FORMAT_VERSION and add a tested migration."""

from pathlib import Path

from tests.loading import load_files
from trackrecord.sql import connections, state
from trackrecord.sql.store import packing
from trackrecord.sql.views import schema
from trackrecord.sql.warehouse import FORMAT_VERSION

RECORD = "0104e64c68000000000000000000000000000000000000000000000000000000000000001d0000"


def stored_layout():
    tables = {name: [f"{f.name} {f.type}" for f in fields] for name, fields in packing.stored_schemas().items()}
    tables |= {name: [" ".join(each) for each in columns.items()] for name, columns in state.stored_columns().items()}
    with connections.connect() as connection:
        schema.create(connection)
        listed = "SELECT table_name, list(column_name || ' ' || data_type ORDER BY column_index) FROM duckdb_columns()"
        tables |= dict(connection.execute(f"{listed} WHERE NOT internal GROUP BY ALL").fetchall())
    return [f"{name}: {', '.join(tables[name])}" for name in sorted(tables)]


def test_the_stored_tables_are_those_of_the_format_version():
    assert stored_layout() == Path(__file__).with_name(f"format_{FORMAT_VERSION}.txt").read_text().splitlines()


def test_a_record_keeps_the_id_that_warehouses_know_it_by(tmp_path):
    (tmp_path / "twice.jru").write_bytes(bytes.fromhex(RECORD) * 2)
    (tmp_path / "log.csv").write_text(
        "time,nid_engine,nid_c,nid_rbc,hex\n2025-03-03T08:00:00Z,7,300,1,1802800012D68D502C20\n"
    )
    with load_files([tmp_path]) as connection:
        ids = connection.execute("SELECT record_id FROM records ORDER BY source, sequence").fetchall()
    assert [record_id for (record_id,) in ids] == [2384826716266300932, 3635094447576143399, 299132872747688771]
