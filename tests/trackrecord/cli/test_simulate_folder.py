import pytest
from click.testing import CliRunner

from trackrecord.cli import main


@pytest.mark.parametrize(
    ("named", "folder"), [([], "simulated"), (["a"], "a"), (["-o", "a"], "a"), (["--out", "a"], "a")]
)
def test_the_folder_is_an_argument_or_an_option(named, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(main, ["simulate", "--trains", "1", "--hours", "0.1", *named]).exit_code == 0
    assert [each.name for each in tmp_path.iterdir()] == [folder]
    assert list((tmp_path / folder).rglob("*.jru"))


def test_two_folders_are_refused(tmp_path):
    result = CliRunner().invoke(main, ["simulate", str(tmp_path / "a"), "-o", str(tmp_path / "b")])
    assert result.exit_code == 2 and "once" in result.output
