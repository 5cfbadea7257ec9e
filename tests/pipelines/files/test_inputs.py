import os

import pytest

from trackrecord.pipelines.files import inputs

NAMES = ("1.jru", "Read Me.TXT", "manuals/old/2.jru", "north/3.jru", "north/notes.txt.gz")


@pytest.fixture
def folder(tmp_path):
    for name in NAMES:
        path = tmp_path / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"12345678")
    return tmp_path / "in"


def below(folder, files):
    return [os.path.relpath(file.location, folder) for file in files]


@pytest.mark.parametrize(
    ("pattern", "excluded"),
    [
        ("*.txt", ["Read Me.TXT", "north/notes.txt.gz"]),
        ("manuals", ["manuals/old/2.jru"]),
        ("manuals/", ["manuals/old/2.jru"]),
        ("north\\*.jru", ["north/3.jru"]),
        ("manuals/**", ["manuals/old/2.jru"]),
        ("./1.jru", ["1.jru"]),
        ("man", []),
        ("in", []),
    ],
)
def test_a_pattern_excludes_files_and_folders_below_what_was_named(folder, pattern, excluded):
    files = inputs.find([folder], [pattern])
    assert below(folder, files) == list(NAMES)
    assert below(folder, [file for file in files if file.passed_over == f"excluded by {pattern!r}"]) == excluded


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_that_is_named_itself_is_never_passed_over(folder, order):
    files = inputs.find([folder, folder / "Read Me.TXT"][::order], ["*.txt"])
    assert below(folder, [file for file in files if file.named]) == ["Read Me.TXT"]
    assert below(folder, [file for file in files if file.passed_over]) == ["north/notes.txt.gz"]


def test_what_a_wildcard_finds_was_not_named(folder, monkeypatch):
    monkeypatch.chdir(folder)
    files = inputs.find(["*"], ["manuals"])
    assert not any(file.named for file in files)
    assert below(folder, [file for file in files if file.passed_over]) == ["manuals/old/2.jru"]


def test_a_file_that_has_shrunk_since_it_was_listed_cannot_be_read(folder):
    [file] = inputs.find([folder / "1.jru"])
    (folder / "1.jru").write_bytes(b"1234")
    with file.open() as stream, pytest.raises(OSError, match="ends before the 8 bytes"):
        stream.read(8)
