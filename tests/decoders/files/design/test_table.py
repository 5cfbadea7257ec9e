import csv
import io
import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.language.test_shaping import padded, shape
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design import reading
from trackrecord.decoders.files.design.profile import DesignProfile
from trackrecord.decoders.files.design.table import sheets
from trackrecord.decoders.language import encoder, shaping

REAL_SHEET = "amsterdam-utrecht-Baliselocations-V2.xlsx"
PLAIN = "nid_c,nid_bg,line,kilometre,nominal_direction\n426,1,Zürich,1.565,up\n426,2,Zürich,12.345,down\n"


def read(content, name="d.csv", **profile):
    data = content.encode() if isinstance(content, str) else content
    return reading.read(name, data, [DesignProfile.from_table(profile)] if profile else [])


def refusal(content, name="d.csv", **profile):
    with pytest.raises(UsageError) as caught:
        read(content, name, **profile)
    return str(caught.value)


def rows(table, *columns):
    return list(zip(*(table[column].to_pylist() for column in columns), strict=True))


def facts(design):
    return design.groups.drop_columns(["file", "file_line"]).to_pylist()


def workbook(**content):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, lines in content.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(saved)
    return saved.getvalue()


def telegram(n_pig=0, packets=(), nid_bg=1, **more):
    return encoder.telegram("2.1", packets, nid_c=426, nid_bg=nid_bg, n_pig=n_pig, n_total=1, q_link=1, **more).hex()


@pytest.mark.parametrize(("name", "count"), [("amsterdam-utrecht", 488), ("harlingen-leeuwarden", 94)])
def test_a_real_plain_table_gives_each_of_its_values(shared, name, count):
    path = shared / "design" / f"{name}-groups.csv"
    design = read(path.read_bytes())
    assert (design.form, len(design.groups), design.notes) == ("table", count, ())
    for group, row in zip(design.groups.to_pylist(), csv.DictReader(path.read_text().splitlines()), strict=True):
        for column in row.keys() & group.keys():
            textual = column in ("line", "track", "edge", "nominal_direction")
            assert group[column] == ((row[column] or None) if textual else json.loads(row[column] or "null"))


def test_the_real_sheet_gives_only_identities_until_a_profile_says_what_km_holds(shared):
    design = read((shared / "design" / REAL_SHEET).read_bytes(), REAL_SHEET)
    assert len(design.groups) == design.groups["kilometre"].null_count == 488
    assert 'columns.kilometre = "Km" and kilometre_unit = "m" or "km"' in design.notes[-1]


def test_the_real_sheet_with_its_profile_equals_the_plain_table(shared):
    design = read(
        (shared / "design" / REAL_SHEET).read_bytes(),
        REAL_SHEET,
        files="*Baliselocations*",
        columns={"line": "Lint", "kilometre": "Km", "track": "Spoornr", "nominal_direction": "Or BG"},
        kilometre_unit="m",
        up="Utrecht",
        down="Amsterdam",
        direction_lines="Asd-Zvg",
    )
    plain = read((shared / "design" / "amsterdam-utrecht-groups.csv").read_bytes())
    tracks = [{**group, "track": group["track"] and group["track"].removeprefix("spoor ")} for group in facts(design)]
    assert tracks == facts(plain)


def test_the_real_telegrams_are_read_to_the_bit_but_stay_a_list_for_check(shared):
    data = (shared / "design" / "harlingen-leeuwarden-telegrams.jsonl").read_bytes()
    design, stated = read(data, "t.jsonl"), map(json.loads, data.splitlines())
    expected = [(each["nid_bg"], each["n_pig"], bytes.fromhex(each["hex"]), each["bits"]) for each in stated]
    assert rows(design.telegrams, "nid_bg", "n_pig", "payload", "bits") == expected
    assert len(design.groups) == 94
    assert not reading.is_design("t.jsonl", data)


@pytest.mark.parametrize("name", ["imxInsights-MIT.txt", "norway-CC-BY-4.0.txt"])
def test_a_licence_has_no_identities(shared, name):
    assert refusal((shared / "design" / name).read_bytes(), name).startswith(f"{name}: no ETCS identities")


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r").encode("cp1252"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=^\n" + PLAIN.replace(",", "^"),
        'Groups, as "built"\n\n' + PLAIN.replace("\n426,2", "\n,,,,\n# moved\n426,2") + "\n\n",
        PLAIN.replace("nid_c,nid_bg", "NID-C , Nid BG").replace("up", " UP"),
        PLAIN.replace("\n", ",\n"),
        PLAIN.replace("up\n", "up\n" + PLAIN.partition("\n")[0] + "\n"),
        "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
        PLAIN.replace("426,1,", "426.0,001,").replace("1.565", "1+565"),
        workbook(A=[["Title"], *(line.split(",") for line in PLAIN.splitlines())]),
        workbook(
            A=[
                ["kilometre", "nid_bg", "nid_c", "nominal_direction", "line"],
                [1.565, 1, 426, "up", "Zürich"],
                [12.345, 2, 426, "down", "Zürich"],
            ]
        ),
        PLAIN.replace("ü", "u\u0308"),
        f"```csv\n{PLAIN}```\n",
    ],
    ids=range(15),
)
def test_a_table_saved_another_way_gives_the_same_design(saved):
    assert facts(read(saved)) == facts(read(PLAIN))


@settings(max_examples=40)
@given(
    metres=st.lists(st.integers(-9_000_000, 9_000_000), min_size=1, max_size=4),
    separator=st.sampled_from(",;\t"),
    marks=st.sampled_from([".", ",", ".,", ",.", ".'", ", "]),
    unit=st.sampled_from(["km", "m"]),
)
def test_a_kilometre_is_read_rightly_or_refused(metres, separator, marks, unit):
    spelt = [f"{each:,}" if unit == "m" else f"{each / 1000:,.3f}" for each in metres]
    spelt = [each.translate({ord("."): marks[0], ord(","): marks[1:]}) for each in spelt]
    out = io.StringIO()
    lines = [["nid_c", "nid_bg", "kilometre"], *([1, number, each] for number, each in enumerate(spelt))]
    csv.writer(out, delimiter=separator).writerows(lines)
    expected = [each / 1000 for each in metres]
    try:
        assert read(out.getvalue(), kilometre_unit=unit).groups["kilometre"].to_pylist() == expected
    except UsageError as error:
        assert "decimal_mark" in str(error)
    assert read(out.getvalue(), kilometre_unit=unit, decimal_mark=marks[0]).groups["kilometre"].to_pylist() == expected


def kilometres(separator, *cells):
    lines = [("nid_c", "nid_bg", "kilometre"), *(("1", str(at), f'"{cell}"') for at, cell in enumerate(cells))]
    return "\n".join(map(separator.join, lines))


@pytest.mark.parametrize(
    ("separator", "cells", "expected"),
    [
        (",", ["1.565"], [1.565]),
        (";", ["1,565"], [1.565]),
        (";", ["1.565", "0.2"], [1.565, 0.2]),
        (",", ["1,565", "105,017"], [1.565, 105.017]),
        (";", ["1.234,5", "1,565"], [1234.5, 1.565]),
        (",", ["12+345", "-0+020.5", "12,3+45", "\u22121.5"], [12.345, -0.0205, 12.345, -1.5]),
    ],
)
def test_kilometres_that_leave_no_doubt(separator, cells, expected):
    assert read(kilometres(separator, *cells)).groups["kilometre"].to_pylist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (kilometres(";", "1.565"), "line 2: kilometre '1.565' could be 1.565 or 1565"),
        (kilometres(",", "1,565"), "line 2: kilometre '1,565' could be 1.565 or 1565"),
        (kilometres(",", "0.5", "1,565"), "line 3: kilometre '1,565' could be"),
        (kilometres(",", "12+34"), "three digits"),
        (kilometres(",", "201555"), 'kilometre_unit = "m"'),
        (kilometres(",", "inf"), "is not a number"),
        ("nid_c,nid_bg,kilometre,track\n1,1,2.5,\n1,2,3,5,\n", "line 3: the header has 4 cells, and this row 5"),
        ("nid_c,nid_bg,kilometre,track\n1,1,2.5\n", "line 2: the header has 4 cells, and this row 3"),
        ('nid_c,nid_bg,line\n1,1,"A\n1,2,B\n', "line 2: a quote is not closed"),
        ("nid_c,nid_bg\n1024,1\n", "nid_c '1024' is not a whole number from 0 to 1023"),
        ("nid_c,nid_bg\n1,1.5\n", "nid_bg '1.5' is not a whole number"),
        ("nid_c,nid_bg\n1,2.000\n", "could be 2 or 2000"),
        ("nid_c,nid_bg\n1,1\n,2\n", "line 3: nid_c is empty"),
        ("nid_c,nid_bg\n#REF!,1\n", "line 2: nid_c '#REF!'"),
        ("nid_c,nid_bg,latitude,longitude\n1,1,52,\n", "only one of latitude and longitude"),
        ("nid_c,nid_bg,latitude,longitude\n1,1,155000,4\n", "is not between -90 and 90"),
        ("nid_c,nid_bg,nominal_direction\n1,1,north\n", "'north' is neither up nor down"),
        ("nid_c,nid_bg,nominal_direction\n1,1,up\n1,1,down\n", "line 3: nominal_direction is down, but up"),
        ("nid_c,nid_bg,line\n1,1,\x1b[2J\n", "a character that is no text"),
        ("nid_c,nid_bg,NID_BG\n1,1,1\n", "columns 2 and 3 are both 'nid_bg'"),
        ("nid_c,nid_bg\n", "no ETCS identities: there are no rows"),
        ("nid_bg,line\n1,A\n", "no ETCS identities: no column nid_c"),
        (f"nid_c,nid_bg,telegram\n426,2,{telegram()}\n", "the row is of group 426/2, its telegram of 426/1"),
        (f"nid_c,nid_bg,n_pig,telegram\n426,1,1,{telegram()}\n", "n_pig is 1, but its telegram has N_PIG 0"),
        (f"nid_c,nid_bg,telegram\n426,1,{telegram()[:-1]}\n", "odd number of hex digits"),
        ("nid_c,nid_bg,telegram\n426,1,A100\n", "is no balise telegram"),
        ('{"nid_c": 1, "nid_bg": 1}\n{"nid_c"\n', "line 2: JSON is read only with one whole object"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_row_refuses_the_file(content, message):
    assert message in refusal(content)


def test_each_bad_line_is_named_up_to_a_limit():
    lines = refusal("nid_c,nid_bg\n" + "1,1\n1,x\n" * 25).splitlines()
    assert lines[:2] == ["d.csv: 25 rows cannot be read:", "  line 3: nid_bg 'x' is not a number"]
    assert (len(lines), lines[-1]) == (22, "  and 5 more")


@settings(max_examples=150)
@given(at=st.integers(0, 200), cut=st.integers(0, 9), put=st.text(',;"\n\0.+-e9f{<\u00b2\u0661', max_size=4))
def test_a_damaged_table_is_read_or_refused_by_name(at, cut, put):
    sound = f"nid_c,nid_bg,kilometre,edge_m,balises,telegram\n426,1,1+565,2.5,2,{telegram()} {telegram(1)}\n"
    at %= len(sound)
    try:
        assert len(read(sound[:at] + put + sound[at + cut :]).groups) >= 1
    except UsageError as error:
        assert str(error).startswith("d.csv")


def test_rows_for_balises_are_one_group_at_the_place_of_the_first():
    design = read("nid_c,nid_bg,n_pig,kilometre,edge,edge_m\n1,1,1,2.003,e,13\n1,1,0,2.0,e,10\n1,1,0,7.0,e,5010\n")
    assert rows(design.groups, "group_number", "kilometre", "edge_m") == [(0, 2.0, 10), (1, 7.0, 5010)]
    assert rows(design.balises, "group_number", "n_pig", "edge_m", "gap_m") == [
        (0, 0, 10, None),
        (0, 1, 13, 3),
        (1, 0, 5010, None),
    ]


def test_rows_that_repeat_the_groups_place_give_no_gap():
    design = read("nid_c,nid_bg,n_pig,edge,edge_m\n1,1,0,e,10\n1,1,1,e,10\n")
    assert rows(design.balises, "edge_m", "gap_m") == [(10, None), (None, None)]


@pytest.mark.parametrize(("first", "expected"), [("no", [False, True]), ("yes", [None, None])])
def test_switchable_on_every_row_may_be_said_of_the_group(first, expected):
    design = read(f"nid_c,nid_bg,n_pig,switchable\n1,1,0,{first}\n1,1,1,yes\n")
    assert design.groups["switchable"].to_pylist() == [True]
    assert design.balises["switchable"].to_pylist() == expected


def test_one_identity_on_two_tracks_stays_two_groups():
    assert len(read("nid_c,nid_bg,kilometre,track\n1,1,2,A\n1,1,2,B\n1,1,2,A\n").groups) == 2


@pytest.mark.parametrize("layout", ["telegram\n426,1,{} {} {}", "hex\n426,1,{}\n426,1,{}\n426,1,{}", "columns"])
def test_several_telegrams_of_a_balise_make_it_switchable(layout):
    layout = "telegram_1,telegram_2,telegram_3\n426,1,{},{},{}" if layout == "columns" else layout
    design = read("nid_c,nid_bg," + layout.format(telegram(), telegram(1), telegram(1, m_mcount=7)))
    assert rows(design.groups, "balises", "switchable", "linked") == [(2, True, True)]
    assert rows(design.balises, "n_pig", "switchable") == [(0, None), (1, True)]
    assert rows(design.telegrams, "n_pig", "bits") == [(0, 58), (1, 58), (1, 58)]


@pytest.mark.parametrize("form", [shaping.SHORT, shaping.LONG], ids=["short", "long"])
def test_a_telegram_is_the_same_plain_filled_spaced_and_shaped(form):
    packets = [encoder.packet(0, nid_vbcmk=3), encoder.packet(254)]
    filled = telegram(0, packets, user_bits=form.user_bits)
    shaped = padded(shape(int(filled, 16) >> -form.user_bits % 8, form), form.bits)
    cells = [telegram(0, packets), filled, bytes.fromhex(filled).hex(" "), shaped.hex(), shaped.hex(":")]
    design = read("nid_c,nid_bg,telegram\n" + "".join(f"426,1,{cell}\n" for cell in cells))
    assert design.telegrams["bits"].to_pylist() == [50 + 14 + 23 + 8]
    damaged = bytes([shaped[0] ^ 1]) + shaped[1:]
    assert "check bits do not match" in refusal(f"nid_c,nid_bg,telegram\n426,1,{damaged.hex()}")


def test_a_wrong_l_packet_is_kept_for_the_rules_to_find():
    wrong = telegram(0, [encoder.packet(254, l_packet=20)], user_bits=210)
    assert read(f"nid_c,nid_bg,telegram\n426,1,{wrong}").telegrams["bits"].to_pylist() == [50 + 23 + 8]


def test_of_several_sheets_the_profile_must_choose():
    book = workbook(Old=[["nid_c", "nid_bg"], [1, 1]], New=[["nid_c", "nid_bg"], [1, 2]], Bad=[["nid_bg"], ["x"]])
    assert "the sheets 'Old', 'New' all list balise groups" in refusal(book, "d.xlsx")
    assert read(book, "d.xlsx", sheet="new").groups["nid_bg"].to_pylist() == [2]
    assert read(book, "d.xlsx", sheet=["Old", "New"]).groups["nid_bg"].to_pylist() == [1, 2]
    assert "names the sheet 'Newer'" in refusal(book, "d.xlsx", sheet="Newer", files="d.*")
    assert "sheet 'Bad' row 2: nid_bg 'x'" in refusal(book, "d.xlsx", sheet="Bad", nid_c=1)


def test_a_profile_holds_for_the_files_it_names_or_else_where_it_fits():
    profile = {"columns": {"nid_bg": "Gruppe", "line": "Strecke"}, "nid_c": 7, "encoding": "cp1250"}
    own = read("Gruppe;Strecke\n3;Łódź\n".encode("cp1250"), **profile)
    assert rows(own.groups, "nid_c", "nid_bg", "line") == [(7, 3, "Łódź")]
    assert facts(read(PLAIN, **profile)) == facts(read(PLAIN))
    assert "the profile names 'Gruppe', 'Strecke'" in refusal(PLAIN, files="d.csv", **profile)


@pytest.mark.parametrize(("limit", "message"), [("MAX_BYTES", "MiB at most"), ("MAX_ROWS", "2 lines at most")])
def test_a_table_beyond_a_limit_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(sheets, limit, 2)
    assert message in refusal(PLAIN)
