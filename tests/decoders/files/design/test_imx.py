import io
import json
import zipfile
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.design.xml_designs import (
    assert_harlingen_groups,
    imx_balise,
    imx_file,
    imx_group,
    imx_identity,
    imx_packet,
    imx_place,
    imx_telegram,
)
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design import imx, reading
from trackrecord.decoders.language import encoder

STOP_IF_IN_SR = "Q_DIR=0 L_PACKET=24 Q_SRSTOP=0"


@pytest.fixture(scope="module")
def harlingen(shared):
    path = shared / "design/harlingen-leeuwarden-2025-04.xml.gz"
    return reading.read(path.name, path.read_bytes())


def one_group(*telegrams, nid_bg=7, m_version=33):
    identity = imx_identity("g", nid_bg, "b", m_version=m_version)
    return imx_file(imx_group("g", imx_balise("b", 0)), identity, *telegrams)


def payloads(*packets, m_version=33):
    design = imx.read("d.xml", one_group(imx_telegram("b", *packets), m_version=m_version))
    return design.telegrams["payload"].to_pylist()


def encoded(*packets, version="2.1", length):
    return encoder.telegram(version, packets, user_bits=8 * length, m_mcount=255, nid_c=429, nid_bg=7, q_link=1)


def test_the_real_file_gives_its_groups(shared, harlingen):
    assert harlingen.form == "IMX 12"
    assert_harlingen_groups(shared, harlingen)


def test_the_real_file_gives_its_telegrams_also_those_too_long_for_a_balise(shared, harlingen):
    lines = (shared / "design/harlingen-leeuwarden-telegrams.jsonl").read_text().splitlines()
    expected = {(row["nid_bg"], row["n_pig"]): (row["hex"], row["bits"]) for row in map(json.loads, lines)}
    rows = harlingen.telegrams.to_pylist()
    assert len(rows) == 188
    assert {(row["nid_bg"], row["n_pig"]): (row["payload"].hex().upper(), row["bits"]) for row in rows} == expected
    assert {row["nid_bg"] for row in rows if row["bits"] > 830} == {500}


def test_the_real_file_gives_its_balises_and_features_and_says_that_it_is_a_plan(harlingen):
    gaps = [row["gap_m"] for row in harlingen.balises.to_pylist() if row["n_pig"] == 1]
    assert gaps == pytest.approx([3] * 94, abs=0.1)
    features = harlingen.features.to_pylist()
    assert Counter(row["kind"] for row in features) == {"signal": 68 + 25, "train detection": 130 + 122, "speed": 26}
    speed = next(row for row in features if row["name"] == "49LU")
    assert (speed["value"], speed["edge_direction"], speed["kilometre"]) == (100, "down", 15.875)
    [note] = harlingen.notes
    assert "94 of its balise groups are at a design stage" in note and "2026-02-25" in note


def test_the_invented_file_is_read_past_its_traps(shared):
    design = reading.read("one.xml.gz", (shared / "design/one-of-everything-12.xml.gz").read_bytes())
    groups = design.groups.select(["nid_bg", "line", "kilometre", "edge_m", "edge_direction"]).to_pylist()
    assert [tuple(group.values()) for group in groups] == [
        (2564, None, 12.5, 112.9, None),
        (9999, None, 15.39, None, None),
    ]
    assert design.balises["n_pig"].to_pylist() == [0]
    assert not design.telegrams
    assert "one.xml.gz, line 2891: an ErtmsBaliseGroup has no BaliseGroup to place it: 425/9999" in design.notes
    assert sum("its baliseRef names no balise" in note for note in design.notes) == 2


def delivery(files, core="SignalingDesign.xml", folder=""):
    buffer = io.BytesIO()
    manifest = f'<Manifest xmlns="http://www.prorail.nl/IMSpoor" imxVersion="12.0.0" coreFileName="{core}"/>'
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {**files, "Manifest.xml": manifest}.items():
            archive.writestr(folder + name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("folder", ["", "delivery/"])
def test_a_zip_is_read_by_its_manifest_and_not_by_an_older_copy(folder):
    files = {"data-notes/SignalingDesign.xml": one_group(nid_bg=1), "SignalingDesign.xml": one_group(nid_bg=2)}
    data = delivery(files, folder=folder)
    [group] = reading.read("d.zip", data).groups.to_pylist()
    assert (group["nid_bg"], group["file"]) == (2, f"d.zip!{folder}SignalingDesign.xml")
    assert reading.is_design("d.zip", data)


def test_an_older_copy_does_not_stand_in_for_the_file_that_the_manifest_names():
    with pytest.raises(UsageError, match=r"d\.zip: its manifest names 'New\.xml' as the design"):
        reading.read("d.zip", delivery({"Old.xml": one_group()}, core="New.xml"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (imx_file(imx_group("g", imx_balise("b")), version="5.0.0", root="ImSpoor"), r"'5.0.0'.*1 balise group and 1"),
        (imx_file(version="1.2.4", root="ImSpoor"), "only IMX 12 is read.*no ETCS identities"),
        (
            imx_file(imx_group("g", imx_balise("a"), imx_balise("b"))),
            "no ETCS identities.*1 balise group and 2 balises",
        ),
        (one_group(nid_bg=16384), "line 3: NID_BG is '16384', where a whole number from 0 to 16383"),
        (imx_file(imx_group("g", inside=imx_place("12,5"))), "line 2: atMeasure is '12,5'"),
        (imx_file(imx_group("g"), imx_group("g")), "line 3: the group on line 2 has the same puic"),
    ],
)
def test_a_refusal_has_its_reason(data, cause):
    with pytest.raises(UsageError, match=rf"^d\.xml.*{cause}"):
        reading.read("d.xml", data)


def test_groups_without_identity_or_out_of_service_are_left_out_with_a_note():
    retired = imx_group("old", inside='<Metadata isInService="False"/>')
    design = imx.read("d.xml", one_group(retired, imx_identity("old", 8), imx_group("atb", imx_balise("c"))))
    assert design.groups["nid_bg"].to_pylist() == [7]
    assert design.notes == (
        "d.xml, line 4: a group that is not in service is left out",
        "d.xml, line 6: 1 balise group and 1 balise have no ETCS identity and are left out: the first is here",
    )


def test_a_group_lies_at_its_first_balise_and_a_single_balise_takes_its_direction_from_the_edge():
    pair = imx_balise("b", 1, imx_place(13, 4997), "Unknown"), imx_balise("a", 0, imx_place(10, 5000))
    data = imx_file(
        imx_group("pair", *pair, inside=imx_place(11.5, 4998)),
        imx_group("single", imx_balise("c", switchable="True"), inside=imx_place(510, 4500, "Upstream")),
        imx_identity("pair", 1),
        imx_identity("single", 2),
    )
    groups = imx.read("d.xml", data).groups.select(
        ["edge_m", "kilometre", "edge_direction", "nominal_direction", "switchable"]
    )
    assert [tuple(row.values()) for row in groups.to_pylist()] == [
        (10, 5, "up", "down", None),
        (510, 4.5, "down", "up", True),
    ]


@settings(max_examples=30)
@given(
    stated=st.none() | st.integers(0, 8191),
    levels=st.lists(st.tuples(st.integers(0, 4), st.integers(0, 255)), min_size=1, max_size=5),
    network=st.text("0123456789", min_size=1, max_size=6),
)
def test_packets_are_packed_by_index_as_the_encoder_packs_them_with_any_stated_length(stated, levels, network):
    first, *others = [f"M_LEVELTR={level}" + f" NID_NTC={ntc}" * (level == 1) for level, ntc in levels]
    length = "" if stated is None else f"L_PACKET={stated}"
    [payload] = payloads(
        imx_packet(45, f"Q_DIR=1 NID_MN={network}", index=10),
        imx_packet(46, f"Q_DIR=2 {length} {first} N_ITER={len(others)} {' '.join(others)}", index=9),
    )
    columns = {"levels": [{"m_leveltr": level, "nid_ntc": ntc} for level, ntc in levels]}
    columns |= {} if stated is None else {"l_packet": stated}
    registration = encoder.packet(45, q_dir=1, nid_mn=int(network.ljust(6, "F"), 16))
    assert payload == encoded(encoder.packet(46, q_dir=2, **columns), registration, length=len(payload))


def test_a_text_is_packed_with_its_blanks():
    conditions = "D_TEXTDISPLAY=0 M_MODETEXTDISPLAY=0 M_LEVELTEXTDISPLAY=0 L_TEXTDISPLAY=0 T_TEXTDISPLAY=0"
    opening = f"Q_DIR=0 Q_SCALE=0 Q_TEXTCLASS=0 Q_TEXTDISPLAY=0 {conditions} M_MODETEXTDISPLAY=0 M_LEVELTEXTDISPLAY=0"
    [payload] = payloads(imx_packet(72, f"{opening} Q_TEXTCONFIRM=0 L_TEXT=5", more="<X_TEXT> é b </X_TEXT>"))
    assert payload == encoded(encoder.packet(72, x_text=" é b "), length=len(payload))


def test_a_switchable_balise_has_all_its_telegrams_wherever_they_stand():
    stop, empty = imx_telegram("b", imx_packet(137, STOP_IF_IN_SR)), imx_telegram("b")
    data = imx_file(stop, imx_group("g", imx_balise("b", 0, switchable="True")), imx_identity("g", 7, "b"), empty)
    assert sorted(imx.read("d.xml", data).telegrams["bits"].to_pylist()) == [50 + 8, 50 + 24 + 8]


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (imx_packet(137, "Q_DIR=0 L_PACKET=24"), "ends before Q_SRSTOP"),
        (imx_packet(137, "Q_DIR=0 L_PACKET=24 Q_ASPECT=0"), "has Q_ASPECT where Q_SRSTOP is expected"),
        (imx_packet(137, "Q_DIR=4 L_PACKET=24 Q_SRSTOP=0"), "has Q_DIR '4', which is no value of 2 bits"),
        (imx_packet(137, f"{STOP_IF_IN_SR} N_ITER=0"), "has N_ITER after its last variable"),
        (imx_packet(44, "Q_DIR=0 L_PACKET=40 NID_XUSER=13"), "has free data"),
        (imx_packet(250, "Q_DIR=0"), "is not a known packet"),
    ],
)
def test_a_packet_that_misfits_its_layout_costs_its_balise_all_telegrams(packet, cause):
    design = imx.read("d.xml", one_group(imx_telegram("b"), imx_telegram("b", packet)))
    [note] = design.notes
    assert note.startswith("d.xml, line 5: a balise's telegrams are left out") and cause in note
    assert (len(design.groups), len(design.telegrams)) == (1, 0)
