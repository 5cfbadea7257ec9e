import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import trackrecord
from tests.trackrecord.pages.browser import chromium
from tests.trackrecord.workbench.visiting import workbench
from tests.warehouses import format_1, light_config
from trackrecord.workbench.published import Follower

COUNT = "SELECT count(*) AS records, count(DISTINCT speed_kmh) FROM records"


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """A warehouse of a clean night, and a faulty one that is still to be run."""
    folder = tmp_path_factory.mktemp("nights")
    one = {"trains": 1, "hours": 0.1, "lines": ["level1"]}
    trackrecord.run(trackrecord.simulate(folder / "1", **one).folder, folder / "first", config=light_config(folder))
    return folder, trackrecord.simulate(folder / "2", first_day=1, faults=["too-many-iterations"], **one)


@pytest.fixture
def warehouse(nights, tmp_path):
    return shutil.copytree(nights[0] / "first", tmp_path / "warehouse")


def run_second_night(nights, warehouse):
    return trackrecord.run(nights[1].folder, warehouse, config=nights[0] / "light.toml")


def test_readers_meet_no_error_while_a_run_is_published_and_then_see_it(nights, warehouse):
    with workbench(warehouse) as visitor, ThreadPoolExecutor(1) as background:
        before = visitor.sql(COUNT).json[0]["records"]
        assert "too-many-iterations at" not in visitor.get("/").text
        running = background.submit(run_second_night, nights, warehouse)
        seen = set()
        while not running.done():
            seen.add(visitor.sql(COUNT).json[0]["records"])
            visitor.get("/trains/1001")
        result = running.result()
        assert seen <= {before, before + result.records} and before in seen
        assert visitor.sql(COUNT).json[0]["records"] == before + result.records
        assert f"/problems/{result.problems[0].fingerprint}" in visitor.get("/").links


def test_an_open_page_offers_the_new_run(nights, warehouse):
    with workbench(warehouse) as visitor, chromium() as browser:
        assert "No new problem" in browser.visit(visitor.url).dom
        browser.evaluate("lookForNewRun()")
        assert "newer run" not in browser.seen().dom
        run_second_night(nights, warehouse)
        browser.evaluate("lookForNewRun()")
        assert "A newer run has been published" in browser.seen().dom
        after = browser.click("Show it")
        assert "Packet 67 has N_ITER = 5" in after.dom and "newer run" not in after.dom and after.console == []


def test_a_request_keeps_its_state_and_its_files_go_once_it_has_ended(nights, warehouse):
    run_second_night(nights, warehouse)
    follower = Follower(warehouse)
    with follower.reading() as earlier, earlier.connect() as connection:
        expected, files = connection.sql(COUNT).fetchall(), set(warehouse.glob("parquet/records/*"))
        trackrecord.compact(warehouse)
        with follower.reading() as later:
            assert later.stamp != earlier.stamp
        assert connection.sql(COUNT).fetchall() == expected
    trackrecord.compact(warehouse)
    follower.close()
    assert len(files) == 2 and not any(file.exists() for file in files)


def test_a_warehouse_that_is_away_for_a_while_needs_no_restart(warehouse, tmp_path):
    with workbench(warehouse) as visitor:
        visitor.get("/")
        warehouse.rename(tmp_path / "away")
        gone = visitor.ask("/")
        assert gone.status == 503 and "no warehouse here" in gone.text
        (tmp_path / "away").rename(warehouse)
        assert "Morning report" in visitor.get("/").text


def test_a_warehouse_of_the_first_release_is_served_as_it_is(tmp_path):
    old = format_1(tmp_path)
    before = (old / "trackrecord.duckdb").read_bytes()
    with workbench(old) as visitor:
        problem = next(link for link in visitor.get("/").links if link.startswith("/problems/"))
        onward = visitor.get(problem).links
        assert "Source" in visitor.get(next(link for link in onward if link.startswith(f"{problem}/"))).text
        assert "Speed over time" in visitor.get(next(link for link in onward if link.startswith("/incident"))).text
    assert (old / "trackrecord.duckdb").read_bytes() == before
