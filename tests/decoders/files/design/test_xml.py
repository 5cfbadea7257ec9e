import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.design.xml_designs import (
    imx_balise,
    imx_file,
    imx_group,
    imx_identity,
    imx_packet,
    imx_place,
    imx_telegram,
    railml_file,
)
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design import imx, railml, reading, xml

IMX = imx_file(
    imx_group("g", imx_balise("b", 0, imx_place(10, 5000))),
    imx_identity("g", "00007", "b"),
    imx_telegram("b", imx_packet(137, "Q_DIR=0 L_PACKET=24 Q_SRSTOP=0")),
)
RAILML = railml_file(
    '<linearPositioningSystem id="l" units="m"><name name="Súdwest"/></linearPositioningSystem>',
    '<baliseGroup id="g"><spotLocation><linearCoordinate positioningSystemRef="l" measure="5000"/></spotLocation>',
    '<isEurobaliseGroup countryID="429" groupID="7"/></baliseGroup>',
)


def declared(encoding, codec=None):
    return lambda text: f'<?xml version="1.0" encoding="{encoding}"?>{text}'.encode(codec or encoding)


SAVED = {
    "utf-8 with a mark": declared("UTF-8", "utf-8-sig"),
    "utf-16": declared("UTF-16"),
    "utf-16, high byte first": lambda text: b"\xfe\xff" + declared("UTF-16", "utf-16-be")(text),
    "utf-16 that still says utf-8": declared("UTF-8", "utf-16"),
    "latin-1": declared("ISO-8859-1"),
    "windows": lambda text: declared("windows-1252")(text.replace("\n", "\r\n")),
    "character references": lambda text: text.encode("ascii", "xmlcharrefreplace"),
    "a prefix": lambda text: re.sub("<(/?)", r"<\1ns0:", text).replace("xmlns=", "xmlns:ns0=").encode(),
    "comments": lambda text: (
        text.replace("><", "><!-- <BaliseGroup/> --><?note?><").replace("07<", "0<!---->7<").encode()
    ),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("data", [IMX, RAILML], ids=["IMX", "railML"])
def test_the_way_a_file_is_saved_changes_nothing(data, saved):
    design = reading.read("d.xml", SAVED[saved](data.decode()))
    assert design == reading.read("d.xml", data)
    assert design.groups.select(["nid_bg", "line", "kilometre"]).to_pylist() == [
        {"nid_bg": 7, "line": "Súdwest", "kilometre": 5}
    ]


@pytest.mark.parametrize(
    "declaration", ['[<!ENTITY name "Zuid">]', '[<!ENTITY name SYSTEM "{file}">]', 'SYSTEM "{file}"']
)
def test_a_doctype_is_refused_and_the_file_that_it_names_is_not_shown(tmp_path, declaration):
    (tmp_path / "beside.txt").write_text("text of another file")
    doctype = f"<!DOCTYPE railML {declaration.format(file=tmp_path / 'beside.txt')}>".encode()
    with pytest.raises(UsageError, match=r"^d\.xml: it has a DOCTYPE") as raised:
        reading.read("d.xml", doctype + RAILML.replace(b"</railML>", b"&name;</railML>"))
    assert "another file" not in str(raised.value)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (IMX.replace(b"</NID_BG>", b"</NID_C>"), "line 3: the XML is not well-formed: .*mismatch"),
        (IMX.replace(b"00007", b"&seven;"), "line 3: the XML is not well-formed: .*seven"),
        (IMX[: IMX.index(b"</Packets>")], "line 4: the XML is not well-formed"),
        (IMX + b"\n" + IMX, "line 6: the XML is not well-formed"),
        (IMX.decode().encode("latin-1"), r"line \d: the XML is not well-formed: .*(encoding|UTF-8)"),
        (imx_file("<a>" * 300, "</a>" * 300), "line 2: elements are nested deeper than the limit of 256"),
    ],
)
def test_broken_xml_names_its_line(data, cause):
    with pytest.raises(UsageError, match=rf"^d\.xml, {cause}"):
        reading.read("d.xml", data)


def test_size_is_limited_after_unpacking(monkeypatch):
    monkeypatch.setattr(xml, "MAX_BYTES", 1 << 20)
    with pytest.raises(UsageError, match="larger than the limit of 1 MiB"):
        imx.read("d.xml.gz", gzip.compress(imx_file(" " * (2 << 20))))


def test_one_element_is_limited_but_not_what_is_passed_over(monkeypatch):
    monkeypatch.setattr(xml, "MAX_OBJECT_BYTES", 1 << 20)
    bulk = f"<Remark>{'x' * 1000}</Remark>" * 2000
    assert len(imx.read("d.xml", imx_file(f"<Remarks>{bulk}</Remarks>", imx_identity("g", 7))).groups) == 1
    with pytest.raises(UsageError, match="line 2: BaliseGroup is larger than the limit of 1 MiB"):
        imx.read("d.xml", imx_file(imx_group("g", inside=bulk)))


def test_what_has_been_passed_is_freed():
    data = imx_file("<Groups>", *(imx_group(number, inside=" " * 1000) for number in range(2000)), "</Groups>")
    held = [len(element.getparent()) for _, element in xml.elements("d.xml", data, ["BaliseGroup"])]
    assert len(held) == 2000 and max(held) < 100


@pytest.mark.parametrize("element", ["<a>\n<b/>\n</a>\n", "<a/>\n", "<a><b>1</b></a>\n", "<a><b/></a>\n"])
def test_lines_are_counted_beyond_16_bits(element):
    data = imx_file("\n" * 70_000, element)
    assert [xml.line_of(each) for _, each in xml.elements("d.xml", data, ["a"])] == [70_002]


@settings(max_examples=25)
@given(st.integers(1, 200))
def test_the_pieces_may_end_anywhere(piece_bytes):
    whole = imx.read("d.xml", IMX)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(xml, "_PIECE_BYTES", piece_bytes)
        assert imx.read("d.xml", IMX) == whole


@settings(max_examples=150)
@given(
    st.sampled_from([(imx, IMX), (railml, RAILML)]),
    st.integers(0, 999),
    st.integers(0, 12),
    st.text('09-.e<>"/ é', max_size=6),
)
def test_an_edited_file_is_read_or_refused_by_name(sample, start, length, typed):
    reader, data = sample
    start %= len(data)
    try:
        assert len(reader.read("d.xml", data[:start] + typed.encode() + data[start + length :]).groups) == 1
    except UsageError as error:
        assert str(error).startswith("d.xml")
