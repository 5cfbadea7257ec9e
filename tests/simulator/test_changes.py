"""A planted change shows in the recordings as its ground truth says, from its time and not before."""

from datetime import datetime

import pytest

from tests.loading import load_files
from trackrecord.simulator import CHANGES, simulate

MOMENT = datetime(2025, 3, 3, 6)
VALUES = {
    27: "SELECT message_id, unnest(sections).v_static * 5 AS value FROM packet_27",
    21: "SELECT message_id, unnest(gradients).g_a AS value FROM packet_21",
    65: "SELECT message_id, v_tsr * 5 AS value FROM packet_65 WHERE nid_tsr = 21",
}


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    fleet = simulate(
        tmp_path_factory.mktemp("fleet"),
        trains=4,
        hours=2.2,
        lines=["level1", "level2"],
        changes=["all"],
        change_at=MOMENT,
        log_format=None,
        seed=7,
    )
    return {change.name: change for change in fleet.changes}, load_files(fleet.files)


def either_side(connection, query, *parameters):
    """The distinct values that `query` gives before the change, and after it."""
    rows = connection.execute(f"SELECT DISTINCT time >= '{MOMENT}', value FROM ({query})", parameters).fetchall()
    return [{value for after, value in rows if after == side} for side in (False, True)]


def test_no_train_moves_while_the_trackside_is_changed(planted):
    changes, connection = planted
    assert list(changes) == list(CHANGES)
    during = f"SELECT DISTINCT mode::VARCHAR FROM records WHERE abs(epoch(time - TIMESTAMP '{MOMENT}')) < 60"
    assert connection.execute(during).fetchall() == [("SB",)]


@pytest.mark.parametrize("sender", ["balise", "rbc"])
@pytest.mark.parametrize("kind", ["speed", "gradient", "national-value", "tsr"])
def test_a_value_changes(planted, sender, kind):
    change, connection = planted[0][f"{sender}-{kind}"], planted[1]
    unit = 5 if change.variable.startswith("V_") else 1
    values = VALUES.get(change.nid_packet) or f"SELECT message_id, {change.variable} * {unit} AS value FROM packet_3"
    # What is described from that group on: by the signal's group at or before it, or with an MA that reaches it.
    near = f"coalesce(nid_bg IN ({change.nid_bg}, {change.nid_bg - 1}), true)"
    query = (
        f"SELECT time, value FROM ({values}) JOIN messages USING (message_id) WHERE medium = ? AND nid_c = ? AND {near}"
    )
    before, after = either_side(connection, query, change.medium, change.nid_c)
    assert change.after in after
    assert change.before in before if change.before else not before
    assert before != after


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("group-added", set(), {0, 1}),
        ("group-removed", {0, 1}, set()),
        ("lone-tsr-balise", set(), {0}),
        ("balise-failure", {0, 1}, {1}),
    ],
)
def test_balises_come_and_go(planted, name, before, after):
    change, connection = planted[0][name], planted[1]
    query = "SELECT time, n_pig AS value FROM messages WHERE nid_c = ? AND nid_bg = ?"
    assert either_side(connection, query, change.nid_c, change.nid_bg) == [before, after]


@pytest.mark.parametrize(("rate", "nid_message"), [("read errors", 12), ("radio gaps", 13), ("trips", 3)])
def test_a_rate_gets_worse(planted, rate, nid_message):
    (change,) = (change for change in planted[0].values() if change.rate == rate)
    query = "SELECT time, lrbg_nid_c AS value FROM records WHERE nid_message = ?"
    assert either_side(planted[1], query, nid_message) == [set(), {change.nid_c}]


def test_a_sudden_tsr_brakes_the_trains_at_its_group(planted):
    change, connection = planted[0]["sudden-tsr"], planted[1]
    query = (
        "SELECT time, lrbg_nid_bg AS value FROM jru_3 JOIN records USING (record_id)"
        " WHERE m_brake_command_state = 1 AND mode = 'FS' AND lrbg_nid_c = ?"
    )
    assert either_side(connection, query, change.nid_c) == [set(), {change.nid_bg}]


def test_a_lower_line_speed_becomes_a_target_that_trains_are_told_to_brake_for(planted):
    change, connection = planted[0]["rbc-speed"], planted[1]
    query = (
        "SELECT time, v_target AS value FROM jru_20 JOIN records USING (record_id)"
        " WHERE lrbg_nid_c = ? AND lrbg_nid_bg - ? BETWEEN -2 AND 6"
    )
    before, after = either_side(connection, query, change.nid_c, change.nid_bg)
    assert change.after in after - before
