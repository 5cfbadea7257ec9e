import base64
import json
import subprocess
import sys
from datetime import datetime

import pytest
from click.testing import CliRunner

import trackrecord
from tests.decoders.language.test_shaping import shape
from trackrecord.cli import main
from trackrecord.decoders.language.encoder import jru, loop, packet, radio, telegram
from trackrecord.decoders.language.shaping import SHORT

TSR = packet(65, q_dir=1, q_scale=2, nid_tsr=3, d_tsr=100, l_tsr=20, v_tsr=8)
TELEGRAM = telegram("2.1", [TSR], nid_c=426, nid_bg=7, user_bits=210)
SHAPED = (shape(int.from_bytes(TELEGRAM) >> 6, SHORT) << 3).to_bytes(43)
RECORD = jru("3.3.0", 6, time=datetime(2025, 3, 3), header={"m_version": 33}, carries=TELEGRAM, carries_bits=210)


def decode(kind, *arguments, **options):
    return CliRunner().invoke(main, ["decode", "--kind", kind, *map(str, arguments)], **options)


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def raws(message):
    return {field["name"]: field["raw"] for field in message["fields"]}


def test_the_listing_gives_place_bits_raw_value_and_meaning():
    result = decode("balise", TELEGRAM.hex())
    words = [line.split() for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert "Packet 65: Temporary speed restriction" in result.stdout
    assert ["114", "V_TSR", "0001000", "8", "40", "km/h"] in words
    assert ["83", "D_TSR", "000000001100100", "100", "1000", "m"] in words


def test_json_has_a_line_for_each_message_even_a_bad_one():
    result = decode("balise", "--json", TELEGRAM.hex(), "A1XY", TELEGRAM[:12].hex(), TELEGRAM.hex())
    assert [(bool(each["fields"]), bool(each["errors"])) for each in lines(result)] == [
        (True, False),
        (False, True),
        (True, True),
        (True, False),
    ]
    assert result.exit_code == 3
    assert "argument 2: 'A1XY' is not hex" in result.stderr


def test_json_has_a_field_for_each_character_and_hex_for_opaque_data():
    message = radio(24, "2.1", [packet(72, x_text="Hé"), packet(44, data=b"\xab\xcd")], nid_lrbg=426 << 14 | 7)
    (found,) = lines(decode("radio", "--json", "--system-version", "2.1", message.hex()))
    assert [field["raw"] for field in found["fields"] if field["name"] == "X_TEXT"] == [72, 233]
    assert (raws(found)["NID_LRBG"], raws(found)["DATA"]) == (6979591, "abcd")


def test_a_spare_value_is_an_error_of_a_message_that_was_read():
    result = decode("balise", "--json", telegram("2.1", [packet(65, v_tsr=125)]).hex())
    assert (result.exit_code, lines(result)[0]["errors"]) == (0, ["bit 114: V_TSR = 125 is a spare value"])


def test_recorded_text_cannot_steer_the_terminal():
    result = decode("balise", telegram("2.1", [packet(72, x_text="\x1b[2J\nSlow")]).hex(), color=True)
    assert r'"\x1b[2J\nSlow"' in result.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        [SHAPED.hex()],
        [base64.b64encode(SHAPED).decode()],
        [f"0x{TELEGRAM.hex().upper()}"],
        [TELEGRAM.hex(" ")],
        TELEGRAM.hex(" ").split(),
    ],
)
def test_every_spelling_gives_the_same_fields(arguments):
    (found,) = lines(decode("balise", "--json", *arguments))
    assert found["fields"] == trackrecord.decode(TELEGRAM, "balise").to_json()["fields"]


def test_a_shaped_telegram_with_a_wrong_bit_is_refused():
    result = decode("balise", (int.from_bytes(SHAPED) ^ 1 << 100).to_bytes(43).hex())
    assert (result.exit_code, result.stdout) == (3, "")
    assert "341-bit" in result.stderr


def test_a_loop_message_read_as_a_telegram_says_so():
    message = loop("2.1", [TSR], nid_loop=9).hex()
    assert "try --kind loop" in decode("balise", message).stdout
    assert raws(lines(decode("loop", "--json", message))[0])["NID_LOOP"] == 9


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_goes_on_after_a_bad_line(tmp_path, encoding):
    path = tmp_path / "list.txt"
    path.write_bytes(f"# Signal 12\r\n{TELEGRAM.hex()}\r\n{TELEGRAM.hex()[:-3]}\r\n{SHAPED.hex()}".encode(encoding))
    result = decode("balise", "--json", "--file", path)
    assert [raws(each).get("V_TSR") for each in lines(result)] == [8, None, 8]
    assert result.exit_code == 3
    assert f"{path}:3: " in result.stderr


def test_a_file_may_hold_the_bytes_of_one_message_and_be_standard_input():
    for kind, data in (("balise", TELEGRAM), ("radio", radio(24, "2.1", [TSR])), ("jru", RECORD)):
        for content in (data, data.hex()):
            (found,) = lines(decode(kind, "--json", "--file", "-", input=content))
            assert (raws(found)["V_TSR"], found["errors"]) == (8, [])


@pytest.mark.parametrize("kind", ["balise", "radio", "jru"])
@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), b"Dear colleague"])
def test_an_empty_or_foreign_file_is_unreadable(kind, content):
    result = decode(kind, "--file", "-", input=content)
    assert (result.exit_code, result.stdout) == (3, "")
    assert result.stderr.startswith("standard input")


def test_the_heading_says_when_the_issue_is_a_guess():
    assert "SUBSET-027 3.3.0 (a guess" in decode("jru", RECORD.hex()).stdout
    assert "SUBSET-027 3.1.0, system version 2.1" in decode("jru", "--issue", "3.1.0", RECORD.hex()).stdout


def test_a_recording_is_explained_record_by_record(tmp_path):
    (tmp_path / "a.jru").write_bytes(RECORD * 4 + RECORD[:20])
    result = decode("jru", "--json", "--file", tmp_path / "a.jru")
    assert [raws(each).get("NID_BG") for each in lines(result)] == [7, 7, 7, 7, None]
    assert f"a.jru, byte {4 * len(RECORD)}: 20 bytes are unreadable" in result.stderr


def test_a_radio_message_takes_the_version_of_message_32_while_its_lengths_fit():
    messages = [radio(24, "1.0"), radio(32, "1.0", m_version=16), radio(24, "1.0"), radio(24, "2.1", [packet(3)])]
    found = lines(decode("radio", "--json", *(message.hex() for message in messages)))
    assert [(each["system_version"], each["version_source"]) for each in found] == [
        ("2.1", "lengths"),
        ("1.0", "session"),
        ("1.0", "session"),
        ("2.1", "lengths"),
    ]


@pytest.mark.parametrize(("version", "expected"), [("2.0", ("2.0", "header")), ("1.0", ("1.1", "lengths"))])
def test_a_recorded_message_takes_the_record_s_version_if_its_lengths_fit(version, expected):
    record = jru("3.3.0", 9, header={"m_version": 32}, carries=radio(24, version, [packet(3)]))
    found = trackrecord.decode(record, "jru", issue="3.3.0")
    assert (found.system_version, found.version_source, found.errors) == (*expected, [])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either messages in hex or --file"),
        (["00", "--file", "x"], "either messages in hex or --file"),
        (["--file", "no-such-file"], "no-such-file: No such file"),
        (["--system-version", "9", "00"], "not a system version"),
        (["--issue", "1.0.0", "00"], "is not known"),
    ],
)
def test_a_wrong_call(arguments, cause):
    result = decode("radio", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_the_api_takes_bytes_hex_and_shaped_telegrams():
    for data in (TELEGRAM, bytearray(TELEGRAM), TELEGRAM.hex(), SHAPED):
        speed = trackrecord.decode(data, "balise").fields[-2]
        assert (speed.name, speed.raw, speed.value, speed.unit) == ("V_TSR", 8, 40, "kmh")
    with pytest.raises(trackrecord.UsageError, match="not hex"):
        trackrecord.decode("xyz", "balise")
    with pytest.raises(trackrecord.UsageError, match="not a kind"):
        trackrecord.decode(TELEGRAM, "telegram")


def test_hex_is_decoded_without_the_heavy_libraries():
    call = [sys.executable, "-X", "importtime", "-m", "trackrecord", "decode", "--kind", "jru", RECORD.hex()]
    log = subprocess.run(call, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "bitstring" in imported
    assert not imported & {"pyarrow", "numba", "numpy", "apache_beam", "duckdb"}
