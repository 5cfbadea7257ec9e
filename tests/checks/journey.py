"""Scripts for journeys: a `Train` writes what its recorder and the RBC would, and `Cases` judges many in one slice.

cases = Cases()

@cases.raises("balise-missing-in-group")
def one_of_two_is_dead(train):
    train.drive(100).pass_group(1, dead=[1]).drive(100)

judged, test_case = cases.fixture(), cases.test()
"""

import json
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import pytest

from tests.loading import load_files
from trackrecord.checks import catalogue, runner
from trackrecord.decoders import tables
from trackrecord.decoders.definitions.editions import version_number
from trackrecord.decoders.language import encoder

MODES = ["FS", "OS", "SR", "SH", "UN", "SL", "SB", "TR", "PT", "SF", "IS", "NL", "LS", "SN", "RV", "PS"]
LEVELS = ["0", "NTC", "1", "2", "3"]
UNKNOWN_LRBG = 16777215
START = datetime(2026, 3, 2, 6)


def packet(nid, **columns):
    """A packet for both directions, with its distances in metres, unless the columns say otherwise."""
    known = tables.catalogue()[f"packet_{nid}"].schema.names
    defaults = {name: value for name, value in {"q_dir": 2, "q_scale": 1}.items() if name in known}
    return encoder.packet(nid, **defaults | columns)


@dataclass
class Train:
    """One engine. Set any field between the steps; every step returns the train, so they chain."""

    nid_engine: int
    fleet: list = field(default_factory=list, repr=False)
    time: datetime = START
    speed: float = 72  # km/h, so 20 m/s
    mode: str = "FS"
    level: str = "1"
    version: str = "2.0"  # operated, and that of telegrams and radio messages
    issue: str = "3.3.0"
    nid_c: int = 300
    nid_rbc: int = 1
    jru: bool = True  # the recorder's file is available
    log: bool = False  # the RBC's log is available
    rbc_clock_s: float = 0
    odometry: float = 1  # metres measured per metre run
    antenna_m: float = 0  # from the antenna to the front end
    prompt_lrbg: bool = False  # the record of a group's last telegram already names it as the LRBG
    lrbg: int = UNKNOWN_LRBG
    d_lrbg: float = 0  # negative while the train faces its LRBG
    orientation: int = 2
    records: list = field(default_factory=list, repr=False)
    lines: list = field(default_factory=list, repr=False)

    def __post_init__(self):
        self.fleet.append(self)

    def set(self, **fields):
        for name, value in fields.items():
            assert hasattr(self, name), name
            setattr(self, name, value)
        return self

    def follower(self, minutes=30, **fields):
        """Another engine of the same case, set up like this one, which starts that long after this one's last step."""
        names = ("speed", "mode", "level", "version", "issue", "nid_c", "nid_rbc", "jru", "log")
        like = {name: getattr(self, name) for name in names} | {"time": self.time + timedelta(minutes=minutes)}
        return Train(self.fleet[0].nid_engine + len(self.fleet), self.fleet, **like | fields)

    def record(self, nid=1, *, carries=b"", **body):
        """Any JRU record, with the train's state in its header."""
        if self.jru:
            header = self._position(0 if abs(self.d_lrbg) < 3200 else 1) | {
                "v_train": round(self.speed * self.odometry) or 1023,
                "nid_engine": self.nid_engine,
                "m_version": version_number(self.version),
            }
            self.records.append(encoder.jru(self.issue, nid, time=self.time, carries=carries, header=header, **body))
        return self

    def drive(self, metres, speed=None):
        """Run on, with a general record (or, without a JRU, a position report) now and every 5 s."""
        self.speed = speed or self.speed
        self._tick()
        while metres > 0:
            step = min(metres, self.speed / 3.6 * 5)
            self._move(step)
            metres -= step
            self._tick()
        return self

    def wait(self, seconds):
        """Stand still. `drive` sets off again at the earlier speed."""
        speed, self.speed = self.speed, 0
        self._tick()
        while seconds > 0:
            self.time += timedelta(seconds=min(seconds, 5))
            seconds -= 5
            self._tick()
        self.speed = speed
        return self

    def skip(self, seconds=0, metres=0):
        """Let time pass, or run on, without any record."""
        self.time += timedelta(seconds=seconds)
        if metres:
            self._move(metres)
        return self

    def change(self, **fields):
        """Change the mode, level or version, and record it."""
        return self.set(**fields)._tick()

    def turn(self, length_m=0):
        """Change cabs: the front end is now the other end of a train of that length."""
        self.d_lrbg = length_m - self.d_lrbg
        self.orientation = {0: 1, 1: 0, 2: 2}[self.orientation]
        return self

    def pass_group(
        self, nid_bg, *packets, balises=2, reverse=False, linked=True, spacing=3, dead=(), duplicated=False, **header
    ):
        """Pass a group, ending over its last balise. Balise 0 holds the packets. Also takes `version` and `nid_c`."""
        version = header.pop("version", self.version)
        header = {"nid_c": self.nid_c, "nid_bg": nid_bg, "n_total": balises - 1, "m_mcount": 255} | header
        order = list(range(balises))[:: -1 if reverse else 1]
        d_lrbg = self.antenna_m + (0 if reverse else spacing * (balises - 1) * self.odometry)
        position = {"lrbg": header["nid_c"] << 14 | nid_bg, "orientation": int(not reverse), "d_lrbg": d_lrbg}
        for n_pig in order:
            if n_pig != order[0]:
                self._move(spacing)
            if n_pig == order[-1] and linked and self.prompt_lrbg:
                self.set(**position)
            if n_pig not in dead:
                twin = duplicated and n_pig < 2
                content = packets if n_pig == 0 or twin else ()
                fields = {"n_pig": n_pig, "q_link": int(linked), "m_dup": n_pig + 1 if twin else 0} | header
                self.record(6, carries=encoder.telegram(version, content, **fields))
        return self.set(**position) if linked and len(dead) < balises else self

    def receive(self, nid, *packets, jru=None, log=None, **columns):
        """A message from the RBC. `jru=False` or `log=False` leaves it out of that source."""
        return self._radio(9, nid, packets, jru, log, {"nid_lrbg": self.lrbg} | columns)

    def send(self, nid, *packets, jru=None, log=None, **columns):
        """A message to the RBC."""
        return self._radio(10, nid, packets, jru, log, {"nid_engine": self.nid_engine} | columns)

    def position_report(self, **columns):
        """Packet 0 with the train's state, for `send`."""
        state = self._position(1) | {"v_train": int(self.speed * self.odometry // 5), "q_dirtrain": self.orientation}
        return encoder.packet(0, **state | columns)

    @property
    def t_train(self):
        return round((self.time - START).total_seconds() * 100) % 2**32

    def _radio(self, record, nid, packets, jru, log, columns):
        version = columns.pop("version", self.version)
        data = encoder.radio(nid, version, packets, **{"t_train": self.t_train} | columns)
        if jru is not False:
            self.record(record, carries=data, nid_c=self.nid_c, nid_rbc=self.nid_rbc)
        if self.log if log is None else log:
            time = self.time + timedelta(seconds=self.rbc_clock_s)
            self.lines.append((time, self.nid_engine, self.nid_c, self.nid_rbc, data))
        return self

    def _tick(self):
        return self.record() if self.jru else self.send(136, self.position_report())

    def _move(self, metres):
        self.time += timedelta(seconds=metres / self.speed * 3.6)
        self.d_lrbg += metres * self.odometry

    def _position(self, q_scale):
        known = self.lrbg != UNKNOWN_LRBG
        side = self.orientation if self.d_lrbg >= 0 or self.orientation == 2 else 1 - self.orientation
        return {
            "q_scale": q_scale,
            "nid_lrbg": self.lrbg,
            "d_lrbg": round(abs(self.d_lrbg) * 10 ** (1 - q_scale)) if known else 32767,
            "q_dirlrbg": self.orientation,
            "q_dlrbg": side,
            "m_mode": MODES.index(self.mode),
            "m_level": LEVELS.index(self.level),
        }


def write(trains, folder):
    """The trains' recordings, one JRU file per issue and one RBC log. Returns their paths."""
    paths = []
    for issue in sorted({train.issue for train in trains if train.records}):
        paths.append(folder / f"{issue}.jru")
        paths[-1].write_bytes(b"".join(record for train in trains if train.issue == issue for record in train.records))
    if lines := [line for train in trains for line in train.lines]:
        rows = [f"{t.isoformat(timespec='milliseconds')}Z,{e},{c},{rbc},{data.hex()}\n" for t, e, c, rbc, data in lines]
        paths.append(folder / "rbc.csv")
        paths[-1].write_text("time,nid_engine,nid_c,nid_rbc,hex\n" + "".join(rows))
    return paths


class Cases:
    """The scripts of one test module. Each gets its own engines and NID_C, so fleet rules keep them apart."""

    def __init__(self, **settings):
        self.settings = settings
        self.scripts = {}
        self.expectations = []

    def script(self, function):
        """A journey with no expectation, for tests that read the state tables."""
        assert self.scripts.setdefault(function.__name__, function) is function, "two cases have one name"
        return function

    def raises(self, rule, times=None):
        return self._expect(rule, "raises", times)

    def passes(self, rule):
        """The rule judges something, and finds nothing."""
        return self._expect(rule, "passes")

    def cannot_judge(self, rule):
        """The rule finds nothing, and counts something as not evaluable."""
        return self._expect(rule, "cannot judge")

    def ignores(self, rule):
        """The rule finds nothing, whether or not it judges."""
        return self._expect(rule, "ignores")

    def fixture(self):
        @pytest.fixture(scope="module")
        def judged(tmp_path_factory):
            fleets = {}
            for number, (name, script) in enumerate(self.scripts.items(), 1):
                train = Train(100 * number, **{"nid_c": 300 + number} | self.settings)
                script(train)
                fleets[name] = train.fleet
            trains = [train for fleet in fleets.values() for train in fleet]
            with load_files(write(trains, tmp_path_factory.mktemp("journeys"))) as connection:
                yield Judged(connection, fleets)

        return judged

    def test(self):
        ids = [f"{rule}-{name}" for rule, name, *_ in self.expectations]

        @pytest.mark.parametrize(("rule", "name", "expected", "times"), self.expectations, ids=ids)
        def test_case(judged, rule, name, expected, times):
            verdicts = judged.verdicts(rule, name)
            if expected == "raises":
                assert verdicts[True] >= 1, verdicts
                assert all(finding["summary"] for finding in judged.findings(rule, name))
                assert times in (None, len(judged.findings(rule, name)))
            else:
                assert verdicts[True] == 0, judged.findings(rule, name)
                assert expected == "ignores" or verdicts[False if expected == "passes" else None] >= 1, verdicts

        return test_case

    def _expect(self, rule, expected, times=None):
        def register(function):
            self.expectations.append((rule, function.__name__, expected, times))
            return self.script(function)

        return register


class Judged:
    """The slice that holds all cases. Rules run when first asked for."""

    def __init__(self, connection, fleets):
        self.connection = connection
        self.fleets = fleets
        self._results = {}

    def engines(self, name):
        return [train.nid_engine for train in self.fleets[name]]

    def rows(self, name, table, columns="*", order="ALL"):
        """The rows of a state table for one case, as tuples."""
        runner.provide(self.connection, [table])
        query = f"SELECT {columns} FROM {table} WHERE nid_engine IN ? ORDER BY {order}"
        return self.connection.execute(query, [self.engines(name)]).fetchall()

    def findings(self, rule, name):
        """The findings of one case as dicts, with the evidence parsed."""
        found = [row for row in self._judge(rule)[0] if row["nid_engine"] in self.engines(name)]
        return [row | {"evidence": json.loads(row["evidence"])} for row in found]

    def verdicts(self, rule, name):
        """How often the rule said True (failed), False and None (not evaluable) of one case."""
        return Counter(failed for engine, failed in self._judge(rule)[1] if engine in self.engines(name))

    def _judge(self, rule_id):
        if rule_id not in self._results:
            rule = catalogue.built_in()[rule_id]
            judgement = runner.judge(self.connection, [rule])
            runner.provide(self.connection, rule.sources)
            query = f"SELECT r.nid_engine, j.failed FROM ({rule.query}\n) AS j JOIN records AS r USING (record_id)"
            verdicts = self.connection.execute(query).fetchall()
            assert rule_id in judgement.seconds or not verdicts, "the rule's `needs` left out something to judge"
            self._results[rule_id] = judgement.findings.to_pylist(), verdicts
        return self._results[rule_id]
