import json
from pathlib import Path

from tests.trackrecord.calling import HOSTILE
from tests.warehouses import rows


def events(warehouse, engine, *kinds):
    return [
        event
        for event, kind in rows(warehouse, "SELECT event, kind FROM timeline WHERE nid_engine = ?", engine)
        if kind in kinds
    ]


def test_events_are_in_plain_words_and_in_order(scripted_warehouse):
    assert events(scripted_warehouse, 1, "radio", "authority", "tsr", "brake", "text") == [
        "from RBC 300/1: movement authority (message 3)",
        "MA to 4,210 m from group 300/7, 4,107 m ahead",
        "TSR 9: 40 km/h over 300 m, starting 900 m from group 300/7",
        "from RBC 300/1: general message (message 24)",
        f'text from the track: "{HOSTILE}"',
        f'text shown: "{HOSTILE}"',
        "TSR 1: 40 km/h over 10 m, starting 5,000 m from group 300/8",
        "to RBC 300/1: train position report (message 136)",
        "from RBC 300/1: general message (message 24), missing in the JRU",
        "to RBC 300/1: train position report (message 136)",
        "emergency brake commanded",
        "emergency brake command withdrawn",
    ]


def test_supervision_is_read_by_each_issue(scripted_warehouse):
    assert [events(scripted_warehouse, engine, "supervision") for engine in (1, 3, 4)] == [
        ["supervision: TSM, intervention, permitted 60 km/h, target 40 km/h, 1,200 m to the target"],
        ["supervision: TSM, normal, permitted 100 km/h, release speed 30 km/h"],
        ["supervision: target 80 km/h"],
    ]


def test_a_train_without_a_recorder_has_the_state_of_its_position_reports(scripted_warehouse):
    trip = "SELECT event, mode FROM timeline WHERE nid_engine = 2 AND weight = 'notable'"
    assert rows(scripted_warehouse, trip) == [("train tripped: mode FS to TR", "TR")]
    last = "SELECT speed_kmh, mode, level, lrbg_nid_c, lrbg_nid_bg, d_lrbg_m FROM timeline WHERE nid_engine = 2"
    assert rows(scripted_warehouse, last)[-1] == (90, "TR", "2", 300, 7, 603)


def test_every_record_is_there_once_and_both_sides_of_a_message_are_one_event(faulty_warehouse, scripted_warehouse):
    for warehouse in (faulty_warehouse, scripted_warehouse):
        shown = rows(warehouse, "SELECT record_id, event <> '' AND path <> '' FROM timeline WHERE step = 0")
        copies = rows(warehouse, "SELECT rbc_record_id, true FROM radio_matches WHERE outcome = 'matched'")
        assert copies and sorted(shown + copies) == rows(warehouse, "SELECT record_id, true FROM records ORDER BY 1")


def test_an_event_leads_to_its_bytes(faulty_warehouse):
    ((path, offset),) = rows(
        faulty_warehouse, "SELECT path, byte_offset FROM timeline WHERE event = 'emergency brake commanded'"
    )
    assert Path(path).read_bytes()[offset] == 3  # NID_MESSAGE


def test_every_column_is_documented(scripted_warehouse):
    columns = "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = 'timeline'"
    comments = dict(rows(scripted_warehouse, columns))
    assert "event" in comments and all(comments.values())


def test_a_filter_on_the_engine_reaches_every_scan_of_the_records(faulty_warehouse):
    ((_, plan),) = rows(faulty_warehouse, "EXPLAIN (FORMAT JSON) FROM timeline WHERE nid_engine = 1002")

    def scans(nodes):
        for node in nodes:
            if node["name"] == "READ_PARQUET" and "nid_engine" in str(node["extra_info"]):
                yield node["extra_info"]
            yield from scans(node["children"])

    # DuckDB drops the filter on a file whose one row it knows to be this engine's.
    found = [scan for scan in scans(json.loads(plan)) if scan["Estimated Cardinality"] != "1"]
    assert len(found) >= 5 and all("1002" in str(scan.get("Filters")) for scan in found)
