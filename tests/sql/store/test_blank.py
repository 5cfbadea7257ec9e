import pytest

from trackrecord.sql.store import blank


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Writes a blank database, which holds the number of those that had to be made."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(blank, "_SOURCES", [tmp_path / "sources"])
    (tmp_path / "sources").mkdir()
    made = []

    def make(database):
        made.append(database)
        database.write_text(str(len(made)))

    def write():
        blank.write(tmp_path / "database", make)
        return int((tmp_path / "database").read_text())

    return write


def test_it_is_made_once_for_each_build(written, tmp_path):
    assert (written(), written()) == (1, 1)
    (tmp_path / "sources" / "view.sql").write_text("SELECT 1")
    assert (written(), written()) == (2, 2)
    assert len(list((tmp_path / "cache" / "trackrecord").iterdir())) == 1


def test_without_a_cache_it_is_made_each_time(written, tmp_path):
    (tmp_path / "cache").write_text("no folder")
    assert (written(), written()) == (1, 2)
