"""Well-framed records with senseless contents reach every state table, rule and view, and stop none of them."""

import json
import random
from datetime import datetime, timedelta

import pytest
from click.testing import CliRunner

import trackrecord
from benchmarks.fleets import records_of
from tests.warehouses import rows
from trackrecord.cli import main
from trackrecord.decoders.language import encoder

_TIME_ENDS, _ENGINE = 57, range(270, 294)


def flipped(record, chance):
    """The record with some bits flipped, sparing its length, time and engine so that it stays in its journey."""
    bits, number = len(record) * 8, int.from_bytes(record)
    for place in (chance.randrange(_TIME_ENDS, bits) for _ in range(chance.choice((0, 0, 0, 1, 2, 5)))):
        number ^= (place not in _ENGINE) << (bits - 1 - place)
    return number.to_bytes(len(record))


def exercise(folder, warehouse, engine, at):
    result = trackrecord.run(folder, warehouse)
    views = rows(warehouse, "SELECT view_name FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal")
    with trackrecord.open_warehouse(warehouse) as connection:
        for (view,) in views:
            connection.execute(f"SELECT count(hash(whole)) FROM {view} AS whole").fetchall()
    page = ["-o", str(warehouse / "page.html")]
    for line in (
        ["incident", "--engine", str(engine), "--at", at, *page],
        ["report", *page],
        ["diff", "--at", at],
        ["diff"],
    ):
        done = CliRunner().invoke(main, [*line, "-w", str(warehouse)])
        assert done.exit_code in (0, 1) and "Traceback" not in done.output, done.output
    return result


@pytest.mark.long
def test_flipped_bits_in_a_fleet(faulty_fleet, tmp_path, seed=1):
    chance, count = random.Random(seed), 0
    (tmp_path / "in").mkdir()
    for path in sorted(faulty_fleet.jru_files)[::2]:
        records = [flipped(record, chance) for record in records_of(path)]
        (tmp_path / "in" / path.name).write_bytes(b"".join(records))
        count += len(records)
    result = exercise(tmp_path / "in", tmp_path / "w", 1003, "2025-03-03T05:15:00")
    assert result.records > 0.9 * count
    assert result.findings["error"] > 100


@pytest.mark.long
def test_the_random_conformance_vectors_as_a_journey(shared, tmp_path):
    vectors = [json.loads(line) for line in (shared / "conformance/language.jsonl").read_text().splitlines()]
    vectors = [vector for vector in vectors if vector["kind"] != "loop"]
    random.Random(2).shuffle(vectors)
    records = []
    for index, vector in enumerate(vectors):
        data = bytes.fromhex(vector["hex"])
        major, minor = map(int, vector["system_version"].split("."))
        header = {"nid_engine": 7, "m_version": major * 16 + minor, "m_level": 3, "v_train": 80, "d_lrbg": index}
        time = datetime(2025, 3, 3, 8) + timedelta(seconds=index)
        nid = 6 if vector["kind"] == "balise" else 9 if data[0] < 128 else 10
        records.append(encoder.jru("3.3.0", nid, time=time, header=header, carries=data))
    (tmp_path / "random.jru").write_bytes(b"".join(records))
    result = exercise(tmp_path / "random.jru", tmp_path / "w", 7, "2025-03-03T08:12:00")
    assert (result.records, result.rejects) == (len(records), ())
