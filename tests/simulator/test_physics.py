"""The decoded recordings, held against the laws of motion and the order of a radio exchange."""

import pytest

from tests.loading import load_files
from trackrecord.simulator import simulate
from trackrecord.simulator.lines import build

SEED = 3
STEPS = """
    CREATE TEMP TABLE steps AS
    SELECT
        *, (epoch_ms(time) - lag(epoch_ms(time)) OVER w) / 1000 AS seconds, lag(speed_kmh) OVER w AS previous_kmh,
        lrbg_nid_bg = lag(lrbg_nid_bg) OVER w AND q_dirlrbg = lag(q_dirlrbg) OVER w AS same_lrbg,
        if(q_dlrbg = q_dirlrbg, d_lrbg_m, -d_lrbg_m) AS front_m, lag(front_m) OVER w AS previous_m,
        lag(mode) OVER w AS previous_mode
    FROM records WHERE source = 'jru'
    WINDOW w AS (PARTITION BY nid_engine ORDER BY recording_id, byte_offset)
"""


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("fleet"), trains=6, days=2, hours=0.8, seed=SEED, faults=["trip"])


@pytest.fixture(scope="module")
def ask(fleet):
    connection = load_files(fleet.files)
    connection.execute(STEPS)
    return lambda query: connection.execute(query).fetchall()


def test_every_record_decodes(fleet, ask):
    assert ask("SELECT source::VARCHAR, count(*) FROM records WHERE body = 'decoded' GROUP BY 1 ORDER BY 1") == [
        ("jru", fleet.jru_records),
        ("rbc", fleet.rbc_records),
    ]
    assert ask("SELECT bool_and(complete) FROM messages") == [(True,)]


def test_time_runs_forward_with_a_general_message_every_5_s(ask):
    assert ask("SELECT min(seconds) FROM steps") == [(0,)]
    gaps = "SELECT epoch_ms(time) - lag(epoch_ms(time)) OVER (PARTITION BY recording_id ORDER BY byte_offset) AS ms"
    assert ask(f"SELECT max(ms) FROM ({gaps} FROM steps WHERE nid_message = 1)") == [(5000,)]


def test_acceleration_and_braking_are_those_of_a_train(ask):
    ((braking, pulling),) = ask(
        "SELECT min(a), max(a) FROM"
        " (SELECT (speed_kmh::INT - previous_kmh) / 3.6 / seconds AS a FROM steps WHERE seconds >= 2)"
    )
    assert -1.3 < braking < -0.9  # the trip
    assert 0.5 < pulling < 1.2


def test_the_position_follows_the_speed_also_over_night(ask):
    error = "abs(front_m - previous_m - (speed_kmh::INT + previous_kmh) / 7.2 * seconds)"
    # The clock's 50 ms at 160 km/h, and a speed that does not change evenly.
    assert ask(f"SELECT max({error}) FROM steps WHERE same_lrbg")[0][0] < 5
    assert ask("SELECT count(*), bool_and(same_lrbg AND front_m = previous_m) FROM steps WHERE seconds > 60") == [
        (6, True)
    ]


def test_at_a_turnback_the_front_end_moves_by_the_train_length(ask):
    jumps = ask("""
        SELECT DISTINCT round(s.front_m + s.previous_m - t.l_train) = 0, s.speed_kmh, s.mode::VARCHAR
        FROM steps AS s
        JOIN (SELECT DISTINCT nid_engine, l_train FROM jru_2 JOIN records USING (record_id)) AS t USING (nid_engine)
        WHERE s.nid_message = 38 AND NOT s.same_lrbg
    """)
    assert jumps == [(True, 0, "SB")]


def test_no_train_exceeds_its_permitted_speed_but_below_the_release_speed(ask):
    ((over, top),) = ask("""
        SELECT max(s.speed_kmh::INT - p.v_perm), max(s.speed_kmh)
        FROM steps AS s
        ASOF JOIN (
            SELECT nid_engine, time, greatest(v_perm, v_release_kmh) AS v_perm
            FROM jru_20 JOIN records USING (record_id)
        ) AS p USING (nid_engine, time)
        WHERE s.mode IN ('FS', 'SR')
    """)
    assert over <= 0
    assert 145 < top <= 160


def test_the_confidence_interval_holds_the_true_position(ask):
    places = {(group.nid_c, group.nid_bg): group.at_m for group in build("level2", 0, SEED).groups}
    readings = ask("""
        SELECT m.nid_c, m.nid_bg, s.lrbg_nid_bg, s.d_lrbg_m, s.l_doubtover_m
        FROM steps AS s JOIN messages AS m ON m.message_id = s.record_id
        WHERE m.nid_c = 301 AND m.n_pig = 0 AND m.nid_bg <> s.lrbg_nid_bg
    """)
    # The antenna is 4 m behind the front end.
    errors = [(abs(d - 4 - abs(places[c, bg] - places[c, lrbg])), doubt) for c, bg, lrbg, d, doubt in readings]
    assert all(error < doubt for error, doubt in errors)
    assert len({round(error, 1) for error, _ in errors}) > 20


def test_modes_follow_the_procedures(ask):
    changes = ask(
        "SELECT DISTINCT previous_mode::VARCHAR || '-' || mode::VARCHAR FROM steps WHERE mode <> previous_mode"
    )
    assert {change for (change,) in changes} == {"SB-SR", "SR-FS", "FS-SB", "FS-TR", "TR-PT", "PT-SR"}
    assert ask("SELECT max(speed_kmh) FROM steps WHERE mode IN ('SB', 'PT')") == [(0,)]


def test_the_trip_is_where_the_ground_truth_says(fleet, ask):
    (trip,) = fleet.faults
    brakes = "SELECT nid_engine, time, speed_kmh > 40 FROM jru_3 JOIN records USING (record_id)"
    assert ask(f"{brakes} WHERE m_brake_command_state = 1") == [(trip.nid_engine, trip.time, True)]


def test_signals_show_every_aspect_also_as_infill(ask):
    aspects = """
        SELECT DISTINCT p.infill, if(a.v_main = 0, 0, 1 + a.n_iter)
        FROM packet_12 AS a JOIN packets AS p USING (message_id, position)
    """
    assert set(ask(aspects)) == {(infill, blocks) for infill in (False, True) for blocks in (0, 1, 2)}


def test_the_rbc_logs_each_message_with_a_delay_and_its_clock_offset(fleet, ask):
    areas = [area for kind in ("level2", "border") for area in build(kind, 0, SEED).areas]
    offsets = {area.nid_rbc: area.clock_offset_ms for area in areas}
    pairs = ask("""
        SELECT j.nid_rbc, j.nid_message >= 128, epoch_ms(r.time) - epoch_ms(j.time)
        FROM messages AS j JOIN messages AS r USING (nid_engine, nid_rbc, payload)
        WHERE j.source = 'jru' AND r.source = 'rbc' AND j.time::DATE = r.time::DATE
    """)
    assert len(pairs) == fleet.rbc_records
    delays = [(late - offsets[rbc]) * (1 if from_train else -1) for rbc, from_train, late in pairs]
    assert 100 < min(delays) < 300 < 600 < max(delays) < 900


def test_each_side_stamps_its_messages_in_order_and_acknowledgements_quote_them(ask):
    rows = ask("""
        SELECT recording_id, r.nid_engine, m.nid_message, m.payload FROM messages AS m
        JOIN records AS r ON r.record_id = m.message_id WHERE m.medium = 'radio' ORDER BY recording_id, byte_offset
    """)
    latest, awaited = {}, set()
    for recording, engine, nid, payload in rows:
        bits = f"{int.from_bytes(payload):0{8 * len(payload)}b}"
        stamp = int(bits[18:50], 2)
        assert stamp > latest.get((recording, engine, nid >= 128), 0)
        latest[recording, engine, nid >= 128] = stamp
        if nid >= 128:
            assert int(bits[50:74], 2) == engine
        if nid == 146:
            awaited.remove((recording, engine, int(bits[74:106], 2)))
        elif nid == 8:
            awaited.remove((recording, engine, -int(bits[75:107], 2)))
        if nid == 129 or (nid < 128 and bits[50] == "1"):
            awaited.add((recording, engine, -stamp if nid == 129 else stamp))
    assert not awaited


def test_a_position_report_agrees_with_its_record(ask):
    ((count, metres, kmh, same),) = ask("""
        SELECT count(*), max(abs(p.d_lrbg_m - s.d_lrbg_m)), max(abs(p.v_train_kmh::INT - s.speed_kmh)),
            bool_and(p.nid_lrbg = s.lrbg_nid_c::INT * 16384 + s.lrbg_nid_bg AND p.q_dlrbg = s.q_dlrbg)
        FROM train_packet_0 AS p JOIN steps AS s ON s.record_id = p.message_id
    """)
    assert (count > 1000, metres < 0.6, kmh <= 3, same) == (True,) * 4
