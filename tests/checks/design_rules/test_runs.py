"""The design reaches the rules in every kind of run."""

import csv
from dataclasses import replace
from datetime import date, datetime

import pytest

import trackrecord
from tests.checks.journey import Train, write
from tests.checks.track_packets import linking
from tests.pipelines.watch import test_streaming_graph as streaming
from tests.warehouses import assert_same, rows, snapshot
from trackrecord import api
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import inputs
from trackrecord.pipelines.watch import standing_job, streaming_graph

OWN = """/*
id = "{scope}-sees-design"
title = "Ours"
severity = "info"
clause = "Ours"
scope = "{scope}"
explanation = "Ours."
action = "None."
*/
SELECT
    journey_id AS record_id, journey_id, nid_engine, started_at AS time, true AS failed, NULL AS evidence,
    (SELECT count(*) FROM design_groups WHERE line = 'far') || ' far' AS summary
FROM journeys
"""
BUILT = {nid_bg: 500 * nid_bg - 500 for nid_bg in range(1, 8)}
EXPECTED = [
    ("designed-group-not-read", 9),
    ("group-not-in-design", 2),
    ("linking-distance-differs", 5),
]


@pytest.fixture
def records(tmp_path):
    """Of one train, on the day before the second edition and on its first day."""
    train = Train(1)
    for day in (2, 3):
        train.set(time=datetime(2026, 3, day, 6)).pass_group(1, linking({k: m for k, m in BUILT.items() if m}))
        for nid_bg in list(BUILT)[1:]:
            train.drive(497).pass_group(nid_bg)
    write([train.drive(100)], tmp_path)
    return train.records


@pytest.fixture
def config(tmp_path):
    (tmp_path / "own").mkdir()
    for scope in ("journey", "fleet"):
        (tmp_path / "own" / f"{scope}.sql").write_text(OWN.format(scope=scope))
    path = tmp_path / "trackrecord.toml"
    path.write_text('[rules]\nfolder = "own"\nselect = ["design", "own"]\n[quality]\nenabled = false\n')
    return path


def import_editions(warehouse):
    later = {nid_bg: m for nid_bg, m in BUILT.items() if nid_bg != 2} | {5: 2100, 9: 1200}
    for valid_from, places in ((None, BUILT), (date(2026, 3, 3), later)):
        path = warehouse.with_name(f"design-{valid_from}.csv")
        with path.open("w", newline="") as file:
            table = csv.writer(file)
            table.writerows([("nid_c", "nid_bg", "line", "kilometre", "track"), (300, 99, "far", "1.000", 1)])
            table.writerows((300, nid_bg, "near", f"{m / 1000:.3f}", 1) for nid_bg, m in places.items())
        trackrecord.import_design(path, warehouse, valid_from)


def raised(warehouse):
    return rows(warehouse, "SELECT rule, nid_bg FROM findings WHERE severity = 'warning' ORDER BY ALL")


@pytest.mark.usefixtures("records")
def test_a_run_judges_by_the_edition_of_the_day_and_own_rules_see_the_whole_design(config, tmp_path):
    import_editions(tmp_path / "warehouse")
    trackrecord.run(tmp_path / "3.3.0.jru", tmp_path / "warehouse", config=config)
    assert raised(tmp_path / "warehouse") == EXPECTED
    own = rows(tmp_path / "warehouse", "SELECT DISTINCT rule, summary FROM findings WHERE severity = 'info' ORDER BY 1")
    assert own == [("fleet-sees-design", "2 far"), ("journey-sees-design", "2 far")]


@pytest.mark.long
def test_recheck_and_split_nights_give_the_findings_of_one_run(records, config, tmp_path):
    whole, late, split = (tmp_path / name for name in ("whole", "late", "split"))
    import_editions(whole)
    trackrecord.run(tmp_path / "3.3.0.jru", whole, config=config)

    trackrecord.run(tmp_path / "3.3.0.jru", late, config=config)
    assert raised(late) == []
    import_editions(late)
    trackrecord.recheck(late, config=config)
    assert_same(snapshot(late), snapshot(whole))

    import_editions(split)
    cuts = [len(records) * tenths // 10 for tenths in (0, 6, 8, 10)]
    for piece in (2, 0, 1):
        (tmp_path / f"{piece}.jru").write_bytes(b"".join(records[cuts[piece] : cuts[piece + 1]]))
        trackrecord.run(tmp_path / f"{piece}.jru", split, config=config)
    assert_same(snapshot(split), snapshot(whole))


@pytest.mark.long
def test_a_standing_watch_sees_a_design_imported_between_its_rounds(records, config, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming_graph, "clock", streaming.ticks)
    warehouse, file, mark = tmp_path / "warehouse", tmp_path / "growing.jru", streaming.Desk.mark

    def marking(desk, stage, number):
        (streaming.ROUND_UNDER_WAY.clear if stage == "finished" else streaming.ROUND_UNDER_WAY.set)()
        mark(desk, stage, number)

    monkeypatch.setattr(streaming.Desk, "mark", marking)
    streaming.ROUND_UNDER_WAY.clear()
    with standing_job.streaming(streaming.Direct()) as runner:
        settings = replace(api.settings(config=config), runner=runner)
        file.write_bytes(b"".join(records[:20]))
        launcher.ingest(inputs.find([file]), warehouse, settings, "watch")
        import_editions(warehouse)
        file.write_bytes(b"".join(records))
        launcher.ingest(inputs.find([file]), warehouse, settings, "watch")
    assert raised(warehouse) == EXPECTED
