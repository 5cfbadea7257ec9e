from collections import Counter, defaultdict
from datetime import datetime

import pytest

from tests.trackrecord.calling import answer, refusal
from trackrecord.investigation import interventions, report
from trackrecord.pages import report as page


def test_the_report_ranks_the_sudden_tsr_first_and_counts_both_brakes_once(connection, warehouse, planted):
    found = report.gather(connection)
    (commands,) = connection.execute(
        "SELECT count(*) FROM brake_interventions WHERE event_time > '2025-03-04'"
    ).fetchone()
    sudden = [row for row in found.brakes if row["example"]["event_time"] > datetime(2025, 3, 4)]
    assert found.brakes[0] in sudden and {row["nid_bg"] for row in sudden} == {118}
    assert sum(row["interventions"] for row in sudden) * 2 == commands
    others = Counter(row["cause"] for row in found.brakes if row not in sudden)
    assert others == Counter(fault.cause for fault in planted.values())
    assert f"--engine {planted['trip'].nid_engine} --at {planted['trip'].time:%Y-%m-%dT%H:%M}" in page.render(
        found, warehouse
    )


@pytest.mark.parametrize(
    ("brake", "seconds", "changed", "count"),
    [
        ("emergency", 60, "true AS follows", 1),
        ("emergency", 3, "false AS follows", 1),
        ("emergency", 60, "false AS follows", 2),
        ("emergency", 3, "'linking' AS cause", 2),
        ("emergency", 3, "true AS tripped", 2),
        ("service", 3, "false AS follows", 2),
    ],
)
def test_what_counts_as_a_second_intervention(connection, overlay, planted, brake, seconds, changed, count):
    first = f"FROM stored WHERE event_time = '{planted['overspeed'].time}'"
    later = f"'{brake}' AS brake, sequence + 1 AS sequence, event_time + INTERVAL {seconds} SECOND AS event_time"
    overlay("brake_interventions", f"{first} UNION ALL SELECT * REPLACE ({later}, {changed}) {first}")
    interventions.define(connection)
    assert len(connection.sql("FROM interventions").fetchall()) == count


def test_the_report_leaves_out_commands_at_standstill(connection, overlay):
    overlay("brake_interventions", "SELECT * REPLACE (0.0 AS speed_kmh) FROM stored")
    assert report.gather(connection).brakes == []


def test_the_queries_give_the_cause(warehouse):
    trips = answer("query", "-w", warehouse, "trips", "until=2025-03-04")
    assert [(row["what"], row["cause"]) for row in trips] == [
        ("emergency brake", "emergency stop"),
        ("trip", "emergency stop"),
    ]
    for row in answer("query", "-w", warehouse, "brakes"):
        counts = [int(cause.split(": ")[1]) for cause in row["causes"]]
        assert counts == sorted(counts, reverse=True) and sum(counts) == row["emergency_brakes"] + row["service_brakes"]
    assert answer("query", "-w", warehouse, "brakes")[0]["causes"][0].startswith("target speed: ")


@pytest.mark.parametrize(("percentile", "pick"), [(0, min), (100, max)])
def test_near_misses_count_each_journeys_least_margin_once(connection, warehouse, percentile, pick):
    least = defaultdict(list)
    for place, margin in connection.execute(
        """SELECT lrbg_nid_c || '/' || lrbg_nid_bg AS place, min(sbi_kmh - speed_kmh) FROM supervision
        WHERE sbi_kmh IS NOT NULL AND place IS NOT NULL GROUP BY place, journey_id"""
    ).fetchall():
        least[place].append(round(margin, 1))
    found = answer("query", "-w", warehouse, "near-misses", f"percentile={percentile}")
    assert {row["lrbg"]: (row["margin_kmh"], row["passages"], row["worst_margin_kmh"]) for row in found} == {
        place: (pick(margins), len(margins), min(margins)) for place, margins in least.items()
    }
    assert [row["margin_kmh"] for row in found] == sorted(row["margin_kmh"] for row in found)
    assert all(row["low_margin_kmh"] is None or row["low_margin_kmh"] <= row["margin_kmh"] for row in found)


def test_the_nearest_miss_is_the_speeding_driver(warehouse, planted):
    fault = planted["overspeed"]
    worst = answer("query", "-w", warehouse, "near-misses", "until=2025-03-04", f"engine={fault.nid_engine}")[0]
    assert worst["worst_margin_kmh"] < 0
    assert abs((datetime.fromisoformat(worst["worst_time"]) - fault.time).total_seconds()) < 5
    assert "from 0 to 100" in refusal("query", "-w", warehouse, "near-misses", "percentile=101")
