"""Cases for the rules on one message. Each is written to a recording as an engine of its own, and all share one slice.

A case that is a plain `group` is also tried read backwards, with the directions swapped, and with every balise doubled.
"""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import pytest

from tests.loading import load_files
from trackrecord.checks import catalogue, runner
from trackrecord.decoders import tables
from trackrecord.decoders.definitions.editions import version_number
from trackrecord.decoders.language import encoder

REVERSE, NOMINAL, BOTH = 0, 1, 2
START = datetime(2026, 3, 2, 6)


def p(nid, **columns):
    """A packet to the train: nominal, and with distances in metres, unless the columns say otherwise."""
    known = tables.catalogue()[f"packet_{nid}"].schema.names
    defaults = {name: value for name, value in {"q_dir": NOMINAL, "q_scale": 1}.items() if name in known}
    return encoder.packet(nid, **defaults | columns)


@dataclass(frozen=True)
class Sent:
    """One JRU record that carries a message."""

    nid: int
    data: bytes
    version: str = "2.0"
    body: dict = field(default_factory=dict)


@dataclass(frozen=True)
class Group:
    balises: tuple
    version: str
    headers: tuple
    order: tuple
    shared: dict

    def sent(self):
        common = {"nid_c": 300, "nid_bg": 1, "q_link": 1, "m_mcount": 255, "n_total": len(self.balises) - 1}
        headers = self.headers or [{}] * len(self.balises)
        for n_pig in self.order or range(len(self.balises)):
            header = common | {"n_pig": n_pig, "version": self.version} | self.shared | headers[n_pig]
            yield Sent(6, encoder.telegram(packets=self.balises[n_pig], **header))

    def variants(self):
        order = self.order or tuple(range(len(self.balises)))
        if len(order) > 1:
            yield "backwards", replace(self, order=order[::-1])
        yield "mirrored", replace(self, balises=tuple([_mirrored(each) for each in one] for one in self.balises))
        if not self.headers and not self.order and len(self.balises) <= 4:
            twins = tuple(balise for balise in self.balises for _ in range(2))
            yield "duplicated", replace(self, balises=twins, headers=({"m_dup": 1}, {"m_dup": 2}) * len(self.balises))


def _mirrored(packet):
    q_dir = packet.columns.get("q_dir")
    return replace(packet, columns={**packet.columns, "q_dir": 1 - q_dir}) if q_dir in (REVERSE, NOMINAL) else packet


def group(*balises, version="2.0", headers=(), order=(), **shared):
    """A passage. Each balise is a list of packets; `order` lists the N_PIG that are read."""
    return Group(balises, version, tuple(headers), tuple(order), shared)


def loop(*packets, version="2.0", **options):
    return Sent(7, encoder.loop(version, packets, nid_c=300, nid_loop=1, **options))


def rbc(nid, *packets, version="2.0", **columns):
    return raw_radio(encoder.radio(nid, version, packets, **columns), version)


def raw_radio(data, version="2.0"):
    return Sent(9, data, version, {"nid_c": 300, "nid_rbc": 1})


def riu(nid, *packets, version="2.0", **columns):
    return Sent(8, encoder.radio(nid, version, packets, **columns), version, {"nid_c": 300, "nid_riu": 1})


def train(nid, *packets, version="2.0", **columns):
    return replace(rbc(nid, *packets, version=version, **columns), nid=10)


def record(engine, number, sent):
    header = {"nid_engine": engine, "m_version": version_number(sent.version)}
    time = START + timedelta(seconds=number)
    return encoder.jru("3.1.0", sent.nid, time=time, header=header, carries=sent.data, **sent.body)


def flat(items):
    return [sent for item in items for sent in (item.sent() if isinstance(item, Group) else [item])]


def write(path, engines):
    """A recording of these engines' groups and messages."""
    with path.open("wb") as file:
        for engine, items in engines.items():
            file.writelines(record(engine, number, sent) for number, sent in enumerate(flat(items)))
    return path


@dataclass(frozen=True)
class Case:
    rule: str
    name: str
    expected: str
    items: tuple
    times: int = 1
    says: str = ""
    severity: str = ""
    alone: bool = False


class Cases:
    def __init__(self):
        self.cases = []
        self.rule = None

    def of(self, rule):
        self.rule = rule

    def raises(self, name, *items, **details):
        """`times` findings, whose summary `says` this. `alone`: no other rule raises an error or a warning."""
        self._add(Case(self.rule, name, "raises", items, **details))

    def passes(self, name, *items):
        self._add(Case(self.rule, name, "passes", items))

    def ignores(self, name, *items):
        """The rule is not about this."""
        self._add(Case(self.rule, name, "ignores", items))

    def cannot_judge(self, name, *items):
        self._add(Case(self.rule, name, "cannot_judge", items))

    def _add(self, case):
        self.cases.append(case)
        if len(case.items) == 1 and isinstance(case.items[0], Group):
            for name, variant in case.items[0].variants():
                says = "" if name != "backwards" else case.says
                self.cases.append(replace(case, name=f"{case.name}, {name}", items=(variant,), says=says))

    def fixture(self):
        @pytest.fixture(scope="module")
        def judged(tmp_path_factory):
            engines = {engine: case.items for engine, case in enumerate(self.cases, 1)}
            with load_files([write(tmp_path_factory.mktemp("cases") / "cases.jru", engines)]) as connection:
                findings = defaultdict(list)
                for finding in runner.judge(connection, message_rules()).findings.to_pylist():
                    findings[finding["nid_engine"]].append(finding)
                return findings, {rule: _verdicts(connection, rule) for rule in {case.rule for case in self.cases}}

        return judged

    def test(self):
        ids = [f"{case.rule}: {case.name}" for case in self.cases]

        @pytest.mark.parametrize(("engine", "case"), list(enumerate(self.cases, 1)), ids=ids)
        def test_case(judged, engine, case):
            findings, verdicts = judged[0][engine], judged[1][case.rule][engine]
            own = [finding for finding in findings if finding["rule"] == case.rule]
            rule = catalogue.built_in()[case.rule]
            assert len(own) == (case.times if case.expected == "raises" else 0), (findings, verdicts)
            for finding in own:
                assert case.says in finding["summary"] != rule.title
                assert finding["severity"] == (case.severity or rule.severity)
                assert json.loads(finding["evidence"])
            if case.alone:
                assert {finding["rule"] for finding in findings if finding["severity"] != "info"} == {case.rule}
            assert case.expected != "passes" or (verdicts[False] and not verdicts[None]), verdicts
            assert case.expected != "cannot_judge" or verdicts[None], verdicts

        return test_case


def message_rules():
    return [rule for rule in catalogue.built_in().values() if rule.scope == "message"]


def _verdicts(connection, rule_id):
    rule = catalogue.built_in()[rule_id]
    spread = "message_occurrences" if rule.per_content else "(SELECT record_id, record_id FROM records)"
    rows = connection.execute(
        f"SELECT r.nid_engine, j.failed FROM ({rule.query}\n) AS j"
        f" JOIN {spread} AS o (id, exemplar) ON o.exemplar = j.record_id JOIN records AS r ON r.record_id = o.id"
    ).fetchall()
    verdicts = defaultdict(Counter)
    for engine, failed in rows:
        verdicts[engine][failed] += 1
    return verdicts
