"""The tables that NumPy works out, against what they mean in SQL."""

import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.loading import load_files
from trackrecord.onboard.model import compiling
from trackrecord.sql import state

MEANINGS = {
    "exemplars": """
        SELECT message_id, payload FROM messages WHERE message_id IN (SELECT exemplar_id FROM message_occurrences)""",
    "balise_passages": """
        SELECT
            passage_id, journey_id, min(sequence) AS sequence, arg_min(distance_m, (n_pig, sequence)) AS distance_m,
            list(DISTINCT n_pig::INTEGER ORDER BY n_pig::INTEGER) AS balises_read, bool_and(q_link = 1) AS linked,
            max(n_total) + 1 AS balises, max(system_version) AS system_version
        FROM balise_reads
        GROUP BY passage_id, journey_id
        HAVING min(ordinal) = 1""",
    "radio_traffic": """
        SELECT t.record_id, if(t.from_jru, s.ended_at, j.ended_at) AS recorded_until
        FROM radio_traffic AS t
        JOIN journeys AS j USING (journey_id)
        ASOF LEFT JOIN recorded_stretches AS s ON s.nid_engine = t.nid_engine AND s.sequence <= t.sequence""",
}


@pytest.fixture(scope="module")
def connection(faulty_fleet):
    """One train is known from the RBC's log alone."""
    files = [path for path in faulty_fleet.folder.rglob("*.*") if path.suffix != ".jru" or "1002" not in path.name]
    with load_files(sorted(files)) as loaded:
        state.build(loaded, ["journeys"])
        assert loaded.execute("SELECT count(DISTINCT from_jru) FROM radio_traffic").fetchall() == [(2,)]
        yield loaded


@pytest.mark.parametrize("table", MEANINGS)
def test_a_traced_table_has_the_rows_of_its_meaning(connection, table):
    expected = connection.sql(f"FROM ({MEANINGS[table]}) ORDER BY ALL")
    traced = connection.sql(f"SELECT {', '.join(expected.columns)} FROM {table} ORDER BY ALL")
    assert traced.fetchall() == expected.fetchall() != []


def test_workers_that_start_together_share_one_kernel(monkeypatch):
    def slowly(*_, **__):
        time.sleep(0.05)
        return lambda function: function.__qualname__

    def idle() -> None: ...

    monkeypatch.setattr(compiling.numba, "njit", slowly)
    with ThreadPoolExecutor(2) as workers:
        first, second = workers.map(compiling.compiled, [idle, idle])
    assert first == second
    assert re.fullmatch(r".*idle_[0-9a-f]{8}", first)
