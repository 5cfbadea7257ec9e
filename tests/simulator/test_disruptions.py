"""Disrupted runs and the mixed line as they are recorded, held against what SUBSET-026 lets an on-board accept."""

import re
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from math import inf
from types import SimpleNamespace

import pytest

from tests.loading import load_files
from trackrecord.simulator import faults, simulate
from trackrecord.simulator.lines import build
from trackrecord.simulator.route import route
from trackrecord.simulator.run import Circumstances
from trackrecord.simulator.script import script

RECORDS = """
    SELECT
        r.nid_engine, epoch_ms(r.time) / 1000 AS seconds, r.mode::VARCHAR AS mode, r.level::VARCHAR AS level,
        r.lrbg_nid_bg, r.q_dirlrbg, if(r.q_dlrbg = r.q_dirlrbg, r.d_lrbg_m, -r.d_lrbg_m) AS beyond_m, r.l_doubtunder_m,
        m.medium::VARCHAR AS medium, m.nid_message AS nid, m.nid_rbc, m.nid_bg, m.payload,
        coalesce(ma.nid_lrbg, request.nid_lrbg, stop.nid_lrbg) % 16384 AS reference, stop.d_emergencystop_m,
        answer.q_emergencystop, p15.l_endsection_m, p15.d_dp_m, p15.t_ema, p5.links,
        list_sum([one.d_static_m FOR one IN p27.sections]) AS speeds_m,
        list_sum([one.d_gradient_m FOR one IN p21.gradients]) AS gradients_m,
        (SELECT list(nid_packet) FROM packets WHERE message_id = r.record_id) AS packets,
        (
            SELECT list([a.q_dir, p.infill::INT, a.l_endsection_m] || [one.l_section_m FOR one IN a.sections])
            FROM packet_12 AS a JOIN packets AS p USING (message_id, position)
            WHERE message_id = r.record_id AND a.v_main > 0
        ) AS signals
    FROM records AS r
    LEFT JOIN messages AS m ON m.message_id = r.record_id
    LEFT JOIN radio_3 AS ma ON ma.message_id = r.record_id
    LEFT JOIN radio_9 AS request ON request.message_id = r.record_id
    LEFT JOIN radio_15 AS stop ON stop.message_id = r.record_id
    LEFT JOIN radio_147 AS answer ON answer.message_id = r.record_id
    LEFT JOIN packet_15 AS p15 ON p15.message_id = r.record_id
    LEFT JOIN packet_5 AS p5 ON p5.message_id = ma.message_id
    LEFT JOIN packet_27 AS p27 ON p27.message_id = ma.message_id
    LEFT JOIN packet_21 AS p21 ON p21.message_id = ma.message_id
    ORDER BY r.nid_engine, r.byte_offset
"""
TOLD = (6, 9, 15, 16, 18, 39, 129, 137, 138, 155)


@dataclass
class Reading:
    """Follows one train's MA through its records, on the line's true geometry."""

    line: object
    story: list[str] = field(default_factory=list)
    breaches: list[tuple[str, float]] = field(default_factory=list)
    end_m: float = inf
    described_m: float = 0
    proposed_m: float = 0
    linked: set[int] = field(default_factory=set)
    unacknowledged: bool = False
    stopped: bool = False

    def read(self, records):
        for before, record in pairwise(records):
            lrbg = self.line.group(record.lrbg_nid_bg - 100)
            self.way = route(self.line, lrbg.ascending == bool(record.q_dirlrbg))
            self.record, self.front_m = record, self.way.place(lrbg) + record.beyond_m
            if record.mode != before.mode:
                self.story.append(record.mode)
                if record.mode != "FS":
                    self.end_m, self.described_m, self.linked = inf, 0, set()
            self.require(self.front_m < self.end_m, "the train passes its EOA")
            if record.lrbg_nid_bg != before.lrbg_nid_bg and self.linked:
                self.require(record.lrbg_nid_bg in self.linked, "3.6.2.2.2")
            if record.medium == "radio":
                self.radio(record)
            elif record.level == "1" and record.mode == "FS":
                self.signals(record)
        return self

    def require(self, holds, clause):
        if not holds:
            self.breaches.append((clause, self.record.seconds))

    def place(self, nid_bg):
        return self.way.place(self.line.group(nid_bg - 100))

    def signals(self, record):
        for q_dir, infill, *sections in record.signals or ():
            group = self.line.group(record.nid_bg - 100)
            if q_dir == self.way.direction(group):
                self.authorise(self.way.place(self.way.next_signal(group) if infill else group) + sum(sections))

    def radio(self, record):
        if record.nid in TOLD:
            self.story.append(str(record.nid))
        if 131 in (record.packets or ()):
            self.story.append("order")
        if record.nid in (2, 3, 9) or 131 in (record.packets or ()):
            self.require(not self.unacknowledged, "4.8.3 [3]")
        self.unacknowledged = {129: True, 8: False}.get(record.nid, self.unacknowledged)
        self.stopped = {16: True, 18: False}.get(record.nid, self.stopped)
        if record.nid in (3, 9):
            self.authority(record)
        elif record.nid == 15:
            self.proposed_m = self.place(record.reference) + record.d_emergencystop_m
        elif record.nid == 137:
            self.authorise(self.proposed_m)
        elif record.nid == 147:
            self.story.append(f"147/{record.q_emergencystop}")
            if record.q_emergencystop != 2:
                self.require((record.q_emergencystop == 0) == (self.front_m < self.proposed_m), "3.10.2.2")
            if record.q_emergencystop == 0:
                self.stopped = True
                self.authorise(self.proposed_m)

    def authority(self, record):
        origin_m = self.place(record.reference)
        self.proposed_m = origin_m + record.l_endsection_m
        if record.speeds_m:
            self.described_m = origin_m + min(record.speeds_m, record.gradients_m)
            self.linked = {link["nid_bg"] for link in record.links or ()}
        crossed = self.front_m + record.l_doubtunder_m > self.way.place(self.way.border)
        self.require(record.nid_rbc == self.way.areas[crossed].nid_rbc, "3.15.1.3.5")
        self.require(self.proposed_m + record.d_dp_m <= self.described_m, "3.7.2.3")
        self.require(not self.stopped, "4.8.3 [5]")
        self.require(record.t_ema == 1023, "a timer runs")
        if record.nid == 3:
            self.authorise(self.proposed_m)

    def authorise(self, end_m):
        if end_m < self.end_m < inf:
            self.story.append("shorter")
            self.described_m = end_m  # A.3.4
        elif end_m > self.end_m:
            self.story.append("longer")
        self.end_m = end_m


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    settings = {"lines": ["mixed", "border"], "trains": 6, "hours": 1.5, "disruptions": 1, "log_format": None}
    return simulate(tmp_path_factory.mktemp("disrupted"), **settings)


def recorded(fleet):
    rows = load_files(fleet.files).sql(RECORDS).to_arrow_table().to_pylist()
    records = (SimpleNamespace(**row) for row in rows)
    return {engine: list(own) for engine, own in groupby(records, lambda record: record.nid_engine)}


@pytest.fixture(scope="module")
def trains(fleet):
    return recorded(fleet)


@pytest.fixture(scope="module")
def readings(fleet, trains):
    return {engine: Reading(build(fleet.engines[engine], 0, 0)).read(own) for engine, own in trains.items()}


@pytest.mark.parametrize(
    ("level", "story"),
    [
        pytest.param("1", "longer shorter longer", id="signal put back"),
        pytest.param("1", "TR PT SR FS", id="trip at a signal"),
        pytest.param("2", "longer shorter longer", id="cancelled route"),
        pytest.param("2", "order 155 129 (longer )?shorter 39 longer order 155 129 (longer )*39", id="handover"),
        pytest.param("2", "9 137 shorter longer", id="shortening granted"),
        pytest.param("2", "9 138 (?!shorter)", id="shortening refused"),
        pytest.param("2", "15 147/0 shorter 18 longer", id="conditional stop"),
        pytest.param("2", "15 147/[13] (?!shorter|18)", id="conditional stop too late"),
        pytest.param("2", "16 TR 147/2 PT 6 18 SR FS", id="unconditional stop"),
    ],
)
def test_each_disruption_is_recorded_with_its_whole_procedure(trains, readings, level, story):
    stories = [" ".join(readings[engine].story) for engine, own in trains.items() if own[0].level == level]
    assert re.search(f" {story}", " | ".join(stories))


def test_an_on_board_would_accept_every_authority_and_stay_within_it(readings):
    assert {engine: one.breaches for engine, one in readings.items() if one.breaches} == {}


@pytest.mark.parametrize(("seed", "day", "hours"), [(2, 1, 0), (4, 0, 3)], ids=["before message 8", "at the border"])
def test_an_authority_that_falls_due_in_a_handover_waits_until_it_can_be_accepted(tmp_path, seed, day, hours):
    fleet = simulate(tmp_path, lines=["level2"], trains=1, hours=hours, seed=seed, first_day=day, log_format=None)
    (records,) = recorded(fleet).values()
    reading = Reading(build("level2", 0, seed)).read(records)
    assert reading.breaches == []
    assert reading.story.count("longer") > 5


def test_each_side_of_a_session_stamps_in_rising_order_and_answers_quote_the_request(trains):
    for records in trains.values():
        stamps, request = {}, None
        for record in (record for record in records if record.medium == "radio"):
            bits = f"{int.from_bytes(record.payload):0{8 * len(record.payload)}b}"
            stamp, side = int(bits[18:50], 2), (record.nid_rbc, record.nid >= 128)
            assert stamp > stamps.get(side, 0)
            stamps[side] = stamp
            request = stamp if record.nid == 9 else request
            assert record.nid not in (137, 138) or int(bits[74:106], 2) == request


def test_each_rbc_alone_keeps_t_nvcontact_alive(trains):
    silences = []
    for records in trains.values():
        for nid_rbc in {record.nid_rbc for record in records} - {None}:
            heard = [one for one in records if one.medium == "radio" and one.nid_rbc == nid_rbc and one.nid < 128]
            silences += [after.seconds - before.seconds for before, after in pairwise(heard) if after.nid != 32]
    assert 8 <= max(silences) < 9


def test_trains_of_both_levels_read_the_signals_of_the_mixed_line(fleet, trains):
    seen = {}
    for engine in (engine for engine, line in fleet.engines.items() if line == "mixed"):
        (level,) = {record.level for record in trains[engine]}
        seen[level] = {(one.medium, nid) for one in trains[engine] for nid in one.packets or ()}
    assert seen["1"] & seen["2"] >= {("balise", nid) for nid in (12, 65, 131, 136)}
    assert seen["2"] >= {("radio", 15), ("radio", 64), ("radio", 65)}
    assert {medium for medium, _ in seen["1"]} == {"balise"}


def test_only_level_2_trains_are_in_the_logs_of_the_mixed_line(tmp_path):
    fleet = simulate(tmp_path, lines=["mixed"], trains=2, hours=0)
    assert [path.name[:8] for path in fleet.rbc_files] == ["100-1001", "100-1002"]
    assert {line.split(",")[1] for path in fleet.rbc_files for line in path.read_text().splitlines()[1:]} == {"1001"}


def test_a_train_that_a_radio_hole_halts_before_a_conditional_stop_goes_on():
    line = build("level2", 0, 0)
    holed = route(faults.on_track("radio-hole", line, None)[1].apply(line), False)
    run = script(holed, Circumstances(2, 0, disruption="conditional-stop"), 330)
    assert 0 < run.duration_ms < 30 * 60_000
