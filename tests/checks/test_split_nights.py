"""The radio and border cases give the same warehouse whether they arrive whole or cut over several runs."""

from datetime import timedelta
from pathlib import Path

import pytest

import trackrecord
from tests.checks import test_border_rules, test_national_value_rules, test_radio_link_rules, test_session_rules
from tests.checks.journey import START, Train, packet, write
from tests.checks.radio_scripts import connect, disconnect, level_order, national_values, network
from tests.warehouses import assert_same, rows, snapshot

DAY = 86400
ISSUE = "3.3.0"
TOPICS = ["operated_version", "sessions", "national_values", "borders"]


def idle_days(train, days=4):
    for _ in range(days):
        train.skip(DAY).pass_group(9).drive(200)
    return train.skip(DAY)


def values_for_each_direction_given_days_ago(train):
    ours, theirs = national_values(train.nid_c, q_dir=0, distance=300, v_nvstff=4), national_values(900, q_dir=1)
    idle_days(train.set(speed=30).pass_group(1, theirs, ours, reverse=True).drive(600))
    train.change(mode="SR").drive(200).pass_group(2, nid_c=900).drive(100)


def braking_values_retained_from_an_older_set(train):
    train.set(version="1.1").pass_group(1, national_values(train.nid_c), packet(203, m_nvebcl=4)).drive(100).skip(DAY)
    idle_days(train.pass_group(2, national_values(train.nid_c, v_nvstff=12)).drive(100)).drive(100)


def values_deleted_days_ago(train):
    train.pass_group(1, national_values(900, v_nvstff=12)).drive(500).pass_group(2).drive(100)
    idle_days(train).change(mode="SR").drive(300, 50)


def values_from_an_rbc_that_only_its_log_shows(train):
    connect(train.set(jru=False, log=True, level="2").pass_group(1)).drive(100)
    train.receive(24, national_values(train.nid_c, q_dir=1, v_nvonsight=4))
    for _ in range(5):
        connect(disconnect(train).skip(DAY)).pass_group(9).drive(200)
    train.change(mode="OS").drive(200, 30)


def network_ordered_days_ago(train):
    idle_days(train.pass_group(1, network("20421")).drive(100)).pass_group(2, network("20421")).drive(200)
    train.pass_group(3, level_order("2")).change(level="2").drive(100)


LONG = [
    values_for_each_direction_given_days_ago,
    braking_values_retained_from_an_older_set,
    values_deleted_days_ago,
    values_from_an_rbc_that_only_its_log_shows,
    network_ordered_days_ago,
]


class Timed(list):
    """A train's records, which remember when each was written."""

    def __init__(self, train):
        super().__init__()
        self.train, self.times = train, []

    def append(self, record):
        super().append(record)
        self.times.append(max([self.train.time, *self.times[-1:]]))  # a clock set back does not reorder the file


def scripted():
    modules = (test_session_rules, test_radio_link_rules, test_national_value_rules, test_border_rules)
    scripts = [(script, {}) for script in LONG]
    scripts += [(script, module.cases.settings) for module in modules for script in module.cases.scripts.values()]
    for number, (script, settings) in enumerate(scripts, 1):
        train = Train(number, **{"nid_c": 300 + number} | settings | {"issue": ISSUE})
        train.records = Timed(train)
        script(train)
        yield train


def night(trains, start, end, folder):
    folder.mkdir()
    parts = []
    for train in trains:
        records = [r for r, time in zip(train.records, train.records.times, strict=True) if start <= time < end]
        parts.append(Train(train.nid_engine, records=records, lines=[x for x in train.lines if start <= x[0] < end]))
    return write(parts, folder)


@pytest.fixture(scope="module")
def warehouses(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nights")
    config = folder / "trackrecord.toml"
    config.write_text(f"[rules]\nselect = {TOPICS}\n[quality]\nenabled = false\n")
    trains = list(scripted())
    # The first cut falls within most of the short cases; the last night of the long ones comes alone.
    cuts = [START + timedelta(seconds=seconds) for seconds in (-DAY, 42, 4.5 * DAY, 9 * DAY)]
    trackrecord.run(
        night(trains, cuts[0], cuts[-1], folder / "all"), warehouse=folder / "whole", config=config, issue=ISSUE
    )
    for number in range(len(cuts) - 1):
        files = night(trains, cuts[number], cuts[number + 1], folder / f"night{number}")
        trackrecord.run(files, warehouse=folder / "split", config=config, issue=ISSUE)
    return folder / "whole", folder / "split"


def test_split_nights_equal_whole_ones(warehouses):
    whole, split = warehouses
    assert rows(whole, "SELECT count(DISTINCT rule) FROM findings") == [(25,)]  # all but the one that needs settings
    assert_same(snapshot(split), snapshot(whole))


def test_values_given_days_ago_still_judge_the_last_night(warehouses):
    query = "SELECT nid_engine, rule FROM findings WHERE time > ? AND severity = 'warning' ORDER BY ALL"
    assert rows(warehouses[1], query, START + timedelta(days=4.5)) == [
        (1, "default-national-values"),
        (1, "mode-speed-exceeded"),
        (3, "mode-speed-exceeded"),
        (4, "mode-speed-exceeded"),
    ]
    held = "SELECT braking_basis, m_nvebcl, v_nvstff_kmh FROM national_values WHERE nid_engine = 2 ORDER BY sequence"
    assert rows(warehouses[1], held)[-1] == ("retained", 4, 60)


def test_the_warehouse_matches_messages_as_the_run_did(warehouses):
    ((matched, lost),) = rows(
        warehouses[1], "SELECT count_if(outcome = 'matched'), count_if(outcome = 'lost') FROM radio_matches"
    )
    assert rows(warehouses[1], "SELECT sum(matches) FROM clock_offsets") == [(matched,)]
    assert lost == 7


def test_the_queries_of_the_manual_give_rows(warehouses):
    page = (Path(__file__).parents[2] / "docs" / "radio-and-borders.md").read_text()
    queries = page.split("```sql")[1].split("```")[0].strip(";\n").split(";")
    assert [bool(rows(warehouses[0], query)) for query in queries] == [True] * 3
