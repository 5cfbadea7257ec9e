import csv
import hashlib
import io
import shutil
import subprocess
import sys

import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.trackrecord.calling import HOSTILE, answer, call, is_harmless, refusal
from trackrecord.output import result_formats
from trackrecord.sql.connections import connect, literal


@pytest.fixture
def sql(scripted_warehouse):
    return "sql", "-w", scripted_warehouse


def contents(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


def test_json_keeps_the_types(sql):
    query = """SELECT 9007199254740993 AS id, 1.50 AS exact, 0.1::FLOAT AS single, 'nan'::DOUBLE AS nan,
        NULL AS nothing, true AS yes,
        '\\x01\\xAB'::BLOB AS bytes, TIMESTAMP '2025-03-03 05:00:01.05' AS time, DATE '2025-03-03' AS day,
        INTERVAL 90 SECOND AS lasted, [{evidence: '{"a": [1]}'::JSON, payload: 'A'::BLOB}, NULL] AS nested, 2 AS id"""
    assert answer(*sql, query) == [
        {"id": 9007199254740993, "exact": 1.5, "single": 0.1, "nan": None, "nothing": None, "yes": True}
        | {"bytes": "01ab", "time": "2025-03-03T05:00:01.050", "day": "2025-03-03", "lasted": 90.0}
        | {"nested": [{"evidence": {"a": [1]}, "payload": "41"}, None], "id_1": 2}
    ]


def test_json_is_one_array_of_any_length(sql):
    assert answer(*sql, "FROM range(0)") == []
    assert [row["range"] for row in answer(*sql, "FROM range(5000)")] == list(range(5000))


def test_recorded_text_stays_text(sql):
    query = (
        "SELECT summary, evidence, (SELECT list(path) FROM recordings) FROM findings WHERE rule = 'any-text' LIMIT 1"
    )
    (row,) = answer(*sql, query)
    assert (row["summary"], row["evidence"]["text"]) == (HOSTILE, HOSTILE)
    assert is_harmless(call(*sql, query, "--format", "json").stdout)
    table = call(*sql, query).stdout
    assert is_harmless(table) and table.count("\n") == 3 and r"\x1b[2J" in table
    written = call(*sql, query, "--format", "csv").stdout_bytes.decode()
    assert list(csv.reader(io.StringIO(written, newline="")))[1][0] == f"'{HOSTILE}"


def test_csv_defuses_formulas_and_leaves_numbers_alone(sql):
    query = """SELECT -5 AS "=a", -1.5 AS b, '-7' AS c, '-7+A1' AS d, ' @x' AS e, '+1' AS f, chr(9) AS g, 'a-b' AS h"""
    assert call(*sql, query, "--format", "csv").stdout.splitlines() == [
        "'=a,b,c,d,e,f,g,h",
        "-5,-1.5,-7,'-7+A1,' @x,'+1,'\t,a-b",
    ]


@settings(max_examples=25)
@given(st.text(st.sampled_from("=+-@ \t\r\n\x1b,\"'a1é"), min_size=1, max_size=6))
def test_any_text_comes_back_from_csv_as_one_harmless_cell(text):
    sink = io.BytesIO()
    with connect() as connection:
        result_formats.write(connection, f"SELECT {literal(text)} AS a", "csv", sink)
    _, (cell,) = csv.reader(io.StringIO(sink.getvalue().decode(), newline=""))
    assert cell in (text, f"'{text}")
    assert not cell.lstrip().startswith(("=", "+", "-", "@")) or cell[1:].isdigit()


def test_the_format_follows_the_file(sql, tmp_path):
    assert call(*sql, "SELECT time, nid_engine, nid_engine FROM records", "-o", tmp_path / "a.parquet").exit_code == 0
    table = pq.read_table(tmp_path / "a.parquet")
    assert table.column_names == ["time", "nid_engine", "nid_engine_1"]
    assert [{"n": table.num_rows}] == answer(*sql, "SELECT count(*) AS n FROM records")
    assert pq.read_table(io.BytesIO(call(*sql, "FROM range(0)", "--format", "parquet").stdout_bytes)).num_rows == 0


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_a_query_that_fails_late_leaves_the_earlier_file(sql, tmp_path, name):
    (tmp_path / name).write_text("earlier")
    query = "SELECT if(range < 300000, '1', 'x')::INTEGER FROM range(300001)"
    assert "Could not convert" in refusal(*sql, query, "-o", tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_an_endless_result_streams_without_the_heavy_libraries(sql):
    line = [sys.executable, "-X", "importtime", "-m", "trackrecord", *map(str, sql), "FROM range(1000000000000)"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "range\n"
        process.stdout.close()
        imported = process.stderr.read()
    assert process.returncode == 0
    assert not [name for name in ("pyarrow", "numpy", "pandas", "apache_beam", "Broken") if f" {name}" in imported]


@pytest.mark.parametrize(
    "query",
    [
        *(
            "SHOW TABLES",
            "DESCRIBE records",
            "SUMMARIZE runs",
            "EXPLAIN ANALYZE FROM runs",
            "PRAGMA table_info('runs')",
        ),
        *("PIVOT runs ON status USING count(*)", "-- é\n(FROM records);", "SELECT 'COPY; query(' AS copy /* copy */"),
    ],
)
def test_any_way_of_reading_is_allowed(sql, query):
    assert answer(*sql, query)


def test_the_query_may_come_from_standard_input(sql):
    assert call(*sql, "-", "--format", "csv", input="SELECT 'é' AS a".encode("utf-16")).stdout.split() == ["a", "é"]


def test_nothing_can_be_changed(scripted_warehouse, tmp_path):
    warehouse = shutil.copytree(scripted_warehouse, tmp_path / "copy")
    (tmp_path / "private.csv").write_text("a\n1\n")
    before = contents(tmp_path)
    stored = next((warehouse / "parquet" / "records").iterdir())
    copy = f"COPY (SELECT 1) TO '{stored}'"
    for query in [
        *("DELETE FROM findings", "DROP VIEW records", "CREATE TEMP TABLE a AS SELECT 1", "CHECKPOINT", ""),
        *("WITH a AS (DELETE FROM runs RETURNING *) FROM a", "WITH a AS (SELECT 1) DELETE FROM runs"),
        *("SET enable_external_access = true", "PRAGMA enable_profiling", "LOAD json", "SELECT 1; DROP TABLE runs"),
        *(copy, f"EXPLAIN ANALYZE {copy}", f"WITH a AS ({copy}) FROM a", f"WITH a AS (\u00a0{copy}) FROM a"),
        *(
            f"FROM query({literal(f'WITH a AS ({copy}) FROM a')})",
            f"FROM \"Enable_Logging\"(storage_path = '{stored}')",
        ),
        *(f"ATTACH '{warehouse}/parquet/a.db'", f"EXPORT DATABASE '{warehouse}/parquet/a'"),
        *(f"FROM read_csv('{tmp_path}/private.csv')", f"FROM read_blob('{warehouse}/parquet/../pseudonym.key')"),
    ]:
        assert refusal("sql", "-w", warehouse, query), query
    for target in (stored, warehouse / "trackrecord.duckdb", warehouse / "pseudonym.key", tmp_path):
        assert str(target) in refusal("sql", "-w", warehouse, "SELECT 1", "-o", target)
    assert contents(tmp_path) == before


def test_a_recording_is_never_overwritten(sql, scripted_warehouse):
    assert "is a recording" in refusal(*sql, "SELECT 1", "-o", scripted_warehouse.parent / "in" / "rbc.csv")


@pytest.mark.parametrize(
    ("query", "offered"),
    [
        ("FROM findngs", "findings"),
        ("SELECT speed FROM records", "speed_kmh"),
        ("SELECT r.sped_kmh FROM records AS r", "speed_kmh"),
        ("SELECT lenght('a')", "length"),
        ("SELCT 1", "Did you mean 'select'?"),
        ("SELECT * FORM records", "Did you mean 'from'?"),
        ("SELECT '\x1b[2J'::INTEGER", r"\x1b[2J"),
    ],
)
def test_bad_sql_gets_a_short_message_with_the_nearest_name(sql, query, offered):
    message = refusal(*sql, query)
    assert offered in message and len(message) < 400 and is_harmless(message)


def test_a_missing_warehouse_is_not_made(tmp_path):
    assert "no warehouse here" in refusal("sql", "SELECT 1", "-w", tmp_path / "none")
    assert not list(tmp_path.iterdir())
