import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.logs.samples import HEADER, HEX, ROWS, cells, csv_lines, make_rows, read
from trackrecord.decoders.files import text
from trackrecord.decoders.files.logs import delimited

LINES = csv_lines()
TIME = "2026-03-02T06:00:00Z"


def table(header, row, separator=","):
    return [separator.join(each) for each in [header.split(","), *(row(*values) for values in cells())]]


def spaced(digits, between=" ", prefix=""):
    return between.join(prefix + pair for pair in re.findall("..", digits))


def test_the_amsterdam_utrecht_log_holds_its_fifty_messages(shared):
    content = (shared / "recordings/amsterdam-utrecht-rbc.csv").read_bytes()
    log = read(content)
    assert [row[4].hex().upper() for row in log.rows] == [line.split(",")[4] for line in content.decode().split()[1:]]
    assert len(log.rows) == 50 and {row[1:4] for row in log.rows} == {(4242, 426, 1)}
    assert str(log.rows[0][0]) == "2026-03-02 06:00:50.060000"
    assert (log.rejects, log.notes, log.summary.overhead_bytes) == ([], "", len(HEADER) + 1)


SAVED = {
    **{f"separator {each!r}": [line.replace(",", each) for line in LINES] for each in (";", "\t", "|", " ", ", ")},
    "aligned": [line.replace(",", "    ").replace("T0", " 0") for line in LINES],
    "sep line": ["sep=;", *(line.replace(",", ";") for line in LINES)],
    "upper case": [line.upper() for line in LINES],
    "column order": table("hex,nid_rbc,time,nid_c,nid_engine", lambda t, e, c, r, h: [h, r, t, c, e]),
    "usual names": ["Timestamp (UTC), Engine ID,Country,RBC,Payload", *LINES[1:]],
    "message is a name": table("time,engine,nid_c,rbc,data,message", lambda *row: [*row[:4], "MA", row[4]]),
    "titles": ["RBC north, export of 2026-03-03 08:00", "Time: all", "", ",,,,", *LINES],
    "pages": ["RBC log 2026-03-03 08:00", *LINES[:5], "", "RBC log 2026-03-03 08:00", HEADER, *LINES[5:], ",,,,"],
    "comments": ["# " + HEADER, *LINES[1:4], "# restart 06:00", *LINES[4:]],
    "joined with another order": [
        *LINES[:5],
        "\ufefftime,nid_engine,nid_rbc,nid_c,hex",
        *(f"{t},{e},{r},{c},{h}" for t, e, c, r, h in cells()[4:]),
    ],
    "all quoted": ['"' + line.replace(",", '","') + '"' for line in LINES],
    "each line one quoted cell": [f'"{line}"' for line in LINES],
    "quoted separators": table("note," + HEADER, lambda *row: ['"a, ""b"", c"', *row]),
    "quoted line ends": table("note," + HEADER, lambda *row: ['"a,\nb\n\nc"', *row]),
    "stray quotes": table("note," + HEADER, lambda *row: ['5" disk', *row]),
    "trailing separators": [HEADER, *(line + ",," for line in LINES[1:])],
    "spaced hex": table(HEADER, lambda *row: [*row[:4], spaced(row[4])]),
    "hex with colons": table(HEADER, lambda *row: [*row[:4], spaced(row[4], ":")]),
    "0x": table(HEADER, lambda *row: [*row[:4], "0x" + row[4]]),
    "0x on each byte": table(HEADER, lambda *row: [*row[:4], spaced(row[4], " ", "0x")]),
    "0x without leading zeros": table(HEADER, lambda *row: [*row[:4], " ".join(map(hex, bytes.fromhex(row[4])))]),
    "protected from Excel": table(HEADER, lambda *row: [*row[:4], f'="{row[4]}"']),
    "decimals and grouping": table(HEADER, lambda t, e, c, r, h: [t, f"{int(e):,}", c + ".0", "0" + r, h], ";"),
    "date and time apart": table(
        "Datum,Uhrzeit,OBU,NID_C,RBC,Daten", lambda t, *rest: ["02.03.2026", t[11:-1].replace(".", ","), *rest], ";"
    ),
    "newest first": [HEADER, *reversed(LINES[1:])],
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("block", [text.BLOCK_BYTES, 1024])
def test_the_usual_ways_of_saving_give_the_same_messages(form, block, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", block)
    log = read(SAVED[form])
    assert (log.rows, log.reasons) == (ROWS, [])


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_offsets_are_those_of_the_file_in_any_encoding(codec, end, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 512)
    lines = table(HEADER + ",Gleisänderung", lambda *row: [*row, "Zürich €"])
    content = end.join(lines).encode(codec)
    log = read(content)
    assert log.rows == ROWS
    unmarked = {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(codec, codec)
    assert [content[at : at + length].decode(unmarked).strip() for at, length in log.places] == lines[1:]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{TIME},4242,426,1,{HEX[:6]}G{HEX[7:]}", "is not hex: 'G' at digit 7"),
        (f"{TIME},4242,426,1,{HEX[:-1]}", "odd number of hex digits (19)"),
        (f"{TIME},4242,426,1,18 2 80 00 12 D 68 50", "a digit is missing"),
        (f"{TIME},4242,426,1,1.80280E+19", "'1.80280E+19' is hex that a spreadsheet turned into a number"),
        (f"{TIME},4242,426,1,803800000002450212005548160", "a spreadsheet may have dropped a leading zero"),
        (f"{TIME},4242,426,1,", "no hex digits"),
        (f"{TIME},train,426,1,{HEX}", "nid_engine 'train' is not a whole number"),
        (f"{TIME},4.000,426,1,{HEX}", "could be 4 or 4000"),
        (f"{TIME},,426,1,{HEX}", "nid_engine is empty"),
        (f"{TIME},4242,1024,1,{HEX}", "nid_c '1024' is beyond the largest value, 1023"),
        (f"2026-02-30T06:00:00Z,4242,426,1,{HEX}", "'2026-02-30T06:00:00Z' is not a date and time that exists"),
        (f"00:50.1,4242,426,1,{HEX}", "cut short by a spreadsheet"),
        (f"{TIME},4242,426", "3 fields where the header has 5"),
        (LINES[1] + LINES[2], "9 fields where the header has 5"),
        ("\x1b[2Jconnection lost", r"'\x1b[2Jconnection lost'"),
        pytest.param("A" * (text.MAX_LINE_BYTES + 1), "longer than the limit of 1 MiB", id="long"),
    ],
)
def test_a_bad_line_is_named_and_the_others_are_kept(line, cause):
    log = read([*LINES[:4], line, *LINES[4:]])
    [reject] = log.rejects
    assert reject.reason.startswith("line 5: ") and cause in reject.reason
    assert (reject.byte_offset, reject.length) == (len("\n".join(LINES[:4])) + 1, len(line) + 1)
    assert log.rows == ROWS


def test_hex_that_may_have_been_rounded_is_pointed_out():
    assert "rounded as numbers" in read([HEADER, f"{TIME},4242,426,1,18028000123456700000"]).notes


def test_a_message_from_a_train_names_its_engine_itself():
    assert read([HEADER, LINES[1].replace(",4242,426,1,", ",,,,")]).rows == [(ROWS[0][0], 4242, None, None, ROWS[0][4])]


def test_a_missing_column_refuses_the_file_until_a_profile_supplies_it():
    lines = table("time,Lok,hex", lambda t, e, c, r, h: [t, e, h])
    refused = read(lines)
    [reason] = refused.reasons
    assert refused.rows == [] and refused.rejects[0].length == refused.summary.size
    assert "no column for nid_engine, nid_c, nid_rbc among 'time, Lok, hex'" in reason and "[[rbc_profile]]" in reason
    profile = {"columns": {"nid_engine": "lok"}, "nid_c": 426, "nid_rbc": 1}
    assert read(lines, profile).rows[:6] == ROWS[:6]
    assert "there is no column 'loco'" in read(lines, profile | {"columns": {"nid_engine": "loco"}}).reasons[0]


def test_a_log_without_a_header_needs_positions():
    assert "names or positions" in read(LINES[1:]).reasons[0]
    profile = {"columns": {"time": 1, "nid_engine": 2, "nid_c": 3, "nid_rbc": 4, "hex": 5}}
    for lines in (LINES[1:], ["a,b,c,d,e", *LINES[1:]]):
        log = read(lines, profile)
        assert (log.rows, log.reasons) == (ROWS, [])


def test_two_columns_of_one_name_are_not_chosen_between():
    lines = table(HEADER + ",nid_c", lambda *row: [*row, "5"])
    assert "two different columns are named 'nid_c'" in read(lines).reasons[0]
    assert read(lines, {"columns": {"nid_c": 3}}).rows == ROWS


def test_a_profile_names_the_code_page():
    content = "\n".join(["время,nid_engine,nid_c,nid_rbc,hex", *LINES[1:]]).encode("cp1251")
    assert read(content, {"encoding": "cp1251", "columns": {"time": "Время"}}).rows == ROWS


def test_an_unended_last_line_is_pending_while_the_file_grows():
    content = "\n".join(LINES)[:-4]
    growing, finished = read(content, growing=True), read(content)
    assert (growing.rows, growing.rejects, growing.summary.pending_bytes) == (ROWS[:-1], [], len(LINES[-1]) - 4)
    assert finished.rows == ROWS[:-1] and "line 13: the file ends after" in finished.reasons[0]


def test_a_long_log_written_newest_first_comes_oldest_first(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 8192)
    rows = make_rows(400)
    log = read(csv_lines(rows[::-1]))
    assert log.rows == rows and "newest first" in log.notes


def test_a_clock_that_steps_back_keeps_the_recorded_order():
    rows = ROWS[6:] + ROWS[:6]
    assert read(csv_lines(rows)).rows == rows


def test_a_flood_of_bad_lines_gives_few_rejects():
    log = read([*LINES, *["junk"] * 3000])
    assert log.rows == ROWS and len(log.rejects) == 1001 and "the next 1999 are unreadable too" in log.reasons[-1]


@settings(max_examples=120)
@given(st.integers(len(HEADER) + 1, len("\n".join(LINES))), st.integers(0, 30), st.binary(max_size=12))
def test_damage_loses_only_the_lines_it_touches(place, dropped, inserted):
    clean = ("\n".join(LINES) + "\n").encode()
    whole = read(clean, module=delimited)
    log = read(clean[:place] + inserted + clean[place + dropped :], module=delimited)
    spans = zip(whole.rows, whole.places, strict=True)
    untouched = [row for row, (at, length) in spans if at + length <= place or at > place + dropped]
    assert [row for row in log.rows if row in untouched] == untouched
    assert len(log.rows) <= len(ROWS)
