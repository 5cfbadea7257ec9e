import re
import shlex
import shutil
from pathlib import Path

import pytest

import trackrecord
from tests.trackrecord.calling import call, refusal
from trackrecord.cli import demo_places
from trackrecord.sql import queries

_GUIDE = Path(__file__).parents[3] / "docs" / "investigating.md"
_STEPS = re.findall(
    r"^\$ (trackrecord (?:[^\n\"]|\"[^\"]*\")*)\n((?:(?!\$ |```).*\n)*)", _GUIDE.read_text(), re.MULTILINE
)


def test_what_the_demo_suggests_works(demo, monkeypatch):
    folder, said = demo
    monkeypatch.chdir(folder)
    pages = re.findall(r"^  (\S+\.html)", said, re.MULTILINE)
    assert len(pages) == 5 and all(Path(page).stat().st_size < 10_000_000 for page in pages)
    commands = re.findall(r"^  trackrecord (.*)", said, re.MULTILINE)
    assert len(commands) == 5
    for command in commands:
        result = call(*shlex.split(command))
        assert result.exit_code == command.startswith("diff") and result.stdout.count("\n") > 3, result.output


@pytest.mark.parametrize(("command", "shown"), _STEPS, ids=[command.split()[1] for command, _ in _STEPS])
def test_the_guide_shows_what_its_commands_print(demo, monkeypatch, command, shown):
    monkeypatch.chdir(demo[0])
    result = call(*shlex.split(command)[1:])
    assert result.exit_code == 0, result.output
    printed = " ".join(result.output.split())
    for piece in re.split(r"\.\.\.|\n", shown):
        assert " ".join(piece.split()) in printed


def test_the_guide_lists_every_query():
    assert len(_STEPS) == _GUIDE.read_text().count("\n$ ") > 5
    assert [name for name in queries.catalogue() if f"| `{name}` |" not in _GUIDE.read_text()] == []


def test_a_second_demo_takes_the_place_of_the_first(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo[0], tmp_path / "again"))
    Path("warehouse/notes.txt").write_text("mine")
    folder = demo_places.folder()
    assert (folder, demo_places.warehouse(Path("warehouse"), False, folder)) == (
        Path("trackrecord-demo"),
        Path("warehouse"),
    )
    demo_places.clear(folder, Path("warehouse"))
    assert not Path("warehouse/trackrecord.duckdb").exists() and Path("warehouse/notes.txt").read_text() == "mine"


def test_a_design_of_the_users_keeps_the_demo_out_of_its_warehouse(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trackrecord.import_design(demo[0] / "trackrecord-demo" / demo_places.DESIGN / "design-start.csv")
    assert demo_places.warehouse(Path("warehouse"), False, demo_places.folder()) == Path("warehouse")
    Path("mine.csv").write_text("nid_c,nid_bg\n1,2\n")
    trackrecord.import_design("mine.csv")
    assert "holds data of your own" in refusal("demo", "-w", "warehouse")


def test_the_users_own_are_left_alone(scripted_warehouse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(scripted_warehouse, "warehouse")
    Path("trackrecord-demo").mkdir()
    Path("trackrecord-demo/report.html").write_text("mine")
    before = sorted(tmp_path.rglob("*"))
    folder = demo_places.folder()
    assert demo_places.warehouse(Path("warehouse"), False, folder) == Path("trackrecord-demo-2/warehouse")
    for words in (
        ["demo", "-w", "warehouse"],
        ["-w", "warehouse", "demo"],
        ["demo", "-w", "trackrecord-demo/report.html"],
    ):
        assert "holds data of your own" in refusal(*words)
    assert sorted(tmp_path.rglob("*")) == before
