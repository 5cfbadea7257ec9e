import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trackrecord.decoders.files import telegram_lists

DATA = bytes.fromhex("A0007F8D502C20411E3A807083FFC0")
HEX = DATA.hex()


def read(text):
    return telegram_lists.read("list.txt", text.encode() if isinstance(text, str) else text)


@pytest.mark.parametrize(
    "line",
    [
        HEX.upper(),
        f"  0x{HEX}\t",
        DATA.hex(" "),
        DATA.hex(":"),
        DATA.hex(" ", -2),
        DATA.hex(" ", -8),
        DATA.hex(" ", -8).replace(" ", "\u00a0"),
        ", ".join(f"0x{byte:02X}" for byte in DATA),
        f'"{HEX}";',
        f"{HEX}  # signal 12, at danger",
        f"{HEX} // abc",
        f"{HEX} fixed balise",
        f"2026-03-02T06:00:50.060Z {HEX}",
        f"[02.03.2026 06:00:50] {DATA.hex(' ')}",
        f"BG 426/12: {DATA.hex(' ')}",
        f"BG_12={HEX}",
        f"B12:{HEX}",
        f"4242 {DATA.hex(' ')}",
        f"1772431250060000 {HEX}",
        f"12,Utrecht,{HEX},ok",
        f'{{"name": "a", "hex": "{HEX}"}}',
    ],
)
def test_a_line_in_any_usual_dress(line):
    assert [(entry.line, entry.data, entry.error) for entry in read(f"# list\n\n{line}\n")] == [(3, DATA, None)]


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_table_with_a_title_and_a_hex_column(codec):
    lines = ["sep=;", "Balisen für Gleis 3", "", "Telegram;Hex;Checksum", f'"Süd; 1";{HEX};0123456789abcdef01', ";;"]
    [entry] = read("\r\n".join(lines).encode(codec))
    assert (entry.line, entry.data) == (5, DATA) and entry.label.startswith("Süd; 1")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (HEX[:-1], "odd number of hex digits"),
        (HEX.replace("7f", "7g"), "'g' at digit 6"),
        (DATA.hex(" ").replace("8d", "8?"), "'?'"),
        (DATA.hex(" ").replace("a0", "O0"), "'O'"),
        (DATA.hex(" ").replace("c0", "cO"), "'O'"),
        (DATA.hex(" ").replace("a0", "0"), "a digit is missing"),
        ("1.80280E+19", "spreadsheet"),
        ("1,80280E+19", "spreadsheet"),
        ("nonsense", "is not hex"),
        (f"{HEX},{HEX}", "2 values on one line"),
    ],
)
def test_a_bad_line_gives_its_cause_and_the_rest_is_read(line, cause):
    bad, good = read(f"{line}\n{HEX}")
    assert cause in bad.error and (good.line, good.data) == (2, DATA)


@pytest.mark.parametrize(("content", "cause"), [(b"", "no telegram"), (b"# x\n", "no telegram"), (b"a\0\1\2b", "text")])
def test_a_list_without_telegrams_is_an_error(content, cause):
    [entry] = read(content)
    assert cause in entry.error


@given(st.binary(min_size=8, max_size=42), st.sampled_from(["", "BG 1: ", "06:00:50 "]), st.integers(0, 4))
def test_any_bytes_come_back(data, label, group):
    assert [entry.data for entry in read(label + (data.hex(" ", -group) if group else data.hex()))] == [data]


@given(st.text('0aFx ,;:="{}#/\n\0é'))
def test_any_text_gives_bytes_or_a_cause(text):
    assert all(bool(entry.data) != bool(entry.error) for entry in read(text))


def test_it_imports_nothing_heavy():
    code = "import sys, trackrecord.decoders.files.telegram_lists; print({'numpy', 'pyarrow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
