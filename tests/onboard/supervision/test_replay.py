"""What holds for the replay of any fleet."""

import re
from pathlib import Path

import pytest

from tests.loading import load_files
from trackrecord.onboard.supervision import assumptions
from trackrecord.sql import state

LIMITS = ("mrsp", "permitted", "sbi", "ebi")


@pytest.fixture(scope="module")
def connection(faulty_fleet):
    with load_files(sorted(faulty_fleet.folder.rglob("*.jru"))) as loaded:
        state.build(loaded, ["supervision", "brake_interventions"])
        yield loaded


def count(connection, rows):
    return connection.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]


def test_the_view_and_the_manual_have_the_words_of_the_kernel():
    listed = re.search(r"list_filter\(\[(.*?)\]", state.catalogue()["supervision"].sql, re.DOTALL)[1]
    assert [each.replace("''", "'") for each in re.findall(r"'((?:[^']|'')+)'", listed)] == assumptions.WORDS
    manual = (Path(__file__).parents[3] / "docs" / "supervision.md").read_text()
    ranged = assumptions.WORDS[: assumptions.CONFIGURED_TRAIN.bit_length() - 1]
    assert [words for words in ranged if words not in manual] == []


def test_each_record_on_the_move_has_one_row(connection):
    moving = count(connection, "records WHERE speed_kmh > 0")
    assert (
        count(connection, "supervision") == count(connection, "(SELECT DISTINCT record_id FROM supervision)") == moving
    )
    assert count(connection, "supervision WHERE sbi_low_kmh IS NOT NULL") > 0.8 * moving


@pytest.mark.parametrize("name", LIMITS)
def test_no_low_end_is_above_its_high_end(connection, name):
    assert count(connection, f"supervision WHERE {name}_low_kmh > {name}_kmh") == 0


@pytest.mark.parametrize("end", ["_kmh", "_low_kmh"])
def test_the_limits_are_in_order(connection, end):
    disorder = f"permitted{end} > least(mrsp{end}, sbi{end}) OR sbi{end} > ebi{end}"
    assert count(connection, f"supervision WHERE {disorder}") == 0


def test_each_command_and_trip_has_one_row(connection):
    commands = "(FROM jru_3 UNION ALL FROM jru_4) WHERE m_brake_command_state = 1"
    assert count(connection, "brake_interventions WHERE brake <> 'trip'") == count(connection, commands) > 0
    trips = count(connection, "mode_intervals WHERE mode = 'TR'")
    assert count(connection, "brake_interventions WHERE tripped AND brake <> 'service'") == trips > 0
