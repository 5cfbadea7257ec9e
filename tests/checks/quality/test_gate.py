import math
import shutil
from datetime import datetime, timedelta

import pytest
from click.testing import CliRunner

import trackrecord
from tests.warehouses import light_config, rows
from trackrecord.checks.quality import validator
from trackrecord.checks.quality.settings import Check
from trackrecord.cli import main
from trackrecord.decoders.language import encoder
from trackrecord.investigation import report

START = datetime(2025, 3, 3, 8)


def recording(engine, *, days=(0,), period=5, every_fifth=None, nid=1):
    records = []
    for day in days:
        for index in range(100):
            header = {
                "time": START + timedelta(days=day, seconds=index * period),
                "nid_engine": engine,
                "v_train": 80,
                "m_version": 32,
            }
            header |= every_fifth if every_fifth and index % 5 == 4 else {}
            records.append(encoder.jru("3.3.0", nid if index % 5 == 4 else 1, time=header.pop("time"), header=header))
    return b"".join(records)


def configured(folder, text):
    path = light_config(folder, gate=True)
    path.write_text(path.read_text() + text)
    return path


@pytest.fixture(scope="module")
def gated(tmp_path_factory):
    root = tmp_path_factory.mktemp("gate")
    (root / "in").mkdir()
    files = {
        "good.jru": recording(1),
        "tail.jru": recording(2) + bytes(range(7, 250)),
        "unknown.jru": recording(3, nid=200),
        "proprietary.jru": recording(4, nid=255),
        "clock.jru": recording(5, every_fifth={"time": datetime(2000, 1, 1)}),
        "<script>{{7*7}}fast.jru": recording(6, every_fifth={"v_train": 590}),
        "gaps.jru": recording(7, period=30),
    }
    for name, content in files.items():
        (root / "in" / name).write_bytes(content)
    own = '[[quality.expect]]\nname = "enough"\ntype = "expect_table_row_count_to_be_between"\nmin_value = 50\n'
    return root, trackrecord.run(root / "in", root / "w", config=configured(root, own))


def test_each_check_names_the_recording_at_fault_and_no_data_is_dropped(gated):
    root, result = gated
    failing = "SELECT name, [parse_filename(each) FOR each IN failing] FROM quality_results WHERE NOT success"
    assert dict(rows(root / "w", failing)) == {
        "rejected-bytes": ["tail.jru"],
        "unknown-messages": ["unknown.jru"],
        "plausible-times": ["clock.jru"],
        "plausible-speeds": ["<script>{{7*7}}fast.jru"],
        "general-message-gaps": ["gaps.jru"],
        "enough": [],
    }
    assert (result.exit_status, result.records, len(result.quality_failures)) == (3, 700, 6)
    assert rows(root / "w", "SELECT status FROM runs") == [("partial",)]


def test_an_expectation_that_needs_statistics_gets_them():
    arguments = {"column": "a", "partition_object": {"values": [1, 2], "weights": [0.5, 0.5]}, "threshold": 0.1}
    check = Check("even", "recordings", "expect_column_kl_divergence_to_be_less_than", arguments, "")
    (result,) = validator.call("validate", "recordings", {"a": [1, 1, 1, 2]}, [check])["results"]
    assert result["result"]["observed_value"] == pytest.approx(0.75 * math.log(1.5) + 0.25 * math.log(0.5))


def test_data_docs_show_file_names_as_text(gated, tmp_path):
    done = CliRunner().invoke(main, ["quality", "-w", str(gated[0] / "w"), "--docs", str(tmp_path / "docs")])
    assert done.exit_code == 0, done.output
    assert done.stdout.startswith("Run 1:")
    assert "FAILED  plausible-speeds" in done.stdout
    pages = "".join(page.read_text() for page in (tmp_path / "docs").rglob("*.html"))
    assert "bad_speed_share" in pages
    assert "<script>{{" not in pages and "49fast" not in pages


def test_a_raised_threshold_passes(gated, tmp_path):
    result = trackrecord.run(gated[0] / "in/gaps.jru", tmp_path / "w", config=configured(tmp_path, "max_gap_share = 1"))
    assert (result.exit_status, result.quality_failures) == (0, ())


@pytest.mark.parametrize("delivery", ["nothing", "known files", "unjudged files"])
def test_a_run_that_the_gate_did_not_judge_has_no_verdict(gated, tmp_path, delivery):
    warehouse, folder = shutil.copytree(gated[0] / "w", tmp_path / "w"), tmp_path / "in"
    folder.mkdir()
    if delivery == "unjudged files":
        (folder / "new.jru").write_bytes(recording(8))
    config = light_config(tmp_path, gate=delivery != "unjudged files")
    trackrecord.run(gated[0] / "in/good.jru" if delivery == "known files" else folder, warehouse, config=config)
    with trackrecord.open_warehouse(warehouse) as connection:
        assert report.gather(connection).quality == []
    said = CliRunner().invoke(main, ["quality", "-w", str(warehouse)]).stdout.splitlines()
    assert said[0].startswith("The gate did not run in the latest run")
    assert said[1] == "Run 1:"


def test_an_engine_that_stops_delivering_fails_the_gate(tmp_path):
    config = configured(tmp_path, "")
    (tmp_path / "early.jru").write_bytes(recording(1, days=range(3)) + recording(2, days=range(3)))
    (tmp_path / "late.jru").write_bytes(recording(1, days=[7]))
    assert trackrecord.run(tmp_path / "early.jru", tmp_path / "w", config=config).exit_status == 0
    (failure,) = trackrecord.run(tmp_path / "late.jru", tmp_path / "w", config=config).quality_failures
    assert failure.startswith("engines-delivering") and failure.endswith("engine 2")


def test_a_simulated_fleet_passes(faulty_warehouse):
    assert rows(faulty_warehouse, "SELECT count(*), bool_and(success), min(judged) > 0 FROM quality_results") == [
        (7, True, True)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("max_gap_shar = 0.5", r":5: unknown key 'max_gap_shar'. Did you mean 'max_gap_share'"),
        ("max_gap_share = 5", r":5: max_gap_share must be a number from 0 to 1"),
        ('[[quality.expect]]\ntype = "expect_nothing"', r":5: not a valid expectation: expect_nothing not found"),
        ('[[quality.expect]]\ntype = "expect_column_values_to_be_null"', r":5: .* column: field required"),
        ('[[quality.expect]]\ntype = "expect_column_values_to_be_null"\ncolumn = "sise"', r":7: .* mean 'size'"),
    ],
)
def test_a_mistake_is_named_by_line(text, message, gated, tmp_path):
    with pytest.raises(trackrecord.UsageError, match=message):
        trackrecord.run(gated[0] / "in", tmp_path / "w", config=configured(tmp_path, text))
