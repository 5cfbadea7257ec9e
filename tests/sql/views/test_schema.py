"""The public tables and columns, which saved SQL depends on."""

import pytest

import trackrecord
from tests.warehouses import rows

PUBLIC = {
    "runs": "run_id, started_at, status",
    "recordings": "recording_id, path, sha256, format, layout, records, duplicates, rejected_bytes, status",
    "records": "record_id, recording_id, byte_offset, source, time, nid_engine, nid_message, speed_kmh, level, mode,"
    " lrbg_nid_c, lrbg_nid_bg, d_lrbg_m",
    "rejects": "recording_id, byte_offset, length, reason",
    "messages": "message_id, record_id, time, source, nid_engine, medium, direction, system_version, nid_c, nid_bg,"
    " nid_rbc, nid_message, payload",
    "packets": "message_id, position, nid_packet, q_dir, l_packet, infill",
    "packet_65": "message_id, position, v_tsr, v_tsr_kmh, d_tsr_m",
    "train_packet_0": "message_id, position, v_train",
    "radio_15": "message_id, t_train",
    "jru_1": "record_id",
    "jru_20": "record_id, v_perm_kmh",
    "findings": "rule, severity, clause, time, nid_engine, nid_c, nid_bg, nid_rbc, record_id, summary, evidence,"
    " fingerprint, waived",
    "problems": "rule, severity, first_seen, last_seen, occurrences, trains",
    "rule_coverage": "rule, run_id, evaluated, failed, not_evaluable",
}
LISTED = "database_name = 'trackrecord' AND schema_name = 'main' AND NOT internal"


@pytest.mark.parametrize("table", PUBLIC)
def test_public_columns_exist(table, faulty_warehouse):
    assert rows(faulty_warehouse, f"SELECT {PUBLIC[table]} FROM {table} LIMIT 1") or table in ("rejects", "radio_15")


def test_every_view_can_be_read_whole(faulty_warehouse):
    with trackrecord.open_warehouse(faulty_warehouse) as connection:
        views = connection.execute(f"SELECT view_name FROM duckdb_views() WHERE {LISTED}").fetchall()
        filled = [name for (name,) in views if connection.sql(f"FROM {name}").to_arrow_table().num_rows]
    assert len(filled) > 40


def test_every_table_and_column_has_a_comment(faulty_warehouse):
    assert rows(faulty_warehouse, f"SELECT view_name FROM duckdb_views() WHERE {LISTED} AND comment IS NULL") == []
    bare = f"SELECT table_name || '.' || column_name FROM duckdb_columns() WHERE {LISTED} AND comment IS NULL"
    assert [name for (name,) in rows(faulty_warehouse, bare)] == []


def test_every_finding_leads_to_its_bytes(faulty_warehouse):
    traced = "FROM findings JOIN records USING (record_id) JOIN recordings USING (recording_id)"
    assert rows(faulty_warehouse, f"SELECT count(*) {traced}") == rows(
        faulty_warehouse, "SELECT count(*) FROM findings"
    )
    query = "SELECT path, byte_offset, nid_message_recorded " + traced
    for path, offset, nid_message in rows(faulty_warehouse, f"{query} WHERE source = 'jru'"):
        with open(path, "rb") as recording:  # noqa: PTH123
            recording.seek(offset)
            assert recording.read(1)[0] == nid_message
