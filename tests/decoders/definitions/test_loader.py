import shutil
from pathlib import Path

import pytest

from trackrecord.decoders import definitions
from trackrecord.decoders.definitions.loader import load_language
from trackrecord.decoders.definitions.model import DefinitionError

BASE = """
[variable]
NID_PACKET = { bits = 8 }
Q_DIR = { bits = 2 }
L_PACKET = { bits = 13 }
N_ITER = { bits = 5 }
Q_A = { bits = 2 }
V_A = { bits = 7 }
"""


def load(folder, text):
    (folder / "base.toml").write_text(BASE)
    (folder / "new.toml").write_text(text)
    return load_language(folder)


def test_a_new_packet_is_one_declaration(tmp_path):
    folder = shutil.copytree(Path(definitions.__file__).parent / "language", tmp_path / "language")
    (folder / "new.toml").write_text('[[packet]]\nnid = 99\nversions = "3.0"\nlayout = "V_TSR"')
    loaded = load_language(folder)
    assert [node.column for node in loaded[48].packets[99].layout] == ["nid_packet", "q_dir", "l_packet", "v_tsr"]
    assert 99 not in loaded[33].packets


def test_later_differences_win(tmp_path):
    loaded = load(
        tmp_path,
        """
        [[packet]]
        nid = 9
        title = "old"
        differs = [{ versions = "2.0-", title = "new", layout = "V_A" }, { versions = "3.0", title = "newest" }]
        """,
    )
    found = [loaded[version].packets[9] for version in (17, 32, 48)]
    assert [(each.title, len(each.body)) for each in found] == [("old", 0), ("new", 1), ("newest", 1)]


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ("V_B", "line 1: variable V_B is not declared"),
        ("V_A\nV_A", "line 2: column v_a is already taken"),
        ("if Q_A = 1:\n  V_A", "line 1: Q_A is not certain to be read"),
        ("Q_A\nif Q_A = 4:\n  V_A", "line 2: 4 is not a value or range of 2 bits"),
        ("list items: N_ITER", "line 1: nothing is indented"),
        ("Q_A\n  V_A", "line 2: unexpected indentation"),
        ("rest data\nV_A", "line 1: `rest` must come last"),
        ("V_A 7", "line 1: 'V_A 7' is not a variable"),
    ],
)
def test_a_wrong_layout_is_named_by_file_packet_and_line(tmp_path, layout, cause):
    with pytest.raises(DefinitionError, match=f"new.toml, packet 9 in 1.0: layout {cause}"):
        load(tmp_path, f'[[packet]]\nnid = 9\nlayout = """\n{layout}\n"""')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[variable.V_B]\nunit = 'm'", "`bits` is missing"),
        ("[variable.V_B]\nbits = 2\nspares = []", "unknown key `spares`"),
        ("[variable.V_B]\nbits = 2\nspare = ['3']\nvalues = { 3 = 'x' }", "3 is both spare and named"),
        ("[variable.V_A]\nbits = 2", "already declared in"),
        ("[[packet]]\nnid = 9\nversions = '2.4'", "must be made of"),
        ("[[packet]]\nnid = 9\n[[packet]]\nnid = 9", "declared twice"),
        ("[[packet]]\nnid = 9\nmedia = ['radio']", "`media` must be among"),
        ("[[packet]]\nnid = 9\ndiffers = [{ title = 'x' }]", "`versions` is missing"),
        ("[[header]]\nname = 'radio_to_train'\n[[radio]]\nnid = 9\noptional = ['common']", "common is not declared"),
        ("[[packet", "Expected"),
    ],
)
def test_a_wrong_entry_is_named_by_file(tmp_path, text, cause):
    with pytest.raises(DefinitionError, match=f"new.toml.*{cause}"):
        load(tmp_path, text)
