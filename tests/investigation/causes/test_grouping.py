import json
from itertools import count

import pytest

from trackrecord.investigation.causes import grouped, keyed

_NUMBERS = count()
TSR = {"nid_tsr": 11, "v_tsr_kmh": 70, "length_m": 230.0}


def problem(rule="linked-group-missed", evidence=None, **columns):
    number = next(_NUMBERS)
    return {
        **{"fingerprint": f"{number:016x}", "rule": rule, "severity": "warning", "waived": False, "record_id": number},
        **{"nid_c": 300, "nid_bg": number, "nid_rbc": None, "blamed_engine": None, "only_engine": None},
        **{"trains": 1, "occurrences": 1, "evidence": json.dumps(evidence or {}), **columns},
    }


def lost(rbc=1, **evidence):
    return problem("tsr-vanished", TSR | evidence, nid_rbc=rbc)


def differing(*packets):
    return problem(
        "telegram-differs-from-design", {"differences": [{"nid_packet": n} for n in packets]}, record_id=-1, nid_bg=5
    )


def faulted(packet, record_id=-1):
    return problem("too-many-iterations", {"packet": {"nid_packet": packet}}, record_id=record_id, nid_bg=5)


TOGETHER = {
    "blamed on one train": [problem(blamed_engine=7), problem("radio-silence", blamed_engine=7)],
    "blamed on engine 0": [problem(blamed_engine=0), problem(blamed_engine=0)],
    "one TSR from both sides": [lost(direction=0), lost(direction=1)],
    "the packet that differs": [differing(67, 67), faulted(67)],
    "one train's supervision": [problem("supervision-differs", only_engine=7) for _ in range(2)],
    "one train, no place": [problem("own-rule", only_engine=7, nid_bg=None) for _ in range(2)],
}
APART = {
    "blamed on two trains": [problem(blamed_engine=7), problem(blamed_engine=8)],
    "one of them waived": [problem(blamed_engine=7), problem(blamed_engine=7, waived=True)],
    "a number of two RBCs": [lost(), lost(rbc=2)],
    "a number used again": [lost(), lost(v_tsr_kmh=40)],
    "TSRs without identity": [lost(nid_tsr=255), lost(nid_tsr=255)],
    "another packet differs": [differing(27), faulted(67)],
    "further packets differ": [differing(67, 27), faulted(67)],
    "another telegram differs": [differing(67), faulted(67, record_id=-2)],
    "nothing differs": [faulted(67), faulted(67)],
    "the track, seen by one train": [problem("spare-value", only_engine=7) for _ in range(2)],
    "several trains' supervision": [problem("supervision-differs") for _ in range(2)],
    "odd evidence": [problem("tsr-vanished", [1]), problem("own-rule", {"packet": "x", "nid_packet": [1]})],
}


@pytest.mark.parametrize("case", TOGETHER)
def test_problems_of_one_cause_share_a_row(case):
    (cause,) = grouped(keyed(TOGETHER[case]))
    assert cause.key.title and len(cause.problems) == 2


@pytest.mark.parametrize("case", APART)
def test_no_cause_is_claimed_that_the_findings_do_not_show(case):
    assert len(grouped(keyed(APART[case]))) == 2


def test_the_gravest_cause_comes_first_and_leads_with_its_gravest_problem():
    waived, widespread = problem(severity="error", waived=True), problem(trains=9)
    mild, grave = problem(blamed_engine=7, severity="info"), problem(blamed_engine=7, severity="error")
    rows = [waived, problem(occurrences=50), mild, widespread, grave]
    leads = [cause.lead["fingerprint"] for cause in grouped(keyed(rows))]
    assert leads == [each["fingerprint"] for each in (grave, widespread, rows[1], waived)]
