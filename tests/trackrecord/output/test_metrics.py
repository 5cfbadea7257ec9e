import pytest
from prometheus_client.parser import text_string_to_metric_families

from trackrecord import RunResult, UsageError
from trackrecord.output.metrics import MetricsFile
from trackrecord.pipelines.results import Problem, Rejected

SUCCESS = "last_success_timestamp_seconds"


def read(path):
    """By short name, followed by the severity if there is one."""
    samples = (sample for family in text_string_to_metric_families(path.read_text()) for sample in family.samples)
    return {f"{s.name.removeprefix('trackrecord_')} {s.labels.get('severity', '')}".strip(): s.value for s in samples}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trackrecord.prom"


@pytest.fixture
def metrics(path):
    return lambda: MetricsFile(path, "run", path.with_name('a "quoted"\nwarehouse'))


def test_a_run_leaves_its_counts_and_no_other_file(metrics, path):
    problem = Problem("f", "rule", "warning", 4, 2, None, None, None, "")
    metrics().succeeded(RunResult(1, 2, records=30, rejects=(Rejected("a", 0, 7, ""),), problems=(problem,)), 1.5)
    values = read(path)
    counts = ["recordings", "records", "rejected_bytes", "findings warning", "findings error", "exit_status", "success"]
    assert [values[f"last_run_{name}"] for name in counts] == [2, 30, 7, 4, 0, 3, 1]
    assert list(path.parent.iterdir()) == [path]


def test_a_failure_in_a_later_process_keeps_the_time_of_the_last_success(metrics, path):
    metrics().succeeded(RunResult(1, 1, records=30), 1)
    before = read(path)
    metrics().failed(4, 2)
    after = read(path)
    assert after[SUCCESS] == before[SUCCESS] > 0
    assert (after["last_run_success"], after["last_run_exit_status"], after["last_run_records"]) == (0, 4, 0)


def test_an_idle_watch_is_a_success_and_keeps_the_counts_of_its_last_batch(metrics, path):
    watching = metrics()
    watching.succeeded(RunResult(1, records=30), 1)
    before = read(path)
    watching.up_to_date()
    assert read(path)[SUCCESS] > before[SUCCESS]
    assert read(path)["last_run_records"] == 30


@pytest.mark.parametrize(
    ("result", "renewed"),
    [
        (RunResult(2), set()),
        (RunResult(2, known_files=3), {"success"}),
        (RunResult(2, 1, duplicates=30), {"success"}),
        (RunResult(2, 1, records=30), {"success", "delivery"}),
        (RunResult(2, 1, rejects=(Rejected("a", 0, 0, "cannot be opened"),)), {"success", "bad_input"}),
        (RunResult(2, 1, records=30, quality_failures=("identities",)), {"success", "delivery", "bad_input"}),
    ],
)
def test_a_run_renews_only_the_times_of_what_happened_in_it(metrics, path, result, renewed):
    metrics().succeeded(RunResult(1, 1, records=30, rejects=(Rejected("a", 0, 7, ""),)), 1)
    before = read(path)
    metrics().succeeded(result, 1)
    after = read(path)
    times = {each: f"last_{each}_timestamp_seconds" for each in ("success", "delivery", "bad_input")}
    assert all(after[name] >= before[name] > 0 for name in times.values())
    assert {each for each, name in times.items() if after[name] > before[name]} == renewed


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", b"not { metrics", b'a{b="', b"# TYPE"])
def test_a_file_that_is_not_ours_is_replaced(metrics, path, content):
    path.write_bytes(content)
    metrics().failed(4, 0)
    assert read(path)[SUCCESS] == 0


def test_a_missing_folder_is_refused_before_the_work(tmp_path):
    with pytest.raises(UsageError, match="not a folder that can be written"):
        MetricsFile(tmp_path / "missing" / "a.prom", "run", tmp_path)
