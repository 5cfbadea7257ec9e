"""A batch of `watch` makes its draft of a retired database, unless anyone could notice."""

import random
import subprocess
import sys

import pytest

import trackrecord
from tests.warehouses import rows
from trackrecord.sql.store import spare
from trackrecord.sql.store.parts import ParquetFile
from trackrecord.sql.store.publishing import drafting
from trackrecord.sql.warehouse import DATABASE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a file is open elsewhere")

HOLDER = "import sys; file = open(sys.argv[1], 'rb'); print(flush=True); input(); print(file.read().hex())"


@pytest.mark.parametrize("size", [0, 100, 600_000, 1_000_000, 1_500_000])
def test_a_spare_of_any_size_becomes_an_exact_copy(size, tmp_path):
    database, draft, old = (tmp_path / name for name in ("database", "draft", "spare"))
    content = random.Random(0).randbytes(1_000_000)
    database.write_bytes(content)
    database.chmod(0o640)
    old.write_bytes((content[:300_000] + b"changed" + content[300_007:] * 2)[:size])
    spare.copy(database, draft, old)
    assert draft.read_bytes() == content
    assert draft.stat().st_mode == database.stat().st_mode
    assert not old.exists()


def test_a_spare_that_another_process_reads_without_a_lock_is_left_as_it_is(tmp_path):
    database, draft, old = (tmp_path / name for name in ("database", "draft", "spare"))
    database.write_bytes(b"new")
    old.write_bytes(b"old")
    line = [sys.executable, "-c", HOLDER, old]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        holder.stdout.readline()
        spare.copy(database, draft, old)
        assert bytes.fromhex(holder.communicate("\n")[0]) == b"old"
    assert draft.read_bytes() == b"new"


def batch(warehouse, command="watch"):
    """Returns the inode that it published."""
    with drafting(warehouse, command) as draft:
        draft.connection.execute("INSERT INTO rejects SELECT 0, count(*), 0, '' FROM rejects")
        draft.connection.execute("INSERT INTO raw.parquet_files VALUES (?, ?, ?, ?, ?)", ParquetFile("", "", "", 0, 0))
        draft.publish()
    return (warehouse / DATABASE).stat().st_ino


def test_batches_take_turns_on_two_files_and_spare_readers_and_linked_copies(tmp_path):
    warehouse, count = tmp_path / "warehouse", "SELECT count(*) FROM rejects"
    first, _ = batch(warehouse), batch(warehouse)
    assert (warehouse / ".retired" / "spare").stat().st_ino == first
    assert batch(warehouse) == first

    (tmp_path / "linked").mkdir()
    (tmp_path / "linked" / DATABASE).hardlink_to(warehouse / DATABASE)
    batch(warehouse)
    with trackrecord.open_warehouse(warehouse) as reader:
        for _ in range(3):
            batch(warehouse)
        assert reader.execute(count).fetchall() == [(4,)]
    assert rows(tmp_path / "linked", count) == [(3,)]
    assert rows(warehouse, count) == [(7,)]

    batch(warehouse, "prune")
    assert not list((warehouse / ".retired").iterdir())
