"""A run judges `tsr-vanished` in steps, from a summary. It must find what the rule finds when it sees everything."""

import random
from collections import Counter

import pytest

import trackrecord
from tests.checks.journey import Train, packet, write
from tests.checks.test_tsr_vanished import RULE, cases, run
from tests.checks.track_packets import authority, tsr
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


def found_in_everything(files):
    with load_files(files) as everything:
        judged = runner.judge(everything, [catalogue.built_in()[RULE]])
    found = judged.findings.select(["record_id", "fingerprint", "summary", "evidence"]).to_pylist()
    assert len(found) > 10
    return [sorted(tuple(each.values()) for each in found), [tuple(judged.coverage.to_pylist()[0].values())[1:]]]


def test_every_scripted_case_comes_out_the_same_however_finely_the_work_is_cut(tmp_path, config, monkeypatch):
    monkeypatch.setattr(screening, "JOURNEYS_OF_A_PERIOD", 1)
    monkeypatch.setattr(by_place, "_SUSPECTS_OF_A_TASK", 12)
    monkeypatch.setattr(givings, "_BATCH_ROWS", 0)
    trains = []
    for number, script in enumerate(cases.scripts.values(), 1):
        script(train := Train(100 * number, **{"nid_c": 300 + number} | cases.settings))
        trains += train.fleet
    files = write(trains, tmp_path)
    trackrecord.run(files, tmp_path / "warehouse", config=config)
    assert [rows(tmp_path / "warehouse", query) for query in (FOUND, COUNTED)] == found_in_everything(files)


def random_days(seed):
    """Three lines on which TSRs come, go, move and are revoked, with trains of all kinds. Gives each day's trains."""
    draw, fleet, days = random.Random(seed), [], []
    for day in range(4):
        known = len(fleet)
        for nid_c in (301, 302, 303):
            given, tidying = [], draw.random() < 0.4
            for hour in range(6, 20):
                if not given or draw.random() < 0.25:
                    kinds = [(130, 2500, 40), (131, 2520, 40), (130, 1400, 60), (255, 2900, 40), (255, 700, 60)]
                    given = draw.sample(kinds, draw.choice([0, 0, 1, 1, 2]))
                source = draw.choice([{}, {}, {"jru": False, "log": True}, {"log": True}])
                train = Train(
                    len(fleet) + 1, fleet, level="2", nid_c=nid_c, odometry=draw.uniform(0.98, 1.02), **source
                )
                train.skip(seconds=(day * 30 + hour) * 3600)
                packets = [tsr(number, start, kmh=kmh) for number, start, kmh in given]
                if draw.random() < 0.2:
                    train.pass_group(1).drive(50).receive(3, authority(3500, nid=15), *packets).drive(947).pass_group(2)
                else:
                    run(train, *packets, route=(1, 2, 3, 4) if draw.random() < 0.85 else (1, 2, 3, 9))
                if (tidying and given) or draw.random() < 0.06:
                    train.receive(24, packet(66, nid_tsr=draw.choice([130, 130, 131])))
        days.append(fleet[known:])
    return days


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_random_days_in_any_order_give_what_the_rule_finds_in_all_of_them(seed, tmp_path, config, monkeypatch):
    monkeypatch.setattr(by_place, "_SUSPECTS_OF_A_TASK", 20)
    files = []
    for day, trains in enumerate(random_days(seed)):
        (tmp_path / str(day)).mkdir()
        files.append(write(trains, tmp_path / str(day)))
    expected = found_in_everything([file for day in files for file in day])
    for day in files if seed == 0 else random.Random(seed).sample(files, len(files)):
        trackrecord.run(day, tmp_path / "warehouse", config=config)
    assert rows(tmp_path / "warehouse", FOUND) == expected[0]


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
