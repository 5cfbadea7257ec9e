import fcntl
import json
import re
import shutil
from datetime import date, datetime, timedelta, timezone

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import trackrecord
from tests.trackrecord.calling import call, refusal
from tests.trackrecord.exporting.exports import differing, files, read_elsewhere, table
from tests.warehouses import format_1, rows
from trackrecord.exporting import catalogue, days
from trackrecord.exporting import files as writing
from trackrecord.exporting.reading import Reader
from trackrecord.pipelines.files import inputs

SOME = ["records", "packet_65", "packet_15", "packet_2", "jru_20", "findings", "recordings", "journeys", "warehouse"]
DAY = "event_date=2026-03-02"


@pytest.fixture(scope="module")
def exported(scripted_warehouse, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    trackrecord.export(folder, scripted_warehouse, tables=SOME)
    return folder


@pytest.fixture
def copy(exported, tmp_path):
    return shutil.copytree(exported, tmp_path / "copy")


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """Two days, in format 1."""
    return format_1(tmp_path_factory.mktemp("old"))


def test_pyarrow_pandas_and_duckdb_read_the_same_rows_without_trackrecord(exported, scripted_warehouse):
    assert read_elsewhere(exported, scripted_warehouse) == {"wrong": [], "tables": sorted(SOME)}


def test_the_layout(exported):
    assert {f"packet_65/{DAY}/data.parquet", "recordings/data.parquet"} < files(exported).keys()
    empty = table(exported, "packet_2")
    assert (len(empty), empty.column_names[0], empty.column_names[-1]) == (0, "message_id", "event_date")


def test_comments_are_in_the_metadata(exported, scripted_warehouse):
    listed = "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = 'packet_65' AND schema_name = 'main'"
    comments = dict(rows(scripted_warehouse, listed))
    schema = pq.read_schema(exported / "packet_65" / DAY / "data.parquet")
    assert {field.name: field.metadata[b"comment"].decode() for field in schema} == comments
    assert json.loads(schema.metadata[b"column_comments"]) == comments and "kmh" in comments["v_tsr_kmh"]
    assert b"SUBSET-026" in schema.metadata[b"comment"]


def test_nothing_of_the_key_is_exported(exported, scripted_warehouse):
    assert "key_check" not in table(exported, "warehouse").column_names
    for name in ("raw.input_files", "parquet_files", "../pseudonym.key"):
        assert "no public table" in refusal("export", exported, "-w", scripted_warehouse, "--table", name)


def test_every_public_column_has_a_type_that_all_readers_know(scripted_warehouse):
    with trackrecord.open_warehouse(scripted_warehouse) as connection:
        tables = catalogue.public_tables(connection)
        assert tables.keys() == {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
    columns = [column for each in tables.values() for column in each.columns]
    known = "BOOLEAN TINYINT SMALLINT INTEGER BIGINT UBIGINT DOUBLE VARCHAR JSON BLOB DATE TIMESTAMP STRUCT"
    assert {word for column in columns for word in re.findall(r"[A-Z_]{3,}", column.type)} <= set(known.split())
    assert days.COLUMN not in {column.name for column in columns}


def test_an_unchanged_warehouse_is_not_read_again(copy, scripted_warehouse, monkeypatch):
    before = files(copy)
    monkeypatch.setattr(Reader, "day", lambda *_: pytest.fail("a day was read"))
    monkeypatch.setattr(Reader, "whole", lambda *_: pytest.fail("a table was read"))
    result = call("export", copy, "-w", scripted_warehouse, "--table", "records", "--table", "findings")
    assert (result.exit_code, result.stdout[:14], files(copy)) == (0, "Wrote 0 files,", before)


def test_only_a_missing_file_is_written_even_without_the_notes(copy, scripted_warehouse):
    lost = f"journeys/{DAY}/data.parquet"
    (copy / lost).unlink()
    (copy / ".trackrecord" / "export.json").write_text("{cut")
    before = files(copy)
    trackrecord.export(copy, scripted_warehouse, tables=["journeys", "findings", "packet_2"])
    after = files(copy)
    assert after.pop(lost) and after == before


def test_a_period_takes_whole_days_and_leaves_the_others(old, tmp_path):
    ((first, last),) = rows(old, "SELECT min(event_time), max(event_time) FROM records")
    names = ["packets", "journeys"]
    result = trackrecord.export(tmp_path, old, since=last, tables=names)
    assert (result.since, result.until) == (last.date(), None)
    on_last = "SELECT count(*) FROM packets JOIN messages USING (message_id) WHERE event_time >= ?"
    assert [(len(table(tmp_path, "packets")),)] == rows(old, on_last, last.date()) != [(0,)]
    before = files(tmp_path)
    said = call(
        "export", tmp_path, "-w", old, "--until", first + timedelta(seconds=1), *(f"--table={n}" for n in names)
    )
    assert f"up to and including {first.date()}" in said.stdout
    assert before.items() < files(tmp_path).items() and differing(tmp_path, old) == []


def test_a_new_schema_reaches_the_days_outside_the_period(old, tmp_path, monkeypatch):
    trackrecord.export(tmp_path, old, tables="journeys")
    monkeypatch.setattr(catalogue, "_LAYOUT", 0)
    (done,) = trackrecord.export(tmp_path, old, since=date(2040, 1, 1), tables="journeys").tables
    assert (done.written, done.unchanged, done.removed) == (2, 0, 0)


def test_a_moment_with_a_zone_is_taken_in_utc():
    early = datetime(2026, 3, 2, 0, 30, tzinfo=timezone(timedelta(hours=1)))
    assert days.period(early, early + timedelta(minutes=30)) == days.Period(date(2026, 3, 1), date(2026, 3, 2))


def test_a_full_disk_leaves_the_table_as_it_was(copy, old, monkeypatch):
    before, write, calls = files(copy), writing.write, []

    def failing(*arguments):
        calls.append(write(*arguments))
        if len(calls) == 2:
            raise OSError(28, "No space left on device")
        return calls[-1]

    monkeypatch.setattr(writing, "write", failing)
    result = call("export", copy, "-w", old, "--table", "journeys")
    assert result.exit_code == 4 and "journeys could not be exported" in result.stderr
    assert files(copy) == before and not list(copy.rglob("*.unfinished"))


def test_a_second_export_at_once_is_refused(copy, scripted_warehouse):
    with (copy / ".trackrecord" / "export.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        result = call("export", copy, "-w", scripted_warehouse, "--table", "runs")
    assert result.exit_code == 4 and "another export" in result.stderr and not (copy / "runs").exists()


@pytest.mark.parametrize("foreign", [f"journeys/{DAY}/data.parquet", "recordings/data.parquet", "runs/mine", "runs"])
def test_a_file_in_the_way_stops_the_export_before_it_starts(copy, old, foreign):
    (copy / foreign).parent.mkdir(exist_ok=True)
    pq.write_table(pa.table({"mine": [1]}), copy / foreign)
    if "recordings" in foreign:
        (copy / foreign).write_text("not Parquet")
    before = files(copy), (copy / foreign).read_bytes()
    names = (f"--table={name}" for name in ("findings", "journeys", "recordings", "runs"))
    assert "is in the way" in refusal("export", copy, "-w", old, *names)
    assert (files(copy), (copy / foreign).read_bytes()) == before


def test_a_day_that_is_gone_takes_only_its_own_file_along(copy, old):
    (copy / "journeys" / DAY / "_mine.txt").write_text("mine")
    trackrecord.export(copy, old, tables="journeys")
    assert [path.name for path in (copy / "journeys" / DAY).iterdir()] == ["_mine.txt"]


def test_wrong_calls_make_nothing(old, tmp_path):
    (tmp_path / "link").symlink_to(old)
    (tmp_path / "file").touch()
    for folder in (old, old / "parquet" / "out", tmp_path / "link" / "out"):
        assert "is in the warehouse" in refusal("export", folder, "-w", old)
    for folder in ("", "s3://bucket/out"):
        assert "local or mounted" in refusal("export", folder, "-w", old)
    assert "cannot be written" in refusal("export", tmp_path / "file", "-w", old)
    out = tmp_path / "out"
    assert "Did you mean findings" in refusal("export", out, "-w", old, "--table", "Finding")
    assert "period is empty" in refusal("export", out, "-w", old, "--since", "2026-03-02", "--until", "2026-03-02")
    assert "no warehouse here" in refusal("export", out, "-w", tmp_path)
    with pytest.raises(trackrecord.UsageError, match="must be a date"):
        trackrecord.export(out, old, since="yesterday")
    assert not out.exists() and not (old / "out").exists()


def test_a_run_passes_over_an_export(copy):
    (copy / "1001.jru").touch()
    assert [file.location for file in inputs.find([copy])] == [str(copy / "1001.jru")]
