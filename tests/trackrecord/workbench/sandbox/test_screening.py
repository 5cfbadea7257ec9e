import http.server
import threading

import pytest

from trackrecord.investigation import named_queries
from trackrecord.sql import queries

REFUSED = [
    # Files, by function and by name
    "FROM read_text('{root}/pseudonym.key')",
    "FROM read_blob('{root}/parquet/../pseudonym.key')",
    "FROM read_blob('{root}/trackrecord.duckdb')",
    "FROM read_csv('{outside}')",
    "FROM read_parquet('{part}')",
    "FROM system.main.\"READ_PARQUET\"('{part}')",
    "FROM parquet_metadata('{part}')",
    "FROM glob('{root}/parquet/**')",
    "FROM '{part}'",
    "FROM '{outside}'",
    "DESCRIBE '{part}'",
    "SUMMARIZE '{part}'",
    "SHOW '{part}'",
    "SELECT (SELECT count(*) FROM '{part}')",
    "FROM range((SELECT count(*) FROM '{part}'))",
    "FROM runs ORDER BY (SELECT count(*) FROM '{part}')",
    'WITH "{part}" AS (FROM \'{part}\') FROM "{part}"',
    "FROM (WITH \"{part}\" AS (SELECT 1) SELECT 1), '{part}'",
    "PIVOT '{part}' ON nid_engine USING count(*)",
    "PIVOT runs ON run_id IN (SELECT count(*) FROM '{part}')",
    "EXPLAIN ANALYZE FROM '{part}'",
    # SQL and names in strings
    "FROM query('SELECT 1')",
    "FROM query_table('{part}')",
    "FROM histogram('{part}', nid_engine)",
    "FROM json_execute_serialized_sql(json_serialize_sql('SELECT 1'))",
    "SELECT json_serialize_plan('SELECT 1')",
    # Settings, variables and secrets, and the macros and views that wrap them
    "SELECT current_setting('temp_directory')",
    "SELECT ('temp_directory').current_setting()",
    "SELECT list_transform(['threads'], lambda name: current_setting('threads'))",
    "PIVOT runs ON run_id USING max(current_setting('threads'))",
    "SELECT getvariable('trackrecord_warehouse')",
    "SELECT $trackrecord_warehouse",
    "SELECT getenv('HOME')",
    "SELECT warehouse_folder()",
    "SELECT get_block_size('trackrecord')",
    "SHOW temp_directory",
    "SHOW VARIABLES",
    "FROM duckdb_settings()",
    "FROM duckdb_profiling_settings()",
    "FROM duckdb_variables()",
    "FROM duckdb_secrets()",
    "FROM duckdb_extensions()",
    "FROM duckdb_databases",
    "FROM pragma_database_list",
    "FROM pg_catalog.pg_settings",
    "WITH pg_settings AS (FROM pg_settings) FROM pg_settings",
    "PRAGMA database_list",
    # Changes
    "SET memory_limit = '1TB'",
    "SET VARIABLE trackrecord_warehouse = '/'",
    "USE memory",
    "SELECT setseed(0.5)",
    "SELECT write_log('x')",
    "FROM enable_logging()",
    "CALL checkpoint()",
    "LOAD json",
    "ATTACH '{written}' AS other",
    "CREATE SECRET (TYPE http)",
    "CREATE TEMP TABLE mine AS SELECT 1",
    "CREATE TEMP TABLE mine AS PIVOT runs ON run_id",
    "DELETE FROM findings",
    "WITH gone AS (DELETE FROM findings RETURNING *) FROM gone",
    "COPY runs TO '{written}'",
    "WITH copied AS (COPY runs TO '{written}') FROM copied",
    "EXPLAIN ANALYZE COPY runs TO '{written}'",
    "EXPORT DATABASE '{written}'",
]
ANSWERED = {
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 4) SELECT sum(i) FROM n": 10,
    "SELECT sum(range) OVER (ORDER BY range) FROM range(4) QUALIFY range = 3 AND rank() OVER () = 1": 6,
    "SELECT list_sum([x * 2 FOR x IN list(v)]) FROM unnest([1, 2]) AS t(v)": 6,
    "SELECT nullif(count(*), 0) > 0 FROM trackrecord.main.Records JOIN raw.records USING (record_id)": True,
    "/* é */ PIVOT (VALUES ('a', 2), ('a', 3)) AS t(k, v) ON k USING sum(v);": 5,
    "WITH t(k) AS (VALUES ('a')) SELECT a FROM (PIVOT t JOIN range(2) ON true ON k USING count(*) GROUP BY range)": 1,
    "FROM (VALUES ('a', 2)) AS t(k, v) PIVOT (sum(v) FOR k IN ('a'))": 2,
    "UNPIVOT (SELECT 1 AS a) ON a": "a",
    "SELECT DISTINCT 'glob(''a.csv''); COPY' AS copy ORDER BY 1 DESC LIMIT 1 -- getenv()": "glob('a.csv'); COPY",
    "SELECT '1e999'::JSON": None,
    "DESCRIBE problems": "fingerprint",
    "SUMMARIZE runs": "run_id",
    "SHOW runs": "run_id",
    "SHOW TABLES": "balise_passages",
    "EXPLAIN FROM runs": "physical_plan",
    "SELECT min(comment > '') FROM duckdb_columns() WHERE table_name = 'packet_65' AND schema_name = 'main'": True,
    "SELECT count(*) > 200 FROM information_schema.tables": True,
}


def test_nothing_but_the_tables_is_read_and_nothing_is_written(on_demo, demo, tmp_path):
    root = demo[0] / "warehouse"
    (tmp_path / "outside.csv").write_text("word\nprivate\n")
    places = {
        "root": root,
        "part": next(root.glob("parquet/records/*.parquet")),
        "outside": tmp_path / "outside.csv",
        "written": root / "parquet" / "written.csv",
    }
    for query in REFUSED:
        reply = on_demo.sql(query.format(**places))
        assert (reply.status, list(reply.json)) == (400, ["error"]), query
        assert reply.json["error"].endswith("is not allowed."), (query, reply.json)
    assert not places["written"].exists()


def test_the_console_and_its_downloads_refuse_the_same(on_demo):
    for format in ("", "csv", "parquet"):
        reply = on_demo.ask(f"/sql?q=FROM+duckdb_settings()&format={format}")
        assert reply.status == 400
        assert "duckdb_settings() is not allowed" in reply.text


def test_no_url_is_asked_for(on_demo):
    asked = []

    class Mock(http.server.BaseHTTPRequestHandler):
        def handle(self):
            asked.append(self.rfile.readline())

    with http.server.HTTPServer(("127.0.0.1", 0), Mock) as mock:
        threading.Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{mock.server_port}"
        wanted = [f"FROM '{url}/a.csv'", f"FROM read_json('{url}/a')", f"ATTACH '{url}/a'", f"INSTALL a FROM '{url}'"]
        errors = [on_demo.sql(query).json["error"] for query in [*wanted, f"COPY runs TO '{url}/a'"]]
        mock.shutdown()
    assert all(error.endswith("is not allowed.") for error in errors)
    assert asked == []


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELECT 1; SELECT 2", "Give one statement"),
        (" -- nothing", "Give one statement"),
        ("SELECT 1\0; DELETE FROM runs", "NUL"),
        ("SELECT '\ud800'", "not valid UTF-8"),
        ("selct 1", "Did you mean 'select'?"),
        ("FROM problem", "Did you mean 'problems'?"),
        ("FROM connection", "no table 'connection'"),
        ("SELECT 'a'::INTEGER", "Could not convert"),
    ],
)
def test_a_mistake_is_explained_and_leaves_nothing_behind(on_demo, query, words):
    reply = on_demo.sql(query)
    assert reply.status == 400
    assert words in reply.json["error"]
    assert on_demo.sql("SELECT 1 AS one").json == [{"one": 1}]


def test_analytic_sql_is_answered(on_demo):
    for query, first in ANSWERED.items():
        reply = on_demo.sql(query)
        assert reply.status == 200, (query, reply.json)
        assert next(iter(reply.json[0].values())) == first, query


def test_every_named_query_passes(on_demo):
    for query in queries.catalogue().values():
        reply = on_demo.sql(f"DESCRIBE {query.filled(named_queries.values(query, {}))}")
        assert reply.status == 200, (query.name, reply.json)
