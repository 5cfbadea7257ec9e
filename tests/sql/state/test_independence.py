"""The state of a journey depends on its records, and not on how they were delivered or who else was running."""

import pyarrow as pa
import pytest

import trackrecord
from tests import warehouses
from tests.checks.journey import Train, packet, write
from tests.checks.track_packets import authority, conditions, linking, speeds, tsr
from tests.loading import load_files
from trackrecord.sql import slices, state

VIEWS = ["journeys", "balise_passages", "linking", "movement_authorities", "tsrs", "speed_profiles", "track_conditions"]


def run(train, *packets):
    described = authority(3500, nid=15), linking({2: 1000, 3: 2000, 4: 3000}), speeds({0: 160, 1500: 80}, end=3600)
    train.set(mode="SB").wait(20).change(mode="SR").drive(100).pass_group(1).drive(50)
    train.receive(3, *described, conditions((4, 2200, 100)), *packets).change(mode="FS").drive(947).pass_group(2)
    train.receive(24, packet(66, nid_tsr=200)).drive(1997).pass_group(4).drive(300).wait(20)
    return train.change(mode="SB").wait(20)


@pytest.fixture(scope="module")
def trains():
    first = run(Train(1, level="2", log=True), tsr(130, 2500))
    return run(first.follower()).fleet


def shown(connection, engine="nid_engine"):
    query = "SELECT COLUMNS(lambda c: c NOT LIKE '%sequence') FROM {} WHERE nid_engine = {} ORDER BY ALL"
    return {name: connection.execute(query.format(name, engine)).fetchall() for name in VIEWS}


def test_other_engines_the_order_of_rows_and_threads_change_nothing(trains, tmp_path, monkeypatch):
    decoded = {}
    with monkeypatch.context() as patch:
        patch.setattr(slices, "from_tables", decoded.update)
        load_files(write(trains, tmp_path))
    backwards = {
        name: pa.Table.from_batches(table.to_batches(max_chunksize=7)[::-1], table.schema)
        for name, table in decoded.items()
    }
    with slices.from_tables(backwards, threads=4) as mixed, load_files(write(trains[1:], tmp_path)) as alone:
        state.build(mixed, VIEWS)
        state.build(alone, VIEWS)
        assert shown(mixed, 2) == shown(alone)


@pytest.mark.long
def test_a_journey_cut_over_two_nights_gives_the_same_state_and_findings(trains, tmp_path):
    config = tmp_path / "trackrecord.toml"
    config.write_text("[quality]\nenabled = false\n")
    trackrecord.run(write(trains, tmp_path), tmp_path / "whole", config=config, workers=1)
    for night in (1, 0):
        folder = tmp_path / f"night{night}"
        folder.mkdir()
        for train in trains:
            half = len(train.records) // 2
            (folder / f"{train.nid_engine}.jru").write_bytes(
                b"".join((train.records[:half], train.records[half:])[night])
            )
        trackrecord.run([folder, tmp_path / "rbc.csv"], tmp_path / "cut", config=config, workers=1)
    warehouses.assert_same(warehouses.snapshot(tmp_path / "cut"), warehouses.snapshot(tmp_path / "whole"))
    raised = warehouses.rows(tmp_path / "cut", "SELECT rule, nid_engine FROM findings")
    assert {("linked-group-missed", 1), ("linked-group-missed", 2), ("tsr-vanished", 2)} <= set(raised)
    query = "SELECT offset_m, v_static_kmh FROM speed_profiles WHERE nid_engine = 1 ORDER BY 1"
    assert warehouses.rows(tmp_path / "cut", query) == [(0, 160), (1500, 80)]


@pytest.mark.parametrize("turned", ["records", "messages"])
def test_two_tables_may_hold_the_engines_in_different_orders(turned, tmp_path, monkeypatch):
    fleet = run(run(Train(1, level="2")).follower()).fleet
    decoded = {}
    with monkeypatch.context() as patch:
        patch.setattr(slices, "from_tables", decoded.update)
        load_files(write(fleet, tmp_path))

    def built(turned):
        tables = dict(decoded)
        for name in ("records", "messages"):
            way = "descending" if name == turned else "ascending"
            tables[name] = tables[name].sort_by(
                [("nid_engine", way), ("event_time", "ascending"), ("tie", "ascending")]
            )
        with slices.from_tables(tables) as connection:
            state.build(connection, [*VIEWS, "route_groups"])
            return [shown(connection, engine) for engine in (1, 2)], connection.sql(
                "FROM route_groups ORDER BY ALL"
            ).fetchall()

    assert built(turned) == built(None)
