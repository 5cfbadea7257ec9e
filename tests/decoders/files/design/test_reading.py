import gzip
import io
import zipfile

import pytest

from trackrecord.checks import config
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design import reading

TABLE = b"nid_c,nid_bg,kilometre\n426,1,2.5\n"


def zipped(files):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return saved.getvalue()


@pytest.mark.parametrize(
    "data",
    [TABLE, gzip.compress(TABLE), zipped({"a.csv.gz": gzip.compress(TABLE)}), zipped({"a": TABLE, "b": b"Read me"})],
    ids=["plain", "gzip", "both", "with a note"],
)
def test_a_design_is_found_by_its_content(data):
    assert reading.is_design("d", data)
    assert reading.read("d", data).groups["kilometre"].to_pylist() == [2.5]
    assert reading.read_if_design("d", data) == reading.read("d", data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "the file is empty"),
        (b"%PDF-1.7", "it is a PDF document"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old .xls workbook"),
        (bytes(range(256)), "line 1 holds a zero byte"),
        (b"<html><body/></html>", "no ETCS identities: it is XML or HTML with the root 'html'"),
        (gzip.compress(TABLE)[:-12], "truncated"),
        (zipped({"a": TABLE})[:-12], "damaged or truncated zip"),
        (zipped({"old.csv": TABLE, "new.csv": TABLE}), "it holds 2 designs"),
        (zipped({"a": b"x", "b": b"y"}), "it holds no design"),
        (gzip.compress(gzip.compress(gzip.compress(TABLE))), "packed more than 2 times"),
        (b"nid_c,nid_bg,hex\n426,1,zz\n", "line 2: hex 'zz'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_design_is_refused_as_what_it_is(data, message):
    with pytest.raises(UsageError, match=f"^d: .*{message}"):
        reading.read("d", data)
    assert not reading.is_design("d", data)
    assert reading.read_if_design("d", data) is None


def test_a_table_with_a_bad_row_is_still_meant_as_a_design():
    assert reading.is_design("d", TABLE + b"x,y,z\n")


def test_a_delivery_is_read_by_its_manifest(shared):
    design = gzip.decompress((shared / "design" / "one-of-everything-12.xml.gz").read_bytes())
    delivery = zipped({"Manifest.xml": '<Manifest coreFileName="new.xml"/>', "old.csv": TABLE, "new.xml": design})
    assert reading.is_design("d", delivery)
    assert reading.read("d", delivery).form == "IMX 12"


def test_a_file_of_places_and_a_file_of_telegrams_join_into_what_the_imx_file_gives(shared):
    ends = ("groups.csv", "telegrams.jsonl", "2025-04.xml.gz")
    *parts, imx = (reading.read(end, (shared / "design" / f"harlingen-leeuwarden-{end}").read_bytes()) for end in ends)

    def values(table, *columns):
        return sorted(zip(*(table[column].to_pylist() for column in ("nid_bg", *columns)), strict=True))

    for design in (reading.joined(parts), reading.joined([imx, *parts])):
        assert values(design.groups, "kilometre", "linked") == values(imx.groups, "kilometre", "linked")
        assert values(design.balises, "n_pig") == values(imx.balises, "n_pig")
        assert values(design.telegrams, "payload", "bits") == values(imx.telegrams, "payload", "bits")
        assert set(values(design.telegrams, "group_number")) == set(values(design.groups, "group_number"))


def test_joining_keeps_an_identity_at_two_places_and_doubts_a_contradiction():
    header = b"nid_c,nid_bg,kilometre,nominal_direction,n_pig\n"
    one = reading.read("a", header + b"1,1,2.5,up,0\n1,2,3,up,0\n")
    other = reading.read("b", header + b"1,1,2.5,down,1\n1,2,9,up,0\n")
    design = reading.joined([one, other])
    assert design.groups["kilometre"].to_pylist() == [2.5, 3, 9]
    assert design.groups["nominal_direction"].to_pylist() == [None, "up", "up"]
    assert design.balises["group_number"].to_pylist() == [0, 0, 1, 2]
    assert design.notes == (
        "b: line 2: the nominal_direction of group 1/1 differs from that in a, and is left unknown",
    )


def test_the_configuration_gives_its_profiles(tmp_path):
    (tmp_path / "t.toml").write_text('[[design_profile]]\ncolumns.kilometre = "Km"\nkilometre_unit = "m"\n')
    design = reading.read("d", b"nid_c,nid_bg,KM\n1,1,3185\n", config.load(tmp_path / "t.toml").design_profiles)
    assert design.groups["kilometre"].to_pylist() == [3.185]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('columns.kilometre = "Km"', "say what the kilometre's column holds"),
        ('columns.kilometer = "Km"', "Did you mean 'kilometre'"),
        ("columns.line = 3", "a column's name in quotes"),
        ('kilometre_unit = "miles"', 'must be "km" or "m"'),
        ('sheets = "A"', "Did you mean 'sheet'"),
        ('down = ["North"]', "'north' is in both up and down"),
        ("nid_c = 1024", "from 0 to 1023"),
        ('encoding = "klingon"', "a code page"),
    ],
)
def test_a_mistake_in_a_profile_names_its_line(tmp_path, line, message):
    (tmp_path / "t.toml").write_text(f'[[design_profile]]\nup = "north"\n{line}\n')
    with pytest.raises(UsageError, match=f"t.toml:3: design_profile: .*{message}"):
        config.load(tmp_path / "t.toml")
