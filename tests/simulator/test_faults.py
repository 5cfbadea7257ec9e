"""Through the whole pipeline: a clean fleet raises nothing, and each planted fault is found and blamed."""

import pytest

import trackrecord
from benchmarks.clean_fleet import Audit
from tests.warehouses import rows
from trackrecord.simulator import FAULTS, LINES, simulate


def analysed(folder, **settings):
    fleet = simulate(folder / "recordings", **settings)
    config = folder / "trackrecord.toml"
    config.write_text("[quality]\nenabled = false\n")
    result = trackrecord.run(fleet.folder, folder / "warehouse", config=config)
    assert (result.records, result.rejects) == (fleet.records, ())
    return Audit(fleet, folder / "warehouse")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("faulty")


@pytest.fixture(scope="module")
def faulty(folder):
    return analysed(folder, trains=15, hours=1.5, seed=1, faults=["all"])


def test_a_clean_fleet_raises_no_error_or_warning_though_the_rules_judge_it(tmp_path):
    audit = analysed(tmp_path, trains=8, days=2, seed=2, lines=list(LINES), disruptions=0.5)
    assert audit.findings == []
    assert {one.cause for one in audit.interventions} == {"emergency stop", "end of authority"}
    judged = {rule for (rule,) in rows(tmp_path / "warehouse", "SELECT rule FROM rule_coverage WHERE evaluated > 0")}
    assert judged >= {fault.rule for fault in trackrecord.simulator.faults.CATALOGUE.values()} - {None}


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_found_and_blamed_on_its_side(faulty, name):
    (fault,) = (fault for fault in faulty.fleet.faults if fault.name == name)
    assert faulty.found(fault)
    assert faulty.blamed(fault)
    assert faulty.braked(fault)


def test_nothing_is_raised_that_was_not_planted(faulty):
    assert faulty.false_alarms() == []
    assert faulty.wrong_causes() == []


def test_a_dropped_tsr_is_flagged_on_the_first_train_and_a_revoked_one_on_none(faulty, folder):
    dropped, revoked = (fault for fault in faulty.fleet.faults if fault.name.startswith("tsr-"))
    # The TSR lies just after the third group, so the first MA from that terminus covers it.
    first_ma = (
        "SELECT m.nid_engine, m.time FROM messages AS m JOIN radio_3 AS r USING (message_id)"
        " WHERE m.source = 'jru' AND m.time > ? AND r.nid_lrbg = ? ORDER BY m.time LIMIT 1"
    )
    (first,) = rows(folder / "warehouse", first_ma, dropped.time, dropped.nid_c << 14 | 100)
    flagged = [finding for finding in faulty.findings if finding.rule == "tsr-vanished"]
    assert (flagged[0].nid_engine, flagged[0].time) == first
    assert flagged == faulty.caused_by(dropped)
    assert rows(
        folder / "warehouse", "SELECT min(time) > ? FROM packet_66 JOIN messages USING (message_id)", revoked.time
    ) == [(True,)]
