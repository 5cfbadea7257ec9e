"""A run judges `tsr-vanished` in steps, from a summary. It must find what the rule finds when it sees everything."""

from collections import Counter

import pytest

import trackrecord
from tests.checks.journey import Train, write
from tests.checks.test_tsr_vanished import RULE, cases, run
from tests.checks.track_packets import tsr
from tests.loading import load_files
from tests.warehouses import rows
from trackrecord.checks import catalogue, runner
from trackrecord.pipelines.fleet import by_place, givings, screening
from trackrecord.pipelines.fleet.periods import Period
from trackrecord.sql.store import ledger, parts

FOUND = f"SELECT record_id, fingerprint, summary, evidence FROM findings WHERE rule = '{RULE}' ORDER BY ALL"
COUNTED = f"SELECT sum(evaluated), sum(failed), sum(not_evaluable) FROM rule_coverage WHERE rule = '{RULE}'"


@pytest.fixture
def config(tmp_path):
    (tmp_path / "only.toml").write_text(f'[rules]\nselect = ["{RULE}"]\n[quality]\nenabled = false\n')
    return tmp_path / "only.toml"


def test_every_scripted_case_comes_out_the_same_however_finely_the_work_is_cut(tmp_path, config, monkeypatch):
    monkeypatch.setattr(screening, "JOURNEYS_OF_A_PERIOD", 1)
    monkeypatch.setattr(by_place, "_SUSPECTS_OF_A_TASK", 12)
    monkeypatch.setattr(givings, "_BATCH_ROWS", 0)
    trains = []
    for number, script in enumerate(cases.scripts.values(), 1):
        script(train := Train(100 * number, **{"nid_c": 300 + number} | cases.settings))
        trains += train.fleet
    files = write(trains, tmp_path)
    with load_files(files) as everything:
        expected = runner.judge(everything, [catalogue.built_in()[RULE]])
    trackrecord.run(files, tmp_path / "warehouse", config=config)
    found = expected.findings.select(["record_id", "fingerprint", "summary", "evidence"]).to_pylist()
    assert rows(tmp_path / "warehouse", FOUND) == sorted(tuple(each.values()) for each in found) and len(found) > 10
    assert rows(tmp_path / "warehouse", COUNTED) == [tuple(expected.coverage.to_pylist()[0].values())[1:]]


def nights(folder):
    """Two trains get a TSR on the first day. Four and six days later, two more go without it."""
    for night, (day, packets) in enumerate([(0, [tsr(130, 2500)]), (4, []), (6, [])]):
        first = Train(10 * night + 1, level="2").skip(seconds=day * 86_400)
        (folder / str(night)).mkdir()
        yield write(run(run(first, *packets).follower(), *packets).fleet, folder / str(night))


@pytest.mark.parametrize("order", [(0, 1, 2), pytest.param((2, 0, 1), marks=pytest.mark.long)])
def test_only_the_first_train_is_flagged_whichever_night_brought_it(order, tmp_path, config):
    files = list(nights(tmp_path))
    for night in order:
        trackrecord.run(files[night], tmp_path / "warehouse", config=config)
    assert rows(tmp_path / "warehouse", "SELECT nid_engine FROM findings") == [(11,)]


def test_the_summary_has_one_giving_a_place_of_earlier_days_and_works_out_those_that_are_not_stored(tmp_path, config):
    train = Train(1, level="2")
    for start in (2500, 2500, 1500, 2500, 1500, 2500):
        train = run(train, tsr(130, start)).follower()
    trackrecord.run(write(train.fleet, tmp_path), tmp_path / "warehouse", config=config)
    with trackrecord.open_warehouse(tmp_path / "warehouse") as connection:
        files = ledger.parquet_files(connection)
        (since,) = connection.execute("SELECT epoch_us(max(started_at)) FROM journeys").fetchone()
    stored, derived = (
        givings.summary(
            catalogue.built_in()[RULE], Period(since, since, near), since, parts.Store(f"{tmp_path}/warehouse")
        )
        for near in (parts.by_part(files), parts.by_part(each for each in files if each.table != givings.TABLE))
    )
    assert Counter(stored["nid_engine"].to_pylist()) == {4: 1, 5: 1, 6: 1}
    assert derived.to_pylist() == stored.to_pylist()
